"""The table of what the controls did."""

import json

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.signal import lfilter
from scipy.special import expit

import scbands as sb
from scbands.cli import main
from tests.support import many_samples

pytestmark = many_samples
NUMBERS = ["estimate", "lower", "upper"]


def table(seed=0, n=4000):
    rng = np.random.default_rng(seed)
    x = rng.random(n)
    rows = pd.DataFrame(
        {
            "x": x,
            "size": rng.choice(["small", "large", "middling"], n),
            "shop": [f"s{each:02}" for each in rng.integers(30, size=n)],
            "sale": 1 * (rng.random(n) < 0.2 * x),
            "heat": x + rng.normal(size=n),
        }
    )
    linear = np.sin(4 * x) + 0.5 * (rows["size"] == "small") + 0.3 * rows.sale + 0.2 * rows.heat
    return rows.assign(
        y=linear + rng.normal(size=n),
        yes=1 * (rng.random(n) < expit(linear - 1)),
        visits=rng.poisson(np.exp(linear)),
    )


def assert_near(found, fit, names, share=0.1):
    """Estimates and limits agree to a share of the width."""
    expected = np.column_stack([fit.params[names], fit.conf_int().loc[names]])
    width = np.ptp(expected, axis=1, keepdims=True)
    assert np.abs((np.asarray(found) - expected) / width).max() < share


def test_levels_agree_with_least_squares_whether_absorbed_or_not():
    rows = table()
    found = sb.mean_band("x", "y", data=rows, controls=["size", "shop", "sale"]).controls
    assert found.columns.tolist() == ["control", "contrast", *NUMBERS, "pvalue", "scale"]
    assert found.control.tolist() == ["size"] * 2 + ["shop"] * 29 + ["sale"]
    assert found.contrast.iloc[[0, 1, 2, -1]].tolist() == [
        "middling vs large",
        "small vs large",
        "s01 vs s00",
        "1 vs 0",
    ]
    fit = smf.ols("y ~ size + shop + sale + bs(x, 10)", rows).fit()
    assert_near(found[NUMBERS], fit, fit.params.index[1:33])


def test_a_number_is_compared_between_its_quartiles():
    rows = table()
    rows["y"] += 10 * rows.heat**2
    (found,) = sb.mean_band("x", "y", data=rows, controls="heat").controls.itertuples()
    high, low = map(float, found.contrast.split(" vs "))
    np.testing.assert_allclose([low, high], rows.heat.quantile([0.25, 0.75]), atol=0.005)
    truth = 0.2 * (high - low) + 10 * (high**2 - low**2)
    assert found.lower < truth < found.upper < found.lower + 0.05 * truth


@pytest.mark.parametrize(
    ("function", "y", "family"),
    [
        (sb.probability_band, "yes", sm.families.Binomial()),
        (sb.rate_band, "visits", sm.families.Poisson()),
    ],
)
def test_events_have_ratios_that_agree_with_a_glm(function, y, family):
    rows = table()
    found = function("x", y, data=rows, controls=["size", "sale", "heat"]).controls
    fit = smf.glm(f"{y} ~ size + sale + bs(heat, 8) + bs(x, 10)", rows, family=family).fit()
    assert_near(np.log(found[NUMBERS][:3]), fit, fit.params.index[1:4])


def test_a_noisy_level_has_the_sandwichs_limits():
    rows = table()
    rows["y"] += 4 * rows.sale * np.random.default_rng(1).normal(size=len(rows))
    found = sb.mean_band("x", "y", data=rows, controls="sale").controls
    robust = smf.ols("y ~ sale + bs(x, 10)", rows).fit(cov_type="HC1")
    assert (found.upper - found.lower).item() == pytest.approx(3.92 * robust.bse["sale"], rel=0.1)


def test_a_control_of_whole_clusters_has_the_limits_of_their_means():
    rows = table()
    shop = rows.shop.str[1:].astype(int)
    rows = rows.assign(
        urban=shop < 15, y=rows.y + 2 * np.random.default_rng(1).normal(size=30)[shop]
    )
    found = sb.mean_band("x", "y", data=rows, controls="urban", cluster="shop").controls
    means = rows.groupby("shop").agg({"y": "mean", "urban": "first"})
    assert_near(found[NUMBERS], smf.ols("y ~ urban", means).fit(), ["urban[T.True]"])


