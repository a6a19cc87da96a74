"""Write the manual's figures, tables and picture from the stored results."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from benchmarks.accuracy.catalogue import BROKEN, POWER
from benchmarks.accuracy.comparison import RATES, SIZES, geometric_mean
from benchmarks.accuracy.runner import OURS
from benchmarks.tables import markdown_table

ROOT = Path(__file__).resolve().parents[2]
FAR_TOO_OFTEN = 0.1


def full_table(results: pd.DataFrame) -> str:
    """Return the one table: a row for each design."""
    table = results.set_index("design")[["method", "held_out", "samples", *RATES, "failed", *SIZES]]
    table = table.assign(held_out=np.where(table.held_out, "yes", "no"))
    table[SIZES] = table[SIZES].map(lambda size: "" if np.isnan(size) else f"{size:.4g}")
    idle = {"method": table.method.eq(OURS).all(), "failed": not table.failed.any()}
    table = table.drop(columns=[name for name, is_idle in idle.items() if is_idle])
    return markdown_table(table.rename(columns={"held_out": "held out"}), "design")


def percent(rate: float) -> str:
    return f"{rate:.1%}"


def kinds_table(sound: pd.DataFrame) -> str:
    rows = {
        kind: {
            "designs held out": str(len(kept := each[each.held_out])),
            "their misses": percent(kept.misses.mean()) if len(kept) else "",
            "the most in one": percent(kept.misses.max()) if len(kept) else "",
            "all designs": str(len(each)),
            "misses": percent(each.misses.mean()),
            "warned": percent(each.warned.mean()),
        }
        for kind, each in sound.groupby("kind", sort=False)
    }
    return markdown_table(pd.DataFrame(rows).T, "kind")


def rates_table(results: pd.DataFrame) -> str:
    return markdown_table(results.set_index("design")[RATES].map(percent), "design")


def beside_ours(results: pd.DataFrame) -> pd.DataFrame:
    """Return the other packages' rows on held-out, sound designs, with our figures beside them."""
    kept = results[results.held_out & (results.kind != BROKEN)]
    ours = kept[kept.method == OURS][["design", "misses", *SIZES]]
    return kept[kept.method != OURS].merge(ours, on="design", suffixes=("", "_ours"))


def rivals_table(both: pd.DataFrame) -> str:
    def ratio(each: pd.DataFrame, size: str) -> str:
        found = geometric_mean(each[f"{size}_ours"] / each[size])
        return "" if np.isnan(found) else f"{found:.2f}"

    rows = {
        f"{method}: {kind}": {
            "designs": str(len(each)),
            "its misses": percent(each.misses.mean()),
            "the most in one": f"{each.misses.max():.0%}",
            "our misses": percent(each.misses_ours.mean()),
            "our width over its": ratio(each, "width"),
            "our error over its": ratio(each, "error"),
        }
        for (method, kind), each in both.dropna(subset="misses").groupby(
            ["method", "kind"], sort=False
        )
    }
    return markdown_table(pd.DataFrame(rows).T, "package and kind")


def headline(sound: pd.DataFrame, mgcv: pd.DataFrame) -> str:
    kept, curves = sound[sound.held_out], mgcv[mgcv.kind == "real curve"]
    width, error = (
        geometric_mean(curves[f"{size}_ours"] / curves[size]) for size in ("width", "error")
    )
    return (
        f"- **Coverage.** On {len(kept)} designs kept back from tuning, a 95% band missed, "
        f"or a 5% test wrongly rejected, in {percent(kept.misses.mean())} of samples on average. "
        f"On {(kept.misses > FAR_TOO_OFTEN).sum()} of them that was over {FAR_TOO_OFTEN:.0%}.\n"
        f"- **Beside mgcv.** On the {len(curves)} whose curves are real, we missed in "
        f"{percent(curves.misses_ours.mean())} and mgcv in {percent(curves.misses.mean())}. "
        f"Our band is {width:.2f} times as wide, and our line has {error:.2f} times the error.\n"
    )


def figure(mgcv: pd.DataFrame) -> Figure:
    """Draw our coverage beside mgcv's, and our width over its, on designs from real tables."""
    real = mgcv[mgcv.origin != "simulated"]
    places = np.arange(len(real))
    picture = Figure(figsize=(9, 1.2 + 0.18 * len(real)), layout="constrained")
    left, right = picture.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    left.axvline(0.95, color="0.3", linestyle="--", linewidth=1, label="the 95% that is claimed")
    left.plot(1 - real.misses_ours, places, "o", label="scbands")
    left.plot(1 - real.misses, places, "x", color="C3", label="mgcv")
    left.xaxis.set_major_formatter(PercentFormatter(1))
    left.set(xlim=(-0.02, 1.02), xlabel="samples in which the band held the whole curve")
    left.set_yticks(places, real.design, fontsize="small")
    left.set_ylim(len(real), -1)
    right.axvline(1, color="0.3", linestyle="--", linewidth=1)
    right.plot(real.width_ours / real.width, places, "o")
    right.set_xlim(left=0)
    right.set_xlabel("our width\nover mgcv's")
    for ax in left, right:
        ax.grid(axis="y", color="0.92")
        ax.spines[["top", "right"]].set_visible(False)
    picture.legend(loc="outside upper center", ncols=3, frameon=False)
    return picture


def fill(page: Path, **blocks: str) -> None:
    """Replace what stands between each block's two comments."""
    text = page.read_text("utf-8")
    for name, block in blocks.items():
        start, end = f"<!-- written by the benchmark: {name} -->", "<!-- end -->"
        old = re.search(f"{start}.*?{end}", text, re.DOTALL)
        if not old:
            raise LookupError(f"{page} has no comment {start}")
        text = text.replace(old[0], f"{start}\n\n{block}\n{end}")
    page.write_text(text, "utf-8")


def write_manual(results: pd.DataFrame) -> None:
    ours, both = results[results.method == OURS], beside_ours(results)
    sound, mgcv = ours[~ours.kind.isin([POWER, BROKEN])], both[both.method == "mgcv"]
    fill(ROOT / "README.md", headline=headline(sound, mgcv))
    fill(
        ROOT / "docs/accuracy.md",
        kinds=kinds_table(sound),
        short=rates_table(sound[sound.misses > FAR_TOO_OFTEN]),
        rivals=rivals_table(both),
    )
    fill(
        ROOT / "docs/results.md", ours=full_table(ours), rivals=full_table(results.drop(ours.index))
    )
    figure(mgcv).savefig(ROOT / "docs/accuracy.png", dpi=100)
