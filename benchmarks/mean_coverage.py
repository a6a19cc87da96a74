"""Coverage and width of the default band for the mean.

The method's constants were chosen with the nine `core` designs in view. The `hard` ones strain its
assumptions, and no constant of this band was fitted to the `held-out` ones.
"""

from itertools import product

from benchmarks.designs import CORE, HARD, HELD_OUT
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import coverage

GROUPS = {"core": CORE, "hard": HARD, "held-out": HELD_OUT}
LEVELS = 0.8, 0.95, 0.99


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 500, 2000])
    options = parser.parse_args()
    for group in options.groups:
        found = {
            (name, n): coverage(
                design, n, levels=LEVELS, **loop_options(options.replications, name, n)
            )
            for (name, design), n in product(GROUPS[group].items(), options.sizes)
        }
        held = {
            (name, f"{level:.0%}, {n}"): table.coverage[level]
            for level in LEVELS
            for (name, n), table in found.items()
        }
        print_table(by_size(held, average=True), f"{group}: level, n")
        widths = {case: table.width[0.95] for case, table in found.items()}
        print_table(by_size(widths), f"{group}: width at 95%, n")


if __name__ == "__main__":
    main()
