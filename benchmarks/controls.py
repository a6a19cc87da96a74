"""Coverage, width and the size of `test_shape` with `controls=`, at 95%.

A cell with a slash is coverage / width. `pointwise` is the share of x at which the pointwise
interval holds.

The `main` designs were in view during tuning, and the `held-out` ones were not. `shapes` gives how
often a true shape is rejected, or a false one where the row says power.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy import exp
from scipy.special import expit, ndtr, ndtri

import scbands as sb
from benchmarks.designs import autoregression, flat, normal, sine, student
from benchmarks.report import report


def correlated(rho, effect):
    """A number with this correlation with the normal score of x, and its effect."""

    def draw(rng, x):
        values = rho * ndtri(x.clip(1e-4, 1 - 1e-4)) + np.sqrt(1 - rho**2) * rng.normal(size=len(x))
        return values, effect(values)

    return draw


def category(rows_per_level):
    """Levels whose effects rise with their x."""

    def draw(rng, x):
        n_levels = max(len(x) // rows_per_level, 2)
        codes = (ndtr(3 * (x - 0.5) + rng.normal(size=len(x))) * n_levels).astype(int)
        return codes, (2 * np.linspace(0, 1, n_levels) + 0.5 * rng.normal(size=n_levels))[codes]

    return draw


def amounts(rng, curve, x, effect):
    return curve + effect + (0.2 + 0.3 * x) * rng.normal(size=len(x))


def successes(rng, curve, x, effect):
    return rng.random(len(x)) < expit(np.log(curve / (1 - curve)) + effect)


def counts(rng, curve, x, effect):
    return rng.poisson(curve * exp(effect / 2))


def errors_of(law, sd=0.4):
    return lambda rng, curve, x, effect: curve + effect + sd * law(rng, len(x))


@dataclass(frozen=True)
class Controlled:
    """Samples whose x has a column for each control; the last `n_categories` are categories."""

    controls: tuple[Callable, ...]
    n_categories: int = 0
    mean: Callable = sine
    respond: Callable = amounts
    function: Callable = sb.mean_band

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        x = np.linspace(0, 1, n) if self.function is sb.timeseries_band else rng.random(n)
        values, effects = zip(*(each(rng, x) for each in self.controls), strict=True)
        effect = sum(effects) - np.mean(sum(effects))
        return np.column_stack([x, *values]), self.respond(rng, self.mean(x), x, effect)

    def band(self, columns, y, **options):
        table = pd.DataFrame(columns[:, 1:])
        categories = table.columns[len(table.columns) - self.n_categories :]
        controls = table.astype(dict.fromkeys(categories, "category"))
        return self.function(columns[:, 0], y, controls=controls, **options)


STRAIGHT = correlated(0.9, lambda z: z)
BENT = correlated(0.7, lambda z: np.sin(1.5 * z) + 0.3 * z**2)
MILD = correlated(0.6, lambda z: 0.8 * z)
MAIN = {
    "correlation 0.9": Controlled((STRAIGHT,)),
    "a bend, correlation 0.7": Controlled((BENT,)),
    "three numbers and a category": Controlled((STRAIGHT, BENT, MILD, category(50)), 1),
    "a level for every three rows": Controlled((category(3),), 1),
    "probability": Controlled((MILD,), 0, lambda x: expit(sine(x)), successes, sb.probability_band),
    "rate": Controlled(
        (BENT, category(50)), 1, lambda x: exp(1 + sine(x) / 2), counts, sb.rate_band
    ),
    "median, t₃": Controlled((BENT,), 0, sine, errors_of(student(3)), sb.quantile_band),
    "0.9 quantile": Controlled(
        (MILD,),
        respond=errors_of(lambda rng, n: normal(rng, n) - ndtri(0.9)),
        function=partial(sb.quantile_band, quantile=0.9),
    ),
}
SERIES = {
    "series, AR(1) 0.5": Controlled(
        (MILD,), 0, sine, errors_of(autoregression(0.5)), sb.timeseries_band
    )
}
# No choice in these bands was made with these in view. Keep it so.
HELD_OUT = {
    "a threshold, correlation 0.8": Controlled(
        (correlated(0.8, lambda z: 2 * expit(4 * z)),), mean=np.square
    ),
    "an exponential, correlation 0.95": Controlled(
        (correlated(0.95, lambda z: exp(z / 2)),), mean=lambda x: 4 * x / (0.3 + x)
    ),
    "a kink, and levels of ten rows": Controlled((correlated(0.5, np.abs), category(10)), 1),
    "probability, a category": Controlled(
        (category(80),), 1, lambda x: 0.2 + 0.5 * x, successes, sb.probability_band
    ),
}


def line(x):
    return 0.2 + 0.5 * x


SHAPES = {
    **{
        f"linear: {name}": (replace(each, mean=line), "linear")
        for name, each in (MAIN | SERIES).items()
    },
    "increasing: a bend": (Controlled((BENT,), mean=flat(0)), "increasing"),
    "power, linear: 0.25 s(x)": (Controlled((MILD,), mean=lambda x: 0.25 * sine(x)), "linear"),
}
TABLES = {"main": MAIN | SERIES, "held-out": HELD_OUT, "shapes": SHAPES}

if __name__ == "__main__":
    report("benchmarks.controls", [200, 1000])
