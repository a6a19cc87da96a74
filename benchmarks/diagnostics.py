"""How often a band misses in silence, and how often it warns with no cause.

The `smooth` designs are sound, so any warning there is a false alarm. The others break an
assumption. The number in a heading is n.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy import exp

import scbands as sb
from benchmarks import outcomes
from benchmarks.designs import CORE, HARD, HELD_OUT, autoregression, flat, sine, student
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.common.errors import collected_doubts
from scbands.simulation import Design, replicate


def in_order(rng, n):
    return np.sort(rng.random(n))


def evenly(rng, n):
    return np.linspace(0, 1, n)


def lognormal(rng, n):
    return rng.lognormal(size=n)


def sorted_by_y(x, y):
    return sb.mean_band(x[np.argsort(y)], np.sort(y))


def shuffled(x, y):
    order = np.random.default_rng(0).permutation(len(x))
    return sb.mean_band(x[order], y[order])


def of_the_mean(design, band=sb.mean_band):
    return design, band, design.mean


def of_events(design):
    return design, design.band, design.mean


def serial(coefficient):
    return Design(sine, flat(0.4), evenly, autoregression(coefficient))


SINE = CORE["sine"]
# For each case: the design, the band and the truth.
SMOOTH = {
    **{
        name: of_the_mean(CORE[name])
        for name in ("sine", "bump", "skewed x", "crash", "skewed errors")
    },
    "t₃ errors, sorted by x": of_the_mean(replace(SINE, x=in_order, errors=student(3))),
    "sorted by y": of_the_mean(SINE, sorted_by_y),
    "a steep logistic": of_the_mean(Design(lambda x: 2 / (1 + exp(15 - 30 * x)), flat(0.3))),
    "saturation": of_the_mean(HELD_OUT["saturation"]),
    "probability": of_events(outcomes.MAIN["P = L(10 (x − ½))"]),
    "rate": of_events(outcomes.HARD["peak, 5 ×"]),
    "median": of_the_mean(CORE["heavy tails"], sb.quantile_band),
    "variance": (CORE["fan"], sb.variance_band, CORE["fan"].variance),
    "series, AR(1) 0.5": of_the_mean(serial(0.5), sb.timeseries_band),
    **{
        f"held out: {name}": of_the_mean(HELD_OUT[name])
        for name in ("damped wave", "two peaks", "rounded x", "growth")
    },
}
BROKEN = {
    "AR(1) 0.3": of_the_mean(serial(0.3)),
    "AR(1) 0.7": of_the_mean(serial(0.7)),
    "AR(1) 0.7, shuffled": of_the_mean(serial(0.7), shuffled),
    "a jump of 3.3σ": of_the_mean(Design(lambda x: x + (x > 0.5), flat(0.3))),
    "a jump of 2σ": of_the_mean(Design(lambda x: sine(x) + 0.6 * (x > 0.3), flat(0.3))),
    "a corner": of_the_mean(HARD["corner"]),
    "√x": of_the_mean(HARD["square root"]),
    "log x, lognormal x": of_the_mean(Design(np.log, flat(0.3), lognormal)),
    "held out: a drop of 4σ, t₅": of_the_mean(
        Design(lambda x: x**2 - (x > 0.75), flat(0.25), errors=student(5))
    ),
    "held out: a hinge": of_the_mean(Design(lambda x: 6 * np.maximum(x - 0.6, 0), flat(0.15))),
    "held out: a quarter circle": of_the_mean(Design(lambda x: 2 * np.sqrt(1 - x**2), flat(0.15))),
    "held out: a jump in a series": of_the_mean(
        replace(serial(0.4), mean=lambda x: 2.0 * (x > 0.4)), sb.timeseries_band
    ),
}
TABLES = {"smooth": SMOOTH, "broken": BROKEN}


def outcome(title, name, x, y):
    _, function, truth = TABLES[title][name]
    with collected_doubts() as doubts:
        band = function(x, y)
    heights = truth(band.x)
    has_missed = np.any((heights < band.lower) | (heights > band.upper))
    return {"missed": has_missed, "said": bool(doubts), "silent": has_missed and not doubts}


def main() -> None:
    parser = command_line(__doc__, replications=300)
    parser.add_argument("--sizes", nargs="+", type=int, default=[200, 1000])
    options = parser.parse_args()
    for title, cases in TABLES.items():
        columns = (
            {"said": "warned"}
            if title == "smooth"
            else {"missed": "missed", "said": "warned", "silent": "missed in silence"}
        )
        rates = {}
        for name, (design, *_) in cases.items():
            for n in options.sizes:
                found = replicate(
                    design,
                    n,
                    partial(outcome, title, name),
                    **loop_options(options.replications, name, n),
                )
                rates |= {
                    (name, f"{label}, {n}"): found[key].mean() for key, label in columns.items()
                }
        print_table(by_size(rates), title)


if __name__ == "__main__":
    main()
