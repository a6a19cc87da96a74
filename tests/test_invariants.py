"""Properties that every band must have, on seeded random data."""

import warnings

import numpy as np
import pytest

import scbands as sb
from tests.support import MEAN_METHODS, assert_proper, assert_same_band, curves, wave

pytestmark = pytest.mark.parametrize("method", MEAN_METHODS)
seeds = pytest.mark.parametrize("seed", range(4))


def sample(seed):
    """Odd seeds round x, so that there are ties and some rows fall exactly on knots."""
    x, y = wave(150 + 130 * seed, seed)
    return (np.round(x * 240) if seed % 2 else x), y


@seeds
def test_row_order_makes_no_difference(method, seed):
    x, y = sample(seed)
    order = np.argsort(y)
    band, shuffled = (sb.mean_band(*rows, method=method) for rows in [(x, y), (x[order], y[order])])
    assert_same_band(curves(shuffled), curves(band))


@seeds
@pytest.mark.parametrize(("shift", "unit"), [(1000, 1), (0, 1e-12), (-3e12, 1e12), (0.7, 0.003)])
def test_shifts_and_units_make_no_difference(method, seed, shift, unit):
    x, y = sample(seed)
    band = sb.mean_band(x, y, method=method)
    moved = sb.mean_band(shift + unit * x, unit * y - shift, method=method)
    np.testing.assert_allclose((moved.x - shift) / unit, band.x, atol=1e-9)
    assert_same_band((curves(moved) + shift) / unit, curves(band))


@seeds
def test_negating_y_mirrors_the_band(method, seed):
    x, y = sample(seed)
    band, mirrored = sb.mean_band(x, y, method=method), sb.mean_band(x, -y, method=method)
    assert_same_band(-curves(mirrored)[::-1], curves(band))


@seeds
def test_a_higher_level_gives_a_wider_band(method, seed):
    bands = [sb.mean_band(*sample(seed), method=method, level=p) for p in (0.5, 0.9, 0.95, 0.999)]
    assert (np.diff([band.upper for band in bands], axis=0) > 0).all()
    assert (np.diff([band.lower for band in bands], axis=0) < 0).all()


def test_fitting_is_repeatable_and_touches_nothing(method):
    x, y = wave(6000)
    y[3] = np.nan
    x.flags.writeable = y.flags.writeable = False
    state = repr(np.random.get_state())  # noqa: NPY002
    first, second = (sb.mean_band(x, y, method=method) for _ in range(2))
    np.testing.assert_array_equal(curves(first), curves(second))
    assert repr(np.random.get_state()) == state  # noqa: NPY002


def awkward_sample(rng):
    n = int(rng.choice([10, 12, 20, 60, 300]))
    xs = [
        rng.random(n),
        rng.lognormal(0, 2.5, n),
        rng.standard_cauchy(n),
        rng.integers(0, 5, n),
        np.where(rng.random(n) < 0.6, 0, rng.random(n)),
        rng.normal(0, 0.01, n) + rng.integers(0, 2, n),
        1.7e9 + np.arange(n),
    ]
    x = xs[rng.integers(len(xs))].astype(float)
    ys = [
        rng.normal(size=n),
        rng.standard_cauchy(n),
        3 * x,
        np.sin(x),
        x > np.median(x),
        rng.random(n) < 0.2,
        np.arange(n) == 0,
        np.where(x > np.median(x), rng.normal(size=n), 0),
        0.707 + 1e-5 * rng.normal(size=n),
        x * rng.lognormal(0, 2, n),
    ]
    return x, ys[rng.integers(len(ys))]


def test_awkward_data_give_a_proper_band_or_a_clear_refusal(method):
    rng, n_fitted = np.random.default_rng(0), 0
    for _ in range(150):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sb.ReliabilityWarning)
            try:
                band = sb.mean_band(*awkward_sample(rng), method=method)
            except sb.InputError:
                continue
        assert_proper(band)
        assert 0 <= band.test_polynomial(1).pvalue <= 1
        n_fitted += 1
    assert n_fitted > (130 if method == "calibrated" else 40)
