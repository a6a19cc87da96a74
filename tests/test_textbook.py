"""With five values of x and many rows at each, there is nothing to smooth.

Every model must then give the textbook estimate and standard error at each value. One sample shows
an error of a few per cent in a width, which hundreds of simulated bands would not.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import scbands as sb
from tests.support import many_samples

pytestmark = many_samples
RNG, N, POINTS = np.random.default_rng(0), 20_000, np.arange(5)
# Runs of one value suit a time series too.
X, ARM, CLUSTER = np.arange(N) // 400 % 5, np.arange(N) % 2, np.arange(N) % 100
HEIGHT, NOISE, CONTROL = np.array([0, 2, 0.5, 3, 1])[X], *RNG.normal(size=(2, N))
LEVEL, WEIGHT = RNG.normal(size=100)[CLUSTER], RNG.lognormal(size=N)
Y = HEIGHT + (1 + X / 4) * NOISE
YES = RNG.random(N) < 0.1 + HEIGHT / 4
COUNT = RNG.poisson((1 + HEIGHT) * RNG.gamma(2, 0.5, N))
CLUSTERED = Y + 2 * LEVEL
CLUSTERED_COUNT = RNG.poisson((1 + HEIGHT) * np.exp(LEVEL / 2))
LIFE = RNG.exponential(np.exp(-HEIGHT / 4))


def means(y, rows=slice(None), units=None):
    """The mean at each x and its standard error, from the rows or from the means of `units`."""
    table = pd.DataFrame({"x": X, "y": 1.0 * y, "unit": np.arange(N) if units is None else units})
    by_x = table[rows].groupby(["x", "unit"]).y.mean().groupby("x")
    return by_x.mean().to_numpy(), by_x.sem().to_numpy()


def welch(y, units=None):
    (first, first_error), (second, second_error) = (means(y, k == ARM, units) for k in (0, 1))
    return second - first, np.hypot(first_error, second_error)


def against_the_first(estimates, errors):
    return estimates - estimates[0], np.hypot(errors, errors[0]) * (POINTS > 0)


def weighted():
    y, totals = HEIGHT + NOISE / np.sqrt(WEIGHT), np.bincount(X, WEIGHT)
    return sb.mean_band(X, y, weights=WEIGHT), np.bincount(X, WEIGHT * y) / totals, totals**-0.5


def median():
    errors = (1 + POINTS / 4) * np.sqrt(np.pi / 2 / (N / 5))
    return sb.quantile_band(X, Y), pd.Series(Y).groupby(X).median(), errors


def log_sd():
    y = (1 + HEIGHT) * NOISE
    return (
        sb.variance_band(X, y, scale="sd"),
        np.log(pd.Series(y).groupby(X).std()),
        (2 * N / 5) ** -0.5,
    )


def log_odds_ratio():
    share, _ = means(YES)
    log_odds = np.log(share / (1 - share)), (N / 5 * share * (1 - share)) ** -0.5
    return sb.probability_band(X, YES).relative_to(0), *against_the_first(*log_odds)


def log_hazard_ratio():
    time, event = np.minimum(LIFE, 0.1), LIFE < 0.1
    events = np.bincount(X, event)
    log_rates = np.log(events / np.bincount(X, time)), events**-0.5
    return sb.hazard_band(X, time, event, reference=0), *against_the_first(*log_rates)


def series():
    y = HEIGHT + signal.lfilter([1], [1, -0.5], NOISE)
    return sb.timeseries_band(X, y), means(y)[0], 1 / (1 - 0.5) / np.sqrt(N / 5)


CASES = {
    "mean": lambda: (sb.mean_band(X, Y), *means(Y)),
    "weights": weighted,
    "control": lambda: (
        sb.mean_band(X, Y + 5 * (CONTROL - CONTROL.mean()), controls=CONTROL),
        *means(Y),
    ),
    "probability": lambda: (sb.probability_band(X, YES), *means(YES)),
    "overdispersed rate": lambda: (sb.rate_band(X, COUNT), *means(COUNT)),
    "median": median,
    "log sd": log_sd,
    "series": series,
    "difference": lambda: (sb.difference_band(X, Y + ARM * HEIGHT, ARM), *welch(Y + ARM * HEIGHT)),
    "difference of chances": lambda: (sb.difference_band(X, YES, ARM), *welch(YES)),
    "effect": lambda: (sb.effect_band(X, Y + ARM * HEIGHT, ARM), *welch(Y + ARM * HEIGHT)),
    "relative": lambda: (sb.mean_band(X, Y).relative_to(0), *against_the_first(*means(Y))),
    "log odds ratio": log_odds_ratio,
    "log hazard ratio": log_hazard_ratio,
    "clusters": lambda: (
        sb.mean_band(X, CLUSTERED, cluster=CLUSTER),
        *means(CLUSTERED, units=CLUSTER),
    ),
    "clustered rate": lambda: (
        sb.rate_band(X, CLUSTERED_COUNT, cluster=CLUSTER),
        *means(CLUSTERED_COUNT, units=CLUSTER),
    ),
    "clustered effect": lambda: (
        sb.effect_band(X, CLUSTERED + ARM * HEIGHT, ARM, cluster=CLUSTER),
        *welch(CLUSTERED + ARM * HEIGHT, CLUSTER),
    ),
    "survey": lambda: (
        sb.mean_band(X, CLUSTERED, survey=sb.Survey(np.ones(N), clusters=CLUSTER)),
        *means(CLUSTERED, units=CLUSTER),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_an_interval_is_the_textbooks_and_the_band_is_wider(name):
    band, estimates, errors = CASES[name]()
    scale = np.log if name.startswith("log") else np.asarray
    pointwise, whole = (
        scale(table.to_numpy()[:, 1:].T)
        for table in (band.pointwise(POINTS), band.evaluate(POINTS))
    )
    assert np.all(np.abs(pointwise[0] - estimates) <= 0.5 * errors + 1e-9)
    np.testing.assert_allclose(
        (pointwise[2] - pointwise[1]) / 2, 1.96 * errors, rtol=0.08, atol=1e-9
    )
    # Five independent estimates need Šidák's critical value, and a curve through them needs more.
    sidak = stats.norm.ppf((1 + 0.95 ** (1 / 5)) / 2)
    arms = (whole[2] - whole[1]) / 2
    assert np.all(sidak * errors <= arms + 1e-9) and np.all(arms <= 1.5 * sidak * errors + 1e-9)
