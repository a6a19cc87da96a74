"""Size and power of the default test for heteroskedasticity, at the 5% level."""

from dataclasses import replace
from functools import partial
from itertools import product

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, flat, gamma, normal, student
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import Design, chown_mueller_2016, replicate

ERRORS = {"normal": normal, "t₅": student(5), "skewed": gamma(2)}
NULLS = {
    f"{m} covariate{'s' * (m - 1)}, {name}": replace(chown_mueller_2016(covariates=m), errors=law)
    for m in (1, 2)
    for name, law in ERRORS.items()
}
OTHER_NULLS = {
    "1 covariate, half missing": chown_mueller_2016(missing=True),
    "sharp mean": replace(CORE["crash"], sd=flat(0.2)),
    "cubic on normal x": HELD_OUT["cubic on normal x"],
    "rounded x": HELD_OUT["rounded x"],
}
ONE_COVARIATE = {
    f"σ{'₀₁₂₃'[scale]}{', half missing' * missing}": partial(
        chown_mueller_2016, scale, missing=missing
    )
    for missing in (False, True)
    for scale in (1, 2, 3)
}
TWO_COVARIATES = {f"σ{'₀₁₂'[scale]}": chown_mueller_2016(scale, covariates=2) for scale in (1, 2)}
TABLES = {
    "size": (NULLS, (50, 100, 200, 1000)),
    "size-others": (OTHER_NULLS, (50, 100, 200)),
    "power-1": (ONE_COVARIATE, (50, 100, 200, 1000)),
    "power-2": (TWO_COVARIATES, (100, 200, 500, 1000)),
}


def rejects(x, y) -> dict[str, bool]:
    return {"rejected": sb.heteroskedasticity_test(x, y).pvalue <= 0.05}


def rejection_rate(name: str, design: Design | partial, n: int, replications: int) -> float:
    design = design if isinstance(design, Design) else design(n=n)
    return replicate(design, n, rejects, **loop_options(replications, name, n)).rejected.mean()


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--sizes", nargs="+", type=int)
    options = parser.parse_args()
    for title in options.tables:
        designs, sizes = TABLES[title]
        rates = {
            (name, n): rejection_rate(name, design, n, options.replications)
            for (name, design), n in product(designs.items(), options.sizes or sizes)
        }
        print_table(by_size(rates), f"{title}, n")


if __name__ == "__main__":
    main()
