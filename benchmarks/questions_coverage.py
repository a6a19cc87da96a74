"""Coverage of 95% bands for derivatives, differences, weighted rows and tied x, at n = 500.

These designs, the three from the held-out set included, were in view when the allowance for bias in
derivatives was chosen.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, autoregression, flat, sine, uniform
from benchmarks.harness import by_size, command_line, loop_options, print_table
from benchmarks.timeseries_coverage import TREND
from scbands.simulation import Design, coverage

N = 500
ORDERS = {"curve": 0, "slope": 1, "curvature": 2}


def derivative(curve, order: int):
    step = 1e-4
    for _ in range(order):
        curve = partial(lambda f, x: (f(x + step) - f(x - step)) / (2 * step), curve)
    return curve


@dataclass(frozen=True)
class TwoGroups:
    """Samples whose x has a second column, for the group; `share` of the rows are in group 1."""

    reference: Design
    other: Design
    share: float

    def mean(self, x):
        return self.other.mean(x) - self.reference.mean(x)

    def draw(self, n, *, rng=None):
        rng, size = np.random.default_rng(rng), round(self.share * n)
        x, y = np.hstack([self.reference.draw(n - size, rng=rng), self.other.draw(size, rng=rng)])
        return np.column_stack([x, np.arange(n) >= n - size]), y


@dataclass(frozen=True)
class Weighted:
    """Samples whose x has a second column, for weights with this spread on the log scale."""

    design: Design
    spread: float

    def mean(self, x):
        return self.design.mean(x)

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        (x, y), weights = self.design.draw(n, rng=rng), rng.lognormal(0, self.spread, n)
        return np.column_stack([x, weights]), self.mean(x) + (y - self.mean(x)) / np.sqrt(weights)


def difference(columns, y, **options):
    return sb.difference_band(columns[:, 0], y, columns[:, 1], **options)


def weighted(columns, y, **options):
    return sb.mean_band(columns[:, 0], y, weights=columns[:, 1], **options)


def levels(count: int):
    return lambda _, n: np.arange(n) % count / (count - 1)


SINE, FAN = CORE["sine"], CORE["fan"]
SMOOTH = CORE | {name: HELD_OUT[name] for name in ("saturation", "damped wave", "two peaks")}
CASES = {
    **{name: (design, sb.mean_band) for name, design in SMOOTH.items()},
    **{
        f"trend, AR(1) {phi}": (replace(TREND, errors=autoregression(phi)), sb.timeseries_band)
        for phi in (0.5, 0.8)
    },
    "difference: none": (TwoGroups(SINE, SINE, 0.5), difference),
    "difference: 100 noisy rows against 400": (
        TwoGroups(SINE, Design(lambda x: sine(x) + x, flat(1)), 0.2),
        difference,
    ),
    "difference: bump, partial overlap": (
        TwoGroups(CORE["bump"], replace(CORE["line"], x=uniform(0.3, 1.4)), 0.4),
        difference,
    ),
    "weights: sine": (Weighted(SINE, 1), weighted),
    "weights: fan, very unequal": (Weighted(FAN, 2), weighted),
    **{f"{k} distinct x": (replace(FAN, x=levels(k)), sb.mean_band) for k in (10, 20, 30)},
    "half the rows at one x": (
        replace(SINE, x=lambda rng, n: np.where(np.arange(n) % 2, 0.3, rng.random(n))),
        sb.mean_band,
    ),
}


def main() -> None:
    replications, found = command_line(__doc__).parse_args().replications, {}
    for name, (design, function) in CASES.items():
        for label, order in ORDERS.items():
            band, truth = partial(function, derivative=order), derivative(design.mean, order)
            if order or name not in SMOOTH:
                options = loop_options(replications, name, label)
                found[name, label] = coverage(design, N, band, truth, **options).coverage[0.95]
            else:
                found[name, label] = ""
    print_table(by_size(found), "design")


if __name__ == "__main__":
    main()
