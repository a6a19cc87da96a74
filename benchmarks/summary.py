"""Draw the accuracy page's figure and fill in its table, from the tables in docs/results/."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from benchmarks.harness import markdown_table
from benchmarks.record import RESULTS

PAGE, FIGURE = RESULTS.parent / "accuracy.md", RESULTS.parent / "accuracy.png"
CORNER = "95% band for"


def tables_of(name: str) -> list[pd.DataFrame]:
    """Return a page's tables as text, each with its corner as the name of its index."""
    tables = []
    for block in re.findall(r"(?:^\|.*\n)+", (RESULTS / f"{name}.md").read_text("utf-8"), re.M):
        header, _, *rows = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines()
        )
        tables.append(pd.DataFrame(rows, columns=header).set_index(header[0]))
    return tables


@dataclass(frozen=True)
class Cells:
    """Those cells of a page whose table's corner, column and row start with these patterns."""

    page: str
    corner: str = ""
    column: str = ""
    row: str = ""

    def values(self) -> pd.Series:
        """Return the first number in each, by its row. Averages and words are left out."""
        found = [
            (row, float(cell.split()[0]))
            for table in tables_of(self.page)
            for (row, column), cell in table.stack().items()
            if cell[:1].isdigit() and row != "average"
            if all(
                map(re.match, (self.corner, self.column, self.row), (table.index.name, column, row))
            )
        ]
        if not found:
            raise LookupError(f"{self} matches nothing")
        rows, numbers = zip(*found, strict=True)
        return pd.Series(numbers, rows)

    def coverages(self) -> pd.Series:
        return 1 - self.values() if self.column == "wrong" else self.values()


def real(row: str) -> tuple[Cells, Cells]:
    return Cells("real", "held out", "wrong", row), Cells("real", "tuned on", "wrong", row)


def simulated(page: str) -> tuple[Cells, Cells]:
    return Cells(page, "held-out", "n ="), Cells(page, "main|hard", "n =")


# For each kind of band, pairs of its held-out cells and its others.
SOURCES = {
    "a mean": [
        real("mean"),
        (Cells("mean_coverage", "held-out", "95%"), Cells("mean_coverage", "core|hard", "95%")),
    ],
    "a variance": [real("sd"), (None, Cells("variance_coverage", "(?!zero)"))],
    "a time series": [
        real("trend"),
        (None, Cells("timeseries_coverage", column="coverage")),
        (None, Cells("seasons", column="coverage")),
    ],
    "a correlation": [
        real("correlation"),
        (None, Cells("correlation_coverage", column="coverage")),
    ],
    "a probability or a rate": [real("probability|rate"), simulated("outcomes")],
    "a quantile": [real("quantile"), simulated("quantiles")],
    "clusters": [real("clusters"), simulated("clusters")],
    "controls": [simulated("controls")],
    "groups": [
        real("difference"),
        (Cells("groups", "", "all hold", "held out"), Cells("groups", "", "all hold", r"\d")),
    ],
    "a ratio to a reference": [
        (
            Cells("relative", "held out", "right", "(?!test)"),
            Cells("relative", "tuned on", "right", "(?!test)"),
        ),
    ],
    "an effect": [(Cells("effects", "held out", "coverage"), None)],
    "a hazard ratio": [(Cells("hazards", "held out", "coverage"), None)],
    "a survey": [
        (Cells("surveys", "held out", "coverage"), Cells("surveys", "tuned on", "coverage"))
    ],
}


def coverages(cells: tuple[Cells | None, ...]) -> pd.Series:
    return pd.concat([each.coverages() for each in cells if each])


def headline_table() -> str:
    rows = {}
    for kind, pairs in SOURCES.items():
        held_out, others = zip(*pairs, strict=True)
        kept, every = coverages(held_out), coverages(held_out + others)
        rows[kind] = {
            "cases held out": str(len(kept)),
            "their median": f"{kept.median():.2f}",
            "their lowest": f"{kept.min():.2f}",
            "all cases": str(len(every)),
            "the lowest of all": f"{every.min():.2f}: {every.idxmin()}",
        }
    return markdown_table(pd.DataFrame(rows).T, CORNER)


def real_figure() -> Figure:
    """Draw the coverage of each band on the held-out real designs, and its width over mgcv's."""
    table = tables_of("real")[0].replace("", np.nan).astype(float).dropna(subset="width")
    places = np.arange(len(table))
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    left.axvline(0.95, color="0.3", linestyle="--", linewidth=1, label="the 95% that is claimed")
    left.plot(1 - table["wrong"], places, "o", label="scbands")
    left.plot(1 - table["mgcv: wrong"], places, "x", color="C3", label="mgcv, where it was run")
    left.xaxis.set_major_formatter(PercentFormatter(1))
    left.set(xlim=(0, 1.02), xlabel="samples in which the band held the whole curve")
    left.set_yticks(places, table.index)
    left.legend(loc="lower left")
    right.axvline(1, color="0.3", linestyle="--", linewidth=1)
    right.plot(table["width"] / table["mgcv: width"], places, "o")
    right.set(xlim=(0, 4), xlabel="our width\nover mgcv's")
    left.invert_yaxis()
    for ax in left, right:
        ax.grid(axis="y", color="0.92")
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def main() -> None:
    real_figure().savefig(FIGURE, dpi=110)
    page = PAGE.read_text("utf-8")
    old_table = re.search(rf"^\| {CORNER} .*\n(?:\|.*\n)+", page, re.M)[0]
    PAGE.write_text(page.replace(old_table, headline_table()), "utf-8")


if __name__ == "__main__":
    main()
