"""The one loop: draw each design's samples, score them, and sum up each design in a row."""

import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from tqdm import tqdm

import scbands as sb
from benchmarks.accuracy.catalogue import designs
from benchmarks.accuracy.design import Design
from benchmarks.accuracy.questions import CURVES, score_table
from benchmarks.accuracy.rivals import RIVALS

OURS = "scbands"
Scores = list[dict[str, float]]


def our_scores(design: Design, samples: list[pd.DataFrame]) -> Scores:
    """Score each sample that gives a result, and name each error."""
    scores = []
    for number, sample in enumerate(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = design.population.fit(sample)
                verdict = design.question(design.population, sample, result)
            except Exception as error:
                print(f"{design.name}, sample {number}: {error!r}", file=sys.stderr)
                continue
        warned = any(each.category is sb.ReliabilityWarning for each in caught)
        scores.append(verdict._asdict() | {"warned": warned})
    return scores


def rival_scores(rival: str, design: Design, samples: list[pd.DataFrame]) -> Scores:
    scores = []
    with warnings.catch_warnings(action="ignore"):
        bands = RIVALS[rival].bands(design, samples)
    for number, band in bands.items():
        if design.population.is_discrete:
            x = np.unique(samples[number].x)
            curves = {name: np.interp(x, band.x, band[name]) for name in band.filter(CURVES)}
            band = pd.DataFrame({"x": x, **curves})
        scores.append(score_table(design.population, samples[number], band)._asdict())
    return scores


def summary(scores: Scores, n_samples: int) -> dict[str, float]:
    """Return the rates among the samples that gave a result, and the share that gave none."""
    columns = ["missed", "warned", "width", "ends", "squared_error"]
    table = pd.DataFrame(scores, columns=columns, dtype=float)
    return {
        "samples": n_samples,
        "misses": table.missed.mean(),
        "silent": (table.missed * (1 - table.warned)).mean(),
        "warned": table.warned.mean(),
        "failed": 1 - len(table) / n_samples,
        "width": table.width.dropna().median(),
        "ends": table.ends.dropna().median(),
        "error": np.sqrt(table.squared_error.mean()),
    }


def measure(job: tuple[str, str, int]) -> dict[str, object]:
    """Return the row for a method, a design's name and a number of samples."""
    method, name, n_samples = job
    design = designs()[name]
    samples = [design.sample(number) for number in range(n_samples)]
    scores = (
        our_scores(design, samples) if method == OURS else rival_scores(method, design, samples)
    )
    about = {"kind": design.kind, "origin": design.population.origin, "held_out": design.held_out}
    return {"method": method, "design": name, **about, **summary(scores, n_samples)}


def run(jobs: Sequence[tuple[str, str, int]], n_workers: int | None = None) -> pd.DataFrame:
    with ProcessPoolExecutor(n_workers) as pool:
        return pd.DataFrame(tqdm(pool.map(measure, jobs), total=len(jobs), disable=None))
