"""Jumps, corners and steep ends: those that are given, and those that are found."""

import json
import pickle
import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import scbands as sb
from benchmarks.accuracy.catalogue import designs
from scbands.cli import main
from tests.support import assert_proper, assert_same_band, curves, many_samples
from tests.test_principles import CALLS, responses

X, NOISE = np.random.default_rng(0).random(600), np.random.default_rng(1).normal(size=600)


def stepped(n_rows=3000, size=1.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random(n_rows)
    rows = responses(rng, x, x + size * (x >= 0.4))
    return rows.assign(id=np.arange(n_rows) // 10, z=rng.normal(size=n_rows))


@pytest.mark.parametrize("name", ["mean", "probability", "rate", "quantile", "hazard"])
@pytest.mark.parametrize("options", [{}, {"cluster": "id", "controls": "z"}], ids=["rows", "more"])
def test_a_given_jump_has_its_size_on_the_scale_of_the_model(name, options):
    band = CALLS[name](stepped(), breaks=[0.4], level=0.99, **options)
    (jump,) = band.jumps.itertuples()
    truth = 1 if name in ("mean", "quantile") else np.e
    assert (jump.x, jump.found) == (0.4, False)
    assert jump.lower < truth < jump.upper


@many_samples
@pytest.mark.parametrize("name", ["slope", "variance", "effect", "difference"])
def test_a_jump_in_the_mean_alone_is_none_in_these_curves(name):
    tables = (stepped(1000, size=3, seed=seed) for seed in range(5))
    jumps = pd.concat(CALLS[name](rows, breaks=[0.4]).jumps for rows in tables)
    jumps, null = jumps[~jumps.found], name == "variance"
    assert len(jumps) == 5 and np.sum((jumps.lower < null) & (null < jumps.upper)) >= 4


def test_with_straight_sides_the_jump_is_near_that_of_least_squares():
    rows = stepped()
    after = 1.0 * (rows.x >= 0.4)
    columns = np.column_stack([after, rows.x**0, rows.x, after * (rows.x - 0.4)])
    fit = sm.OLS(rows.y.to_numpy(), columns).fit()
    (jump,) = sb.mean_band("x", "y", data=rows, breaks=[0.4]).jumps.itertuples()
    assert abs(jump.estimate - fit.params[0]) < fit.bse[0]
    assert 1 < (jump.upper - jump.lower) / np.ptp(fit.conf_int()[0]) < 2


def test_rows_at_a_break_are_on_its_right_and_at_the_least_x_they_stand_alone():
    x = np.arange(600) % 20
    band = sb.mean_band(x, 3 * (x >= 10) - 2 * (x == 0) + 0.1 * NOISE, breaks=[0, 10])
    np.testing.assert_allclose(band.evaluate([0, 1, 9, 10]).estimate, [-2, 0, 0, 3], atol=0.06)
    np.testing.assert_allclose(band.jumps[["x", "estimate"]], [[0, 2], [10, 3]], atol=0.08)


def test_a_break_is_given_in_the_units_of_x():
    days = pd.date_range("2020-01-01", periods=600)
    y = 2 * (days >= "2020-09-01") + 0.3 * NOISE
    for call in sb.mean_band, sb.timeseries_band:
        (jump,) = call(days, y, breaks=["2020-09-01"]).jumps.itertuples()
        assert jump.x == pd.Timestamp("2020-09-01") and jump.lower < 2 < jump.upper
    dose = np.exp(6 * X)
    logged = sb.mean_band(dose, 2 * (dose >= 30) + 0.3 * NOISE, x_scale="log", breaks=30)
    assert logged.contains(lambda dose: 2.0 * (dose >= 30))


@pytest.mark.parametrize("breaks", [[0, 18], [18, 24], None])
def test_a_cycle_may_jump_at_its_seam(breaks):
    hour = 24 * X
    band = sb.mean_band(hour, 2 * (hour >= 18) + 0.2 * NOISE, period=24, breaks=breaks)
    inner = band.evaluate(np.linspace(0.5, 23.5, 200))
    assert ((inner.lower < 2 * (inner.x >= 18)) & (2 * (inner.x >= 18) < inner.upper)).all()
    if breaks:
        np.testing.assert_allclose(np.sort(band.jumps.estimate), [-2, 2], atol=0.25)


def test_dask_gives_the_same_band_and_the_same_jumps():
    rows = stepped(20_000)
    for breaks in [0.4], None:
        bands = [
            sb.mean_band("x", "y", data=each, breaks=breaks)
            for each in (rows, dd.from_pandas(rows, 4))
        ]
        assert_same_band(*map(curves, bands), 1e-4)
        np.testing.assert_allclose(*(each.jumps.x for each in bands), atol=1e-6)
        assert len(bands[0].jumps) == 1


def test_groups_that_share_a_jump_do_not_differ():
    rows = stepped(size=20)
    comparison = sb.compare_groups("x", "y", "arm", data=rows, breaks=[0.4])
    assert (
        comparison.test().pvalue > 0.01 and np.abs(comparison.differences[1, 0].estimate).max() < 1
    )


@pytest.mark.parametrize(
    ("breaks", "words"),
    [
        ([2], "outside"),
        ([np.nan], "missing"),
        ([0.5, 0.5001], "distinct values"),
        (np.linspace(0.1, 0.9, 30), "20"),
    ],
)
def test_a_bad_break_is_refused(breaks, words):
    with pytest.raises(sb.InputError, match=words):
        sb.mean_band(X, NOISE, breaks=breaks)


def test_a_published_method_refuses_breaks():
    with pytest.raises(sb.InputError, match="breaks"):
        sb.mean_band(X, NOISE, breaks=[0.5], method="linear")


@pytest.mark.parametrize(
    ("truth", "words"),
    [
        (lambda x: 1.0 * (x > 0.3), r"a jump found near x = 0\.(29|3)"),
        (lambda x: 6 * abs(x - 0.7), r"a corner found near x = 0\.(6|7)"),
        (lambda x: 3 * np.cbrt(x), "a steep start"),
        (lambda x: 3 * np.sqrt(1 - x), "a steep end"),
    ],
)
def test_a_break_that_the_data_show_is_fitted_and_is_no_warning(truth, words):
    noises = np.random.default_rng(1).normal(size=(10, len(X)))
    bands = [sb.mean_band(X, truth(X) + 0.1 * noise) for noise in noises]
    summaries = (repr(pickle.loads(pickle.dumps(band.with_level(0.9)))) for band in bands)
    assert sum(band.contains(truth) for band in bands) >= 8
    assert sum(bool(re.search(words, summary)) for summary in summaries) >= 8


@pytest.mark.parametrize("name", ["mean", "probability", "rate", "quantile", "hazard"])
def test_every_family_finds_a_clear_jump(name):
    (jump,) = CALLS[name](stepped(size=2.5), level=0.99).jumps.itertuples()
    assert jump.found and abs(jump.x - 0.4) < 0.01
    assert jump.lower < (2.5 if name in ("mean", "quantile") else np.exp(2.5)) < jump.upper


def test_a_reference_within_the_doubt_may_be_on_either_side():
    x = X[np.abs(X - 0.5) > 0.01]
    band = sb.mean_band(x, 2 * (x > 0.5) + 0.2 * NOISE[: len(x)])
    for reference in 0.495, 0.505:
        relative = band.relative_to(reference)
        assert_proper(relative)
        limits = relative.evaluate([0.2, 0.8])
        assert np.all(limits.lower < [-2, 0]) and np.all(limits.upper > [0, 2])


def test_a_heap_at_zero_has_a_level_of_its_own():
    dose = np.where(np.arange(600) % 3, X, 0)
    band = sb.mean_band(dose, np.where(dose > 0, dose - 0.5, 0) + 0.3 * NOISE)
    assert band.contains(lambda dose: np.where(dose > 0, dose - 0.5, 0))
    assert band.jumps[["x", "found"]].to_numpy().tolist() == [[0, True]]


@many_samples
def test_smooth_curves_are_seldom_given_a_jump():
    rng, n_jumps = np.random.default_rng(0), 0
    for _ in range(40):
        x = rng.random(300)
        n_jumps += len(sb.mean_band(x, np.sin(6 * x) + (0.2 + x) * rng.normal(size=300)).jumps)
    assert n_jumps <= 3


def test_the_line_through_straight_data_is_nearly_straight():
    rng, bends = np.random.default_rng(0), []
    for _ in range(21):
        band = sb.mean_band(X, X + rng.normal(size=600))
        line = np.polyval(np.polyfit(band.x, band.estimate, 1), band.x)
        bends.append(np.abs(band.estimate - line).max() / np.median(band.upper - band.lower))
    assert np.median(bends) < 0.15


def test_a_lone_far_x_is_reached_by_a_band_no_wider_than_the_data():
    y = np.sin(3 * X) + NOISE
    band = sb.mean_band(np.r_[X[1:], 1.8], y)
    assert np.max(band.upper - band.lower) < 1.5 * np.ptp(y)


def test_the_command_line_takes_breaks_and_reports_jumps(tmp_path, capsys):
    stepped().to_csv(path := tmp_path / "rows.csv")
    assert main(["mean", str(path), "--x", "x", "--y", "y", "--breaks", "0.4", "--json"]) == 0
    (jump,) = json.loads(capsys.readouterr().out)["jumps"]
    assert jump["x"] == 0.4 and jump["lower"] < 1 < jump["upper"]


def test_a_jump_that_is_found_at_a_tied_value_is_fitted():
    design = designs()["survey: x of units, 60"]
    band = design.population.fit(design.sample(87))
    assert np.all(band.lower < band.upper)
