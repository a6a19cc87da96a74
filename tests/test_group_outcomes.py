"""Differences between groups' probabilities and rates."""

import json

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


@pytest.mark.parametrize(("y", "options"), [("yes", {}), ("falls", {"exposure": "years"})])
@many_samples
def test_the_difference_is_covered_on_the_scale_of_the_response(y, options):
    bands = [sb.difference_band("x", y, "arm", data=table(k), **options) for k in range(40)]
    assert sum(band.contains(lambda x: 0.3 * x) for band in bands) >= 36
    middles = [band.evaluate(0.5).estimate.item() for band in bands]
    assert np.mean(middles) == pytest.approx(0.15, abs=0.03)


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
