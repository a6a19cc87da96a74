"""Joint coverage of `compare_groups`' differences, and the size and power of its test.

The groups have 40 to 400 rows, and unequal noise. Unless a row names a tilt or a wave, their curves
are the same, so that the rates of rejection and of excluding 0 are sizes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import exp

import scbands as sb
from benchmarks.clusters import LEVEL, RANDOM_CURVE
from benchmarks.designs import gamma, normal, sine, student
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.simulation import replicate


def nothing(x, group):
    return 0 * x


@dataclass(frozen=True)
class Several:
    """Samples whose x has columns for the group, a cluster and a control.

    Group k has `sizes[k]` rows, noise that grows with k, and an x that is moved by k · `shift`.
    `clusters` is "nested" for ten rows to each, or "paired" for the same twenty in every group.
    """

    sizes: tuple[int, ...]
    gap: Callable = nothing
    mean: Callable = sine
    errors: Callable = normal
    shift: float = 0
    clusters: str = ""
    effect: Callable = RANDOM_CURVE
    has_control: bool = False

    def draw(self, n, *, rng=None):
        rng = np.random.default_rng(rng)
        group = np.repeat(np.arange(len(self.sizes)), self.sizes)
        x, row = rng.random(len(group)) + self.shift * group, np.arange(len(group))
        cluster = row % 20 if self.clusters == "paired" else row // 10
        control = x + 0.3 * group + 0.5 * rng.normal(size=len(x))
        noise = (0.25 + 0.1 * (group % 3)) * (0.7 + 0.6 * x) * self.errors(rng, len(x))
        y = self.mean(x) + self.gap(x, group) + noise + self.has_control * np.sin(control)
        y += self.effect(rng, cluster, x) if self.clusters else 0
        return np.column_stack([x, group, cluster, control]), y

    def compare(self, columns, y):
        x, group, cluster, control = columns.T
        options = {"cluster": cluster} if self.clusters else {}
        return sb.compare_groups(
            x, y, group, controls=control if self.has_control else None, **options
        )


def tilt(x, group):
    return (group == 1) * 0.35 * x


def wave(x, group):
    return (group % 2) * 0.2 * sine(1.5 * x)


TWO, FOUR, EIGHT = Several((150, 60)), Several((200, 50, 100, 80)), Several((150, 40, 80, 60) * 2)
DESIGNS = {
    "2 groups": TWO,
    "4 groups": FOUR,
    "8 groups": EIGHT,
    "4 groups, partly overlapping": replace(FOUR, shift=0.15),
    "4 groups, a control": replace(FOUR, has_control=True),
    "3 groups of 12 clusters": Several((120,) * 3, clusters="nested"),
    "2 groups, 20 paired clusters": Several((160, 160), clusters="paired"),
    "2 groups, a tilt": replace(TWO, gap=tilt),
    "4 groups, a tilt": replace(FOUR, gap=tilt),
    "8 groups, a wave": replace(EIGHT, gap=wave),
    # No choice in the comparison was made with these in view. Keep it so.
    "held out: 3 groups, a bump, skewed errors": Several(
        (300, 70, 120), mean=lambda x: 2 * exp(-80 * (x - 0.5) ** 2), errors=gamma(3)
    ),
    "held out: 6 groups, t₅": Several(
        (60, 90, 400) * 2, mean=np.square, errors=student(5), shift=0.03
    ),
    "held out: 3 paired groups, a control": Several(
        (140,) * 3, clusters="paired", effect=LEVEL, has_control=True
    ),
}


def outcomes(name, columns, y):
    design = DESIGNS[name]
    found = design.compare(columns, y)
    held, apart = [], []
    for (label, reference), band in found.differences.items():
        truth = design.gap(band.x, label) - design.gap(band.x, reference)
        held.append(np.all((band.lower <= truth) & (truth <= band.upper)))
        apart.append(np.any((band.lower > 0) | (band.upper < 0)))
    return {
        "all hold": all(held),
        "the test rejects": found.test().pvalue <= 0.05,
        "some band excludes 0": any(apart),
    }


def main() -> None:
    replications, rates = command_line(__doc__, replications=500).parse_args().replications, {}
    for name, design in DESIGNS.items():
        found = replicate(
            design, sum(design.sizes), partial(outcomes, name), **loop_options(replications, name)
        )
        rates |= {(name, key): rate for key, rate in found.drop(columns="refused").mean().items()}
    print_table(by_size(rates), "design")


if __name__ == "__main__":
    main()
