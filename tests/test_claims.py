"""Smaller claims from one fit: part of x, a few points, a control's curve; and their units."""

import json
import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import scbands as sb
from scbands.cli import main
from scbands.model import fit
from tests.support import assert_same_band, curves, many_samples, wave
from tests.test_principles import CALLS, each_call, table

X, Y = wave()
DAYS = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(400), "D")


def widths(rows):
    return np.asarray(rows.upper - rows.lower)


@many_samples
@each_call
def test_a_smaller_claim_keeps_the_line_is_narrower_and_fits_nothing(name, monkeypatch):
    band = CALLS[name](table(600), controls="noise")
    monkeypatch.setattr(fit, "solve", None)
    points, part = [0.25, 0.4, 0.65], band.over(0.2, 0.7)
    claims = [band.evaluate(points), part.evaluate(points), band.intervals(points)]
    claims.append(band.pointwise(points))
    for wider, narrower in pairwise(claims):
        np.testing.assert_allclose(narrower.estimate, wider.estimate, rtol=1e-9)
        assert np.all(widths(narrower) < widths(wider))
    assert part.domain == (0.2, 0.7) and part.n_obs == band.n_obs
    assert part.evaluate(0.8).estimate.isna().all()
    assert_same_band(curves(pickle.loads(pickle.dumps(part))), curves(part))
    assert (
        band.term("noise")
        .with_level(0.999)
        .contains(name in ("probability", "rate", "hazard", "risk difference"))
    )


def test_over_and_relative_to_commute_and_the_reference_may_lie_outside():
    band = sb.mean_band(X, Y)
    one, other = band.over(0.5, 0.9).relative_to(0.2), band.relative_to(0.2).over(0.5, 0.9)
    assert_same_band(curves(one), curves(other))
    assert one.contains(lambda x: np.sin(2 * np.pi * x) - np.sin(0.4 * np.pi))
    assert_same_band(curves(band.over(None, None)), curves(band))


def test_the_questions_are_about_the_part_alone():
    band = sb.mean_band(X, Y)
    part = band.over(0.3, 0.7)
    assert (
        band.test_shape("decreasing").pvalue < 0.001 and part.test_shape("decreasing").pvalue > 0.2
    )
    assert band.over(0.1, 0.4).test_above(0).pvalue < 0.001
    assert part.regions().start.min() == 0.3 == part.locate("maximum").start.min()


def test_over_takes_dates_a_log_scale_and_a_cycle():
    part = sb.mean_band(DAYS, Y).over("2020-03-01", "2020-06-01")
    assert part.domain == (pd.Timestamp("2020-03-01"), pd.Timestamp("2020-06-01"))
    logged, plain = sb.mean_band(np.exp(X), Y, x_scale="log"), sb.mean_band(X, Y)
    assert_same_band(curves(logged.over(*np.exp([0.2, 0.6]))), curves(plain.over(0.2, 0.6)), 1e-4)
    morning = sb.mean_band(24 * X, Y, period=24).over(6, 12)
    assert morning.evaluate([9, 33]).estimate.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    "ends", [(0.7, 0.2), (0.5, 0.5), (-1, 0.5), (0.5, 9), ("a", 1), (np.nan, 0.5)]
)
def test_a_bad_range_is_told_what_is_there(ends):
    with pytest.raises(sb.InputError, match=r"within 0\.00\d+ to 0\.99"):
        sb.mean_band(X, Y).over(*ends)


def test_a_published_band_has_no_smaller_claims():
    band = sb.mean_band(X, Y, method="linear")
    for call in lambda: band.over(0.2, 0.5), lambda: band.intervals([0.5]):
        with pytest.raises(sb.InputError, match="needs a calibrated band"):
            call()


@pytest.mark.parametrize("means", [[0, 0, 0, 0, 0], [0, 3, -2, 5, 1]])
def test_a_few_values_are_about_as_narrow_as_bonferronis(means):
    x = np.arange(300) % 5
    y = pd.Series(np.take(means, x) + np.random.default_rng(0).normal(size=300))
    found, errors = sb.mean_band(x, y).intervals(), y.groupby(x).sem()
    assert found.x.tolist() == [0, 1, 2, 3, 4]
    assert np.mean(widths(found) / (2 * stats.t.isf(0.005, 59) * errors)) < 1.05
    with pytest.raises(sb.InputError, match="many values"):
        sb.mean_band(X, Y).intervals()


