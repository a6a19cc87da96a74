"""Small data sets and comparisons that several test files use."""

from functools import partial

import numpy as np
import pytest

import scbands as sb

MEAN_METHODS = ["calibrated", "linear", "constant"]


def split_in_two(x, y, **options):
    """The difference between the odd and the even rows."""
    return sb.difference_band(x, y, np.arange(len(x)) % 2, **options)


# Every band, as a function of x and y.
BANDS = {
    **{f"mean-{m}": partial(sb.mean_band, method=m) for m in MEAN_METHODS},
    **{f"variance-{m}": partial(sb.variance_band, method=m) for m in [*MEAN_METHODS, "bootstrap"]},
    **{f"timeseries-{m}": partial(sb.timeseries_band, method=m) for m in MEAN_METHODS},
    "correlation-calibrated": sb.correlation_band,
    "correlation-local-quadratic": partial(sb.correlation_band, method="local-quadratic"),
    "difference-calibrated": split_in_two,
    "slope-calibrated": partial(sb.mean_band, derivative=1),
    "curvature-calibrated": partial(sb.mean_band, derivative=2),
}


def wave(n=400, seed=0):
    """A sine with growing noise, on an x that leaves no knot interval empty."""
    rng = np.random.default_rng(seed)
    x = rng.permutation((np.arange(n) + rng.random(n)) / n)
    return x, np.sin(2 * np.pi * x) + (0.2 + 0.3 * x) * rng.normal(size=n)


def curves(band):
    return np.array([band.lower, band.estimate, band.upper])


def assert_same_band(actual, expected, tolerance=1e-6):
    """Compare two arrays of curves, relative to the width of the expected band."""
    width = np.median(expected[2] - expected[0])
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance * width)


def assert_proper(band):
    assert np.isfinite(curves(band)).all()
    assert (band.lower <= band.estimate).all() and (band.estimate <= band.upper).all()
    # Only a correlation of exactly ±1 is known without error.
    assert (band.lower < band.upper).any() or np.allclose(np.abs(band.estimate), 1)


def assert_same_rate(measured, n_measured, printed, n_printed):
    """Compare two simulated proportions, allowing 3.5 standard errors."""
    share = (measured * n_measured + printed * n_printed) / (n_measured + n_printed)
    error = np.sqrt(share * (1 - share) * (1 / n_measured + 1 / n_printed))
    assert abs(measured - printed) <= 3.5 * error


def assert_within_a_hundredth(band, expected):
    """Every limit is within 1% of the expected band's typical width."""
    assert np.abs(curves(band) - expected).max() < 0.01 * np.median(expected[2] - expected[0])


# Among hundreds of sound samples, a few raise a false alarm; test_diagnostics counts those.
many_samples = pytest.mark.filterwarnings("ignore::scbands.ReliabilityWarning")
