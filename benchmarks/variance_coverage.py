"""Coverage of the default 95% band for the variance.

The first two tables have Song and Yang's designs (22) and (23). In the last the variance touches
zero, which a positive band cannot hold.
"""

from dataclasses import replace
from itertools import product

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, student
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import coverage, dette_munk_1998, song_yang_2009

# The band does not depend on the units of y, so σ₀ matters only through the fit of the mean.
PAPER = {
    f"(22), σ₀ = {noise}, c = {c}": song_yang_2009(noise, c)
    for noise, c in [(0.2, 100), (0.2, 5), (0.5, 100), (0.5, 5)]
} | {
    f"model {model}, c = {c}": dette_munk_1998(model, c)
    for model, c in [("I", 0), ("I", 0.5), ("I", 1), ("II", 0.5), ("III", 0.5), ("III", 1)]
}
GROUPS = {
    "normal errors": PAPER,
    "t₈ errors": {name: replace(design, errors=student(8)) for name, design in PAPER.items()},
    "others": {name: CORE[name] for name in ("crash", "skewed x", "heavy tails", "skewed errors")}
    | {name: HELD_OUT[name] for name in ("two peaks", "U-shaped x", "rounded x", "growth")},
    "zero variance": {"model II, c = 1": dette_munk_1998("II", 1)},
}


def main() -> None:
    replications = command_line(__doc__).parse_args().replications
    for group, designs in GROUPS.items():
        held = {}
        for (name, design), n in product(designs.items(), (100, 200, 500)):
            options = loop_options(replications, group, name, n)
            found = coverage(design, n, sb.variance_band, design.variance, **options)
            held[name, n] = found.coverage[0.95]
        print_table(by_size(held, average=len(designs) > 1), f"{group}, n")


if __name__ == "__main__":
    main()
