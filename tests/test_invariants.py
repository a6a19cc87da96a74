"""Properties that every band must have, on seeded random data."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import scbands as sb
from tests.support import BANDS, assert_proper, assert_same_band, curves, wave

every_band = pytest.mark.parametrize("name", BANDS)
seeds = pytest.mark.parametrize("seed", range(2))


def sample(seed):
    """Odd seeds round x, so that there are ties and some rows fall exactly on knots."""
    x, y = wave(280 + 130 * seed, seed)
    return (np.round(x * 240) if seed % 2 else x), y


def kind(name):
    return name.split("-")[0]


@seeds
@pytest.mark.parametrize("name", [name for name in BANDS if kind(name) != "timeseries"])
def test_row_order_makes_no_difference(name, seed):
    x, y = sample(seed)
    # Odd rows stay odd, for the sake of the groups.
    order = np.column_stack([k + 2 * np.argsort(y[k::2]) for k in (0, 1)]).ravel()
    assert_same_band(curves(BANDS[name](x[order], y[order])), curves(BANDS[name](x, y)))


@seeds
@every_band
@pytest.mark.parametrize(("shift", "unit"), [(1000, 1), (0, 1e-12), (-3e12, 1e12), (0.7, 0.003)])
def test_shifts_and_units_make_no_difference(name, seed, shift, unit):
    x, y = sample(seed)
    band, moved = BANDS[name](x, y), BANDS[name](shift + unit * x, unit * y - shift)
    power = {"variance": 2, "correlation": 0, "slope": 0, "curvature": -1}.get(kind(name), 1)
    offset = shift if kind(name) in ("mean", "timeseries") else 0
    np.testing.assert_allclose((moved.x - shift) / unit, band.x, atol=1e-7)
    tolerance = 1e-3 if name == "timeseries-calibrated" else 1e-6
    assert_same_band((curves(moved) + offset) / unit**power, curves(band), tolerance)


@seeds
@every_band
def test_negating_y_mirrors_the_band(name, seed):
    x, y = sample(seed)
    band, mirrored = curves(BANDS[name](x, y)), curves(BANDS[name](x, -y))
    tolerance = 1e-3 if name == "timeseries-calibrated" else 1e-6
    assert_same_band(mirrored if kind(name) == "variance" else -mirrored[::-1], band, tolerance)


@seeds
@every_band
def test_a_higher_level_gives_a_wider_band(name, seed):
    bands = [BANDS[name](*sample(seed), level=p) for p in (0.5, 0.9, 0.95, 0.99, 0.999)]
    assert (np.diff([band.upper for band in bands], axis=0) >= 0).all()
    assert (np.diff([band.lower for band in bands], axis=0) <= 0).all()
    assert (np.diff([np.mean(band.upper - band.lower) for band in bands]) > 0).all()
    np.testing.assert_array_equal(curves(bands[0].with_level(0.99)), curves(bands[3]))


@every_band
def test_a_pvalue_is_the_level_at_which_a_curve_first_leaves(name):
    band = BANDS[name](*sample(0))

    def curve(x):
        return band.with_level(0.9).evaluate(x).upper

    assert band.test(curve).pvalue == pytest.approx(0.1, abs=0.05 if "bootstrap" in name else 1e-4)
    assert band.with_level(0.901).contains(curve) and not band.with_level(0.8).contains(curve)


@every_band
def test_fitting_is_repeatable_and_touches_nothing(name):
    x, y = wave(6000)
    y[3] = np.nan
    x.flags.writeable = y.flags.writeable = False
    state = repr(np.random.get_state())  # noqa: NPY002
    first, second = (BANDS[name](x, y) for _ in range(2))
    np.testing.assert_array_equal(curves(first), curves(second))
    assert repr(np.random.get_state()) == state  # noqa: NPY002
    assert (first.n_obs, first.n_dropped) == (5999, 1)


@every_band
def test_a_band_is_small_and_survives_pickling(name):
    band = BANDS[name](*wave(30_000))
    stored = pickle.dumps(band)
    assert len(stored) < 1_000_000
    np.testing.assert_array_equal(curves(pickle.loads(stored)), curves(band))
    np.testing.assert_allclose(band.evaluate(band.x), band.to_frame(), rtol=1e-6, atol=1e-9)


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


def holds_a_line(band):
    """Whether a straight line passes between the limits on the grid, by a linear programme."""
    rows = np.column_stack([np.ones(len(band.x)), (band.x - band.x[0]) / np.ptp(band.x)])
    widths = band.upper - band.lower
    # The solver's tolerance is absolute, so the unit is the narrowest width.
    unit = widths[widths > 0].min(initial=widths.max() or 1)
    centre = band.estimate[widths.argmin()]
    room = np.r_[band.upper - centre, centre - band.lower] / unit
    return optimize.linprog([0, 0], np.vstack([rows, -rows]), room, bounds=(None, None)).success


def assert_the_test_of_a_line_agrees_with(band):
    pvalue = band.test_polynomial(1).pvalue
    # The test looks at more points than the grid, so the levels leave a margin.
    if pvalue > 0.05:
        assert holds_a_line(band.with_level(0.97))
    else:
        assert not holds_a_line(band.with_level(0.9))


@every_band
def test_awkward_data_give_a_proper_band_or_a_clear_refusal(name):
    rng, n_fitted = np.random.default_rng(0), 0
    for _ in range(24):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sb.ReliabilityWarning)
            try:
                band = BANDS[name](*awkward_sample(rng))
            except sb.InputError:
                continue
        assert_proper(band)
        widths = band.upper - band.lower
        # A linear programme cannot resolve widths that differ by more than this.
        if n_fitted % 5 == 0 and widths.max() <= 1e6 * widths.min():
            assert_the_test_of_a_line_agrees_with(band)
        n_fitted += 1
    assert n_fitted >= (10 if name.endswith("calibrated") else 3)


def test_awkward_data_give_a_pvalue_or_a_clear_refusal():
    rng, n_tested = np.random.default_rng(0), 0
    for k in range(120):
        options = {"method": "asymptotic"} if k % 2 else {"n_resamples": 19}
        x, y = awkward_sample(rng)
        try:
            test = sb.heteroskedasticity_test(x, y, **options)
        except sb.InputError:
            continue
        assert (test.pvalue <= 0.05) == (test.statistic > test.critical_value)
        assert sb.heteroskedasticity_test(x[::-1], y[::-1], **options).pvalue == test.pvalue
        if test.method == "asymptotic":
            assert test.pvalue == pytest.approx(stats.kstwobign.sf(test.statistic))
        n_tested += 1
    assert n_tested > 80
