import numpy as np
import pytest

import scbands as sb
from benchmarks.laws import arma, autoregression
from scbands.common.errors import collected_warnings
from tests import dense
from tests.support import assert_same_band, assert_within_a_hundredth, curves, wave


def errors(n, *coefficients, seed=0):
    return autoregression(*coefficients)(np.random.default_rng(seed), n)


@pytest.mark.parametrize(("method", "degree"), [("constant", 0), ("linear", 1)])
@pytest.mark.parametrize(("error_at", "n"), [("x", 500), ("knot", 500), ("x", 4000)])
def test_a_published_band_matches_the_dense_calculation(method, degree, error_at, n):
    x, y = wave(n)
    band = sb.timeseries_band(x, y, method=method, error_at=error_at)
    expected = dense.wang_yang_mixing(x, y, band.x, degree, 0.95, error_at == "knot")
    assert_within_a_hundredth(band, expected)


def test_the_published_band_warns_of_autocorrelation():
    x = np.linspace(0, 1, 500)
    sb.timeseries_band(x, x + errors(500, 0), method="linear")
    with pytest.warns(sb.ReliabilityWarning, match="autocorrelated"):
        sb.timeseries_band(x, x + errors(500, 0.5), method="linear")


def test_with_no_autocorrelation_it_is_the_band_for_the_mean():
    bands = [(sb.timeseries_band(*wave(seed=k)), sb.mean_band(*wave(seed=k))) for k in range(5)]
    same = [pair for pair in bands if pair[0].tuning["ar_order"] == 0]
    assert len(same) >= 3
    for ours, independent in same:
        assert_same_band(curves(ours), curves(independent))


def test_the_order_is_found():
    t = np.arange(2000)
    assert sb.timeseries_band(t, errors(2000, 1, -0.5)).tuning["ar_order"] == 2
    assert sb.timeseries_band(t, errors(2000, *[0] * 11, 0.6)).tuning["ar_order"] == 12


def test_a_gap_never_joins_rows():
    series = errors(3000, -0.7)
    series[np.random.default_rng(1).random(3000) < 0.4] = np.nan
    # Closing the gaps would bring these to about −0.33.
    assert sb.timeseries_band(np.arange(3000), series).tuning["autocorrelation"] < -0.63
    lagged = sb.timeseries_band(series, lag=1)
    assert lagged.n_obs == np.sum(~np.isnan(series[1:] + series[:-1]))
    assert lagged.contains(lambda x: -0.7 * x)


def test_a_lag_estimates_the_forecast_although_its_errors_are_correlated():
    series = arma([1, -1.3, 0.7], [1])(np.random.default_rng(0), 3000)
    band, by_hand = sb.timeseries_band(series, lag=1), sb.timeseries_band(series[:-1], series[1:])
    assert band.tuning["ar_order"] > 0 and band.contains(lambda x: 1.3 / 1.7 * x)
    assert_same_band(curves(by_hand), curves(band))


def test_detrending_is_least_squares_in_time():
    t, (x, y) = np.arange(1, 401), wave()
    x, y = x + 0.01 * t, y + 1e-4 * t**2
    band = sb.timeseries_band(x, y, detrend=(1, 2), method="linear")
    left = [each - np.polyval(np.polyfit(t, each, k), t) for each, k in ((x, 1), (y, 2))]
    assert_same_band(curves(band), curves(sb.timeseries_band(*left, method="linear")))
    np.testing.assert_allclose(band.trends["y"].coefficients[::-1], np.polyfit(t, y, 2))
    assert band.trends["x"].r_squared == pytest.approx(np.corrcoef(t, x)[0, 1] ** 2)
    assert "R² = " in repr(band)


def test_a_long_random_walk_gets_a_warning():
    with collected_warnings() as doubts:
        sb.timeseries_band(np.arange(3000), np.random.default_rng(0).normal(size=3000).cumsum())
    assert any("unit root" in each for each in doubts)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (wave()[:1], {}, "one series with lag="),
        (wave(), {"lag": 1}, "either"),
        (wave()[:1], {"lag": 0}, "lag must be"),
        (wave()[:1], {"lag": 400}, "from 1 to 390"),
        (wave()[:1], {"lag": 1, "detrend": (1, 1)}, "one degree"),
        ((np.arange(400), wave()[1]), {"detrend": 1}, r"\(None, degree\)"),
        (wave(), {"detrend": 50}, "from 0 to 10"),
        (wave(), {"error_at": "knot"}, "no use for"),
        (wave(), {"method": "linear", "derivative": 1}, "no use for"),
    ],
)
def test_bad_input_is_refused(columns, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.timeseries_band(*columns, **options)


def test_dates_out_of_order_get_a_warning():
    days = np.datetime64("2020-01-01") + np.random.default_rng(0).permutation(400)
    with pytest.warns(sb.ReliabilityWarning, match="not in order"):
        sb.timeseries_band(days, wave()[1])
