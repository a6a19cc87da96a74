"""Bands for quantiles."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm

import scbands as sb
from tests.support import assert_proper, assert_same_band, curves, many_samples, wave

X, Y = wave()


@pytest.mark.parametrize("quantile", [0.05, 0.5, 0.9])
def test_in_a_large_sample_it_agrees_with_linear_quantile_regression(quantile):
    rng = np.random.default_rng(0)
    x = rng.random(20_000)
    y = x + (1 + x) * rng.gamma(3, size=len(x))
    band = sb.quantile_band(x, y, quantile=quantile)
    line = sm.QuantReg(y, sm.add_constant(x)).fit(q=quantile).params
    assert band.contains(lambda x: line[0] + line[1] * x)
    assert np.mean(y < band.evaluate(x).estimate) == pytest.approx(quantile, abs=0.003)


def test_turning_y_over_swaps_the_quantiles():
    upper = sb.quantile_band(X, Y, quantile=0.8)
    turned = sb.quantile_band(3 * X[::-1] + 1, 5 - 100 * Y[::-1], quantile=0.2)
    assert_same_band((5 - curves(turned)[::-1]) / 100, curves(upper), 1e-4)


@pytest.mark.filterwarnings("ignore:The value .* stands apart")
def test_the_size_of_a_wild_value_does_not_matter():
    wild, wilder = (
        sb.quantile_band(X, np.where(np.arange(400) < 5, size, Y)) for size in (1e2, 1e5)
    )
    assert_same_band(curves(wilder), curves(wild), 1e-3)
    assert wild.contains(lambda x: np.sin(2 * np.pi * x))


def test_a_quantile_band_does_all_that_a_band_does():
    band = pickle.loads(pickle.dumps(sb.quantile_band(X, Y, quantile=0.75)))
    assert_proper(band)
    assert "0.75 quantile" in band.test_shape("linear").null
    assert band.test_shape("linear").pvalue < 1e-4 and band.test_polynomial(1).pvalue < 0.01
    assert band.locate("maximum").eval("start < 0.26 < end").any()
    assert sb.quantile_band(X, Y, derivative=1).regions(0).side.tolist()[:2] == ["above", "below"]


def test_without_noise_every_quantile_is_the_curve():
    band = sb.quantile_band(X, X**2, quantile=0.9)
    np.testing.assert_allclose(curves(band), np.tile(band.x**2, (3, 1)), atol=1e-3)


@pytest.mark.parametrize(
    ("y", "quantile", "message"),
    [
        (Y, 0.99, "about 4 observations.*1,500 observations"),
        (np.round(Y), 0.5, "steps"),
        (np.maximum(Y, 0), 0.3, "steps"),
    ],
)
@many_samples
def test_doubts_are_named(y, quantile, message):
    with pytest.warns(sb.ReliabilityWarning, match=message):
        assert_proper(sb.quantile_band(X, y, quantile=quantile))


@pytest.mark.parametrize("quantile", [0, 1, 90, "median", [0.1, 0.9], np.nan])
def test_a_bad_quantile_is_refused(quantile):
    with pytest.raises(sb.InputError, match="between 0 and 1"):
        sb.quantile_band(X, Y, quantile=quantile)
