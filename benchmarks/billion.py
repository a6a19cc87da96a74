"""Bands on a billion rows that Dask generates a partition at a time, on two workers of 1 GB."""

import argparse
import time
from functools import partial

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from scipy.special import expit

import scbands as sb
from benchmarks.jobs import seconds
from benchmarks.laws import HELD_OUT
from benchmarks.partitioned import peak_megabytes, small_cluster
from benchmarks.tables import print_table

DESIGN = HELD_OUT["damped wave"]
ROWS_PER_PARTITION = 4_000_000


def chance(x: np.ndarray) -> np.ndarray:
    return expit(DESIGN.mean(x))


def amounts(number: int) -> pd.DataFrame:
    x, y = DESIGN.draw(ROWS_PER_PARTITION, rng=number)
    return pd.DataFrame({"x": x, "y": y})


def events(number: int) -> pd.DataFrame:
    rng = np.random.default_rng(number)
    x = rng.random(ROWS_PER_PARTITION)
    return pd.DataFrame({"x": x, "y": (rng.random(len(x)) < chance(x)).astype(np.int8)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10**9)
    numbers, rows = range(parser.parse_args().rows // ROWS_PER_PARTITION), {}
    jobs = {sb.mean_band: (amounts, DESIGN.mean), sb.probability_band: (events, chance)}
    with small_cluster() as client:
        for function, (generate, truth) in jobs.items():
            table = dd.from_map(generate, numbers, meta=generate(0).iloc[:0])
            summing = seconds(partial(dask.compute, table.x.sum(), table.y.sum()))
            start, own_start = time.perf_counter(), time.process_time()
            band = function("x", "y", data=table)
            elapsed, own = time.perf_counter() - start, time.process_time() - own_start
            rows[function.__name__] = {
                "seconds": f"{elapsed:.0f}",
                "summing once": f"{summing:.0f}",
                "ratio": f"{elapsed / summing:.1f}",
                "client and scheduler, CPU seconds": f"{own:.1f}",
                "worker's peak, MB": f"{max(client.run(peak_megabytes).values()):.0f}",
                "width": f"{np.mean(band.upper - band.lower):.1e}",
                "holds the truth": "yes" if band.contains(truth) else "no",
            }
    print_table(pd.DataFrame(rows).T, f"{band.n_obs:,} rows")


if __name__ == "__main__":
    main()
