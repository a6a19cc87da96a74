"""Run the benchmarks of accuracy, and write their tables to docs/results/."""

import argparse
import ast
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.peers import has_r_package

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "docs" / "results"


@dataclass(frozen=True)
class Page:
    """A title, the options of each run of one benchmark, and the R packages of its peers."""

    title: str
    runs: tuple[str, ...] = ("",)
    r_packages: tuple[str, ...] = ()


PAGES = {
    "real": Page(
        "Designs on real tables",
        ("--replications 200", "--tuned --no-mgcv --replications 100"),
        ("mgcv",),
    ),
    "mean_coverage": Page("The mean", ("--replications 300",)),
    "mean_peers": Page(
        "The mean, beside other packages",
        (
            "--peers scbands gamfit mgcv whittaker --replications 100",
            "--peers locfit binsreg Wang–Yang --replications 100",
            "--peers mssm rms pynpiv --replications 30",
            "--peers scbands 'ours at the best λ' "
            "--designs fan crash bump corner 'square root' 'weak signal'",
        ),
        ("mgcv", "locfit", "rms"),
    ),
    "ablation": Page("The mean, without each ingredient", ("--replications 100",)),
    "large": Page("Large tables", ("--replications 100",)),
    "variance_coverage": Page("The variance", ("--replications 150",)),
    "timeseries_coverage": Page("Time series", ("--replications 100",)),
    "seasons": Page("Persistent and seasonal series", ("--replications 200",)),
    "heteroskedasticity": Page(
        "The test for heteroskedasticity",
        (
            "--tables size size-others size-discrete --sizes 50 200 --replications 300",
            "--tables size-small --replications 200",
            "--tables power-1 power-2 --sizes 100 200 --replications 100",
        ),
    ),
    "correlation_coverage": Page("The correlation curve", ("--replications 150",)),
    "questions_coverage": Page("Slopes, differences, weights and ties", ("--replications 100",)),
    "shape_tests": Page("Tests of shape", ("--replications 250",)),
    "places": Page("Places, and pointwise intervals", ("--replications 100",)),
    "outcomes": Page("Probabilities and rates", ("--replications 200",)),
    "quantiles": Page("Quantiles", ("--replications 150",)),
    "clusters": Page(
        "Clusters",
        (
            "--tables main --sizes 1 --replications 200",
            "--tables hard held-out shapes --replications 200",
        ),
    ),
    "controls": Page(
        "Controls",
        (
            "--tables main held-out --replications 100",
            "--tables shapes --sizes 300 --replications 200",
        ),
    ),
    "control_effects": Page("What the controls did", ("--replications 500",)),
    "groups": Page("Groups", ("--replications 250",)),
    "relative": Page(
        "Against a reference",
        ("--peer-replications 50", "--tuned --replications 200 --peer-replications 0"),
        ("rms",),
    ),
    "effects": Page("Effects", ("--peer-replications 100",), ("mgcv",)),
    "hazards": Page("Hazards", r_packages=("survival", "rms", "mgcv")),
    "surveys": Page(
        "Surveys", ("", "--tuned --replications 200 --peer-replications 0"), ("survey",)
    ),
    "diagnostics": Page("Warnings", ("--replications 100",)),
    "sweep": Page("Warnings on tables as they come"),
    "real_tables": Page("Estimates beside R's", r_packages=("mgcv", "quantreg", "lme4")),
}


def method_of(name: str) -> str:
    """Return a benchmark's docstring, which says how its tables are made and read."""
    source = (ROOT / "benchmarks" / f"{name}.py").read_text("utf-8")
    return ast.get_docstring(ast.parse(source)) or ""


def output_of(name: str, options: str) -> str:
    # The samples already run in parallel.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", f"benchmarks.{name}", *shlex.split(options)]
    return subprocess.check_output(command, cwd=ROOT, env=environment, encoding="utf-8")


def heading(name: str) -> str:
    return (
        f"# {PAGES[name].title}\n\n{method_of(name)}\n\n"
        "The [accuracy page](../accuracy.md#how-it-is-measured) defines the terms."
    )


def record(name: str) -> None:
    """Write a benchmark's page, once all its runs have finished."""
    parts = [f"{heading(name)} This page is written by `python -m benchmarks.record {name}`."]
    for options in PAGES[name].runs:
        command = f"python -m benchmarks.{name} {options}".strip()
        parts += [f"```sh\n{command}\n```", output_of(name, options).strip()]
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.md").write_text("\n\n".join(parts) + "\n", "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default, all of: {', '.join(PAGES)}")
    names = parser.parse_args().names or list(PAGES)
    if unknown := [name for name in names if name not in PAGES]:
        parser.error(f"no page for {', '.join(unknown)}; choose from {', '.join(PAGES)}")
    needed = sorted({package for name in names for package in PAGES[name].r_packages})
    # A benchmark goes on without its peers, and the page would lose their columns.
    if absent := [package for package in needed if not has_r_package(package)]:
        parser.error(f"install R with {', '.join(absent)}, or name pages that do not need them")
    for name in names:
        print(f"Running {name}", file=sys.stderr)
        record(name)


if __name__ == "__main__":
    main()
