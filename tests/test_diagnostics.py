"""A fit names what is wrong with it, keeps quiet otherwise, and survives thin data."""

import json
import re
from functools import partial

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import scbands as sb
from scbands.cli import main
from scbands.common.errors import collected_warnings
from tests.support import assert_same_band, curves, many_samples, split_in_two

RNG = np.random.default_rng(0)
T = np.arange(600)
X = RNG.random(600)
NOISE = RNG.normal(size=600)
WANDERING = lfilter([1], [1, -0.8], NOISE)


def said(function, *columns, **options):
    with collected_warnings() as doubts:
        function(*columns, **options)
    return " ".join(doubts)


@pytest.mark.parametrize(
    ("function", "y"),
    [
        (sb.mean_band, WANDERING),
        (sb.variance_band, WANDERING),
        (sb.correlation_band, WANDERING),
        (sb.quantile_band, WANDERING),
        (split_in_two, WANDERING),
        (sb.probability_band, WANDERING > 0),
        (sb.rate_band, RNG.poisson(np.exp(1 + WANDERING / 3))),
    ],
)
def test_every_band_names_autocorrelation_in_row_order(function, y):
    assert "autocorrelated in row order" in said(function, X, y)


def test_autocorrelation_is_found_in_shuffled_dates_and_on_dask():
    table = pd.DataFrame({"day": pd.date_range("2020", periods=600), "y": WANDERING})
    assert "in the order of 'day'" in said(
        sb.mean_band, "day", "y", data=table.sample(frac=1, random_state=0)
    )
    assert "timeseries_band" in said(
        sb.mean_band, "day", "y", data=dd.from_pandas(table, npartitions=4)
    )


@pytest.mark.parametrize("by", [["y"], ["x", "y"], ["x"]])
def test_sorting_independent_rows_brings_no_warning(by):
    table = pd.DataFrame({"x": np.round(20 * X), "y": X + NOISE}).sort_values(by)
    assert said(sb.mean_band, "x", "y", data=table) == ""


def test_the_findings_are_in_the_json(tmp_path, capsys):
    pd.DataFrame({"x": X, "y": np.where(X > 0.98, -999, NOISE)}).to_csv(tmp_path / "rows.csv")
    assert main(["mean", str(tmp_path / "rows.csv"), "--x", "x", "--y", "y", "--json"]) == 0
    assert "code for a missing value" in json.loads(capsys.readouterr().out)["warnings"][0]


@pytest.mark.parametrize(
    ("x", "advice"),
    [
        (np.exp(12 * X), "x_scale='log'"),
        (np.expm1(12 * X) * (X > 0.01), "log1p"),
        (np.exp(12 * X) - 9, "domain=."),
    ],
)
def test_advice_on_a_crowded_x_can_be_followed(x, advice):
    crowded = said(sb.mean_band, x, NOISE).split("tiny part of its range. ")[1]
    assert advice in crowded[:70]


def test_far_limits_are_named_and_capped():
    x = np.r_[X[:-3], 6, 12, 17]
    with collected_warnings() as doubts:
        band = sb.variance_band(x, np.exp(2 * X) * NOISE, scale="sd")
    assert any("far wider than the data for x = " in each for each in doubts)
    assert band.upper.max() <= 10.01 * np.ptp(np.exp(2 * X) * NOISE)


def test_a_lone_row_does_not_pinch_the_band():
    x = np.r_[X[:60] ** 4, 5, 13]
    y = np.sqrt(x) * (1 + 0.3 * NOISE[:62])
    with collected_warnings():
        near, far = sb.mean_band(x, y).evaluate([x[:60].max(), 13]).eval("upper - lower")
    assert far > near / 2


@pytest.mark.parametrize(
    "function", [partial(sb.mean_band, weights=np.r_[1e-3, np.ones(599)]), sb.quantile_band]
)
def test_the_estimate_does_not_shoot_off_across_a_gap(function):
    x, y = np.r_[-4, X[1:]], np.r_[1, 4 * (X[1:] - 0.5) ** 2 + 0.2 * NOISE[1:]]
    with collected_warnings():
        band = function(x, y)
    assert band.estimate.max() < y.max() + np.ptp(y)


def test_the_estimate_does_not_swing_between_heaps():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 60, 30_000)
    y = x / 60 + 0.5 * rng.normal(size=60)[x] + 0.5 * rng.normal(size=len(x))
    with pytest.warns(sb.ReliabilityWarning, match="at each value"):
        band = sb.mean_band(x, y)
    assert band.tuning["edf"] < 12 and band.contains(lambda x: x / 60)


def test_a_correlation_that_flips_says_so():
    assert "n_knots=" in said(sb.correlation_band, X, 5 * X + np.sin(40 * X) + 0.1 * NOISE)


def test_the_plot_shows_a_tight_estimate_far_from_most_rows():
    x = np.random.default_rng(0).lognormal(0, 1.3, 100_000)
    with collected_warnings():
        band = sb.mean_band(x, x + np.resize(NOISE, len(x)))
    assert band.plot().get_ylim()[1] >= band.estimate.max()


