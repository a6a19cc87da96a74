"""Coverage and width of the 95% band for the mean, with each ingredient taken out in turn.

The 19 smooth designs are the nine core ones, the eight that are held out, and two with thin tails
of x. For each n the table gives the average coverage over them, the lowest, and the average width
as a multiple of the full method's. Every variant is fitted to the same samples, so small
differences between rows are real.
"""

from dataclasses import replace
from functools import partial
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks.designs import CORE, HARD, HELD_OUT
from benchmarks.harness import command_line, loop_options, print_table
from scbands.common.errors import collected_doubts
from scbands.engine import constants, fit, samples, terms
from scbands.engine.scale import Scale
from scbands.inference import estimates
from scbands.simulation import replicate
from scbands.smoothing.penalised import roughness_root
from scbands.smoothing.splines import Basis, equal_breaks

DESIGNS = CORE | HELD_OUT | {name: HARD[name] for name in ("noisy tails", "lognormal x")}


def one_weight(scale):
    return np.full(len(scale.error), np.exp(-scale.log_variance.mean()))


def equal_basis(_, n_knots, degree):
    return Basis(equal_breaks(n_knots), degree)


def quadratic_curve(grid, n_knots, _):
    return terms.curve_term(grid, n_knots, degree=2)


def unscaled_curve(grid, n_knots, degree):
    curve = terms.curve_term(grid, n_knots, degree)
    return replace(curve, root=roughness_root(curve.basis, degree))


# What to replace, in which module, to do without each ingredient.
WITHOUT = {
    "nothing": (constants, {"MIN_DF": constants.MIN_DF}),
    "knots that follow x": (terms, {"blended_basis": equal_basis}),
    "a free parabola": (samples, {"curve_term": quadratic_curve}),
    "the penalty's scaling by width": (samples, {"curve_term": unscaled_curve}),
    "the adaptive penalty": (fit, {"adapt_root": lambda root, _: root}),
    "weights that change with x": (Scale, {"precision": one_weight}),
    "the factor exp(−V/2)": (constants, {"MAX_NOISE_ERROR": 0}),
    "the likelihood margin": (constants, {"LIKELIHOOD_MARGIN": 0}),
    "the divisor of λ": (constants, {"MAX_DIVISOR": 1}),
    "the allowance for bias": (constants, {"BIAS_SHARES": (0, 0, 0)}),
    "the check against the scores": (estimates, {"checked": lambda process, *_: process}),
    "degrees of freedom for the noise": (constants, {"MIN_DF": 1e6}),
}


def band_without(ingredient, x, y):
    module, replacements = WITHOUT[ingredient]
    with patch.multiple(module, **replacements), collected_doubts():
        return sb.mean_band(x, y)


def idle_rows():
    """Return the ingredients whose removal changes nothing, because the patch has missed."""
    x, y = CORE["skewed x"].draw(200, rng=0)
    limits = {ingredient: band_without(ingredient, x, y).upper for ingredient in WITHOUT}
    full = limits.pop("nothing")
    return [ingredient for ingredient, upper in limits.items() if np.allclose(upper, full)]


def outcomes(design_name, x, y):
    found = {}
    for ingredient in WITHOUT:
        band = band_without(ingredient, x, y)
        truth = DESIGNS[design_name].mean(band.x)
        found[f"held/{ingredient}"] = np.all((band.lower <= truth) & (truth <= band.upper))
        found[f"width/{ingredient}"] = np.mean(band.upper - band.lower)
    return found


def main() -> None:
    parser = command_line(__doc__, replications=300)
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 1000])
    options = parser.parse_args()
    if idle := idle_rows():
        raise SystemExit(f"These rows change nothing: {idle}")
    held, width = {}, {}
    for n, (name, design) in product(options.sizes, DESIGNS.items()):
        loop = loop_options(options.replications, "ablation", name, n)
        rows = replicate(design, n, partial(outcomes, name), **loop)
        held[n, name] = {each: rows[f"held/{each}"].mean() for each in WITHOUT}
        width[n, name] = {each: rows[f"width/{each}"].median() for each in WITHOUT}
    held, width = pd.DataFrame(held), pd.DataFrame(width)
    table = {}
    for n in options.sizes:
        table[f"average, {n}"] = held[n].mean(axis=1)
        lowest = held[n].min(axis=1).map("{:.2f}".format)
        table[f"lowest, {n}"] = lowest + " (" + held[n].idxmin(axis=1) + ")"
        table[f"width, {n}"] = (width[n] / width[n].loc["nothing"]).mean(axis=1)
    print_table(pd.DataFrame(table), "without")


if __name__ == "__main__":
    main()
