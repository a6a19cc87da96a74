"""Coverage of the default 95% band for time series, and its width beside `mean_band`.

The mean is a sine wave unless stated, and "the paper" is Wang and Yang (2010). The number in a
heading is n. Most warnings are of a unit root. The widths are compared where the errors are
independent.
"""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy.special import ndtr

import scbands as sb
from benchmarks.designs import arma, autoregression, flat, sine
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import Design, coverage, wang_yang_2010

TREND = Design(sine, flat(0.4), lambda _, n: np.linspace(0, 1, n))
WANDERING = Design(sine, flat(0.4), lambda rng, n: ndtr(autoregression(0.8)(rng, n)))
OTHER_ERRORS = {
    "MA(1) 0.6": arma([1], [1, 0.6]),
    "AR(2) 0.5, 0.3": autoregression(0.5, 0.3),
    "AR(2) 1, −0.5": autoregression(1, -0.5),
    "ARMA(1, 1) 0.6, 0.4": arma([1, -0.6], [1, 0.4]),
    "AR(1) −0.5": autoregression(-0.5),
}


class SelfDriven(Design):
    """A series with y[t] = mean(y[t − 1]) + sd(y[t − 1]) · error, paired with its own lag."""

    def draw(self, n, *, rng=None):
        series = np.zeros(n + 101)
        for t, error in enumerate(self.errors(np.random.default_rng(rng), n + 100)):
            series[t + 1] = self.mean(series[t]) + self.sd(series[t]) * error
        return series[100:-1], series[101:]


class TwoStepsAhead(Design):
    """An AR(1) series with coefficient 0.8, paired with its value two steps earlier."""

    def draw(self, n, *, rng=None):
        series = autoregression(0.8)(np.random.default_rng(rng), n + 2)
        return series[:-2], series[2:]


DESIGNS = {
    "the paper's, σ₀ = 0.2": wang_yang_2010(0.2),
    "the paper's, σ₀ = 0.5": wang_yang_2010(0.5),
    **{
        f"{name}, AR(1) {phi}": replace(design, errors=autoregression(phi))
        for name, design in {"trend": TREND, "autocorrelated x": WANDERING}.items()
        for phi in (0, 0.5, 0.8)
    },
    **{f"trend, {name}": replace(TREND, errors=errors) for name, errors in OTHER_ERRORS.items()},
    "autocorrelated x, MA(1) 0.6": replace(WANDERING, errors=OTHER_ERRORS["MA(1) 0.6"]),
    "no trend, AR(1) 0.8": replace(TREND, mean=flat(0), errors=autoregression(0.8)),
    "trend, AR(1) 0.5, growing noise": replace(
        TREND, sd=lambda x: 0.2 + 0.4 * x, errors=autoregression(0.5)
    ),
    "trend, AR(1) 0.8, 30% missing": replace(TREND, errors=autoregression(0.8), observed=flat(0.7)),
    "nonlinear autoregression": SelfDriven(
        lambda x: 0.8 * np.sin(1.5 * x),
        lambda x: np.sqrt(0.2 + 0.1 * x**2 / (1 + x**2) + 0.05 * x**2),
    ),
    "AR(1) 0.8, lag 2": TwoStepsAhead(lambda x: 0.64 * x, flat(1)),
}
INDEPENDENT = [*list(DESIGNS)[:3], "autocorrelated x, AR(1) 0"]


def main() -> None:
    replications, found = command_line(__doc__).parse_args().replications, {}
    for (name, design), n in product(DESIGNS.items(), (150, 500)):
        options = partial(loop_options, replications, name, n)
        ours = coverage(design, n, sb.timeseries_band, design.mean, **options()).loc[0.95]
        found[name, f"coverage, {n}"] = ours.coverage
        found[name, f"warned, {n}"] = ours.warned
        found[name, f"width ratio, {n}"] = (
            ours.width / coverage(design, n, **options()).width[0.95] if name in INDEPENDENT else ""
        )
    print_table(by_size(found), "design")


if __name__ == "__main__":
    main()
