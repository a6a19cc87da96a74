"""Differences between groups' probabilities and rates."""

import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.cli import main
from tests.support import assert_same_band, curves, many_samples


def table(seed=0, n=1200):
    rng = np.random.default_rng(seed)
    x, arm, years = rng.random(n), np.arange(n) % 2, rng.uniform(0.5, 3, n)
    return pd.DataFrame(
        {
            "x": x,
            "arm": arm,
            "years": years,
            "ward": np.arange(n) // 20,
            "yes": rng.random(n) < 0.03 + 0.2 * x + 0.3 * x * arm,
            "falls": rng.poisson(years * (0.2 + x + 0.3 * x * arm)),
        }
    )


def test_each_groups_curve_is_its_own_probability_band():
    rows = table()
    found = sb.compare_groups("x", "yes", "arm", data=rows)
    alone = sb.probability_band("x", "yes", data=rows[rows.arm == 1])
    assert_same_band(curves(found.curves[1]), curves(alone), 0.05)
    assert found.test().pvalue < 1e-3


def test_words_and_numbers_give_one_difference():
    rows = table()
    words, numbers = np.where(rows.yes, "yes", "no"), 1.0 * rows.yes
    found, expected = (sb.difference_band(rows.x, y, rows.arm) for y in (words, numbers))
    assert_same_band(curves(found), curves(expected))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outcome": "odds"}, "'probability'"),
        ({"outcome": "mean", "exposure": "years"}, "exposure"),
        ({"trials": "years", "exposure": "years"}, "trials"),
    ],
)
def test_an_outcome_and_sizes_that_do_not_agree_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.compare_groups("x", "falls", "arm", data=table(), **options)


@pytest.mark.parametrize(
    ("command", "function", "options"),
    [
        ("difference", sb.difference_band, {"group": "arm", "outcome": "rate"}),
        ("difference", sb.difference_band, {"group": "arm", "exposure": "years"}),
        ("quantile", sb.quantile_band, {"cluster": "ward"}),
        ("variance", sb.variance_band, {"cluster": "ward"}),
    ],
)
@many_samples
def test_the_command_line_passes_the_options_on(command, function, options, tmp_path, capsys):
    table().to_csv(tmp_path / "rows.csv", index=False)
    flags = [f"--{key}={value}" for key, value in options.items()]
    assert main([command, str(tmp_path / "rows.csv"), "--x=x", "--y=falls", "--json", *flags]) == 0
    band = function("x", "falls", data=table(), **options)
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["upper"], band.upper, rtol=1e-5)


@pytest.mark.parametrize("codes", [(1, 2), (0, 100), (-1, 1), (0.25, 0.5)])
@pytest.mark.parametrize("place", [lambda rows: rows, lambda rows: dd.from_pandas(rows, 3)])
def test_a_probability_is_the_same_however_its_two_values_are_coded(codes, place):
    rows = table()
    coded = {"data": place(rows.assign(yes=np.take(codes, 1 * rows.yes))), "outcome": "probability"}
    found, expected = (
        sb.compare_groups("x", "yes", "arm", **coded),
        sb.compare_groups("x", "yes", "arm", data=rows),
    )
    for label, band in expected.curves.items():
        assert_same_band(curves(found.curves[label]), curves(band))
        assert f"probability that yes is {codes[1]}" in repr(found.curves[label])
    (difference,) = expected.differences.values()
    assert_same_band(curves(sb.difference_band("x", "yes", "arm", **coded)), curves(difference))


def test_an_ordered_category_of_two_numbers_has_its_last_as_the_success():
    rows = table()
    rows["answer"] = pd.Categorical(np.where(rows.yes, 1, 2), [3, 2, 1], ordered=True)
    expected = sb.probability_band(rows.x, rows.yes)
    for data in rows, dd.from_pandas(rows, 3):
        assert_same_band(curves(sb.probability_band("x", "answer", data=data)), curves(expected))
    assert sb.mean_band("x", "answer", data=rows).estimate.min() > 1
