"""The default bands on a large Parquet table, with each Dask worker capped at 1 GB."""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import scbands as sb
from benchmarks.designs import CORE
from benchmarks.harness import print_table

DESIGN = CORE["fan"]
ROWS_PER_FILE = 2_000_000


def write_file(folder: str, number: int) -> None:
    x, y = DESIGN.draw(ROWS_PER_FILE, rng=number)
    table = pd.DataFrame({"x": x, "y": y, "group": np.arange(len(x)) % 2 == 1})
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000_000)
    n_files, rows = parser.parse_args().rows // ROWS_PER_FILE, {}
    jobs = {
        sb.mean_band: (("x", "y"), DESIGN.mean),
        sb.variance_band: (("x", "y"), DESIGN.variance),
        sb.correlation_band: (("x", "y"), DESIGN.correlation),
        sb.difference_band: (("x", "y", "group"), 0),
    }
    with tempfile.TemporaryDirectory() as folder, small_cluster() as client:
        client.gather([client.submit(write_file, folder, k) for k in range(n_files)])
        for function, (columns, truth) in jobs.items():
            start = time.perf_counter()
            band = function(*columns, data=dd.read_parquet(folder))
            seconds, worker = time.perf_counter() - start, max(client.run(peak_megabytes).values())
            cells = f"{seconds:.1f}", f"{worker:.0f}", f"{peak_megabytes():.0f}"
            rows[function.__name__] = [*cells, "yes" if band.contains(truth) else "no"]
    names = ["seconds", "worker's peak, MB", "client's peak, MB", "holds the truth"]
    print_table(pd.DataFrame(rows, names).T, f"{band.n_obs:,} rows")


if __name__ == "__main__":
    main()
