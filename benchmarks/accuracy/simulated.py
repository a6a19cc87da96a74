"""Populations whose curve and noise are both made up."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit, log_ndtr, logit, ndtr, ndtri

import scbands as sb
from benchmarks.accuracy.design import Population
from benchmarks.laws import (
    Curve,
    Draw,
    autoregression,
    derivative,
    evenly,
    flat,
    normal,
    sine,
    uniform,
)
from scbands.simulation import Design as Regression

UNIT = uniform(0, 1)
CONTROL_EFFECT = 0.5


def _table(regression: Regression) -> Callable[[np.random.Generator, int], pd.DataFrame]:
    def draw(rng, n):
        x, y = regression.draw(n, rng=rng)
        return pd.DataFrame(x).rename(columns=lambda k: f"x{k or ''}").assign(y=y)

    return draw


def mean(regression: Regression, order: int = 0) -> Population:
    options = {"derivative": order} if order else {}
    return Population(_table(regression), derivative(regression.mean, order), options=options)


def variance(regression: Regression) -> Population:
    return Population(_table(regression), regression.sd, sb.variance_band, {"scale": "sd"})


def correlation(regression: Regression) -> Population:
    return Population(_table(regression), regression.correlation, sb.correlation_band)


def series(errors: Draw, curve: Curve = sine, x: Draw = evenly, order: int = 0) -> Population:
    return mean(Regression(curve, flat(0.4), x, errors), order).using(sb.timeseries_band)


def seasonal(periods: float | list[float], season: Curve) -> Population:
    plain = series(autoregression(0.5)).using(season=periods)

    def draw(rng, n):
        sample = plain.draw(rng, n)
        return sample.assign(y=sample.y + season(np.arange(n)))

    return replace(plain, draw=draw)


def self_driven(curve: Curve, sd: Curve) -> Population:
    """A series with y[t] = curve(y[t − 1]) + sd(y[t − 1]) · error, paired with its own lag."""

    def draw(rng, n):
        values = np.zeros(n + 101)
        for t, error in enumerate(rng.normal(size=n + 100)):
            values[t + 1] = curve(values[t]) + sd(values[t]) * error
        return pd.DataFrame({"x": values[100:-1], "y": values[101:]})

    return Population(draw, curve, sb.timeseries_band)


def weighted(regression: Regression, spread: float) -> Population:
    def draw(rng, n):
        (x, y), weights = regression.draw(n, rng=rng), rng.lognormal(0, spread, n)
        y = regression.mean(x) + (y - regression.mean(x)) / np.sqrt(weights)
        return pd.DataFrame({"x": x, "y": y, "weights": weights})

    return Population(draw, regression.mean)


def responses(respond: Callable) -> Population:
    """A uniform x and y = respond(rng, x), for the test of a constant variance."""

    def draw(rng, n):
        x = rng.random(n)
        return pd.DataFrame({"x": x, "y": respond(rng, x)})

    return Population(draw, None, sb.heteroskedasticity_test)


def successes(
    chance: Curve, x: Draw = UNIT, trials: Draw | None = None, correlation: float = 0
) -> Population:
    """Yes or no; or successes among `trials`, which may have a `correlation` within a row."""

    def draw(rng, n):
        sample = pd.DataFrame({"x": x(rng, n)} | ({"trials": trials(rng, n)} if trials else {}))
        p = chance(sample.x.to_numpy())
        p = rng.beta(*np.array([p, 1 - p]) * (1 / correlation - 1)) if correlation else p
        return sample.assign(y=rng.binomial(sample.get("trials", 1), p))

    return Population(draw, chance, sb.probability_band)


def counts(
    rate: Curve, exposure: Draw | None = None, dispersion: float = 1, frailty: float = 0
) -> Population:
    """Counts with `dispersion` times Poisson's variance, or a gamma `frailty` of this variance."""

    def draw(rng, n):
        sample = pd.DataFrame({"x": rng.random(n)})
        sample = sample.assign(exposure=exposure(rng, n)) if exposure else sample
        expected = rate(sample.x.to_numpy()) * np.asarray(sample.get("exposure", 1))
        if dispersion > 1:
            expected = rng.gamma(expected / (dispersion - 1), dispersion - 1)
        if frailty:
            expected = expected * rng.gamma(1 / frailty, frailty, n)
        return sample.assign(y=rng.poisson(expected))

    return Population(draw, rate, sb.rate_band)


