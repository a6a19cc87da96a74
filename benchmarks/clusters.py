"""Coverage, width and the size of `test_shape` with `cluster=`, at 95%. n counts the clusters.

In the `main` table the rows say how many clusters there are instead. A cell with a slash is
coverage / width. `pointwise` is the share of x at which the pointwise interval holds.

The `main` and `hard` designs were in view during tuning, and the `held-out` ones were not. `shapes`
gives how often a true shape is rejected, or a false one where the row says power.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri

import scbands as sb
from benchmarks.designs import flat, sine
from benchmarks.report import report


def on_a_grid(size):
    return lambda rng, n: (np.repeat(np.arange(n), size), np.tile(np.linspace(0, 1, size), n))


def scattered(sizes, apart=0.0):
    """Each cluster's x is `apart` times its own uniform, plus the rest times each row's."""

    def layout(rng, n):
        codes = np.repeat(np.arange(n), sizes(rng, n))
        return codes, apart * rng.random(n)[codes] + (1 - apart) * rng.random(len(codes))

    return layout


def each_of(size):
    return lambda rng, n: np.full(n, size)


def few(rng, n):
    return rng.integers(2, 9, n)


def lognormal(rng, n):
    return rng.lognormal(2.2, 0.9, n).clip(2, 80).astype(int)


def weighted(*functions):
    """An effect that gives each of the `functions` a standard normal weight in each cluster."""
    return lambda rng, codes, x: sum(
        rng.normal(size=codes.max() + 1)[codes] * each(x) for each in functions
    )


RANDOM_CURVE = weighted(
    flat(0.3),
    lambda x: 0.3 * sin(pi * x),
    lambda x: 0.2 * cos(3 * pi * x),
    lambda x: 0.1 * sine(3 * x),
)
LEVEL = weighted(flat(0.4))
NONE = weighted(flat(0))
SMALL_NOISE = flat(0.3)


def wandering(rng, codes, x):
    """An autoregression along each cluster's rows, of which there must be 40."""
    return lfilter([0.24], [1, -0.8], rng.normal(size=(codes.max() + 1, 80)))[:, 40:].ravel()


def skewed_level(rng, codes, x):
    return 0.3 * (rng.gamma(3, size=codes.max() + 1)[codes] - 3) * (0.5 + x)


@dataclass(frozen=True)
class Clustered:
    """Samples whose x has a second column, for the cluster. `size` fixes the number of clusters."""

    layout: Callable
    effect: Callable
    size: int | None = None
    mean: Callable = sine
    sd: Callable = SMALL_NOISE

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        codes, x = self.layout(rng, self.size or n)
        return np.column_stack([x, codes]), self.respond(rng, x, self.effect(rng, codes, x))

    def respond(self, rng, x, effect):
        return self.mean(x) + effect + self.sd(x) * rng.normal(size=len(x))

    def band(self, columns, y, **options):
        return sb.mean_band(columns[:, 0], y, cluster=columns[:, 1], **options)


class Plain(Clustered):
    def band(self, columns, y, **options):
        return sb.mean_band(columns[:, 0], y, **options)


class Probit(Clustered):
    """The effect must have the standard deviation 0.4, and is doubled; `mean` is the average."""

    def respond(self, rng, x, effect):
        return 2 * effect + rng.normal(size=len(x)) < np.hypot(1, 0.8) * ndtri(self.mean(x))

    def band(self, columns, y, **options):
        return sb.probability_band(columns[:, 0], y, cluster=columns[:, 1], **options)


class Counts(Clustered):
    """The effect must have the standard deviation 0.4."""

    def respond(self, rng, x, effect):
        return rng.poisson(self.mean(x) * exp(effect - 0.4**2 / 2))

    def band(self, columns, y, **options):
        return sb.rate_band(columns[:, 0], y, cluster=columns[:, 1], **options)


SLOPES = weighted(flat(0.4), lambda x: 0.6 * (x - 0.3))
MAIN = {
    "10 on a grid, a random curve": Clustered(on_a_grid(20), RANDOM_CURVE, 10),
    "30 on a grid, a random curve": Clustered(on_a_grid(20), RANDOM_CURVE, 30),
    "60 of 2–8 rows, a random line": Clustered(scattered(few, 0.6), SLOPES, 60),
    "40 of 10 rows close together, a level": Clustered(scattered(each_of(10), 0.9), LEVEL, 40),
    "15 unequal, a random curve": Clustered(scattered(lognormal), RANDOM_CURVE, 15),
    "50 unequal, a random curve": Clustered(scattered(lognormal), RANDOM_CURVE, 50),
    "30 of 10 rows, no effect": Clustered(scattered(each_of(10)), NONE, 30),
    "the same, without cluster=": Plain(scattered(each_of(10)), NONE, 30),
    "10 of 30 rows, no effect": Clustered(scattered(each_of(30)), NONE, 10),
}
HARD = {
    "growing noise": Clustered(scattered(few), SLOPES, sd=lambda x: 0.1 + 0.6 * x),
    "an autoregression in each": Clustered(on_a_grid(40), wandering, sd=flat(0.1)),
    "little noise within": Clustered(on_a_grid(8), SLOPES, sd=flat(0.02)),
    "probability": Probit(scattered(each_of(20)), LEVEL, mean=lambda x: ndtr(sine(x) - 0.3)),
    "rate": Counts(scattered(each_of(12)), LEVEL, mean=lambda x: exp(1 + 0.7 * sine(x))),
}
# No choice in these bands was made with these in view. Keep it so.
HELD_OUT = {
    "growth, skewed levels": Clustered(
        on_a_grid(9), skewed_level, mean=lambda x: 3 * exp(-4 * exp(-5 * x))
    ),
    "a bump of random height": Clustered(
        scattered(lognormal, 0.2),
        weighted(flat(0.2), lambda x: 0.5 * exp(-30 * (x - 0.6) ** 2)),
        mean=lambda x: 2 * exp(-30 * (x - 0.6) ** 2),
    ),
    "pairs": Clustered(scattered(each_of(2), 0.5), LEVEL, mean=np.square),
    "probability, unequal": Probit(
        scattered(lognormal, 0.3), LEVEL, mean=lambda x: 0.15 + 0.6 * x**2
    ),
    "rate, on a grid": Counts(on_a_grid(6), LEVEL, mean=lambda x: 1 + 6 * exp(-3 * x)),
}


def line(x):
    return x


SHAPES = {
    "linear: on a grid": (Clustered(on_a_grid(20), RANDOM_CURVE, mean=line), "linear"),
    "linear: unequal": (Clustered(scattered(lognormal), RANDOM_CURVE, mean=line), "linear"),
    "constant: close together": (
        Clustered(scattered(each_of(10), 0.9), LEVEL, mean=flat(0)),
        "constant",
    ),
    "linear: an autoregression in each": (
        replace(HARD["an autoregression in each"], mean=line),
        "linear",
    ),
    "increasing: a random line": (Clustered(scattered(few), SLOPES, mean=flat(0)), "increasing"),
    "constant: probability": (replace(HARD["probability"], mean=flat(0.3)), "constant"),
    "linear: rate": (replace(HARD["rate"], mean=lambda x: 1 + 3 * x), "linear"),
    "power, linear: x + 0.2 s(x)": (
        Clustered(scattered(few), SLOPES, mean=lambda x: x + 0.2 * sine(x)),
        "linear",
    ),
}
TABLES = {"main": MAIN, "hard": HARD, "held-out": HELD_OUT, "shapes": SHAPES}

if __name__ == "__main__":
    report("benchmarks.clusters", [12, 50])
