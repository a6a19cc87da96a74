"""Tables as Markdown."""

from collections.abc import Iterable

import pandas as pd


def markdown_table(table: pd.DataFrame, corner: str) -> str:
    def text(cell: object) -> str:
        if isinstance(cell, tuple):
            return ", ".join(map(str, cell))
        if isinstance(cell, float):
            return "" if pd.isna(cell) else f"{cell:.3f}"
        return str(cell)

    def line(cells: Iterable[object]) -> str:
        return f"| {' | '.join(map(text, cells))} |"

    header = line([corner, *table.columns]), "|---" * (table.shape[1] + 1) + "|"
    rows = (line([label, *row]) for label, row in table.iterrows())
    return "\n".join([*header, *rows, ""])


def print_table(table: pd.DataFrame, corner: str) -> None:
    print(markdown_table(table, corner), flush=True)
