"""A program written against a release keeps working."""

from functools import cache

import numpy as np
import pytest

from tests import release

RELEASES = release.read_releases()
every_release = pytest.mark.parametrize("commit", RELEASES)


@cache
def present(section):
    return getattr(release, section)()


@every_release
@pytest.mark.parametrize("section", ["names", "command_line", "tuning"])
def test_nothing_released_has_gone(commit, section):
    now = present(section)
    gone = {key: set(then) - set(now[key]) for key, then in RELEASES[commit][section].items()}
    assert {key: each for key, each in gone.items() if each} == {}


@every_release
def test_tables_have_the_released_columns(commit):
    then = RELEASES[commit]["columns"]
    assert {name: present("columns")[name] for name in then} == then


def accepts_every_old_call(now, then):
    positional = [each for each in then if each[1] != "KEYWORD_ONLY"]
    added = [each for each in now if each not in then]
    return (
        now[: len(positional)] == positional
        and all(each in now for each in then)
        and all(default != "_empty" or kind == "VAR_KEYWORD" for _, kind, default in added)
    )


@every_release
def test_every_released_call_is_accepted(commit):
    now = present("signatures")
    pinned = RELEASES[commit]["signatures"].items()
    assert [name for name, then in pinned if not accepts_every_old_call(now[name], then)] == []


def test_the_signature_check_tells_an_addition_from_a_break():
    x, y, *keywords = then = RELEASES["a62dbe1"]["signatures"]["scbands.mean_band"]
    assert accepts_every_old_call([*then, ["period", "KEYWORD_ONLY", "None"]], then)
    assert not accepts_every_old_call([*then, ["period", "KEYWORD_ONLY", "_empty"]], then)
    assert not accepts_every_old_call([y, x, *keywords], then)
    assert not accepts_every_old_call(then[:-1], then)


@pytest.mark.parametrize(
    ("commit", "name"),
    [(commit, name) for commit in RELEASES for name in RELEASES[commit]["results"]],
)
def test_a_seeded_result_is_as_released(commit, name):
    tolerance = 1e-7
    now = release.RESULTS[name]()
    for key, then in RELEASES[commit]["results"][name].items():
        if isinstance(then, dict):
            assert {each: now[key][each] for each in then} == pytest.approx(then, rel=tolerance)
        else:
            atol = 1e-2 * tolerance * np.abs(then).max()
            np.testing.assert_allclose(now[key], then, rtol=tolerance, atol=atol, err_msg=key)