TREND = np.sin(T / 150) + lfilter([0.3], [1, -0.5], NOISE)


@pytest.mark.parametrize(
    ("period", "season"),
    [
        (12, 2 * np.cos(np.pi * T / 6)),
        (7, 2.0 * (T % 7 > 4) - 4 / 7),
        (52, 3.0 * (T % 52 > 48) - 9 / 52),
    ],
)
def test_a_season_is_named_or_allowed_for(period, season):
    assert f"pass season={period}." in said(sb.timeseries_band, T, TREND + season)
    band = sb.timeseries_band(T, TREND + season, season=period)
    assert_same_band(curves(band), curves(sb.timeseries_band(T, TREND)), 0.1)
    assert f"season of {period} rows" in repr(band)


def test_a_second_season_is_named_and_gaps_keep_the_phase():
    y = TREND + (T % 7 > 4) - 2 / 7 + np.sin(2 * np.pi * T / 30.5)
    y[100:104] = np.nan
    assert "pass season=[7, 30.5]" in said(sb.timeseries_band, T, y, season=7)
    assert sb.timeseries_band(T, y, season=[7, 30.5]).contains(lambda t: np.sin(t / 150))


@pytest.mark.parametrize(
    "options",
    [{"season": 1}, {"season": 400}, {"season": "year"}, {"season": 7, "method": "linear"}],
)
def test_a_bad_season_is_refused(options):
    with pytest.raises(sb.InputError, match="season"):
        sb.timeseries_band(T, TREND, **options)


def test_disorder_and_uneven_steps_in_time_are_named():
    order = np.random.default_rng(0).permutation(600)
    assert "not in order" in said(sb.timeseries_band, 1400 + T[order], TREND[order])
    assert "very uneven" in said(sb.timeseries_band, np.r_[0:300, 300:6300:20], WANDERING)


def test_the_published_series_band_names_its_floor():
    assert "falls to its floor for x = " in said(
        sb.timeseries_band, X, X**4 * NOISE, method="linear"
    )


@many_samples
def test_a_series_is_warned_of_a_heaped_x():
    rng = np.random.default_rng(0)
    x = rng.integers(20, size=600)
    y = rng.normal(size=20)[x] + 0.2 * rng.normal(size=600)
    for call in sb.mean_band, sb.timeseries_band:
        with pytest.warns(sb.ReliabilityWarning, match="more than a smooth curve allows"):
            call(x, y)


def test_one_groups_warning_does_not_hide_anothers():
    rng = np.random.default_rng(0)
    x, is_first = rng.random(1200), np.arange(1200) % 2 == 0
    mostly_zero = (rng.random(1200) < 0.15) * rng.exponential(size=1200)
    y = np.where(is_first, mostly_zero, 5 + 0.3 * rng.normal(size=1200))
    y[1::100] = -999
    with pytest.warns(sb.ReliabilityWarning) as caught:
        sb.compare_groups(x, y, np.where(is_first, "a", "b"))
    said = [str(each.message) for each in caught]
    assert any(each.startswith("In the group 'a': 'y' is mostly 0") for each in said)
    assert any(each.startswith("In the group 'b'") and "code for" in each for each in said)


@pytest.mark.parametrize("function", [sb.mean_band, sb.quantile_band, sb.variance_band])
@pytest.mark.parametrize(("code", "n_rows"), [(-99, 1), (9999, 1), (-77, 12)])
def test_a_code_for_a_missing_value_is_named(function, code, n_rows):
    found = said(function, X, np.where(n_rows > T, code, 5 + NOISE))
    assert re.search(f"{code} stands apart.*NaN", found)


def test_a_total_that_a_few_rows_hold_is_named_with_their_values():
    claims = np.r_[2500, 1700, np.exp(NOISE[2:])]
    assert re.search("2500, 1700.*quantile_band", said(sb.mean_band, X, claims))
    assert "heavy a tail" not in said(sb.mean_band, X, np.exp(NOISE))
    assert "heavy a tail" not in said(sb.quantile_band, X, claims)


def test_autocorrelation_is_named_only_if_it_would_change_the_band():
    rng = np.random.default_rng(0)
    x, noise = np.sort(rng.random(20_000)), rng.normal(size=20_000)
    slight, marked = (x + lfilter([1], [1, -each], noise) for each in (0.08, 0.3))
    assert said(sb.mean_band, x, slight) == ""
    assert "sorted by another column" in said(sb.mean_band, x, marked)


def test_clusters_that_share_nearly_the_same_x_bring_no_warning_on_their_levels():
    rng = np.random.default_rng(0)
    chick, day = np.divmod(np.arange(50 * 12), 12)
    weight = day + 3 * rng.normal(size=50)[chick] - 6 * (chick < 4) + rng.normal(size=600)
    is_alive = (chick >= 4) | (day < 11)
    assert "level of a cluster" not in said(
        sb.mean_band, day[is_alive], weight[is_alive], cluster=chick[is_alive]
    )
