"""Coverage and width of the default 95% band for the correlation curve.

Cases 1 and 2 are Zhang and Yang's, and `fan` is strongly curved and heteroskedastic. All these
designs were in view when the allowance for bias was chosen.
"""

from itertools import product

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import coverage, zhang_yang_2018

GROUPS = {
    "main": {"case 1": zhang_yang_2018(1), "case 2": zhang_yang_2018(2), "fan": CORE["fan"]},
    "others": {name: CORE[name] for name in ("bump", "crash", "skewed errors")}
    | {name: HELD_OUT[name] for name in ("two peaks", "cubic on normal x", "saturation")},
}


def main() -> None:
    replications = command_line(__doc__).parse_args().replications
    for group, designs in GROUPS.items():
        found = {}
        for (name, design), n in product(designs.items(), (500, 1000, 2000)):
            options = loop_options(replications, name, n)
            row = coverage(design, n, sb.correlation_band, design.correlation, **options).loc[0.95]
            found |= {(name, f"coverage, {n}"): row.coverage, (name, f"width, {n}"): row.width}
        print_table(by_size(found, average=True), group)


if __name__ == "__main__":
    main()
