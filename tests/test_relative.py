"""A band against its own value at a reference."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from scipy import special
from scipy.special import expit, logit

import scbands as sb
from scbands.cli import main
from tests.support import assert_same_band, curves, many_samples


def table(seed=0, n=1000):
    """Responses of each kind, all of which rise by x on the scale of their model."""
    rng = np.random.default_rng(seed)
    x, noise, ward = rng.random(n), rng.normal(size=n), np.arange(n) // 20
    z = x + rng.normal(size=n)
    return pd.DataFrame(
        {
            "x": x,
            "z": z,
            "ward": ward,
            "arm": np.arange(n) % 2,
            "y": x + noise,
            "with z": x + z + noise,
            "in wards": x + noise + 3 * rng.normal(size=n)[ward],
            "by arm": x * (np.arange(n) % 2) + noise,
            "yes": rng.random(n) < expit(x - 1),
            "falls": rng.poisson(np.exp(x)),
            "error": np.exp(x) * noise,
        }
    )


# For each kind: the function, its columns after x, its options, and the truth against x = 0.4.
KINDS = {
    "mean": (sb.mean_band, ["y"], {}, lambda x: x - 0.4),
    "controls": (sb.mean_band, ["with z"], {"controls": "z"}, lambda x: x - 0.4),
    "clusters": (sb.mean_band, ["in wards"], {"cluster": "ward"}, lambda x: x - 0.4),
    "quantile": (sb.quantile_band, ["y"], {"quantile": 0.75}, lambda x: x - 0.4),
    "series": (sb.timeseries_band, ["y"], {}, lambda x: x - 0.4),
    "difference": (sb.difference_band, ["by arm", "arm"], {}, lambda x: x - 0.4),
    "effect": (sb.effect_band, ["by arm", "arm"], {}, lambda x: x - 0.4),
    "slope": (sb.mean_band, ["y"], {"derivative": 1}, lambda x: 0 * x),
    "probability": (sb.probability_band, ["yes"], {}, lambda x: np.exp(x - 0.4)),
    "rate": (sb.rate_band, ["falls"], {}, lambda x: np.exp(x - 0.4)),
    "sd": (sb.variance_band, ["error"], {"scale": "sd"}, lambda x: np.exp(x - 0.4)),
    "variance": (sb.variance_band, ["error"], {}, lambda x: np.exp(2 * x - 0.8)),
}
LINKS = {"probability": logit, "rate": np.log, "sd": np.log, "variance": np.log}
pytestmark = many_samples


def band_of(kind, seed=0, n=1000):
    function, columns, options, _ = KINDS[kind]
    return function("x", *columns, data=table(seed, n), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_the_curve_against_its_own_value_and_closes_there(kind):
    band, points = band_of(kind), [0.4, 0.1, 0.7, 0.9]
    found, heights = band.relative_to(0.4).evaluate(points), band.evaluate(points).estimate
    changes = LINKS.get(kind, np.asarray)(heights) - LINKS.get(kind, np.asarray)(heights[0])
    np.testing.assert_allclose(found.estimate, np.exp(changes) if kind in LINKS else changes)
    assert found.iloc[0, 1:].tolist() == [kind in LINKS] * 3
    assert (found.lower < found.upper)[1:].all()


@pytest.mark.parametrize("kind", KINDS)
def test_every_question_has_an_answer(kind):
    band, truth, none = band_of(kind).relative_to(0.4), KINDS[kind][3], float(kind in LINKS)
    assert band.contains(truth) and band.test(truth).pvalue > 0.05
    assert not band.contains(none + 0.01)
    assert band.regions(none).empty == (band.test(none).pvalue > 0.05)
    crossings, intervals = band.locate(none), band.pointwise()
    assert ((crossings.start <= 0.4) & (crossings.end >= 0.4)).any()
    assert band.locate("maximum").end.max() == band.domain[1]
    assert (band.lower <= intervals.lower).all() and (intervals.upper <= band.upper).all()
    assert band.test_shape("linear").pvalue > 0.01
    assert band.test_shape("zero").pvalue == band.test_shape("constant").pvalue
    assert_same_band(curves(pickle.loads(pickle.dumps(band))), curves(band))


def test_an_odds_ratio_is_near_that_of_a_logistic_regression():
    rows = table(n=20_000)
    fit = sm.Logit(rows.yes, np.vander(rows.x, 4)).fit(disp=0)
    contrast = fit.t_test(np.diff(np.vander([0.3, 0.8], 4), axis=0))
    ours = np.log(band_of("probability", n=20_000).relative_to(0.3).pointwise(0.8).iloc[0])
    assert abs(ours.estimate - contrast.effect.item()) < 2 * contrast.sd.item()
    assert 0.8 < (ours.upper - ours.lower) / np.ptp(contrast.conf_int()) < 2


def test_the_clusters_levels_cancel():
    band = band_of("clusters")
    relative = band.relative_to(0.4)
    assert np.median(relative.upper - relative.lower) < 0.5 * np.median(band.upper - band.lower)


def test_the_long_arm_follows_the_place_that_is_less_well_known():
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    band = sb.mean_band(x, rng.lognormal(size=len(x)))
    end = band.domain[1]
    tables = band.relative_to(0.5).evaluate(end), band.relative_to(end).evaluate(0.5)
    to_end, from_end = (
        each.eval("(upper - estimate) / (estimate - lower)").item() for each in tables
    )
    assert to_end > 1.1 and from_end == pytest.approx(1 / to_end, rel=0.1)


@pytest.mark.parametrize("kind", ["mean", "rate"])
def test_the_reference_can_be_moved(kind):
    band = band_of(kind).with_level(0.9)
    moved, direct = band.relative_to(0.2).relative_to(0.7), band.relative_to(0.7)
    assert_same_band(curves(moved), curves(direct))
    assert repr(moved) == repr(direct) and moved.level == 0.9
    assert moved.test_shape("linear").pvalue == pytest.approx(direct.test_shape("linear").pvalue)


def test_a_ratios_shape_is_that_of_its_logarithm():
    rng = np.random.default_rng(0)
    x = rng.random(3000)
    growing, straight = (sb.rate_band(x, rng.poisson(each)) for each in (np.exp(3 * x), 1 + 9 * x))
    assert growing.test_shape("linear").pvalue < 1e-6 < straight.test_shape("linear").pvalue
    growing, straight = (each.relative_to(0.5) for each in (growing, straight))
    assert straight.test_shape("linear").pvalue < 1e-6 < growing.test_shape("linear").pvalue
    assert straight.test_shape("convex").pvalue < 0.01 < straight.test_shape("concave").pvalue
    assert "logarithm" in growing.test_shape("linear").null


def test_dates_and_a_log_scale_are_only_other_names_for_x():
    rows, expected = table(), curves(band_of("rate").relative_to(0.4))
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(rows.x * 100, "D")
    dated = sb.rate_band(dates, rows.falls).relative_to("2020-02-10")
    logged = sb.rate_band(10 ** (5 * rows.x), rows.falls, x_scale="log").relative_to(100)
    assert_same_band(curves(dated), expected, 1e-4)
    assert_same_band(curves(logged), expected, 1e-4)
    assert "x = 2020-02-10" in repr(dated)


def test_a_periodic_band_closes_at_both_ends():
    rows = table()
    band = sb.mean_band(24 * rows.x, np.sin(2 * np.pi * rows.x) + rows.y - rows.x, period=24)
    assert not curves(band.relative_to(24))[:, [0, -1]].any()
    assert band.relative_to(0).contains(lambda hour: np.sin(np.pi * hour / 12))
    assert_same_band(curves(band.relative_to(30)), curves(band.relative_to(6)))


def test_an_end_can_be_the_reference_as_the_summary_prints_it():
    rows = table()
    band = sb.mean_band(rows.x, rows.y + 30 * rows.x)
    start = band.domain[0]
    relative = band.relative_to(start - 1e-8)
    assert relative.regions(0).values.tolist() == [[*band.domain, "above"]]
    assert relative.locate(0).values.tolist() == [[start] * 3]
    assert relative.test_above(0).pvalue < 0.01


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        (1.5, "outside the data"),
        (np.inf, "outside the data"),
        (np.nan, "one value"),
        (None, "one value"),
        ([0.2, 0.3], "one value"),
        ("median", "must be a number"),
        (True, "must be a number"),
    ],
)
def test_a_bad_reference_is_refused(x0, message):
    with pytest.raises(sb.InputError, match=message):
        band_of("mean", n=100).relative_to(x0)


def test_a_band_with_no_such_scale_says_why():
    rows = table()
    with pytest.raises(sb.InputError, match="correlation has no scale on which"):
        sb.correlation_band(rows.x, rows.y).relative_to(0.5)
    with pytest.raises(sb.InputError, match="needs a calibrated band"):
        sb.mean_band(rows.x, rows.y, method="linear").relative_to(0.5)


def test_a_ratio_to_no_events_is_doubted():
    rows = table()
    band = sb.rate_band(rows.x, rows.falls * 0)
    with pytest.warns(sb.ReliabilityWarning, match="times apart"):
        assert "times apart" in repr(band.relative_to(0.5))
    assert "times apart" not in repr(band)


def test_years_that_stand_apart_are_followed_if_there_are_knots_enough_and_else_named():
    rng = np.random.default_rng(0)
    firm, year = np.divmod(np.arange(1200), 30)
    y = 5 * rng.normal(size=40)[firm] + rng.normal(size=30)[year] + 0.3 * rng.normal(size=1200)
    limits = sb.mean_band(year, y, cluster=firm).relative_to(10).evaluate(np.arange(30))
    changes = y.reshape(40, 30).mean(axis=0) - y[year == 10].mean()
    assert ((limits.lower < changes) & (changes < limits.upper)).drop(10).all()
    with pytest.warns(sb.ReliabilityWarning, match="smooth trend"):
        sb.mean_band(year, y, cluster=firm, n_knots=10)


def test_a_difference_from_a_comparison_no_longer_claims_to_hold_with_the_others():
    rows = table()
    band = sb.compare_groups(rows.x, rows.y, rows.ward % 3).differences[1, 0]
    assert "together with" in repr(band) and "together with" not in repr(band.relative_to(0.5))


@pytest.mark.parametrize("steepness", [0.1, 1, 6])
def test_a_ratio_is_drawn_on_a_log_axis_with_plain_ticks(steepness):
    rows = table()
    falls = np.random.default_rng(0).poisson(50 * np.exp(steepness * (rows.x - 0.5)))
    ax = sb.rate_band(rows.x, falls).relative_to(0.4).plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    low, high = ax.get_ylim()
    shown = [each for each in ax.get_yticklabels() if low <= each.get_position()[1] <= high]
    assert ax.get_yscale() == "log" and 3 <= len(shown) <= 12
    assert [float(each.get_text()) for each in shown] == pytest.approx(
        [each.get_position()[1] for each in shown]
    )
    lines = {line.get_marker(): line for line in ax.lines}
    assert lines["o"].get_xydata().tolist() == [[0.4, 1]]
    assert list(lines["None"].get_ydata()) == [1, 1]
    assert sorted(lines["|"].get_xdata()) == sorted(rows.x)


def test_a_difference_is_drawn_on_a_linear_axis():
    assert band_of("mean").relative_to(0.4).plot(Figure().subplots()).get_yscale() == "linear"


def test_the_command_line_takes_a_reference(tmp_path, capsys):
    table().to_csv(path := tmp_path / "rows.csv", index=False)
    command = ["rate", str(path), "--x", "x", "--y", "falls", "--relative-to"]
    assert main([*command, "0.4", "--regions", "1", "--json"]) == 0
    found, band = json.loads(capsys.readouterr().out), band_of("rate").relative_to(0.4)
    np.testing.assert_allclose(found["upper"], band.upper)
    assert [each["side"] for each in found["regions"]] == band.regions(1).side.tolist() != []
    assert main([*command, "7"]) == 2
    assert "outside the data" in capsys.readouterr().err


@pytest.mark.parametrize("function", [sb.rate_band, sb.probability_band])
def test_a_ratio_may_plunge_where_no_event_is_seen(function):
    rng, n_held = np.random.default_rng(0), 0
    link = np.log if function is sb.rate_band else special.logit

    def ratio(x):
        return np.exp(link(1 - x**3 / 2 if function is sb.probability_band else x**3))

    for _ in range(20):
        x = rng.uniform(0.01, 1, 2000)
        y = rng.poisson(x**3) if function is sb.rate_band else rng.random(2000) > x**3 / 2
        n_held += function(x, y).relative_to(0.8).contains(lambda v: ratio(v) / ratio(0.8))
    assert n_held >= 18
