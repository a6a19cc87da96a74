"""Size and power of `Band.test_shape` at the 5% level, beside other tests.

Each figure is a rate of rejection, and the number in a heading is n. A `size` table has true
shapes, and a `power` table false ones. No choice in the tests was made with the `held-out` tables
in view. The F test sets a line against a quintic, and s(x) is sin 2πx.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import exp
from scipy import stats

import scbands as sb
from benchmarks.designs import (
    CORE,
    HELD_OUT,
    autoregression,
    beta,
    flat,
    gamma,
    normal,
    sine,
    student,
    uniform,
)
from benchmarks.harness import by_size, command_line, loop_options, print_table
from benchmarks.questions_coverage import TwoGroups, Weighted, difference, levels, weighted
from benchmarks.timeseries_coverage import OTHER_ERRORS, TREND, WANDERING, TwoStepsAhead
from scbands.simulation import Design, chown_mueller_2016, dette_munk_1998, replicate


@dataclass(frozen=True)
class Case:
    design: Design
    shape: str = "linear"
    band: Callable = sb.mean_band


def line(x):
    return x


def fan(x):
    return 0.1 + 0.9 * x


def f_test(x, y):
    """The p-value of a line against a quintic, by ordinary least squares."""
    line, quintic = (np.sum((y - np.polynomial.Legendre.fit(x, y, k)(x)) ** 2) for k in (1, 5))
    return stats.f.sf((line - quintic) / 4 / (quintic / (len(x) - 6)), 4, len(x) - 6)


def rejections(function, shape, rivals, x, y):
    band = function(x, y)
    pvalues = {"test_shape": band.test_shape(shape).pvalue}
    if rivals == "line":
        pvalues |= {"F test": f_test(x, y)} if shape == "linear" and x.ndim == 1 else {}
    if rivals == "noise":
        pvalues["heteroskedasticity_test"] = sb.heteroskedasticity_test(
            x, y, n_resamples=199
        ).pvalue
    return {name: pvalue <= 0.05 for name, pvalue in pvalues.items()}


SLOPE = partial(sb.mean_band, derivative=1)
CURVATURE = partial(sb.mean_band, derivative=2)
SD = partial(sb.variance_band, scale="sd")
HALF = flat(0.5)
LINE_SIZE = {
    "constant noise": Case(Design(line, HALF)),
    "σ = 0.1 + 0.9x": Case(Design(line, fan)),
    "σ = 0.1 + 2x, Beta(1.2, 4) x": Case(Design(line, lambda x: 0.1 + 2 * x, beta(1.2, 4))),
    "σ = 0.2 + 0.5x, Gamma(2) errors": Case(Design(line, lambda x: 0.2 + 0.5 * x, errors=gamma(2))),
    "σ = 0.2 + 0.5x, t₃ errors": Case(Design(line, lambda x: 0.2 + 0.5 * x, errors=student(3))),
}
LINE_POWER = {
    "x + 0.25 s(x)": Case(Design(lambda x: x + 0.25 * sine(x), HALF)),
    "x + 1.4 (x − ½)²": Case(Design(lambda x: x + 1.4 * (x - 0.5) ** 2, HALF)),
    "x + 0.6 exp(−200 (x − ½)²)": Case(
        Design(lambda x: x + 0.6 * exp(-200 * (x - 0.5) ** 2), HALF)
    ),
    "x + 0.2 s(3x)": Case(Design(lambda x: x + 0.2 * sine(3 * x), HALF)),
    "x + 0.2 s(x), σ = 0.1 + 0.9x": Case(Design(lambda x: x + 0.2 * sine(x), fan)),
}
SIGN_SIZE = {
    "increasing: 0": Case(Design(flat(0), HALF), "increasing"),
    "increasing: 0, σ = 0.1 + 0.9x": Case(Design(flat(0), fan), "increasing"),
    "increasing: 0, t₃ errors": Case(Design(flat(0), HALF, errors=student(3)), "increasing"),
    "convex: x": Case(Design(line, HALF), "convex"),
    "concave: x, Gamma(2) errors, fan": Case(Design(line, fan, errors=gamma(2)), "concave"),
}
SIGN_POWER = {
    "increasing: −0.4x": Case(Design(lambda x: -0.4 * x, HALF), "increasing"),
    "increasing: x − 0.45 exp(−50 (x − ½)²), σ = 0.2": Case(
        Design(lambda x: x - 0.45 * exp(-50 * (x - 0.5) ** 2), flat(0.2)), "increasing"
    ),
    "convex: −1.8 (x − ½)²": Case(Design(lambda x: -1.8 * (x - 0.5) ** 2, HALF), "convex"),
    "convex: 0.5 s(x)": Case(Design(lambda x: 0.5 * sine(x), HALF), "convex"),
}


def series(design, shape="linear", **changes):
    return Case(replace(design, **{"mean": line, **changes}), shape, sb.timeseries_band)


SERIES_SIZE = {
    **{f"linear, AR(1) {phi}": series(TREND, errors=autoregression(phi)) for phi in (0, 0.5, 0.8)},
    "constant, AR(1) 0.8": series(TREND, "constant", mean=flat(0), errors=autoregression(0.8)),
    "increasing, AR(1) 0.8": series(TREND, "increasing", mean=flat(0), errors=autoregression(0.8)),
    "linear, autocorrelated x, AR(1) 0.8": series(WANDERING, errors=autoregression(0.8)),
    "linear, AR(1) 0.8 at lag 2": Case(TwoStepsAhead(line, flat(1)), "linear", sb.timeseries_band),
}
SERIES_POWER = {
    f"x + 0.5 s(x), AR(1) {phi}": series(
        TREND, mean=lambda x: x + 0.5 * sine(x), errors=autoregression(phi)
    )
    for phi in (0.5, 0.8)
}


def noise(design, shape="constant", **changes):
    return Case(replace(design, **changes), shape, sb.variance_band)


NOISE_SIZE = {
    "normal": noise(chown_mueller_2016()),
    "t₅": noise(chown_mueller_2016(), errors=student(5)),
    "Gamma(2)": noise(chown_mueller_2016(), errors=gamma(2)),
    "Beta(1.2, 4) x": noise(CORE["skewed x"], sd=HALF),
}
NOISE_POWER = {
    "Chown and Müller's σ₃": noise(chown_mueller_2016(3, n=200)),
    "Dette and Munk's I, c = 0.5": noise(dette_munk_1998("I", 0.5)),
    "the same, t₅ errors": noise(dette_munk_1998("I", 0.5), errors=student(5)),
    "the same, Gamma(2) errors": noise(dette_munk_1998("I", 0.5), errors=gamma(2)),
    "σ = 1 + 0.25 s(1.5x)": noise(Design(line, lambda x: 1 + 0.25 * sine(1.5 * x))),
}
BUMP = CORE["bump"]
OTHER_SIZE = {
    "slope: linear": Case(Design(np.square, fan), "linear", SLOPE),
    "curvature: increasing": Case(Design(np.square, fan), "increasing", CURVATURE),
    "difference: zero, on a bump": Case(TwoGroups(BUMP, BUMP, 0.5), "zero", difference),
    "difference: linear, unequal groups": Case(
        TwoGroups(CORE["fan"], Design(lambda x: sine(x) + x, flat(1), uniform(0.2, 1.2)), 0.3),
        "linear",
        difference,
    ),
    "variance: linear": noise(Design(sine, lambda x: np.sqrt(0.05 + x)), "linear"),
    "variance: increasing": noise(CORE["sine"], "increasing"),
    "sd: linear": Case(CORE["fan"], "linear", SD),
    "correlation: constant": Case(Design(line, flat(0.3)), "constant", sb.correlation_band),
    "correlation: increasing": Case(Design(line, flat(0.3)), "increasing", sb.correlation_band),
}

# No choice in the tests was made with these in view. Keep it so.
HELD_OUT_SIZE = {
    "linear: lognormal x, growing noise": Case(
        Design(line, lambda x: 0.2 + 0.3 * x, lambda rng, n: rng.lognormal(0, 0.6, n))
    ),
    "linear: ten values of x, t₄": Case(Design(line, fan, levels(10), student(4))),
    "linear: weighted rows": Case(Weighted(Design(line, fan), 1), "linear", weighted),
    "zero: U-shaped x, Gamma(4)": Case(Design(flat(0), fan, beta(0.5, 0.5), gamma(4)), "zero"),
    "constant: the crash's noise": Case(replace(CORE["crash"], mean=flat(1)), "constant"),
    "cubic: normal x": Case(HELD_OUT["cubic on normal x"], "cubic"),
    "increasing: a step": Case(Design(lambda x: 1.0 * (x > 0.5), flat(0.2)), "increasing"),
    "decreasing: flat, skewed x and errors": Case(
        Design(flat(0), fan, beta(2, 5), gamma(3)), "decreasing"
    ),
    "convex: a corner, normal x": Case(Design(np.abs, HALF, normal, student(5)), "convex"),
    "series, linear: ARMA(1, 1)": series(TREND, errors=OTHER_ERRORS["ARMA(1, 1) 0.6, 0.4"]),
    "variance, constant: two peaks, t₇": noise(HELD_OUT["two peaks"], sd=flat(0.3)),
    "difference, constant: saturation": Case(
        TwoGroups(HELD_OUT["saturation"], replace(HELD_OUT["saturation"], sd=HALF), 0.4),
        "constant",
        difference,
    ),
}
HELD_OUT_POWER = {
    "√x": Case(Design(np.sqrt, flat(0.25))),
    "a hinge at 0.7": Case(Design(lambda x: 2 * np.maximum(x - 0.7, 0), HALF)),
    "a step of 0.6": Case(Design(lambda x: x + 0.6 * (x > 0.4), HALF, errors=student(5))),
    "log(1 + x) on lognormal x": Case(
        Design(np.log1p, HALF, lambda rng, n: rng.lognormal(0, 0.8, n))
    ),
}

# For each table: its cases, its sample sizes, and which other test to set beside ours.
TABLES = {
    "line-size": (LINE_SIZE, (50, 200, 2000), "line"),
    "line-power": (LINE_POWER, (200,), "line"),
    "sign-size": (SIGN_SIZE, (50, 200, 1000), None),
    "sign-power": (SIGN_POWER, (200,), None),
    "series-size": (SERIES_SIZE, (100, 300), None),
    "series-power": (SERIES_POWER, (100, 300), None),
    "noise-size": (NOISE_SIZE, (50, 200, 1000), None),
    "noise-power": (NOISE_POWER, (200,), "noise"),
    "other-size": (OTHER_SIZE, (100, 500), None),
    "held-out-size": (HELD_OUT_SIZE, (100, 500), None),
    "held-out-power": (HELD_OUT_POWER, (200,), "line"),
}


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--sizes", nargs="+", type=int)
    options = parser.parse_args()
    for title in options.tables:
        cases, sizes, rivals = TABLES[title]
        rates = {}
        for name, case in cases.items():
            analysis = partial(rejections, case.band, case.shape, rivals)
            for n in options.sizes or sizes:
                loop = loop_options(options.replications, title, name, n)
                found = replicate(case.design, n, analysis, **loop).drop(
                    columns=["warned", "refused"]
                )
                rates |= {(name, f"{test}, {n}"): rate for test, rate in found.mean().items()}
        print_table(by_size(rates), title)


if __name__ == "__main__":
    main()