def test_a_comparison_claims_less_and_still_holds_together():
    group = np.arange(400) % 3
    y = Y + (group == 2) * 3 * np.maximum(X - 0.6, 0)
    whole = sb.compare_groups(X, y, group)
    part = whole.over(0.05, 0.55)
    assert whole.test().pvalue < 0.001 and part.test().pvalue > 0.05
    assert part.curves[0].domain == part.differences[2, 1].domain == (0.05, 0.55)
    together = whole.intervals([0.3, 0.8]).query("group == 2 and reference == 0")
    alone = sb.difference_band(X[group != 1], y[group != 1], group[group != 1])
    assert np.all(widths(alone.intervals([0.3, 0.8])) < widths(together))
    assert np.all(widths(together) < widths(whole.differences[2, 0].evaluate([0.3, 0.8])))


def test_a_term_is_the_controls_curve_about_its_average():
    z = np.random.default_rng(1).uniform(10, 20, 400)
    band = sb.mean_band(X, Y + np.sin(z / 2), controls={"z": z, "kind": np.resize(["a", "b"], 400)})
    term = band.term("z")
    assert term.domain == (z.min(), z.max())
    assert term.contains(lambda at: np.sin(at / 2) - np.sin(z / 2).mean())
    assert abs(term.evaluate(z).estimate.mean()) < 1e-3 and np.median(widths(term)) < 0.45
    assert term.relative_to(15).over(12, 18).contains(lambda at: np.sin(at / 2) - np.sin(7.5))
    for name, words in ("kind", "is a category.*'z'"), ("age", "no term 'age'.*'z'"):
        with pytest.raises(sb.InputError, match=words):
            band.term(name)
    with pytest.raises(sb.InputError, match="test_polynomial"):
        term.test_shape("linear")
    with pytest.raises(sb.InputError, match="no numeric control"):
        sb.mean_band(X, Y).term("season")


def test_a_date_as_a_control_keeps_its_dates():
    term = sb.mean_band(X, Y + np.arange(400) / 100, controls={"day": DAYS}).term("day")
    assert term.domain == (DAYS[0], DAYS[-1]) and term.regions().side.tolist() == ["below", "above"]


def test_the_season_is_near_the_means_of_its_steps():
    step, noise = np.arange(400) % 7, np.random.default_rng(0).normal(size=400)
    y = pd.Series(2.0 * (step == 5) + 0.3 * noise)
    found = sb.timeseries_band(DAYS, y, season=7).term("season").intervals()
    means = y.groupby(step).mean()
    assert found.x.tolist() == [1, 2, 3, 4, 5, 6, 7]
    np.testing.assert_allclose(found.estimate, means - means.mean(), atol=0.02)


def test_the_controls_have_a_scale_and_the_pvalues_of_a_regression():
    rows = table(3000)
    rows["y"] += 0.07 * rows.arm
    rows["arm"] = rows.arm.astype(bool)
    ours = CALLS["mean"](rows, controls="arm").controls
    theirs = sm.OLS(rows.y, np.c_[rows.arm, np.vander(rows.x, 6)]).fit()
    assert stats.norm.isf(ours.pvalue[0] / 2) == pytest.approx(abs(theirs.tvalues.iloc[0]), abs=0.1)
    scales = [
        CALLS[name](rows, controls="arm").controls.scale[0]
        for name in ("mean", "probability", "rate", "hazard")
    ]
    assert scales == ["difference", "odds ratio", "rate ratio", "hazard ratio"]


