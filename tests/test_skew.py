"""Bands on skewed data, uneven exposures and unlike clusters."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scbands as sb
from tests.support import many_samples

pytestmark = many_samples
LONG_TAIL = stats.lognorm(1.3)


def long_tailed(n):
    rng = np.random.default_rng(0)
    return rng.random(n), LONG_TAIL.rvs(n, random_state=rng)


@pytest.mark.parametrize("band_of", [sb.mean_band, partial(sb.quantile_band, quantile=0.9)])
def test_a_long_tail_gets_a_longer_upper_arm(band_of):
    band = band_of(*long_tailed(500))
    assert 1.1 < np.median((band.upper - band.estimate) / (band.estimate - band.lower)) < 3


def test_a_long_left_tail_is_the_mirror_of_a_right_one():
    x, y = long_tailed(500)
    band, mirrored = sb.mean_band(x, y), sb.mean_band(x, -y)
    np.testing.assert_allclose(mirrored.lower, -band.upper, rtol=1e-4)


def test_normal_errors_leave_the_arms_nearly_equal():
    rng = np.random.default_rng(0)
    band = sb.mean_band(rng.random(1000), rng.normal(size=1000))
    inner = band.with_level(0.5)
    np.testing.assert_allclose(band.upper - inner.upper, inner.lower - band.lower, rtol=0.1)


def test_a_rate_is_events_over_exposure_when_large_clusters_differ():
    rng = np.random.default_rng(0)
    town, year = np.divmod(np.arange(300 * 6), 6)
    people = np.where(town < 60, 2000, 50)
    events = rng.poisson(people * np.where(town < 60, 0.05, 0.01) * rng.gamma(8, 1 / 8, 300)[town])
    band = sb.rate_band(year, events, exposure=people, cluster=town)
    totals = pd.DataFrame({"events": events, "people": people}).groupby(year).sum()
    found = band.evaluate(totals.index.to_numpy())
    np.testing.assert_allclose(found.estimate, totals.events / totals.people, rtol=0.06)


@pytest.mark.parametrize("quantile", [0.3, 0.7])
def test_a_quantile_of_a_response_that_is_mostly_zero_stays_within_the_data(quantile):
    rng = np.random.default_rng(0)
    x = rng.random(800)
    rain = rng.exponential(size=800) * (rng.random(800) < 0.1 + 0.6 * x)
    band = sb.quantile_band(x, rain, quantile=quantile)
    assert band.lower.min() >= 0
    assert band.upper.max() < rain.max()
