"""Bands and tests keep their level on skewed data, uneven exposures and unlike clusters."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scbands as sb
from tests.support import many_samples

pytestmark = many_samples
LONG_TAIL = stats.lognorm(1.3)


def hump(x):
    return 1 + np.sin(np.pi * x)


def samples(count, n):
    rng = np.random.default_rng(0)
    for _ in range(count):
        x = rng.random(n)
        yield x, LONG_TAIL.rvs(n, random_state=rng)


@pytest.mark.parametrize(
    ("function", "options", "height"),
    [
        (sb.mean_band, {}, LONG_TAIL.mean()),
        (sb.quantile_band, {"quantile": 0.9}, LONG_TAIL.ppf(0.9)),
    ],
)
def test_a_long_tail_is_covered_by_a_longer_upper_arm(function, options, height):
    bands = [function(x, hump(x) * y, **options) for x, y in samples(100, 500)]
    assert sum(band.contains(lambda x: height * hump(x)) for band in bands) >= 90
    arms = [np.median((b.upper - b.estimate) / (b.estimate - b.lower)) for b in bands]
    assert 1.2 < np.median(arms) < 3


def test_the_standard_deviation_of_skewed_data_is_covered():
    bands = [sb.variance_band(x, hump(x) * y**0.4, scale="sd") for x, y in samples(60, 500)]
    sd = stats.lognorm(1.3 * 0.4).std()
    assert sum(band.contains(lambda x: sd * hump(x)) for band in bands) >= 54


def test_a_long_left_tail_is_the_mirror_of_a_right_one():
    x, y = next(samples(1, 500))
    band, mirrored = sb.mean_band(x, y), sb.mean_band(x, -y)
    np.testing.assert_allclose(mirrored.lower, -band.upper, rtol=1e-4)


def test_normal_errors_leave_the_arms_nearly_equal():
    rng = np.random.default_rng(0)
    band = sb.mean_band(rng.random(1000), rng.normal(size=1000))
    np.testing.assert_allclose(band.upper - band.estimate, band.estimate - band.lower, rtol=0.05)


def test_unequal_groups_from_one_skewed_population_are_seldom_told_apart():
    group = np.arange(600) < 100
    pvalues = [sb.compare_groups(x, y, group).test().pvalue for x, y in samples(60, 600)]
    assert np.sum(np.less(pvalues, 0.05)) <= 7


def test_a_constant_variance_with_a_long_tail_is_seldom_rejected():
    tests = [sb.heteroskedasticity_test(x, y, n_resamples=99) for x, y in samples(60, 200)]
    assert sum(test.pvalue <= 0.05 for test in tests) <= 7


def test_a_rate_is_events_over_exposure_when_large_clusters_differ():
    rng = np.random.default_rng(0)
    town, year = np.divmod(np.arange(300 * 6), 6)
    people = np.where(town < 60, 2000, 50)
    events = rng.poisson(people * np.where(town < 60, 0.05, 0.01) * rng.gamma(8, 1 / 8, 300)[town])
    band = sb.rate_band(year, events, exposure=people, cluster=town)
    totals = pd.DataFrame({"events": events, "people": people}).groupby(year).sum()
    found = band.evaluate(totals.index.to_numpy())
    np.testing.assert_allclose(found.estimate, totals.events / totals.people, rtol=0.06)


def panel(rng):
    """Forty subjects, whose own levels hold most of the variance of 1."""
    subject, x = np.repeat(np.arange(40), 10), rng.random(400)
    return x, x + 0.8 * rng.normal(size=40)[subject] + 0.6 * rng.normal(size=400), subject


@pytest.mark.parametrize(
    ("function", "truth"), [(sb.quantile_band, lambda x: x), (sb.variance_band, np.ones_like)]
)
def test_a_median_and_a_variance_allow_for_clusters(function, truth):
    rng = np.random.default_rng(0)
    panels = [panel(rng) for _ in range(40)]
    bands = [function(x, y, cluster=subject) for x, y, subject in panels]
    assert sum(band.contains(truth) for band in bands) >= 36
    naive = [function(x, y) for x, y, _ in panels[:10]]
    widths = [np.median([each.upper - each.lower for each in found]) for found in (bands, naive)]
    assert 1.1 < widths[0] / widths[1] < 2


@pytest.mark.parametrize("quantile", [0.3, 0.7])
def test_a_quantile_of_a_response_that_is_mostly_zero_stays_within_the_data(quantile):
    rng = np.random.default_rng(0)
    x = rng.random(800)
    rain = rng.exponential(size=800) * (rng.random(800) < 0.1 + 0.6 * x)
    band = sb.quantile_band(x, rain, quantile=quantile)
    assert band.lower.min() >= 0
    assert band.upper.max() < rain.max()
