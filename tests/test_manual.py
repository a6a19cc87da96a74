"""The manual's calls run, and its table of options is the functions' own."""

import inspect
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import scbands as sb
from scbands.cli.arguments import make_parser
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
        "item": np.arange(n) // 20,
        "result": smf.ols("y ~ x", pd.DataFrame({"x": x, "y": y})).fit(),
        "f": lambda x, a, b: a * x**b,
        "params": [1, 0.5],
        "covariance": np.diag([0.01, 0.001]),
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


def test_the_table_of_options_matches_the_signatures():
    page = prose_of(ROOT / "docs/inputs.md")
    table = re.search(r"^\| function \|.*?\n\n", page, flags=re.MULTILINE | re.DOTALL)[0]
    (_, *options), _, *rows = (re.findall(r"\w+", line) for line in table.strip().splitlines())
    assert len(rows) >= 12
    for name, *answers in rows:
        taken = inspect.signature(getattr(sb, name)).parameters
        assert answers == ["yes" if option in taken else "no" for option in options], name
        assert {"data", "level", "domain", "n_knots", "nan_policy"} <= set(taken), name


def test_the_example_commands_parse():
    page = prose_of(ROOT / "docs/command-line.md")
    commands = re.findall(r"^scbands ([^<\n]*)", page, flags=re.MULTILINE)
    assert len(commands) >= 20
    for command in commands:
        make_parser().parse_args(shlex.split(command))
