"""What is asked of a result, and how the answer is scored."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

import scbands as sb
from benchmarks.accuracy.design import Population, Question, Verdict
from benchmarks.laws import Curve

# The scale on which a curve is compared with its reference. Any other band takes differences.
LINKS = {
    sb.probability_band: logit,
    sb.rate_band: np.log,
    sb.variance_band: np.log,
    sb.hazard_band: np.log,
}
CURVES = ["estimate", "lower", "upper"]


def truth_is_within(table: pd.DataFrame, truth: np.ndarray) -> pd.Series:
    return (table.lower <= truth) & (truth <= table.upper)


def scored(curves: pd.DataFrame, truth: np.ndarray) -> Verdict:
    estimate, lower, upper = curves.reindex(columns=CURVES).to_numpy(float).T
    width = upper - lower
    missed = not truth_is_within(curves, truth).all()
    return Verdict(missed, width.mean(), width[[0, -1]].mean(), np.mean((estimate - truth) ** 2))


def score_table(population: Population, sample: pd.DataFrame, table: pd.DataFrame) -> Verdict:
    """Score a band that is given as a table, by us or by a peer. A ratio is scored as its log."""
    if "reference" not in sample:
        return scored(table, population.truth(table.x.to_numpy()))
    table = table[~np.isclose(table.x, sample.reference[0])]
    link = LINKS.get(population.function)
    heights = population.truth(np.append(table.x, sample.reference[0]))
    if link:
        table, heights = np.log(table.filter(CURVES)), link(heights)
    return scored(table, heights[:-1] - heights[-1])


def holds(population: Population, sample: pd.DataFrame, band: sb.Band) -> Verdict:
    """Does the band hold the whole curve?"""
    table = band.evaluate(np.unique(sample.x)) if population.is_discrete else band.to_frame()
    return score_table(population, sample, table)


def all_differences_hold(population: Population, _: pd.DataFrame, found: sb.Comparison) -> Verdict:
    """Do the bands hold together? The truth is the gap between one group and the next."""
    verdicts = [
        scored(band.to_frame(), (group - reference) * population.truth(band.x))
        for (group, reference), band in found.differences.items()
    ]
    return Verdict(*np.mean(verdicts, axis=0))._replace(missed=any(v.missed for v in verdicts))


def contrasts_hold(reference: float | None = None) -> Question:
    """Do the bands hold together, on the model's scale, and perhaps against a `reference`?"""

    def question(population: Population, rows: pd.DataFrame, found: sb.Comparison) -> Verdict:
        found, verdicts = found if reference is None else found.relative_to(reference), []
        are_ratios = "scale" in population.options or "event" in rows
        for (group, other), band in found.differences.items():
            gap, table = population.truth(band.x), band.to_frame()[CURVES]
            gap = gap if reference is None else gap - population.truth(np.array([reference]))
            verdicts.append(scored(np.log(table) if are_ratios else table, (group - other) * gap))
        return Verdict(*np.mean(verdicts, axis=0))._replace(missed=any(v.missed for v in verdicts))

    return question


def keeps_one_shape(population: Population, sample: pd.DataFrame, found: sb.Comparison) -> Verdict:
    """Does a 5% test find no interaction?"""
    return Verdict(found.relative_to(sample.x.median()).test().pvalue <= 0.05)


def pointwise(population: Population, _: pd.DataFrame, band: sb.Band) -> Verdict:
    """At what share of x does the pointwise interval miss?"""
    table, truth = band.pointwise(), population.truth(band.x)
    return scored(table, truth)._replace(missed=1 - truth_is_within(table, truth).mean())


def holds_over(start: float, end: float) -> Question:
    """Does the band hold the curve between two quantiles of x?"""

    def question(population: Population, sample: pd.DataFrame, band: sb.Band) -> Verdict:
        return score_table(
            population, sample, band.over(*sample.x.quantile([start, end])).to_frame()
        )

    return question


def holds_at(*quantiles: float) -> Question:
    """Do the intervals hold together, at some quantiles of x or else at all its values?"""

    def question(population: Population, sample: pd.DataFrame, band: sb.Band) -> Verdict:
        points = sample.x.quantile(quantiles, "nearest").to_numpy() if quantiles else None
        return score_table(population, sample, band.intervals(points))

    return question


def term_holds(effect: Curve, name: str = "z") -> Question:
    """Does the band for a control, or the season, hold its `effect` less the average of that?"""

    def question(population: Population, sample: pd.DataFrame, band: sb.Band) -> Verdict:
        term = band.term(name)
        table = term.intervals() if name == "season" else term.to_frame()
        values = table.x if name == "season" else sample[name]
        truth = effect(table.x.to_numpy()) - effect(values.to_numpy()).mean()
        return scored(np.log(table[CURVES]) if population.function in LINKS else table, truth)

    return question


def all_centiles_hold(truth: Callable) -> Question:
    """What share of a chart's bands miss? The `truth` is a function of a quantile and x."""

    def question(population: Population, _: pd.DataFrame, chart: sb.Centiles) -> Verdict:
        verdicts = [scored(band.to_frame(), truth(q, band.x)) for q, band in chart.curves.items()]
        return Verdict(*np.mean(verdicts, axis=0))

    return question


def locates(place: str | float) -> Question:
    """Do the stretches hold the true peak, or every crossing? Width is their share of the range."""

    def question(population: Population, _: pd.DataFrame, band: sb.Band) -> Verdict:
        x, found = np.linspace(*band.domain, 20_001), band.locate(place)
        heights = population.truth(x)
        if isinstance(place, str):
            places = x[[np.argmax(heights if place == "maximum" else -heights)]]
        else:
            places = x[np.flatnonzero(np.diff(heights > place))]
        missed = not all(((found.start <= each) & (each <= found.end)).any() for each in places)
        return Verdict(missed, (found.end - found.start).sum() / np.ptp(band.domain))

    return question


def control_holds(effect: float) -> Question:
    """Do the limits for the first control hold its effect? A ratio is scored as its log."""

    def question(population: Population, _: pd.DataFrame, band: sb.Band) -> Verdict:
        row = band.controls[CURVES].head(1)
        row = np.log(row) if population.function in LINKS else row
        return scored(row, np.array([effect]))._replace(ends=np.nan)

    return question


def pvalue(result: Any, shape: str | None) -> float:
    if shape:
        return result.test_shape(shape).pvalue
    return result.test().pvalue if isinstance(result, sb.Comparison) else result.pvalue


def keeps(shape: str | None = None) -> Question:
    """Does a 5% test keep a true shape, or with none the result's own true hypothesis?"""
    return lambda population, sample, result: Verdict(pvalue(result, shape) <= 0.05)


def rejects(shape: str | None = None) -> Question:
    """Does a 5% test reject a false one? A miss is a failure to reject."""
    return lambda population, sample, result: Verdict(pvalue(result, shape) > 0.05)
