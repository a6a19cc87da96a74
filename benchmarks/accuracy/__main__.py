"""Measure accuracy, and compare it with a stored run."""

import argparse
import re
import sys
from pathlib import Path

import pandas as pd

from benchmarks.accuracy import comparison, manual
from benchmarks.accuracy.catalogue import designs
from benchmarks.accuracy.rivals import RIVALS
from benchmarks.accuracy.runner import OURS, run
from benchmarks.peers import has_r_package
from benchmarks.tables import print_table

GATE, RESULTS = (Path(__file__).with_name(name) for name in ("gate.csv", "results.csv"))
GATE_SAMPLES, FULL_SAMPLES = 120, 300


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    add = parser.add_argument
    add("pattern", nargs="?", default="", help="a regular expression for the designs' names")
    add("--gate", action="store_true", help="run the gate's designs, and fail if any is worse")
    add("--held-out", action="store_true", help="also run the designs that are held out")
    add("--rivals", nargs="*", choices=RIVALS, help="run other packages instead; by default all")
    add("--store", action="store_true", help="keep this run; outside the gate, in the manual too")
    add("--workers", type=int, help="by default, one to a core")
    return parser


def jobs_for(options: argparse.Namespace) -> list[tuple[str, str, int]]:
    chosen = [
        design
        for design in designs().values()
        if re.search(options.pattern, design.name)
        if (design.in_gate if options.gate else options.held_out or not design.held_out)
    ]
    if options.rivals is None:
        return [
            (OURS, each.name, GATE_SAMPLES if options.gate else FULL_SAMPLES) for each in chosen
        ]
    rivals = {name: RIVALS[name] for name in options.rivals or RIVALS}
    for package in {rival.r_package for rival in rivals.values()} - {None}:
        if not has_r_package(package):
            sys.exit(f"Install R with its package {package}.")
    return [
        (name, design.name, rival.n_samples)
        for name, rival in rivals.items()
        for design in filter(rival.suits, chosen)
    ]


def store(found: pd.DataFrame, path: Path) -> None:
    """Put these rows in place of the stored ones, and drop those of designs that are gone."""
    rows = pd.concat([pd.read_csv(path), found]) if path.exists() else found
    rows = rows.drop_duplicates(comparison.KEY, keep="last").set_index(comparison.KEY)
    order = pd.MultiIndex.from_product([[OURS, *RIVALS], list(designs())], names=comparison.KEY)
    rows.loc[order[order.isin(rows.index)]].to_csv(path, float_format="%.6g")


def main() -> int:
    options = make_parser().parse_args()
    if not (jobs := jobs_for(options)):
        sys.exit("No design matches. Those that are held out need --held-out.")
    found, path = run(jobs, options.workers), GATE if options.gate else RESULTS
    print(manual.full_table(found))
    if options.store:
        store(found, path)
        if not options.gate:
            manual.write_manual(pd.read_csv(path))
        return 0
    both = comparison.paired(found, pd.read_csv(path))
    print_table(comparison.changes(both), f"beside {path.name}")
    worse = comparison.regressions(both)
    worse += [
        f"{name}: not in {path.name}" for name in found.design[~found.design.isin(both.design)]
    ]
    print("\n".join(["Worse than the stored run:", *worse]) if worse else "No design is worse.")
    return bool(options.gate and worse)


if __name__ == "__main__":
    sys.exit(main())
