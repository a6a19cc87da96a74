"""Coverage, width and the size of `test_shape` for quantiles, at 95%.

A cell with a slash is coverage / width. `pointwise` is the share of x at which the pointwise
interval holds. A row gives the centre, the scale and the errors, and then the quantile; s(x) is sin
2πx.

The `main` and `hard` designs were in view during tuning, and the `held-out` ones were not. `shapes`
gives how often a true shape is rejected, or a false one where the row says power.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import exp
from scipy import special, stats

import scbands as sb
from benchmarks.designs import beta, flat, normal, sine, uniform
from benchmarks.report import report

UNIT = uniform(0, 1)


@dataclass(frozen=True)
class Quantiles:
    """y = centre(x) + scale(x) · inverse(u, x) for a uniform u; `mean` is the true quantile."""

    quantile: float
    centre: Callable
    scale: Callable
    inverse: Callable
    x: Callable = UNIT

    def at(self, u, x):
        return self.centre(x) + self.scale(x) * self.inverse(u, x)

    def mean(self, x):
        return self.at(self.quantile, x)

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        x = self.x(rng, n)
        return x, self.at(rng.random(n), x)

    def band(self, x, y, **options):
        return sb.quantile_band(x, y, quantile=self.quantile, **options)


def gaussian(u, x):
    return special.ndtri(u)


def student(df):
    return lambda u, x: special.stdtrit(df, u)


def gamma(shape):
    return lambda u, x: special.gammaincinv(shape, u)


def turning_skew(u, x):
    """Skewed to the left at x = 0, and to the right at x = 1."""
    skew = 1.4 * (x - 0.5) + 1e-9
    return np.expm1(skew * special.ndtri(u)) / skew


def growing_tails(u, x):
    return special.ndtri(u) * exp(0.25 * x * special.ndtri(u) ** 2)


def at_each(quantiles, designs):
    return {
        f"{name}: {q}": Quantiles(q, *parts) for name, parts in designs.items() for q in quantiles
    }


def fan(x):
    return 0.1 + 0.9 * x


MAIN = at_each(
    (0.5, 0.9),
    {
        "s, 0.3, normal": (sine, flat(0.3), gaussian),
        "s, 0.1 + 0.9x, normal": (sine, fan, gaussian),
        "bump, 0.4, normal": (
            lambda x: 2 * x + 2 * exp(-200 * (x - 0.5) ** 2),
            flat(0.4),
            gaussian,
        ),
        "s, 0.2 + 0.2x, Gamma(2)": (sine, lambda x: 0.2 + 0.2 * x, gamma(2)),
        "s, 0.3, t₃": (sine, flat(0.3), student(3)),
    },
)
HARD = at_each(
    (0.05, 0.25, 0.95),
    {
        "normal": (sine, flat(0.3), gaussian),
        "skew turns round": (sine, flat(0.3), turning_skew),
        "exponential": (sine, fan, gamma(1)),
    },
) | at_each((0.5,), {"Cauchy": (sine, flat(0.2), student(1))})
# No choice in this band was made with these in view. Keep it so.
HELD_OUT = at_each(
    (0.1, 0.5, 0.8),
    {
        "saturation, tails grow": (lambda x: 4 * x / (0.2 + x), flat(0.3), growing_tails),
        "lognormal wages, normal x": (
            flat(0),
            lambda x: exp(0.4 * x - 0.1 * x**2),
            lambda u, x: exp(0.5 * special.ndtri(u)),
            normal,
        ),
        "Beta(2, 2 + 6x), skewed x": (
            flat(0),
            flat(1),
            lambda u, x: stats.beta.ppf(u, 2, 2 + 6 * x),
            beta(2, 3),
        ),
    },
)


def line(x):
    return x


SHAPES = {
    "linear: median, fan": (Quantiles(0.5, line, fan, gaussian), "linear"),
    "linear: 0.9, fan": (Quantiles(0.9, line, fan, gaussian), "linear"),
    "linear: 0.9, t₃": (Quantiles(0.9, line, flat(0.3), student(3)), "linear"),
    "constant: median, skew turns round": (Quantiles(0.5, flat(0), fan, turning_skew), "constant"),
    "increasing: 0.25, flat, Gamma(2)": (Quantiles(0.25, flat(0), flat(1), gamma(2)), "increasing"),
    "convex: 0.9, fan": (Quantiles(0.9, line, fan, gaussian), "convex"),
    "power, linear: median, x + 0.25 s(x)": (
        Quantiles(0.5, lambda x: x + 0.25 * sine(x), flat(0.5), gaussian),
        "linear",
    ),
}
TABLES = {"main": MAIN, "hard": HARD, "held-out": HELD_OUT, "shapes": SHAPES}

if __name__ == "__main__":
    report("benchmarks.quantiles", [300, 2000])
