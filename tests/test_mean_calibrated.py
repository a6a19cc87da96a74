import pickle

import numpy as np
import pytest

import scbands as sb
from tests.support import assert_proper, many_samples, wave


def test_the_motorcycle_band_is_narrow_before_the_impact_and_wide_after():
    band = sb.mean_band("times", "accel", data=sb.datasets.motorcycle())
    width = band.upper - band.lower
    assert width[(band.x > 20) & (band.x < 40)].min() > 4 * width[band.x < 10].mean()


def test_a_million_rows_give_a_small_and_accurate_band():
    band = sb.mean_band(*wave(1_000_000))
    assert np.abs(band.estimate - np.sin(2 * np.pi * band.x)).max() < 0.02
    assert len(pickle.dumps(band)) < 1_000_000


@many_samples
def test_the_band_widens_over_a_gap():
    x, y = wave()
    kept = np.abs(x - 0.5) > 0.2
    frame = sb.mean_band(x[kept], y[kept]).evaluate([0.15, 0.5, 0.85])
    left, middle, right = frame.upper - frame.lower
    assert middle > 1.5 * max(left, right)


@pytest.mark.parametrize("curve", [lambda x: 2 * x + 1, np.square])
def test_data_without_noise_give_a_thin_band_around_the_curve(curve):
    x = np.linspace(0, 3, 50)
    band = sb.mean_band(x, curve(x))
    assert band.contains(curve)
    assert np.max(band.upper - band.lower) < 1e-5


def test_outliers_that_crowd_the_data_are_reported():
    x, y = wave()
    with pytest.warns(sb.ReliabilityWarning, match="log scale"):
        assert_proper(sb.mean_band(np.r_[x, 2000], np.r_[y, 0]))
    with pytest.raises(sb.InputError, match="domain="):
        sb.mean_band(np.r_[x, 1e9], np.r_[y, 0])


def test_n_knots_is_used():
    assert sb.mean_band(*wave(), n_knots=2).tuning["edf"] <= 6


@pytest.mark.parametrize("function", [sb.mean_band, sb.rate_band])
def test_a_large_table_gets_fewer_knots_only_if_the_band_stays_the_same(function):
    rng = np.random.default_rng(0)
    x = rng.random(400_000)
    smooth = rng.poisson(4 + np.sin(2 * np.pi * x))
    fewer, full = function(x, smooth), function(x, smooth, n_knots=150)
    assert fewer.tuning["n_knots"] == 80
    width = full.upper - full.lower
    assert np.mean(fewer.upper - fewer.lower) == pytest.approx(width.mean(), rel=0.03)
    assert np.all(np.abs(fewer.estimate - full.estimate) < 0.1 * width)

    ripples = rng.poisson(4 + 0.2 * np.sin(80 * np.pi * x))
    assert function(x, ripples).tuning["n_knots"] == 150
