"""Size and power of the default test for heteroskedasticity, at the 5% level.

Most designs are Chown and Müller's examples, whose noise curves are σ₁, σ₂ and σ₃. Skewed errors
are Gamma(2). `size-small` has textbook regressions, at the default degree. The replication notebook
has the power that the paper reports.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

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


@dataclass(frozen=True)
class Drawn:
    """A uniform x, and y = response(rng, x)."""

    response: Callable

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        x = rng.random(n)
        return x, self.response(rng, x)


DISCRETE_NULLS = {
    "ratings 1 to 5": Drawn(lambda rng, x: rng.integers(1, 6, len(x))),
    "Poisson(0.5)": Drawn(lambda rng, x: rng.poisson(0.5, len(x))),
    "Poisson(3)": Drawn(lambda rng, x: rng.poisson(3, len(x))),
    "Poisson(40)": Drawn(lambda rng, x: rng.poisson(40, len(x))),
    "yes or no": Drawn(lambda rng, x: rng.random(len(x)) < 0.3),
    "a rounded line": Drawn(lambda rng, x: np.round(3 * x + 0.8 * rng.normal(size=len(x)))),
    "held out: lopsided ratings": Drawn(lambda rng, x: 1 + rng.binomial(4, 0.8, len(x))),
    "held out: negative binomial": Drawn(lambda rng, x: rng.negative_binomial(2, 0.4, len(x))),
    "held out: amounts, 60% zero": Drawn(
        lambda rng, x: rng.gamma(2, size=len(x)) * (rng.random(len(x)) < 0.4)
    ),
}
DISCRETE_POWER = {
    "Poisson(2 + 3x)": Drawn(lambda rng, x: rng.poisson(2 + 3 * x)),
    "rounded, σ = 1 + 0.6x": Drawn(lambda rng, x: np.round(rng.normal(0, 1 + 0.6 * x))),
    "the same, not rounded": Drawn(lambda rng, x: rng.normal(0, 1 + 0.6 * x)),
}


def textbook(covariates: int, errors=normal) -> Design:
    def mean(x):
        return x.sum(axis=1) + 0.3 * x[:, 0] ** 2

    return Design(mean, flat(1), lambda rng, n: rng.normal(size=(n, covariates)), errors)


SMALL_NULLS = {
    f"{m} covariates, {name}": textbook(m, ERRORS[name])
    for m in (3, 4, 6)
    for name in ("normal", "skewed")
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
    "size-discrete": (DISCRETE_NULLS, (50, 200, 1000)),
    "size-small": (SMALL_NULLS, (32, 88)),
    "power-discrete": (DISCRETE_POWER, (200,)),
    "power-1": (ONE_COVARIATE, (50, 100, 200, 1000)),
    "power-2": (TWO_COVARIATES, (100, 200, 500, 1000)),
}


def rejects(x, y) -> dict[str, bool]:
    return {"rejected": sb.heteroskedasticity_test(x, y).pvalue <= 0.05}


def rejection_rate(name: str, design: Design | partial, n: int, replications: int) -> float:
    design = design(n=n) if isinstance(design, partial) else design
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
