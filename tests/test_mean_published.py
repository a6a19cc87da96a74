import numpy as np
import pytest

import scbands as sb
from scbands.mean import inverse_overlap, published_knots
from tests import dense
from tests.support import assert_proper, assert_same_band, curves, wave

both_methods = pytest.mark.parametrize(("method", "degree"), [("constant", 0), ("linear", 1)])


@both_methods
@pytest.mark.parametrize(("n", "level"), [(100, 0.95), (500, 0.99), (20_000, 0.8)])
def test_band_matches_the_dense_formulas(method, degree, n, level):
    x, y = wave(n)
    x, y = 90 + 30 * x, 5 - 3 * y
    band = sb.mean_band(x, y, method=method, level=level)
    expected = dense.wang_yang(x, y, band.x, degree, level)
    np.testing.assert_allclose(band.estimate, expected[1], atol=1e-7)
    assert_same_band(curves(band), expected, 1e-3)


@both_methods
def test_options_match_the_dense_formulas(method, degree):
    x, y = wave()
    options = {"n_knots": 7, "domain": (0.1, 0.8), "bandwidth": 0.11}
    band = sb.mean_band(3 * x, y, method=method, n_knots=7, domain=(0.3, 2.4), bandwidth=0.33)
    kept = (x >= 0.1) & (x <= 0.8)
    expected = dense.wang_yang(x[kept], y[kept], band.x / 3, degree, 0.95, **options)
    assert_same_band(curves(band), expected, 1e-3)
    assert band.n_obs == kept.sum()
    assert band.tuning["bandwidth"] == pytest.approx(0.33)


@pytest.mark.parametrize("n_knots", [1, 2, 14, 60])
def test_inverse_matches_its_closed_form(n_knots):
    diagonal, beside = dense.inverse_entries(n_knots)
    np.testing.assert_allclose(np.diag(inverse_overlap(n_knots)), diagonal)
    np.testing.assert_allclose(np.diag(inverse_overlap(n_knots), 1), beside)


@pytest.mark.parametrize(
    ("n", "degree", "expected"), [(106, 1, 14), (100, 0, 25), (1000, 0, 51), (3125, 1, 26)]
)
def test_knot_rule(n, degree, expected):
    assert published_knots(n, degree) == expected


@both_methods
def test_an_empty_interval_is_bridged_with_a_warning(method, degree):
    x, _ = wave()
    kept = np.abs(x - 0.75) > 0.07
    with pytest.warns(sb.ReliabilityWarning, match="without data") as caught:
        band = sb.mean_band(x[kept], x[kept], method=method)
    assert caught[0].filename == __file__
    assert_proper(band)
    assert band.evaluate(0.75).estimate[0] == pytest.approx(0.75, abs=0.02)


@both_methods
def test_a_far_outlier_is_refused_until_it_is_trimmed(method, degree):
    x, y = wave()
    x[0] = 50
    with pytest.raises(sb.InputError, match=r"domain=.*calibrated"):
        sb.mean_band(x, y, method=method)
    trimmed = sb.mean_band(x, y, method=method, domain=(x.min(), x[1:].max()))
    assert_same_band(curves(trimmed), curves(sb.mean_band(x[1:], y[1:], method=method)))
    assert "1 outside the domain" in repr(trimmed)


def test_more_knots_than_rows_is_refused():
    with pytest.raises(sb.InputError, match="Lower n_knots"):
        sb.mean_band(*wave(30), method="linear", n_knots=40)


def test_a_tiny_bandwidth_still_gives_a_band():
    band = sb.mean_band(*wave(), method="linear", bandwidth=1e-9)
    assert_proper(band)
    np.testing.assert_array_equal(band.estimate, sb.mean_band(*wave(), method="linear").estimate)


@pytest.mark.parametrize("method", ["linear", "constant"])
@pytest.mark.parametrize("function", [sb.mean_band, sb.variance_band])
def test_a_variance_that_passes_through_zero_does_not_pinch_the_band(function, method):
    """The noise stops short of the left end, so a line through its squares dips below zero."""
    x, _ = wave()
    y = np.random.default_rng(1).normal(size=400) * (0.01 + (x > 0.15))
    band = function(x, y, method=method, bandwidth=0.4, n_knots=3)
    fine = band.evaluate(np.linspace(*band.domain, 4001))
    arm = fine.upper - fine.estimate
    assert arm[fine.estimate > 0].min() > 0.15 * arm.median()