@many_samples
@pytest.mark.parametrize("derivative", [1, 2])
@pytest.mark.parametrize(
    ("call", "columns"),
    [
        (sb.mean_band, [Y]),
        (sb.timeseries_band, [Y]),
        (sb.quantile_band, [Y]),
        (sb.probability_band, [Y > 0]),
        (sb.rate_band, [np.round(np.exp(Y))]),
        (sb.difference_band, [Y, np.arange(400) % 2]),
    ],
)
def test_a_slope_is_per_the_unit_that_is_asked_for(call, columns, derivative):
    daily, yearly = (call(DAYS, *columns, derivative=derivative, per=per) for per in (None, "year"))
    assert_same_band(curves(yearly), curves(daily) * 365.25**derivative)
    assert "per year" in repr(yearly)


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        (DAYS, {"per": "year"}, "derivative=1"),
        (DAYS, {"per": "yaer", "derivative": 1}, "'year'"),
        (X, {"per": "year", "derivative": 1}, "holds numbers"),
        (X, {"per": -1, "derivative": 1}, "positive"),
    ],
)
def test_a_bad_unit_is_refused(x, options, words):
    with pytest.raises(sb.InputError, match=words):
        sb.mean_band(x, Y, **options)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("1700", periods=400, freq="YS"),
        pd.date_range("1990", periods=400, freq="MS", unit="ns"),
        pd.date_range("1990", periods=400, freq="ME"),
        pd.date_range("2020", periods=400, freq="D", tz="Europe/Paris"),
        pd.date_range("2020-10-15", periods=400, freq="h", tz="Europe/Paris"),
        pd.timedelta_range("0s", periods=400, freq="min"),
    ],
    ids=lambda times: times.freqstr,
)
def test_places_in_time_are_times_that_the_data_could_have(times):
    band = sb.mean_band(times, Y[np.argsort(X)])
    regions, peak = band.regions(), band.locate("maximum")
    for column in regions.start, regions.end, peak.start, peak.end, peak.estimate:
        assert len(column) and column.isin(times).all()
    ends = band.evaluate(pd.concat([regions.start, regions.end]))
    assert ((ends.lower > 0) | (ends.upper < 0)).all()


@many_samples
@pytest.mark.parametrize("low", [None, 0.0, 1e-3])
def test_centiles_never_cross_and_keep_the_sign_of_the_measurement(low):
    rng = np.random.default_rng(0)
    x = rng.exponential(size=150)
    y = (1 + x) * rng.exponential(size=150) - 0.05
    chart = sb.centiles(
        x, y if low is None else np.maximum(y, low), quantiles=[0.9, 0.05, 0.1, 0.5, 0.95]
    )
    assert list(chart.curves) == [0.05, 0.1, 0.5, 0.9, 0.95]
    assert np.all(np.diff([curves(band) for band in chart.curves.values()], axis=0) >= -1e-9)
    least = pickle.loads(pickle.dumps(chart)).to_frame().lower.min()
    assert np.sign(least) == (-1 if low is None else np.sign(low))


def test_centiles_hold_the_truth_and_their_shapes_are_those_of_the_curves():
    rng = np.random.default_rng(0)
    x = rng.random(4000)
    chart = sb.centiles(x, (1 + 5 * x) * rng.lognormal(0, 0.2, 4000), level=0.99)
    for quantile, band in chart.curves.items():
        assert band.contains(lambda x, q=quantile: (1 + 5 * x) * np.exp(0.2 * stats.norm.ppf(q)))
    median = chart.curves[0.5]
    assert median.test_shape("linear").pvalue > 0.01
    assert median.relative_to(0.2).contains(lambda x: (1 + 5 * x) / 2)
    assert median.relative_to(0.2).test_shape("linear").pvalue < 1e-4


@pytest.mark.parametrize("quantiles", [[], [3, 50], ["a"], np.linspace(0.1, 0.9, 30)])
def test_bad_quantiles_are_refused(quantiles):
    with pytest.raises(sb.InputError, match="quantile"):
        sb.centiles(X, Y, quantiles=quantiles)


def test_the_command_line_has_a_flag_for_each(tmp_path, capsys):
    rows = table(600).assign(day=pd.date_range("2020", periods=600))
    rows.to_csv(path := tmp_path / "rows.csv", index=False)

    def run(words):
        command, *flags = words.split()
        assert main([command, str(path), "--y", "y", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    found = run("mean --x x --controls noise --term noise --over -1 1 --intervals -0.5 0.5")
    direct = CALLS["mean"](rows, controls="noise").term("noise").over(-1, 1)
    np.testing.assert_allclose(pd.DataFrame(found["intervals"]), direct.intervals([-0.5, 0.5]))
    assert "per week" in run("mean --x day --derivative 1 --per week")["description"]
    assert len(run("groups --x x --group arm --over 0.2 0.8 --intervals 0.3 0.5")["intervals"]) == 2
    chart = run(f"centiles --x x --quantiles 0.1 0.9 --intervals 0.5 --plot {tmp_path}/chart.png")
    assert [each["quantile"] for each in chart["curves"]] == [0.1, 0.9]
    assert len(chart["intervals"]) == 2 and (tmp_path / "chart.png").exists()
