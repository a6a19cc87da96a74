"""`x_scale="log"` and `period=`."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import scbands as sb
from tests.support import assert_same_band, curves, many_samples, split_in_two

RNG = np.random.default_rng(0)
U = RNG.random(600)
NOISE = RNG.normal(size=600)


def cycle(u):
    return np.sin(2 * np.pi * u + 1) + 0.4 * np.cos(4 * np.pi * u)


Y = cycle(U) + 0.4 * NOISE
BANDS = {
    "mean": partial(sb.mean_band, y=Y),
    "slope": partial(sb.mean_band, y=Y, derivative=1),
    "clusters": partial(
        sb.mean_band, y=Y, cluster=np.arange(600) % 30, controls=np.cos(np.arange(600))
    ),
    "variance": partial(sb.variance_band, y=Y),
    "probability": partial(sb.probability_band, y=cycle(U) + 2 * NOISE > 0),
    "rate": partial(sb.rate_band, y=RNG.poisson(np.exp(1 + cycle(U)))),
    "quantile": partial(sb.quantile_band, y=Y, quantile=0.7),
    "difference": partial(split_in_two, y=Y),
    "groups": lambda x, **options: sb.compare_groups(
        x, Y, np.arange(600) % 3, **options
    ).differences[2, 1],
}


@pytest.mark.parametrize("call", BANDS.values(), ids=BANDS)
@many_samples
def test_a_log_scale_is_the_band_on_log_x_in_the_users_units(call):
    dose = np.exp(8 * U)
    band, by_hand = call(dose, x_scale="log"), call(np.log(dose))
    assert_same_band(curves(band), curves(by_hand), 1e-5)
    np.testing.assert_allclose(band.x, np.exp(by_hand.x))
    np.testing.assert_allclose(band.locate("maximum"), np.exp(by_hand.locate("maximum")), 1e-3)
    np.testing.assert_allclose(band.evaluate(50).upper, by_hand.evaluate(np.log(50)).upper, 1e-4)
    assert band.evaluate([0, -1]).upper.isna().all()
    assert "log(x)" in band.test_shape("linear").null and band.plot().get_xscale() == "log"


@pytest.mark.parametrize("call", BANDS.values(), ids=BANDS)
def test_a_periodic_band_joins_smoothly(call):
    band = call(24 * (U + np.arange(600) % 5), period=24)
    assert band.domain == (0, 24)
    step, width = 1e-3, np.mean(band.upper - band.lower)
    before, end, start, after, later = band.evaluate(
        [24 - step, 24, 0, step, 48 + step]
    ).to_numpy()[:, 1:]
    np.testing.assert_allclose(end, start, atol=2e-3 * width)
    # The check against the scores is joined by straight lines, here as everywhere else.
    np.testing.assert_allclose((end - before) / step, (after - start) / step, atol=0.05 * width)
    np.testing.assert_allclose(later, after)


def test_a_periodic_band_holds_the_truth_and_is_narrower_at_the_join():
    periodic, plain = (sb.mean_band(360 * U - 180, Y, period=each) for each in (360, None))
    assert periodic.domain == (-180, 180) and periodic.contains(
        lambda angle: cycle(angle / 360 + 0.5)
    )
    assert (periodic.upper - periodic.lower)[0] < 0.6 * (plain.upper - plain.lower)[0]


def test_times_fold_into_a_period():
    times = pd.Timestamp("2020-03-01") + pd.to_timedelta(U + np.arange(600) % 9, "D")
    by_days, by_duration = (
        sb.mean_band(times, Y, period=each) for each in (1, pd.Timedelta("24h"))
    )
    assert_same_band(curves(by_days), curves(by_duration))
    assert by_days.evaluate("2031-07-04 06:00").estimate[0] == pytest.approx(cycle(0.25), abs=0.15)


def test_zeros_can_be_left_out_of_a_log_scale():
    dose = np.where(U < 0.1, 0, np.exp(5 * U))
    with pytest.raises(sb.InputError, match=r"positive x.*domain=.*add a constant"):
        sb.mean_band(dose, Y, x_scale="log")
    assert "outside the domain" in repr(sb.mean_band(dose, Y, x_scale="log", domain=(1.5, 150)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x_scale": "sqrt"}, "x_scale"),
        ({"period": -1}, "positive"),
        ({"period": 1, "x_scale": "log"}, "no log scale"),
        ({"period": 1, "domain": (0, 0.5)}, "whole period"),
        ({"period": 1, "method": "linear"}, "no use for period"),
        ({"x_scale": "log", "method": "linear"}, "no use for x_scale"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.mean_band(U, Y, **options)
