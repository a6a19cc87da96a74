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

import pandas as pd
from rdrobust import rdrobust

import scbands as sb
from benchmarks import peers
from benchmarks.jobs import (
    CONTROLS,
    CUT_OFF,
    Job,
    in_turns,
    job_for,
    milliseconds,
    seconds,
    table_for,
)
from benchmarks.tables import print_table


def compare(times: dict[tuple[str, str], list[float]], other: str) -> None:
    rows = {
        job: [f"{theirs:,.0f}", f"{theirs / ours:.1f}"] for job, (ours, theirs) in times.items()
    }
    print_table(pd.DataFrame(rows, [f"{other}, ms", "our speed over its"]).T, "job")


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
        ("clusters, random slopes", 10**5): bam("cluster"),
    }
    times = {
        (name, f"{n:,}"): [
            milliseconds(job_for(name, n)),
            peers.mgcv_milliseconds(table_for(name, n), call, repeats=30 if n <= 1000 else 3),
        ]
        for (name, n), call in calls.items()
    }
    compare(times, "mgcv")


def in_r(peer: str, table: pd.DataFrame) -> float:
    """Return the milliseconds that one more band takes, once R has started and made one."""
    one, six = (
        seconds(partial(peers.bands_from_r, "mean_band.R", [table] * count, peer))
        for count in (1, 6)
    )
    return 200 * (six - one)


def beside_bands() -> None:
    fits = {
        "binsreg": peers.binsreg_band,
        "gamfit": peers.gamfit_band,
        "whittaker": peers.whittaker_band,
        "mssm": peers.mssm_band,
        "pynpiv": peers.pynpiv_band,
    }
    times = {}
    for peer, n in [*((peer, 1000) for peer in fits), ("binsreg", 10**5)]:
        theirs = partial(fits[peer], *table_for("mean_band", n).to_numpy().T)
        jobs = {"ours": job_for("mean_band", n), "theirs": theirs}
        # On few rows, so that importing the peer is not timed.
        fits[peer](*table_for("mean_band", 200).to_numpy().T)
        first = seconds(theirs)
        if first > 3:
            times[peer, f"{n:,}"] = [milliseconds(jobs["ours"]), 1000 * first]
        else:
            times[peer, f"{n:,}"] = list(in_turns(jobs, 51 if first < 0.1 else 3).values())
    for peer in filter(peers.has_r_package, ["locfit", "rms"]):
        ours = milliseconds(job_for("mean_band", 1000))
        times[peer, "1,000"] = [ours, in_r(peer, table_for("mean_band", 1000))]
    compare(times, "the peer")


def megabytes(job: Job) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def beside_hazards() -> None:
    table, ours = table_for("hazard_band", 10**5), milliseconds(job_for("hazard_band", 10**5))
    theirs = {"lifelines": milliseconds(partial(peers.lifelines_fit, table))}
    if peers.has_r_package("mgcv"):
        call = "{library(survival); coxph(Surv(y, event) ~ pspline(x), sample)}"
        theirs["coxph"] = peers.mgcv_milliseconds(table, call, repeats=3)
    compare({(peer, "100,000"): [ours, ms] for peer, ms in theirs.items()}, "the peer")


MODELS = [
    *(f"{each}_band" for each in ("mean", "variance", "correlation", "probability", "rate")),
    *(f"{each}_band" for each in ("difference", "effect", "quantile", "hazard", "timeseries")),
    "timeseries_band, AR(1)",
    "discontinuity",
    "centiles",
    "five controls",
    "clusters",
    "crossed clusters",
    "survey",
    "five groups",
    "heteroskedasticity_test",
]


def every_model() -> None:
    sizes, rows = (200, 1000, 20_000, 10**5, 10**6), {}
    for name in MODELS:
        jobs = [job_for(name, n) for n in sizes]
        times = [milliseconds(job, budget=0.5) for job in jobs]
        rows[name] = [f"{each:,.0f}" for each in (*times, *map(megabytes, jobs[-2:]))]
    columns = [*(f"{n:,}" for n in sizes), *(f"extra MB at {n:,}" for n in sizes[-2:])]
    print_table(pd.DataFrame(rows, columns).T, "ms, by rows")


def beside_rdrobust() -> None:
    x, y = table_for("discontinuity", 10**5).to_numpy().T
    jobs = {"ours": job_for("discontinuity", 10**5), "theirs": partial(rdrobust, y, x, c=CUT_OFF)}
    compare({("rdrobust", "100,000"): list(in_turns(jobs, 5).values())}, "the peer")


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
    print_table(pd.DataFrame(in_turns(jobs), ["ms"]).T.map("{:,.0f}".format), "import")


def main() -> None:
    everything = every_model, beside_mgcv, beside_bands, beside_hazards, beside_rdrobust, imports
    tables = {table.__name__: table for table in everything}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    warnings.simplefilter("ignore")
    for name in parser.parse_args().tables:
        tables[name]()


if __name__ == "__main__":
    main()
