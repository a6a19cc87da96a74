"""The accuracy benchmark scores what it should, and its gate can fail."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import comparison, manual, questions, real, runner, simulated
from benchmarks.accuracy.design import Design
from benchmarks.laws import CORE, flat, sine

LINE = Design("mean", "line", 200, simulated.mean(CORE["line"]), questions.holds, False, True)


def test_a_band_is_scored_by_hand():
    band = pd.DataFrame({"x": [0, 0.25, 0.5], "estimate": 0.5, "lower": [-1, 0, -3], "upper": 0.9})
    verdict = questions.score_table(replace(LINE.population, truth=sine), LINE.sample(0), band)
    assert verdict == pytest.approx((True, 6.7 / 3, 2.9, 0.25))


def test_a_ratio_is_scored_as_its_log_away_from_the_reference():
    population, sample = simulated.counts(np.exp), pd.DataFrame({"reference": [1.0]})
    band = pd.DataFrame({"x": [1, 2], "estimate": [1, np.e], "lower": 1, "upper": [1, np.e**3]})
    assert questions.score_table(population, sample, band) == pytest.approx((False, 3, 3, 0))


def test_a_miss_is_silent_only_without_a_warning_and_a_failure_is_counted():
    scores = [{"missed": m, "warned": w} for m, w in [(1, 1), (1, 0), (0, 1), (0, 0)]]
    row = runner.summary(scores, n_samples=5)
    assert [row[key] for key in ("misses", "silent", "warned")] == [0.5, 0.25, 0.5]
    assert row["failed"] == pytest.approx(0.2)


def test_a_wrong_truth_is_missed_and_a_refusal_is_no_score(capsys):
    wrong = replace(LINE, population=replace(LINE.population, truth=flat(9)))
    samples = [LINE.sample(0), LINE.sample(1)[:3]]
    assert [each["missed"] for each in runner.our_scores(LINE, samples)] == [False]
    assert [each["missed"] for each in runner.our_scores(wrong, samples)] == [True]
    assert "sample 1: UnusableSampleError" in capsys.readouterr().err


def test_the_rows_of_a_real_curve_have_its_truth_as_their_mean():
    rng = np.random.default_rng(0)
    x = np.arange(2000) % 10
    population = real.real_curve(pd.DataFrame({"x": x, "y": x + 5 * rng.exponential(size=2000)}))
    means = population.draw(rng, 1_000_000).groupby("x").y.mean()
    np.testing.assert_allclose(means, population.truth(means.index), atol=0.012)


def run_of(kind="mean", **changes):
    row = {"method": "scbands", "kind": kind, "samples": 120, "failed": 0.0}
    row |= dict.fromkeys(comparison.RATES, 0.025) | dict.fromkeys(comparison.SIZES, 2.0)
    return pd.DataFrame([row | changes | {"design": name} for name in "abcdefgh"])


@pytest.mark.parametrize(
    ("kind", "changes", "n_worse"),
    [
        ("mean", {}, 0),
        ("mean", {"misses": 0.05, "silent": 0.05, "width": 1.5}, 0),
        ("mean", {"misses": 0.08}, 1),
        ("mean", {"misses": 0.2}, 9),
        ("mean", {"width": 2.1}, 1),
        ("mean", {"error": 2.4}, 9),
        ("mean", {"failed": 0.01}, 9),
        ("mean", {"warned": 0.2}, 9),
        ("broken assumption", {"warned": 0.9}, 0),
    ],
)
def test_the_gate_names_each_design_and_kind_that_is_worse(kind, changes, n_worse):
    both = comparison.paired(run_of(kind, **changes), run_of(kind))
    assert len(comparison.regressions(both)) == n_worse


def test_only_the_marked_part_of_a_page_is_written(tmp_path):
    marked = "Before\n<!-- written by the benchmark: a -->\n\n{}\n\n<!-- end -->\nAfter\n"
    (page := tmp_path / "page.md").write_text(marked.format("old"))
    manual.fill(page, a="new\n")
    assert page.read_text() == marked.format("new")
    with pytest.raises(LookupError):
        manual.fill(page, b="new\n")
