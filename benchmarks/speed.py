"""The package's speed beside its peers'. Run it on an idle machine."""

import argparse
import compileall
import os
import subprocess
import sys
import tracemalloc
import warnings
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks import peers
from benchmarks.harness import print_table
from benchmarks.jobs import CONTROLS, Job, in_turns, job_for, milliseconds, table_for
from scbands.inference.shapes import Shape


def report(times: dict[str, float], base: str, corner: str) -> None:
    rows = {name: [f"{ms:,.1f}", f"{ms / times[base]:.2f}"] for name, ms in times.items()}
    print_table(pd.DataFrame(rows, ["ms", f"times {base}"]).T, corner)


def compare(times: dict[tuple[str, str], list[float]], other: str) -> None:
    rows = {
        job: [f"{ours:,.1f}", f"{theirs:,.1f}", f"{theirs / ours:.1f}"]
        for job, (ours, theirs) in times.items()
    }
    print_table(pd.DataFrame(rows, ["ms", f"{other}, ms", "our speed over its"]).T, "job")


def bam(*terms: str, family: str = "gaussian") -> str:
    formula = " + ".join(
        "s(cluster, bs='re')" if term == "cluster" else f"s({term}, k=20, bs='cr')"
        for term in ("x", *terms)
    )
    options = f"family={family}, discrete=TRUE, nthreads={os.cpu_count()}"
    return f"bam(y ~ {formula}, data=sample, {options})"


def beside_mgcv() -> None:
    if not peers.has_r_package("mgcv"):
        print("Skipping mgcv: install R with it (Debian: r-cran-mgcv).\n")
        return
    calls = {
        ("mean_band", 1000): "gam(y ~ s(x, k=20, bs='cr'), data=sample, method='REML')",
        ("mean_band", 10**6): bam(),
        ("probability_band", 10**6): bam(family="binomial"),
        ("rate_band", 10**6): bam(family="poisson"),
        ("five controls", 10**6): bam(*CONTROLS),
        ("clusters", 10**5): bam("cluster"),
    }
    times = {
        (name, f"{n:,}"): [
            milliseconds(job_for(name, n)),
            peers.mgcv_milliseconds(table_for(name, n), call, repeats=30 if n <= 1000 else 3),
        ]
        for (name, n), call in calls.items()
    }
    compare(times, "mgcv")


def beside_python() -> None:
    fits = {"binsreg": peers.binsreg_band, "gamfit": peers.gamfit_band, "mssm": peers.mssm_band}
    cases = [("mean_band", n, peer, fit) for n in (1000, 10**5) for peer, fit in fits.items()]
    median = partial(peers.binsreg_band, function="binsqreg")
    times = {}
    for name, n, peer, fit in [*cases, ("quantile_band", 10**5, "binsqreg", median)]:
        theirs = partial(fit, *table_for(name, n).to_numpy().T)
        times[name, f"{n:,}, {peer}"] = [milliseconds(job_for(name, n)), milliseconds(theirs)]
    compare(times, "the peer")


def megabytes(job: Job) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def hazards_and_surveys() -> None:
    table, ours = table_for("hazard_band", 10**5), milliseconds(job_for("hazard_band", 10**5))
    theirs = {"lifelines": milliseconds(partial(peers.lifelines_fit, table))}
    if peers.has_r_package("mgcv"):
        call = "{library(survival); coxph(Surv(y, event) ~ pspline(x), sample)}"
        theirs["coxph"] = peers.mgcv_milliseconds(table, call, repeats=3)
    compare({("hazard_band", f"100,000, {k}"): [ours, ms] for k, ms in theirs.items()}, "the peer")
    rows = {}
    for name in "hazard_band", "survey":
        jobs = [job_for(name, n) for n in (10**4, 10**5, 10**6)]
        for unit, measure in ("ms", milliseconds), ("extra MB", megabytes):
            rows[name, unit] = with_largest_step(list(map(measure, jobs)))
    names = ["10,000", "100,000", "1,000,000", "largest step"]
    print_table(pd.DataFrame(rows, names).T, "by rows")


def with_largest_step(costs: list[float]) -> list[str]:
    return [*(f"{each:,.0f}" for each in costs), f"{max(np.divide(costs[1:], costs[:-1])):.1f}"]


def passes() -> None:
    rows = {}
    for n in (10**6, 10**7):
        jobs = {name: job_for(name, n) for name in ("mean_band", "one pass")}
        ours, one_pass = in_turns(jobs).values()
        figures = ours, one_pass, ours / one_pass, 16 * n / 1e6, megabytes(jobs["mean_band"])
        rows[f"{n:,}"] = [f"{each:,.1f}" for each in figures]
    names = ["ms", "one pass, ms", "passes", "input, MB", "extra memory, MB"]
    print_table(pd.DataFrame(rows, names).T, "mean_band, rows")


def growth() -> None:
    bands = "mean", "variance", "correlation", "difference", "probability", "rate", "quantile"
    names = [f"{each}_band" for each in (*bands, "timeseries")]
    names += ["timeseries_band, AR(1)", "five controls", "clusters", "heteroskedasticity_test"]
    sizes = 10**3, 10**4, 10**5, 10**6
    rows = {}
    for name in names:
        rows[name] = with_largest_step([milliseconds(job_for(name, n), budget=0.5) for n in sizes])
    print_table(pd.DataFrame(rows, [*(f"{n:,}" for n in sizes), "largest step"]).T, "ms, by rows")


def shapes() -> None:
    x, y = table_for("mean_band", 1000).to_numpy().T
    band = sb.mean_band(x, y)
    jobs = {shape: partial(band.test_shape, shape) for shape in get_args(Shape)}
    report(in_turns({"the fit": job_for("mean_band", 1000)} | jobs), "the fit", "n = 1,000")


def contrasts() -> None:
    for n in (1000, 10**6):
        band = sb.mean_band(*table_for("mean_band", n).to_numpy().T)
        jobs = {name: job_for(name, n) for name in ("mean_band", "effect_band")}
        jobs["relative_to"] = partial(band.relative_to, 0.5)
        report(in_turns(jobs), "mean_band", f"n = {n:,}")


def published() -> None:
    x, y = table_for("mean_band", 10_000).to_numpy().T
    methods = {
        sb.mean_band: ("constant", "linear"),
        sb.variance_band: ("constant", "linear", "bootstrap"),
        sb.timeseries_band: ("constant", "linear"),
        sb.correlation_band: ("local-quadratic",),
    }
    jobs = {"mean_band": partial(sb.mean_band, x, y)} | {
        f"{function.__name__}, {method}": partial(function, x, y, method=method)
        for function in methods
        for method in methods[function]
    }
    report(in_turns(jobs), "mean_band", "n = 10,000")


def imports() -> None:
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(sb.__file__).parent, quiet=1)
    parts = "interpolate", "linalg", "optimize", "sparse", "special"
    statements = {
        "pandas and SciPy": "import pandas, " + ", ".join(f"scipy.{part}" for part in parts),
        "scbands": "import scbands",
    }
    run = partial(subprocess.run, check=True)
    jobs = {name: partial(run, [sys.executable, "-c", code]) for name, code in statements.items()}
    report(in_turns(jobs), "pandas and SciPy", "import")


def main() -> None:
    everything = beside_mgcv, beside_python, hazards_and_surveys, passes, growth, shapes, contrasts
    tables = {table.__name__: table for table in (*everything, published, imports)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    warnings.simplefilter("ignore")
    for name in parser.parse_args().tables:
        tables[name]()


if __name__ == "__main__":
    main()
