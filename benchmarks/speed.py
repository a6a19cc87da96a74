"""The package's speed beside its peers'. Run it on an idle machine."""

import argparse
import compileall
import contextlib
import importlib.util
import io
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks.designs import CORE, autoregression, sine
from benchmarks.harness import print_table


def sample(n: int) -> tuple[np.ndarray, np.ndarray]:
    return CORE["fan"].draw(n)


def milliseconds(job: Callable[[], object], budget: float = 1.5) -> float:
    """Return the median time of `job`, after one run to warm up."""
    job()
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


def in_turns(jobs: dict[str, Callable[[], object]], rounds: int = 21) -> dict[str, float]:
    """Return each job's median time, taking turns so that a slow spell falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for name in [*jobs] * rounds:
        start = time.perf_counter()
        jobs[name]()
        times[name].append(time.perf_counter() - start)
    return {name: 1000 * float(np.median(each)) for name, each in times.items()}


def report(times: dict[str, float], base: str, corner: str) -> None:
    rows = {name: [f"{ms:,.1f}", f"{ms / times[base]:.2f}"] for name, ms in times.items()}
    print_table(pd.DataFrame(rows, ["ms", f"times {base}"]).T, corner)


def mgcv_times(x: np.ndarray, y: np.ndarray, function: str) -> dict[str, float]:
    has_mgcv = ["Rscript", "-e", "library(mgcv)"]
    if not shutil.which("Rscript") or subprocess.run(has_mgcv, capture_output=True).returncode:
        print("Skipping mgcv: install R with it (Debian: r-cran-mgcv).\n")
        return {}
    with tempfile.NamedTemporaryFile() as file:
        np.concatenate([x, y]).tofile(file.name)
        script, repeats = Path(__file__).with_name("mgcv_speed.R"), 30 if len(x) < 10_000 else 3
        output = subprocess.check_output(["Rscript", script, file.name, function, str(repeats)])
    fit, band = (1000 * float(each) for each in output.split())
    return {f"mgcv {function}, fit alone": fit, f"mgcv {function}, fit and band": band}


def python_peer_times(x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    def binsreg():
        from binsreg import binsreg

        binsreg(y, x, cb=True, noplot=True, simsseed=1)

    def pygam():
        from pygam import LinearGAM

        LinearGAM().fit(x[:, None], y).confidence_intervals(np.linspace(0, 1, 201))

    times = {}
    for label, job in {"binsreg": binsreg, "pyGAM, one λ, pointwise": pygam}.items():
        if importlib.util.find_spec(job.__name__) is None:
            print(f"Skipping {job.__name__}: install scbands[bench].\n")
            continue
        with contextlib.redirect_stdout(io.StringIO()):
            times[label] = milliseconds(job)
    return times


def peers() -> None:
    for n, function in ((1000, "gam"), (1_000_000, "bam")):
        x, y = sample(n)
        times = {
            "mean_band": milliseconds(partial(sb.mean_band, x, y)),
            "floor": milliseconds(lambda x=x, y=y: np.bincount((1000 * x).astype(np.intp), y)),
        }
        report(
            times | mgcv_times(x, y, function) | python_peer_times(x, y), "mean_band", f"n = {n:,}"
        )


def defaults() -> None:
    for n in (1000, 100_000, 1_000_000):
        x, y = sample(n)
        group = np.random.default_rng(1).integers(2, size=n)
        jobs = {
            f.__name__: partial(f, x, y)
            for f in (sb.mean_band, sb.variance_band, sb.correlation_band)
        }
        jobs["difference_band"] = partial(sb.difference_band, x, y, group)
        if n <= 100_000:
            t = np.linspace(0, 1, n)
            series = autoregression(0.5)(np.random.default_rng(1), n)
            jobs["timeseries_band, independent"] = partial(sb.timeseries_band, x, y)
            jobs["timeseries_band, AR(1) trend"] = partial(sb.timeseries_band, t, sine(t) + series)
            jobs["timeseries_band, lag=2"] = partial(sb.timeseries_band, series, lag=2)
        report(in_turns(jobs), "mean_band", f"n = {n:,}")


def published() -> None:
    x, y = sample(10_000)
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


def growth() -> None:
    jobs = {f"mean_band, n = {n:,}": (sb.mean_band, sample(n)) for n in (10**6, 10**7)} | {
        f"heteroskedasticity_test, n = {n:,}, {m} covariate(s)": (
            sb.heteroskedasticity_test,
            sb.simulation.chown_mueller_2016(covariates=m).draw(n),
        )
        for n, m in ((100_000, 1), (5000, 2))
    }
    rows = {}
    for name, (function, (x, y)) in jobs.items():
        ms = milliseconds(partial(function, x, y))
        tracemalloc.start()
        function(x, y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows[name] = [f"{value:,.1f}" for value in (ms, (x.nbytes + y.nbytes) / 1e6, peak / 1e6)]
    print_table(pd.DataFrame(rows, ["ms", "input, MB", "extra memory, MB"]).T, "job")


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
    report(in_turns(jobs, rounds=25), "pandas and SciPy", "import")


def main() -> None:
    tables = {table.__name__: table for table in (peers, defaults, published, growth, imports)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    warnings.simplefilter("ignore")
    for name in parser.parse_args().tables:
        tables[name]()


if __name__ == "__main__":
    main()
