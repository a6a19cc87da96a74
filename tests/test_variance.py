import numpy as np
import pytest
from scipy import stats

import scbands as sb
from tests import dense
from tests.support import assert_same_band, assert_within_a_hundredth, curves, wave

METHODS = ["calibrated", "linear", "constant", "bootstrap"]


@pytest.mark.parametrize(
    ("method", "degree", "mean_order", "n"),
    [
        ("constant", 0, 1, 400),
        ("linear", 1, 2, 400),
        ("constant", 0, 4, 400),
        ("linear", 1, 1, 400),
        ("linear", 1, 2, 10_000),
    ],
)
def test_a_published_band_matches_the_dense_calculation(method, degree, mean_order, n):
    x, y = wave(n)
    band = sb.variance_band(x, y, method=method, mean_order=mean_order, level=0.99)
    assert_within_a_hundredth(band, dense.song_yang(x, y, band.x, degree, 0.99, mean_order - 1))


def test_the_bootstrap_band_matches_one_with_draws_of_its_own():
    x, y = wave()
    band = sb.variance_band(x, y, method="bootstrap", n_resamples=20_000)
    z = dense.squared_residuals(x, y, 1)
    n_knots = dense.bic_knots(x, z, 1)
    fit = dense.any_spline(x, z, n_knots, 1)
    signs = np.random.default_rng(5).choice([-1, 1], (len(x), 20_000))
    draws = dense.any_spline(x, fit(x)[:, None] + (z - fit(x))[:, None] * signs, n_knots, 1)(band.x)
    factor = np.sqrt(2 * (np.log(n_knots + 1) - np.log(0.025))) / stats.norm.ppf(0.975)
    arms = factor * (np.quantile(draws, [0.025, 0.975], axis=1) - fit(band.x))
    error = np.abs(np.maximum(fit(band.x) + arms, 0) - [band.lower, band.upper])
    assert (error < 0.03 * np.diff(arms, axis=0)).all()


def test_rng_changes_the_draws():
    first, second = (sb.variance_band(*wave(), method="bootstrap", rng=k) for k in (1, 2))
    assert np.array_equal(first.estimate, second.estimate)
    assert not np.array_equal(first.upper, second.upper)


@pytest.mark.parametrize("method", METHODS)
def test_the_crash_on_both_scales(method):
    crash = sb.datasets.motorcycle()
    variance, sd = (
        sb.variance_band(crash.times, crash.accel, method=method, scale=scale)
        for scale in ("variance", "sd")
    )
    assert_same_band(curves(sd) ** 2, curves(variance))
    assert variance.lower.min() > 0 if method == "calibrated" else variance.lower.min() >= 0
    assert sd.test_polynomial(0).pvalue == pytest.approx(variance.test_polynomial(0).pvalue, 1e-3)
    assert variance.test_polynomial(0).pvalue < 0.008


@pytest.mark.parametrize("method", METHODS)
def test_the_constant_test_agrees_with_the_picture(method):
    band = sb.variance_band(*wave(200), method=method)
    pvalue = band.test_polynomial(0).pvalue
    wider, narrower = band.with_level(1 - 0.9 * pvalue), band.with_level(1 - 1.3 * pvalue)
    assert wider.lower.max() <= wider.upper.min()
    dense_grid = narrower.evaluate(np.linspace(*band.domain, 5000))
    assert dense_grid.lower.max() > dense_grid.upper.min()


def test_one_outlier_does_not_flatten_the_plot():
    x, y = wave()
    y[10] += 8
    ax = sb.variance_band(x, y).plot(points="rows")
    assert ax.collections[0].get_offsets()[:, 1].max() > 50 > 4 * ax.get_ylim()[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_resamples": 100}, "no use for n_resamples"),
        ({"mean_order": 2}, "no use for mean_order"),
        ({"method": "linear", "rng": 1}, "no use for rng"),
        ({"method": "bootstrap", "bandwidth": 1}, "no use for bandwidth"),
        ({"method": "bootstrap", "n_resamples": 10**9}, "100,000"),
        ({"method": "linear", "mean_order": 7}, "from 1 to 4"),
        ({"scale": "std"}, "Did you mean 'sd'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.variance_band(*wave(), **options)