def quantile(q: float, inverse: Callable, x: Draw = UNIT) -> Population:
    """y = inverse(u, x) for a uniform u, so that `inverse` is the quantile function."""

    def draw(rng, n):
        values = x(rng, n)
        return pd.DataFrame({"x": values, "y": inverse(rng.random(n), values)})

    return Population(draw, lambda x: inverse(q, x), sb.quantile_band, {"quantile": q})


# A layout gives each row's cluster and x. An effect is a function of those two.
def on_a_grid(size: int) -> Callable:
    return lambda rng, n: (np.repeat(np.arange(n), size), np.tile(np.linspace(0, 1, size), n))


def scattered(sizes: Draw, apart: float = 0) -> Callable:
    """Each x is `apart` times its cluster's uniform, plus the rest times its own."""

    def layout(rng, n):
        codes = np.repeat(np.arange(n), sizes(rng, n))
        return codes, apart * rng.random(n)[codes] + (1 - apart) * rng.random(len(codes))

    return layout


def unequal(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.lognormal(2.2, 0.9, n).clip(2, 80).astype(int)


def random_effect(*curves: Curve) -> Callable:
    """Each of the `curves` has a standard normal coefficient in each cluster."""
    return lambda rng, codes, x: sum(
        rng.normal(size=codes.max() + 1)[codes] * each(x) for each in curves
    )


def wandering(rng: np.random.Generator, codes: np.ndarray, x: np.ndarray) -> np.ndarray:
    """An autoregression along each cluster's rows, of which there must be 40."""
    return lfilter([0.24], [1, -0.8], rng.normal(size=(codes.max() + 1, 80)))[:, 40:].ravel()


def skewed_level(rng: np.random.Generator, codes: np.ndarray, x: np.ndarray) -> np.ndarray:
    return 0.3 * (rng.gamma(3, size=codes.max() + 1)[codes] - 3) * (0.5 + x)


LEVEL_SD = 0.4
LEVEL = random_effect(flat(LEVEL_SD))
RANDOM_LINE = random_effect(flat(0.4), lambda x: 0.6 * (x - 0.3))
RANDOM_CURVE = random_effect(
    flat(0.3),
    lambda x: 0.3 * np.sin(np.pi * x),
    lambda x: 0.2 * np.cos(3 * np.pi * x),
    lambda x: 0.1 * sine(3 * x),
)


def clusters(
    layout: Callable, effect: Callable, curve: Curve = sine, sd: float = 0.3, function=sb.mean_band
) -> Population:
    """n clusters whose average is `curve`. For a probability or a rate, `effect` must be LEVEL."""

    def draw(rng, n):
        codes, x = layout(rng, n)
        own, noise = effect(rng, codes, x), rng.normal(size=len(x))
        if function is sb.probability_band:
            y = 2 * own + noise < np.hypot(1, 2 * LEVEL_SD) * ndtri(curve(x))
        elif function is sb.rate_band:
            y = rng.poisson(curve(x) * np.exp(own - LEVEL_SD**2 / 2))
        else:
            y = curve(x) + own + sd * noise
        return pd.DataFrame({"x": x, "y": 1.0 * y, "cluster": codes})

    return Population(draw, curve, function)


# A control gives its values and their effects, for these values of x.
def numeric(correlation: float, effect: Curve) -> Callable:
    """A number that has this `correlation` with the normal score of x."""

    def draw(rng, x):
        own = np.sqrt(1 - correlation**2) * rng.normal(size=len(x))
        values = correlation * ndtri(x.clip(1e-4, 1 - 1e-4)) + own
        return values, effect(values)

    return draw


def category(rows_per_level: int, size: float = 1) -> Callable:
    """Levels whose effects, of this `size`, rise with their x."""

    def draw(rng, x):
        n_levels = max(len(x) // rows_per_level, 2)
        codes = (ndtr(3 * (x - 0.5) + rng.normal(size=len(x))) * n_levels).astype(int)
        effects = size * (2 * np.linspace(0, 1, n_levels) + 0.5 * rng.normal(size=n_levels))
        return pd.Categorical(codes), effects[codes]

    return draw


def indicator(share: float) -> Callable:
    """Two levels, of which the second grows more common with x and adds CONTROL_EFFECT."""

    def draw(rng, x):
        values = rng.random(len(x)) < 2 * share * x
        return values, CONTROL_EFFECT * values

    return draw


def controlled(
    *controls: Callable,
    curve: Curve = sine,
    errors: Draw = normal,
    sd: Callable = lambda rows: 0.2 + 0.3 * rows.x,
    function=sb.mean_band,
) -> Population:
    """The `curve`, with controls whose effects average zero on the scale of the model."""

    def draw(rng, n):
        x = evenly(rng, n) if function is sb.timeseries_band else rng.random(n)
        values, effects = zip(*(each(rng, x) for each in controls), strict=True)
        rows = pd.DataFrame({"x": x} | {f"z{k or ''}": each for k, each in enumerate(values)})
        effect = sum(effects) - np.mean(sum(effects))
        if function is sb.probability_band:
            return rows.assign(y=rng.binomial(1, expit(logit(curve(x)) + effect)))
        if function is sb.rate_band:
            return rows.assign(y=rng.poisson(curve(x) * np.exp(effect)))
        return rows.assign(y=curve(x) + effect + sd(rows) * errors(rng, n))

    return Population(draw, curve, function)


def groups(
    shares: tuple[int, ...],
    gap: Curve = np.zeros_like,
    curve: Curve = sine,
    errors: Draw = normal,
    shift: float = 0,
    cluster_of: Callable | None = None,
    has_control: bool = False,
) -> Population:
    """Groups with unequal noise. Group k has k times the `gap`, and its x is moved by k · shift."""

    def draw(rng, n):
        group = np.repeat(np.arange(len(shares)), n * np.array(shares) // sum(shares))
        x = rng.random(len(group)) + shift * group
        noise = (0.25 + 0.1 * (group % 3)) * (0.7 + 0.6 * x) * errors(rng, len(x))
        rows = pd.DataFrame({"x": x, "y": curve(x) + group * gap(x) + noise, "group": group})
        if has_control:
            rows["z"] = x + 0.3 * group + 0.5 * rng.normal(size=len(x))
            rows["y"] += np.sin(rows.z)
        if cluster_of:
            rows["cluster"] = cluster_of(np.arange(len(x)))
            rows["y"] += RANDOM_CURVE(rng, rows.cluster.to_numpy(), x)
        return rows

    return Population(draw, gap, sb.compare_groups)


def coin(chance: Curve) -> Callable:
    return lambda rng, x: 1.0 * (rng.random(len(x)) < chance(x))


def dose(rng: np.random.Generator, x: np.ndarray) -> np.ndarray:
    return x + rng.normal(size=len(x))


FAIR_COIN = coin(flat(0.5))


def trial(
    effect: Curve,
    baseline: Curve = sine,
    assign: Callable = FAIR_COIN,
    sd: Callable | None = lambda x, treatment: 1,
    errors: Draw = normal,
) -> Population:
    """y = baseline(x) + effect(x) · treatment + noise. With no `sd`, that is the chance of a 1."""

    def draw(rng, n):
        x = rng.random(n)
        treatment = assign(rng, x)
        y = baseline(x) + effect(x) * treatment
        y = y + sd(x, treatment) * errors(rng, n) if sd else rng.binomial(1, y)
        return pd.DataFrame({"x": x, "y": y, "treatment": treatment})

    return Population(draw, effect, sb.effect_band)


def confounded_trial(effect: Curve, baseline: Curve = sine) -> Population:
    """A control that moves the treatment, the response and its noise."""

    def draw(rng, n):
        x = rng.random(n)
        z = x + rng.normal(size=n)
        treatment = 1.0 * (rng.random(n) < expit(2 * z - 1))
        noise = np.hypot(1, 2 * np.exp(-(z**2))) * rng.normal(size=n)
        y = baseline(x) + effect(x) * treatment + 2 * np.tanh(z) + noise
        return pd.DataFrame({"x": x, "y": y, "treatment": treatment, "z": z})

    return Population(draw, effect, sb.effect_band)


def clustered_trial(rows: Population, is_between: bool = False) -> Population:
    """n clusters of 12 of these rows, each with its own level, slope and effect."""

    def draw(rng, n):
        sample = rows.draw(rng, 12 * n).assign(cluster=np.repeat(np.arange(n), 12))
        if is_between:
            shared = sample.groupby("cluster").treatment.transform("first")
            sample["y"] += rows.truth(sample.x) * (shared - sample.treatment)
            sample["treatment"] = shared
        level, slope, effect = rng.normal(size=(3, n))[:, sample.cluster]
        return sample.assign(
            y=sample.y + level + slope * sample.x + 0.7 * effect * sample.treatment
        )

    return replace(rows, draw=draw)


def cohort(
    log_ratio: Curve,
    censored: float = 0.5,
    x: Draw = UNIT,
    has_control: bool = False,
    ticks: int | None = None,
    enters_late: bool = False,
    per_stratum: int | None = None,
    per_cluster: int | None = None,
    is_case_cohort: bool = False,
) -> Population:
    """Weibull lives, against the median of x. Times may be rounded up to so many `ticks`.

    The lives in a cluster are tied by a normal copula, which leaves each one's hazard as it was.
    """

    def draw(rng, n):
        rows, score = pd.DataFrame({"x": x(rng, n)}), rng.normal(size=n)
        log_risk = log_ratio(rows.x.to_numpy())
        if has_control:
            rows["z"] = rows.x + rng.normal(size=n)
            log_risk = log_risk + np.tanh(rows.z)
        if per_cluster:
            rows["cluster"] = np.arange(n) // per_cluster
            level, slope = rng.normal(size=(2, n))[:, rows.cluster]
            shared = (level + slope * (2 * rows.x - 1)) / np.hypot(1, 2 * rows.x - 1)
            score = 0.5 * shared + np.sqrt(0.75) * score
        if per_stratum:
            rows["strata"] = np.arange(n) // per_stratum
            log_risk = log_risk + rng.normal(size=n)[rows.strata]
        spent = -log_ndtr(score) / np.exp(log_risk - np.mean(log_risk))
        entry = enters_late * rng.random(n)
        wait, study = (entry**1.5 + spent) ** (1 / 1.5) - entry, rng.uniform(0.3, 1, n)
        study *= np.quantile(wait / study, 1 - censored)
        time = entry + np.minimum(wait, study)
        rows["time"] = np.ceil(time / study.max() * ticks) if ticks else time
        rows["event"] = 1 * (wait <= study)
        rows = rows.assign(entry=entry) if enters_late else rows
        if is_case_cohort:
            chance = np.where(rows.event, 1, 0.1 + 0.3 * rows.x)
            rows = rows.assign(survey=1 / chance)[rng.random(n) < chance]
        return rows

    return Population(draw, lambda x: np.exp(log_ratio(x)), sb.hazard_band).relative(0.5)


def survey(
    n_strata: int,
    unit_size: int,
    curve: Curve = sine,
    function=sb.mean_band,
    of_units: float = 0.4,
    slopes: float = 0,
    tilt: float = 0.3,
    is_x_of_units: bool = False,
    errors: Draw = normal,
) -> Population:
    """n sampling units about a latent `curve`. High errors are favoured, and weighted down."""

    def latent(rng, n_units, size):
        unit = np.repeat(np.arange(n_units), size)
        stratum, x = unit % n_strata, rng.random(len(unit))
        x = x[::size][unit] if is_x_of_units else x
        level, slope = rng.normal(size=(2, n_units))[:, unit]
        selected = rng.normal(tilt, size=len(x))
        error = (selected + errors(rng, len(x))) / np.sqrt(2) + of_units * level
        error += 0.4 * np.cos(stratum) + slopes * slope * (2 * x - 1)
        weight = np.exp(-tilt * selected) * (1 + stratum % 3)
        design = {"survey": weight, "survey_strata": stratum, "survey_clusters": unit}
        return pd.DataFrame({"x": x, **design}), error

    def draw(rng, n):
        rows, error = latent(rng, n, unit_size)
        y = curve(rows.x.to_numpy()) + error
        y = rng.poisson(np.exp(y / 2)) if function is sb.rate_band else y
        return rows.assign(y=1 * (y > 0) if function is sb.probability_band else y)

    @cache
    def percentiles():
        """The population's errors, at the middles of 10,000 equal shares of it."""
        rows, error = latent(np.random.default_rng(0), 2_000_000, 1)
        shares = (np.arange(10_000) + 0.5) / 10_000
        return np.quantile(error, shares, weights=rows.survey, method="inverted_cdf")

    def truth(x):
        error = percentiles()
        if function is sb.probability_band:
            return 1 - np.searchsorted(error, -curve(x)) / len(error)
        if function is sb.rate_band:
            return np.exp(curve(x) / 2) * np.exp(error / 2).mean()
        return curve(x) + (np.median(error) if function is sb.quantile_band else error.mean())

    return Population(draw, truth, function)
