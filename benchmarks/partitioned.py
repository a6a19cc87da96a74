"""The default bands on a large Parquet table, with each Dask worker capped at 1 GB."""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import scbands as sb
from benchmarks.laws import CORE
from benchmarks.tables import print_table

DESIGN = CORE["fan"]
ROWS_PER_FILE = 1_000_000
N_CLUSTERS = 200_000


def write_file(folder: str, number: int) -> None:
    """Write some rows. Each cluster has rows in most files, and its own level in `clustered`."""
    x, y = DESIGN.draw(ROWS_PER_FILE, rng=number)
    rng = np.random.default_rng([1, number])
    table = pd.DataFrame({"x": x, "y": y, "group": np.arange(len(x)) % 2 == 1})
    table["cluster"] = rng.integers(N_CLUSTERS, size=len(x))
    table["clustered"] = y + np.random.default_rng([2, 0]).normal(0, 0.3, N_CLUSTERS)[table.cluster]
    table.to_parquet(Path(folder, f"{number}.parquet"))


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


@contextmanager
def small_cluster() -> Iterator[Client]:
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": "1GB"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


JOBS = {
    "mean_band": (partial(sb.mean_band, "x", "y"), DESIGN.mean),
    "variance_band": (partial(sb.variance_band, "x", "y"), DESIGN.variance),
    "correlation_band": (partial(sb.correlation_band, "x", "y"), DESIGN.correlation),
    "difference_band": (partial(sb.difference_band, "x", "y", "group"), 0),
    "effect_band": (partial(sb.effect_band, "x", "y", "group"), 0),
    "quantile_band": (partial(sb.quantile_band, "x", "y"), DESIGN.mean),
    "clusters": (partial(sb.mean_band, "x", "clustered", cluster="cluster"), DESIGN.mean),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    options, rows = parser.parse_args(), {}
    n_files = options.rows // ROWS_PER_FILE
    with tempfile.TemporaryDirectory() as folder:
        with small_cluster() as client:
            client.gather([client.submit(write_file, folder, k) for k in range(n_files)])
        for name in options.jobs:
            fit, truth = JOBS[name]
            # New workers for each job, so that the peak is its own.
            with small_cluster() as client:
                start = time.perf_counter()
                band = fit(data=dd.read_parquet(folder))
                seconds = time.perf_counter() - start
                worker = max(client.run(peak_megabytes).values())
            cells = f"{seconds:.1f}", f"{worker:.0f}", f"{peak_megabytes():.0f}"
            rows[name] = [*cells, "yes" if band.contains(truth) else "no"]
    names = ["seconds", "worker's peak, MB", "client's peak, MB", "holds the truth"]
    print_table(pd.DataFrame(rows, names).T, f"{band.n_obs:,} rows")


if __name__ == "__main__":
    main()
