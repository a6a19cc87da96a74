"""What a design is: a population to draw from, a number of rows, and a question to put."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks.laws import Curve

Origin = Literal["simulated", "real noise", "real curve"]


@dataclass(frozen=True)
class Population:
    """A way to draw a table, the call to make on it, and the curve that the call should find.

    A column is named for the keyword that takes it. Those that start with x are the covariates,
    and those that start with z the controls. A `reference` column holds the value of x that the
    curve is compared with.
    """

    draw: Callable[[np.random.Generator, int], pd.DataFrame]
    truth: Curve | None
    function: Callable[..., Any] = sb.mean_band
    options: dict[str, Any] = field(default_factory=dict)
    origin: Origin = "simulated"
    # The truth is known only at the values of x that occur.
    is_discrete: bool = False

    def fit(self, sample: pd.DataFrame) -> Any:
        covariates, controls = ([name for name in sample if name[0] == each] for each in "xz")
        survey = [name for name in sample if name.startswith("survey")]
        others = sample.columns.difference([*covariates, *controls, *survey, "reference"])
        keywords: dict[str, Any] = {name: name for name in others}
        keywords["x"] = covariates if len(covariates) > 1 else "x"
        if controls:
            keywords["controls"] = controls
        if survey:
            parts = {name.removeprefix("survey_"): name for name in survey if name != "survey"}
            keywords["survey"] = sb.Survey("survey", **parts)
        result = self.function(data=sample, **keywords, **self.options)
        return result.relative_to(sample.reference[0]) if "reference" in sample else result

    def using(self, function: Callable[..., Any] | None = None, **options: Any) -> "Population":
        return replace(self, function=function or self.function, options=self.options | options)

    def relative(self, *quantiles: float) -> "Population":
        """Compare the curve with its value at one of these quantiles of x, chosen at random."""

        def draw(rng: np.random.Generator, n: int) -> pd.DataFrame:
            sample = self.draw(rng, n)
            chosen = rng.choice(quantiles or (0.1, 0.3, 0.5, 0.7, 0.9))
            return sample.assign(reference=sample.x.quantile(chosen, interpolation="nearest"))

        return replace(self, draw=draw)


class Verdict(NamedTuple):
    """One sample's scores. Only a band has the last three."""

    missed: float
    width: float = np.nan
    ends: float = np.nan
    squared_error: float = np.nan


Question = Callable[[Population, pd.DataFrame, Any], Verdict]


@dataclass(frozen=True)
class Design:
    """One row of the table. `n` counts the clusters, where there are any."""

    kind: str
    label: str
    n: int
    population: Population
    question: Question
    held_out: bool
    in_gate: bool

    @property
    def name(self) -> str:
        return f"{self.kind}: {self.label}, {self.n}"

    def sample(self, number: int) -> pd.DataFrame:
        """Return a sample that depends only on the design's name and this number."""
        rng = np.random.default_rng([zlib.crc32(self.name.encode()), number])
        return self.population.draw(rng, self.n).reset_index(drop=True)
