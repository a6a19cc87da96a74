"""Coverage and width of the 95% band for the mean, with each ingredient taken out in turn.

Every variant is fitted to the same samples, so small differences between rows are real.
"""

from functools import partial
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks.designs import CORE, HARD, HELD_OUT
from benchmarks.harness import command_line, loop_options, print_table
from scbands.engine import constants, model, noise, penalty
from scbands.simulation import replicate
from scbands.smoothing.penalised import roughness_root
from scbands.smoothing.splines import Basis, equal_breaks

DESIGNS = CORE | HELD_OUT | {name: HARD[name] for name in ("noisy tails", "lognormal x")}


def one_weight(_, residuals):
    return np.full(len(residuals.df), residuals.df.sum() / residuals.squares.sum())


def equal_basis(_, n_knots, degree):
    return Basis(equal_breaks(n_knots), degree)


def unscaled_basis(cells, n_knots, degree):
    basis, _ = penalty.flexible_basis(cells, n_knots, degree)
    return basis, roughness_root(basis, degree)


UNPULLED = partial(noise.NoiseSmoother, recipe=noise.NoiseRecipe(pull_to_constant=0))
# What to replace, in which module, to do without each ingredient.
WITHOUT = {
    "nothing": (constants, {"MIN_DF": constants.MIN_DF}),
    "knots that follow x": (penalty, {"blended_basis": equal_basis}),
    "a free parabola": (model, {"degree_for": lambda *_: 2}),
    "the penalty's scaling by width": (model, {"flexible_basis": unscaled_basis}),
    "the adaptive penalty": (model, {"adapt_root": lambda root, *_: root}),
    "weights that change with x": (model, {"guarded_weights": one_weight}),
    "the second round of weights": (constants, {"WEIGHTING_ROUNDS": 1}),
    "the pull to a constant variance": (model, {"NoiseSmoother": UNPULLED}),
    "the factor exp(−v/2)": (constants, {"MAX_NOISE_ERROR": 0}),
    "the guard for thin tails": (constants, {"THIN_SPACING": np.inf}),
    "the likelihood margin": (constants, {"LIKELIHOOD_MARGIN": 0}),
    "the divisor of λ": (constants, {"MAX_DIVISOR": 1}),
    "the allowance for bias": (constants, {"BIAS_SHARES": (0, 0, 0)}),
    "degrees of freedom for the noise": (constants, {"MIN_DF": 1e6}),
}


def outcomes(design_name, x, y):
    found = {}
    for ingredient, (module, replacements) in WITHOUT.items():
        with patch.multiple(module, **replacements):
            band = sb.mean_band(x, y)
        truth = DESIGNS[design_name].mean(band.x)
        found[f"held/{ingredient}"] = np.all((band.lower <= truth) & (truth <= band.upper))
        found[f"width/{ingredient}"] = np.mean(band.upper - band.lower)
    return found


def main() -> None:
    parser = command_line(__doc__, replications=300)
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 1000])
    options = parser.parse_args()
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
