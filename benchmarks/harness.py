"""Seeding, parallel runs and tables, shared by the benchmarks."""

import argparse
import warnings
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import scbands as sb

Trial = Callable[..., dict[str, float]]


def generator(*key: object) -> np.random.Generator:
    """Return the generator that belongs to one replication, whatever else is run."""
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])


def replicate(trial: Trial, replications: int, case: tuple) -> pd.DataFrame:
    """Call ``trial(rng, *case)`` repeatedly, and return one row for each call."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sb.ReliabilityWarning)
        return pd.DataFrame(trial(generator(*case, k), *case) for k in range(replications))


def run(trial: Trial, cases: Iterable[tuple], replications: int) -> pd.DataFrame:
    """Return a row for each case: the median of each width, and the mean of everything else."""
    cases = list(cases)
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(replicate, trial, replications), cases)
        rows = [
            frame.agg({name: "median" if "width" in name else "mean" for name in frame})
            for frame in results
        ]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(cases))


def holds(band: sb.Band, truth: np.ndarray) -> bool:
    """Tell whether the band holds the truth at all the points of its default grid."""
    return bool(np.all((band.lower <= truth) & (truth <= band.upper)))


def command_line(description: str, replications: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--replications", type=int, default=replications)
    return parser


def print_table(table: pd.DataFrame, corner: str) -> None:
    """Print a table as Markdown."""

    def line(label: object, cells: Iterable[object]) -> str:
        label = ", ".join(map(str, label)) if isinstance(label, tuple) else label
        texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"| {label} | {' | '.join(texts)} |"

    heads = [", ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in table.columns]
    print(line(corner, heads), "|---" * (len(heads) + 1) + "|", sep="\n")
    print(*(line(label, row) for label, row in table.iterrows()), sep="\n", end="\n\n", flush=True)
