"""The manual's calls run, and its figures are those that the benchmarks wrote."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import scbands as sb
from benchmarks.record import PAGES, RESULTS, heading
from benchmarks.summary import Cells, headline_table
from tests.prose import prose_of

ROOT = Path(__file__).resolve().parent.parent


CALLS = {
    call
    for page in ("docs/choosing.md", "docs/coming-from.md")
    for call in re.findall(r"`((?:sb|band)\.[^`]+)`", prose_of(ROOT / page))
}


@pytest.fixture(scope="module")
def variables():
    rng, n = np.random.default_rng(0), 240
    x, z, subject = np.linspace(20, 70, n), rng.normal(size=n), np.arange(n) % 30
    y = x / 20 + rng.normal(size=n)
    positive = {
        name: rng.lognormal(0, 0.5, n) for name in ("cost", "years", "time", "weight", "se", "dose")
    }
    two_valued = {name: rng.integers(2, size=n) for name in ("outcome", "event", "sex")}
    return {
        "sb": sb,
        "band": sb.mean_band(x, y),
        "x": x,
        "y": y,
        "z": z,
        "covariates": np.column_stack([x, z]),
        "hour": rng.uniform(0, 24, n),
        "subject": subject,
        "region": np.array(["north", "south", "west"])[subject % 3],
        "counts": rng.poisson(3, n),
        "successes": rng.binomial(5, 0.4, n),
        "trials": np.full(n, 5),
        **positive,
        **two_valued,
    }


@pytest.mark.parametrize("call", sorted(CALLS))
def test_a_call_in_the_guide_runs(call, variables):
    with warnings.catch_warnings(action="ignore", category=sb.ReliabilityWarning):
        assert eval(call, dict(variables)) is not None


def test_the_guide_leads_to_every_function():
    functions = {name for name in sb.__all__ if name.endswith(("_band", "_test", "_groups"))}
    assert functions <= set(re.findall(r"sb\.(\w+)", prose_of(ROOT / "docs/choosing.md")))


def figures(*where):
    return Cells(*where).values()


def unsaid(phrases, page):
    text = " ".join(prose_of(ROOT / page).split())
    return [phrase for phrase in phrases if phrase not in text]


def test_the_calibration_chapter_quotes_the_ablation():
    def figure(row, column):
        return figures("ablation", "", f"{column}$", row).item()

    def wider(row, n):
        return f"{abs(figure(row, f'width, {n}') - 1):.0%}"

    def average(row, n):
        return f"{figure(row, f'average, {n}'):.3f}"

    def lowest(row, n):
        return f"{figure(row, f'lowest, {n}'):.2f}"

    phrases = [
        f"{average('nothing', 100)} at 100 rows and {average('nothing', 1000)} at 1,000",
        f"the lowest is {min(lowest('nothing', 100), lowest('nothing', 1000))}",
        f"{wider('knots', 1000)} wider with equal knots",
        f"{wider('the penalty', 1000)} wider without the scaling",
        f"second derivative, is {wider('a free', 1000)} wider",
        f"falls to {lowest('weights', 100)} at 100 rows and {lowest('weights', 1000)} at 1,000",
        f"at 100 rows, for {wider('the factor', 100)} of the width",
        f"the band is {wider('the adaptive', 1000)} wider at 1,000 rows",
        f"the average coverage is {average('the allowance', 1000)} at 1,000 rows",
        f"it is {average('degrees', 100)} at 100",
        f"The allowance costs {wider('the allowance', 1000)} of the width",
        f"{wider('the divisor', 1000)} narrower at 1,000 rows",
        f"and covers {average('the divisor', 1000)}",
        f"with a chance of {lowest('the likelihood', 100)}",
        f"costs {wider('the check', 1000)[:-1]}–{wider('the check', 100)} of the width",
    ]
    assert unsaid(phrases, "nbs/06_calibration.ipynb") == []


def test_the_accuracy_pages_table_is_drawn_from_the_results():
    assert headline_table() in prose_of(ROOT / "docs/accuracy.md")


def test_each_page_of_results_has_its_benchmarks_method_and_a_link_to_it():
    assert {page.stem for page in RESULTS.iterdir()} == set(PAGES)
    accuracy = prose_of(ROOT / "docs/accuracy.md")
    for name in PAGES:
        assert prose_of(RESULTS / f"{name}.md").startswith(heading(name))
        assert f"(results/{name}.md)" in accuracy


def test_the_accuracy_page_quotes_the_results():
    corner = figures("mean_coverage", "hard", "95%", "corner")
    persistent = figures("seasons", "coefficient", "coverage, 100")["0.9"]
    noisy_level = figures("control_effects", "", "coverage")["a median, a noisy level, 500"]
    of_shape, of_process = figures("shape_tests", "noise-power", "", "Chown")
    silent = figures("diagnostics", "broken", "missed in silence, 200")["a jump of 2σ"]
    at_best = figures("mean_peers", "", "ours at the best")
    peers = "gamfit", "mssm", "mgcv", "whittaker", "locfit", "rms", "pynpiv", "binsreg"
    worst = [figures("mean_peers", "", peer).min() for peer in peers]
    ours = figures("mean_peers", "", "scbands").drop(at_best.index)
    phrases = [
        f"about {corner.mean():.2f} at a corner",
        f"it covers {persistent:.3f}",
        f"at a noisier level they cover {noisy_level:.2f}",
        f"rejects up to {figures('shape_tests', 'line-size', 'F test').max():.0%} of true lines",
        f"{of_shape:.2f} against {of_process:.2f}",
        f"Up to {figures('diagnostics', 'smooth').max():.0%} of sound samples",
        f"missed in silence in {silent:.0%}",
        f"our band covers {ours.min():.2f} or more",
        f"falls to {max(worst):.2f} or less",
        f"covers {at_best['corner']:.2f} at a corner and {at_best['weak signal']:.2f} on a weak",
    ]
    assert unsaid(phrases, "docs/accuracy.md") == []


def test_the_readme_quotes_the_results():
    columns = "wrong", "width", "mgcv: wrong", "mgcv: width"
    wrong, width, theirs, their_width = (figures("real", "held out", each) for each in columns)
    ratios = (width / their_width).dropna()
    phrases = [
        f"On {len(wrong)} designs",
        f"in {wrong.mean():.1%} of samples on average and {wrong.max():.1%} at worst",
        f"On the {len(theirs)} where mgcv was run",
        f"missed in {100 * theirs.min():.1f}–{theirs.max():.0%}",
        f"{ratios.min():.1f}–{ratios.max():.1f} times as wide",
    ]
    assert unsaid(phrases, "README.md") == []
