"""Coverage and width of the default band for the mean."""

from itertools import product

import numpy as np

import scbands as sb
from benchmarks.designs import CORE, HARD, HELD_OUT, MEAN_DESIGNS
from benchmarks.harness import command_line, holds, print_table, run

GROUPS = {"core": CORE, "hard": HARD, "held-out": HELD_OUT}


def trial(rng: np.random.Generator, name: str, n: int) -> dict[str, float]:
    design = MEAN_DESIGNS[name]
    band = sb.mean_band(*design.draw(rng, n))
    truth = design.mean(band.x)
    return {
        "80%": holds(band.with_level(0.8), truth),
        "95%": holds(band, truth),
        "99%": holds(band.with_level(0.99), truth),
        "width": np.mean(band.upper - band.lower),
    }


def main() -> None:
    parser = command_line(__doc__, replications=1000)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 500, 2000])
    options = parser.parse_args()
    for group in options.groups:
        results = run(trial, product(GROUPS[group], options.sizes), options.replications)
        table = results.unstack(sort=False)
        table.loc["average"] = table.mean()
        print_table(table.drop(columns="width"), f"{group}: level, n")
        print_table(table["width"].drop("average"), f"{group}: width at 95%, n")


if __name__ == "__main__":
    main()