def test_a_series_has_the_limits_of_generalised_least_squares():
    steps = np.arange(2000)
    errors = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=2000))
    rows = pd.DataFrame({"t": steps, "on": steps % 40 < 20, "y": errors + (steps % 4 == 1)})
    found = sb.timeseries_band("t", "y", data=rows, controls="on", season=4).controls
    assert found.contrast.tolist()[:2] == ["True vs False", "row 2 vs row 1"]
    fit = smf.glsar("y ~ on + C(t % 4) + t", rows, rho=1).iterative_fit(5)
    assert_near(found[NUMBERS], fit, fit.params.index[1:5])


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (sb.quantile_band, []),
        (sb.variance_band, []),
        (sb.difference_band, ["sale"]),
        (sb.effect_band, ["sale"]),
        (lambda *names, **options: sb.compare_groups(*names, **options).curves[0], ["sale"]),
        (lambda *names, **options: sb.mean_band(*names, **options).relative_to(0.5), []),
        (lambda *names, **options: sb.mean_band(*names, derivative=1, **options), []),
    ],
)
def test_every_band_has_them_in_the_units_of_y(function, arguments):
    rows = table().eval("y = 100 * y + 7")
    found = function("x", "y", *arguments, data=rows, controls="size").controls.iloc[1]
    assert abs(found.estimate - 50) < 12 and 14 < found.upper - found.lower < 24


def test_the_first_ordered_category_is_the_reference_and_empty_ones_are_skipped():
    rows = table()
    rows["size"] = pd.Categorical(
        rows["size"], ["tiny", "small", "middling", "large"], ordered=True
    )
    found = sb.mean_band("x", "y", data=rows, controls="size").controls
    assert found.contrast.tolist() == ["middling vs small", "large vs small"]
    assert (found.upper < -0.3).all()


def test_very_many_levels_are_named_and_not_listed():
    rows = table(n=1200).assign(person=(np.arange(1200) // 10).astype(str))
    found = sb.mean_band("x", "y", data=rows, controls=["person", "sale"]).controls
    assert found.control.tolist() == ["person", "sale"] and "120 levels" in found.contrast[0]
    assert found.loc[0, NUMBERS].isna().all()
    fit = smf.ols("y ~ sale + bs(x, 10) + person", rows).fit()
    assert_near(found[NUMBERS][1:], fit, ["sale"])


def test_nested_controls_give_no_number_where_the_rows_give_none():
    rows = table(n=600).query("shop < 's04'")
    rows = rows.assign(town=np.where(rows.shop < "s02", "a", "b"))
    found = sb.mean_band("x", "y", data=rows, controls=["town", "shop"]).controls
    assert found.estimate.notna().tolist() == [False, True, False, False]
    assert found.contrast[0] == "b vs a, not estimable"


def test_the_limits_follow_the_level():
    band = sb.mean_band("x", "y", data=table(), controls="sale")
    wide, narrow = (band.with_level(each).controls.eval("upper - lower") for each in (0.99, 0.8))
    assert (wide / narrow).item() == pytest.approx(2.576 / 1.282, rel=0.01)


@pytest.mark.parametrize("method", ["calibrated", "linear"])
def test_with_no_controls_the_table_is_empty(method):
    found = sb.mean_band("x", "y", data=table(), method=method).controls
    assert found.empty and found.columns.tolist() == [
        "control",
        "contrast",
        *NUMBERS,
        "pvalue",
        "scale",
    ]


def test_dask_gives_the_same_table_with_dates_as_dates():
    rows = table()
    rows["day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(4000) % 101, "D")
    tables = rows, dd.from_pandas(rows, 3)
    held, streamed = (
        sb.mean_band("x", "y", data=each, controls=["day", "shop"]).controls for each in tables
    )
    assert held.contrast[0].startswith("2020-03-1")
    pd.testing.assert_frame_equal(streamed, held, atol=1e-6)


def test_the_json_has_them(tmp_path, capsys):
    table().to_csv(path := tmp_path / "rows.csv", index=False)
    assert main(["mean", str(path), "--x", "x", "--y", "y", "--controls", "size", "--json"]) == 0
    found = pd.DataFrame(json.loads(capsys.readouterr().out)["controls"])
    expected = sb.mean_band("x", "y", data=table(), controls="size").controls
    pd.testing.assert_frame_equal(found, expected)
