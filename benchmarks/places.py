"""Coverage of `Band.locate` and of `Band.pointwise`, at 95%.

`locate` covers if its stretches hold the true peak, or every true crossing. Its length is their
median total, as a share of the range. For `pointwise`, coverage is the share of x at which the
interval holds the truth. The number in a heading is n.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, autoregression, flat, sine
from benchmarks.harness import by_size, command_line, loop_options, print_table
from benchmarks.questions_coverage import TwoGroups, derivative, difference
from benchmarks.timeseries_coverage import TREND
from scbands.simulation import Design, replicate, song_yang_2009, zhang_yang_2018

SERIES = replace(TREND, errors=autoregression(0.5))
TWIN_PEAKS = Design(lambda x: sine(2 * x) + 0.1 * x, flat(0.4))
# For each case: the design, the place, and the band.
PLACES = {
    "sine: maximum": (CORE["sine"], "maximum", sb.mean_band),
    "fan: minimum": (CORE["fan"], "minimum", sb.mean_band),
    "crash: minimum": (CORE["crash"], "minimum", sb.mean_band),
    "line: maximum, at an end": (CORE["line"], "maximum", sb.mean_band),
    "two peaks of nearly one height": (TWIN_PEAKS, "maximum", sb.mean_band),
    "weak signal: maximum": (CORE["weak signal"], "maximum", sb.mean_band),
    "series, AR(1) 0.5: maximum": (SERIES, "maximum", sb.timeseries_band),
    "line: 1.5": (CORE["line"], 1.5, sb.mean_band),
    "sine: 0.5, twice": (CORE["sine"], 0.5, sb.mean_band),
    "bump: 1.8, three times": (CORE["bump"], 1.8, sb.mean_band),
    "held out, two peaks: maximum": (HELD_OUT["two peaks"], "maximum", sb.mean_band),
    "held out, damped wave: minimum": (HELD_OUT["damped wave"], "minimum", sb.mean_band),
    "held out, damped wave: 0": (HELD_OUT["damped wave"], 0, sb.mean_band),
    "held out, saturation: 2": (HELD_OUT["saturation"], 2, sb.mean_band),
    "held out, growth: 1.5": (HELD_OUT["growth"], 1.5, sb.mean_band),
}


def true_places(curve, domain, place):
    x = np.linspace(*domain, 20_001)
    if isinstance(place, str):
        return x[[np.argmax(curve(x) if place == "maximum" else -curve(x))]]
    return x[np.flatnonzero(np.diff(curve(x) > place))]


def located(name, x, y):
    design, place, function = PLACES[name]
    band = function(x, y)
    found = band.locate(place)
    truth = true_places(design.mean, band.domain, place)[:, None]
    held = (found.start.to_numpy() <= truth) & (truth <= found.end.to_numpy())
    length = (found.end - found.start).sum() / np.ptp(band.domain)
    return {"coverage": held.any(axis=1).all(), "length": length}


def of_the_mean(design, order=0, function=sb.mean_band):
    return design, partial(function, derivative=order), derivative(design.mean, order)


def of_the_variance(design):
    return design, sb.variance_band, design.variance


def of_the_correlation(design):
    return design, sb.correlation_band, design.correlation


TWO_GROUPS = TwoGroups(CORE["sine"], CORE["bump"], 0.4)
# For each case: the design, the band, and the truth.
POINTWISE = {
    **{name: of_the_mean(CORE[name]) for name in ("sine", "bump", "line", "skewed x", "crash")},
    **{f"slope: {name}": of_the_mean(CORE[name], 1) for name in ("sine", "bump")},
    **{f"curvature: {name}": of_the_mean(CORE[name], 2) for name in ("sine", "bump")},
    "series, AR(1) 0.5": of_the_mean(SERIES, function=sb.timeseries_band),
    "difference": of_the_mean(TWO_GROUPS, function=difference),
    "variance: Song and Yang's": of_the_variance(song_yang_2009(0.5, 5)),
    "variance: crash": of_the_variance(CORE["crash"]),
    "variance: heavy tails": of_the_variance(CORE["heavy tails"]),
    "correlation: case 1": of_the_correlation(zhang_yang_2018(1)),
    **{
        f"held out, {name}": of_the_mean(HELD_OUT[name])
        for name in ("saturation", "two peaks", "growth")
    },
    "held out, variance: U-shaped x": of_the_variance(HELD_OUT["U-shaped x"]),
}


def share_held(name, x, y):
    _, function, truth = POINTWISE[name]
    found = function(x, y).pointwise()
    heights = truth(found.x.to_numpy())
    return {"coverage": np.mean((found.lower <= heights) & (heights <= found.upper))}


def main() -> None:
    tables = {"places": (PLACES, located), "pointwise": (POINTWISE, share_held)}
    parser = command_line(__doc__, replications=400)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 1000])
    options = parser.parse_args()
    for title in options.tables:
        cases, analysis = tables[title]
        results = {}
        for name, (design, *_) in cases.items():
            for n in options.sizes:
                loop = loop_options(options.replications, title, name, n)
                found = replicate(design, n, partial(analysis, name), **loop)
                results[name, f"coverage, {n}"] = found.coverage.mean()
                if "length" in found:
                    results[name, f"length, {n}"] = found.length.median()
        print_table(by_size(results), title)


if __name__ == "__main__":
    main()
