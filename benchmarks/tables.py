"""Seeding, the worker pool and tables, shared by the benchmarks."""

import argparse
import sys
import zlib
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import pandas as pd


def generator(*key: object) -> np.random.Generator:
    """Return the generator that belongs to one case, whatever else is run."""
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])


@cache
def pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor()


def loop_options(replications: int, *key: object) -> dict[str, Any]:
    """Return the options that run one case through `scbands.simulation`."""
    return {
        "n_replications": replications,
        "rng": generator(*key),
        "executor": pool(),
        "progress": sys.stderr.isatty(),
    }


def command_line(description: str, replications: int = 1000) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--replications", type=int, default=replications)
    return parser


def by_size(values: dict[tuple[str, Any], Any], average: bool = False) -> pd.DataFrame:
    """Arrange values keyed by (design, column) as a table, in the order given."""
    table = pd.Series(values).unstack(sort=False)
    if average:
        table.loc["average"] = table.mean()
    return table


def markdown_table(table: pd.DataFrame, corner: str) -> str:
    def text(cell: object) -> str:
        if isinstance(cell, tuple):
            return ", ".join(map(str, cell))
        return f"{cell:.3f}" if isinstance(cell, float) else str(cell)

    def line(cells: Iterable[object]) -> str:
        return f"| {' | '.join(map(text, cells))} |"

    header = line([corner, *table.columns]), "|---" * (table.shape[1] + 1) + "|"
    rows = (line([label, *row]) for label, row in table.iterrows())
    return "\n".join([*header, *rows, ""])


def print_table(table: pd.DataFrame, corner: str) -> None:
    print(markdown_table(table, corner), flush=True)
