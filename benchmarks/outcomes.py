"""Coverage, width and the size of `test_shape` for probabilities and rates, at 95%.

A cell with a slash is coverage / width. `pointwise` is the share of x at which the pointwise
interval holds. L is the logistic function, and s(x) is sin 2πx.

The `main` and `hard` designs were in view during tuning, and the `held-out` ones were not. `shapes`
gives how often a true shape is rejected, or a false one where the row says power.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import exp
from scipy.special import expit, ndtr

import scbands as sb
from benchmarks.designs import beta, flat, normal, sine, uniform
from benchmarks.report import report

UNIT = uniform(0, 1)


@dataclass(frozen=True)
class Outcomes:
    """Samples whose x has a second column, for each row's trials or exposure.

    `dispersion` multiplies the variance. `frailty` is the squared coefficient of variation of a
    row's own rate, or the correlation between a row's trials.
    """

    mean: Callable
    is_count: bool = False
    x: Callable = UNIT
    size: Callable | None = None
    dispersion: float = 1
    frailty: float = 0

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        x = self.x(rng, n)
        size = self.size(rng, n) if self.size else np.ones(n, dtype=int)
        mean = self.mean(x)
        if not self.is_count:
            if self.frailty:
                mean = rng.beta(*np.array([mean, 1 - mean]) * (1 / self.frailty - 1))
            return np.column_stack([x, size]), rng.binomial(size, mean)
        mean = mean * size
        if self.dispersion > 1:
            mean = rng.gamma(mean / (self.dispersion - 1), self.dispersion - 1)
        if self.frailty:
            mean = mean * rng.gamma(1 / self.frailty, self.frailty, n)
        return np.column_stack([x, size]), rng.poisson(mean)

    def band(self, columns, y, **options):
        x, size = columns[:, 0], columns[:, 1] if self.size else None
        if self.is_count:
            return sb.rate_band(x, y, exposure=size, **options)
        return sb.probability_band(x, y, trials=size, **options)


def counts(mean, **options):
    return Outcomes(mean, is_count=True, **options)


def between(low, high):
    return lambda rng, n: rng.integers(low, high + 1, n)


def lognormal(rng, n):
    return rng.lognormal(0, 0.8, n)


def growth(x):
    return exp(4 * x - 2)


def waves(x):
    return exp(0.5 + sine(1.5 * x))


def peak(x):
    return 0.1 + 8 * exp(-60 * (x - 0.4) ** 2)


MAIN = {
    "P = L(1.5 s(x))": Outcomes(lambda x: expit(1.5 * sine(x))),
    "P = L(10 (x − ½))": Outcomes(lambda x: expit(10 * (x - 0.5))),
    "P = L(2x − 4)": Outcomes(lambda x: expit(2 * x - 4)),
    "P = L(3 exp(−60 (x − ½)²) − 1.5)": Outcomes(
        lambda x: expit(3 * exp(-60 * (x - 0.5) ** 2) - 1.5)
    ),
    "P = L(0.4 s(2x))": Outcomes(lambda x: expit(0.4 * sine(2 * x))),
    "P = 0.02 + 0.9 L(20 (x − ½))": Outcomes(lambda x: 0.02 + 0.9 * expit(20 * (x - 0.5))),
    "rate exp(4x − 2)": counts(growth),
    "rate exp(0.5 + s(1.5x))": counts(waves),
    "rate 0.1 + 8 exp(−60 (x − 0.4)²)": counts(peak),
}
HARD = {
    "P = x": Outcomes(lambda x: x),
    "P = L(40 (x − ½))": Outcomes(lambda x: expit(40 * (x - 0.5))),
    "P = 0.03": Outcomes(flat(0.03)),
    "rate exp(6x − 4)": counts(lambda x: exp(6 * x - 4)),
    "waves, 2 × Poisson variance": counts(waves, dispersion=2),
    "waves, 5 ×": counts(waves, dispersion=5),
    "growth, 5 ×": counts(growth, dispersion=5),
    "peak, 5 ×": counts(peak, dispersion=5),
    "growth, negative binomial, exposures": counts(growth, frailty=0.5, size=lognormal),
    "beta-binomial, 5 to 40 trials": Outcomes(
        lambda x: expit(1.5 * sine(x)), size=between(5, 40), frailty=0.1
    ),
}
# No choice in these bands was made with these in view. Keep it so.
HELD_OUT = {
    "probit on normal x": Outcomes(lambda x: ndtr(x - 0.5), x=normal),
    "P = 0.05 + 2.4 (x − ½)²": Outcomes(lambda x: 0.05 + 2.4 * (x - 0.5) ** 2),
    "P = x^1.5, U-shaped x": Outcomes(lambda x: x**1.5, x=beta(0.7, 0.7)),
    "P = 0.5 + 0.45 (1 − exp(−6x)), skewed x": Outcomes(
        lambda x: 0.5 + 0.45 * (1 - exp(-6 * x)), x=beta(2, 4)
    ),
    "eight doses, 1 to 6 trials": Outcomes(
        lambda x: 1 - exp(-exp(0.7 * x - 3.5)), x=between(0, 7), size=between(1, 6)
    ),
    "bathtub rate, exposures": counts(lambda x: 0.3 + 2 * exp(-9 * x) + 3 * x**4, size=lognormal),
    "rate 40 + 15 s(2x)": counts(lambda x: 40 + 15 * sine(2 * x)),
    "rate 1 + 6x, 3 × Poisson variance": counts(lambda x: 1 + 6 * x, dispersion=3),
    "two peaks, negative binomial": counts(
        lambda x: 1 + 5 * exp(-60 * (x - 0.25) ** 2) + 9 * exp(-40 * (x - 0.7) ** 2), frailty=0.4
    ),
}
SHAPES = {
    "constant: P = 0.3": (Outcomes(flat(0.3)), "constant"),
    "constant: P = 0.03": (Outcomes(flat(0.03)), "constant"),
    "linear: P = x": (Outcomes(lambda x: x), "linear"),
    "increasing: P = 0.1": (Outcomes(flat(0.1)), "increasing"),
    "convex: P = 0.1 + 0.6x": (Outcomes(lambda x: 0.1 + 0.6 * x), "convex"),
    "constant: beta-binomial": (Outcomes(flat(0.2), size=between(5, 40), frailty=0.1), "constant"),
    "constant: rate 0.2": (counts(flat(0.2)), "constant"),
    "linear: rate 1 + 6x, 5 × Poisson variance": (
        counts(lambda x: 1 + 6 * x, dispersion=5),
        "linear",
    ),
    "decreasing: rate 2, negative binomial, exposures": (
        counts(flat(2), frailty=0.5, size=lognormal),
        "decreasing",
    ),
    "power, linear: P = L(6 (x − ½))": (Outcomes(lambda x: expit(6 * (x - 0.5))), "linear"),
    "power, constant: rate 1 + 0.3 s(x)": (counts(lambda x: 1 + 0.3 * sine(x)), "constant"),
}


TABLES = {"main": MAIN, "hard": HARD, "held-out": HELD_OUT, "shapes": SHAPES}

if __name__ == "__main__":
    report("benchmarks.outcomes", [200, 1000])
