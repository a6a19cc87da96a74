"""A program written against the release keeps working, and gets the same numbers."""

import json

import numpy as np
import pytest

from tests import release

PINNED = json.loads(release.PINNED.read_text())


@pytest.mark.parametrize("section", ["names", "command_line"])
def test_nothing_released_has_gone(section):
    now = getattr(release, section)()
    gone = {key: set(then) - set(now[key]) for key, then in PINNED[section].items()}
    assert {key: each for key, each in gone.items() if each} == {}


def test_tables_have_the_released_columns():
    assert release.columns() == PINNED["columns"]


def accepts_every_old_call(now, then):
    positional = [each for each in then if each[1] != "KEYWORD_ONLY"]
    added = [each for each in now if each not in then]
    return (
        now[: len(positional)] == positional
        and all(each in now for each in then)
        and all(default != "_empty" for _, _, default in added)
    )


def test_every_released_call_is_accepted():
    now = release.signatures()
    pinned = PINNED["signatures"].items()
    assert [name for name, then in pinned if not accepts_every_old_call(now[name], then)] == []


def test_the_signature_check_tells_an_addition_from_a_break():
    x, y, *keywords = then = PINNED["signatures"]["scbands.mean_band"]
    assert accepts_every_old_call([*then, ["period", "KEYWORD_ONLY", "None"]], then)
    assert not accepts_every_old_call([*then, ["period", "KEYWORD_ONLY", "_empty"]], then)
    assert not accepts_every_old_call([y, x, *keywords], then)
    assert not accepts_every_old_call(then[:-1], then)


@pytest.mark.parametrize("name", PINNED["results"])
def test_a_seeded_result_is_as_released(name):
    # Where a numerical search stops depends on the last bits of the machine's arithmetic.
    tolerance = 1e-3 if "searched" in name else 1e-7
    now = release.RESULTS[name]()
    for key, then in PINNED["results"][name].items():
        if isinstance(then, dict):
            assert {each: now[key][each] for each in then} == pytest.approx(then, rel=tolerance)
        else:
            atol = 1e-2 * tolerance * np.abs(then).max()
            np.testing.assert_allclose(now[key], then, rtol=tolerance, atol=atol, err_msg=key)
