"""Describe the public surface, and some seeded results, of the installed package.

`release.json` is this description at commit a62dbe1, and `test_release.py` holds the package to it.
To correct one pinned result, run ``python -m tests.release NAME`` in a commit that says what was
wrong with it, and add a line to docs/upgrading.md.
"""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import scbands as sb
from scbands.cli import main

PINNED = Path(__file__).with_suffix(".json")
COMMANDS = {
    "mean": "--x x --y y --regions 0 --polynomial 1",
    "variance": "--x x --y y",
    "timeseries": "--x x --y y --detrend 1",
    "correlation": "--x x --y y",
    "difference": "--x x --y y --group arm",
    "heteroskedasticity": "--x x --y y --n-resamples 99",
}


def table(n=300):
    # The legacy generator's streams are frozen, whereas Generator's may change with NumPy.
    rng = np.random.RandomState(0)
    x, noise = rng.permutation((np.arange(n) + rng.rand(n)) / n), rng.randn(n)
    t = np.arange(n)
    return pd.DataFrame(
        {
            "x": x,
            "y": np.sin(2 * np.pi * x) + (0.2 + 0.3 * x) * noise,
            "z": rng.rand(n),
            "w": 1.0 + t % 3,
            "arm": np.where(t % 2, "drug", "placebo"),
            "day": pd.Timestamp("2020-01-01") + pd.to_timedelta(t, "s") * 86_400,
            "series": np.sin(6 * t / n) + lfilter([0.3], [1, -0.6], noise),
        }
    )


def band_numbers(function, *columns, n=300, **options):
    band = function(*columns, data=table(n), **options)
    curves = band.to_frame().iloc[::40, 1:]
    return {"curves": curves.to_numpy().T.tolist(), "tuning": dict(band.tuning)}


def outcome(x, **options):
    test = sb.heteroskedasticity_test(x, "y", data=table(), **options)
    return {"numbers": [test.statistic, test.pvalue, test.critical_value], **test.tuning}


def answers():
    band = sb.mean_band("x", "y", data=table(), level=0.9)
    tests = band.test(lambda x: np.sin(6 * x)), band.test_polynomial(3), band.test_below(1.4)
    return {
        "tests": [[each.statistic, each.pvalue] for each in (*tests, band.test_above(-1.4))],
        "regions": band.regions(0)[["start", "end"]].to_numpy().tolist(),
        "values": band.with_level(0.99).evaluate([0.123]).to_numpy().tolist(),
    }


def designs():
    made = [
        sb.simulation.wang_yang_2009(),
        sb.simulation.wang_yang_2010(),
        sb.simulation.song_yang_2009(0.5, 5),
        sb.simulation.dette_munk_1998("II", 0.5),
        sb.simulation.chown_mueller_2016(2),
        sb.simulation.zhang_yang_2018(2),
    ]
    x = np.array([0.2, 0.9])
    return {"curves": [[*each.mean(x), *each.variance(x)] for each in made]}


mean, variance, series, correlation, difference = (
    partial(partial, band_numbers, getattr(sb, f"{name}_band"))
    for name in ("mean", "variance", "timeseries", "correlation", "difference")
)
RESULTS = {
    "mean": mean("x", "y"),
    "mean, 30,000 rows": mean("x", "y", n=30_000),
    "mean, options": mean("x", "y", weights="w", domain=(0.1, 0.9), n_knots=12, level=0.8),
    "mean, slope": mean("day", "y", derivative=1),
    "mean, curvature": mean("x", "y", derivative=2),
    "mean, linear": mean("x", "y", method="linear"),
    "mean, constant": mean("x", "y", method="constant", bandwidth=0.3),
    "variance": variance("x", "y"),
    "variance, weighted sd": variance("x", "y", scale="sd", weights="w"),
    "variance, linear": variance("x", "y", method="linear"),
    "variance, constant": variance("x", "y", method="constant", mean_order=4),
    "variance, bootstrap": variance("x", "y", method="bootstrap", n_resamples=99, rng=1),
    "timeseries, searched trend": series("day", "series"),
    "timeseries, searched slope": series("day", "series", derivative=1),
    "timeseries, independent": series("x", "y"),
    "timeseries, lag": series("series", lag=2),
    "timeseries, linear": series("x", "y", method="linear", error_at="knot"),
    "timeseries, constant": series("x", "y", method="constant"),
    "correlation": correlation("x", "y"),
    "correlation, local-quadratic": correlation("x", "y", method="local-quadratic"),
    "difference": difference("x", "y", "arm"),
    "difference, slope": difference("x", "y", "arm", reference="placebo", derivative=1),
    "heteroskedasticity": partial(outcome, "x"),
    "heteroskedasticity, no signal": partial(outcome, "z", n_resamples=99),
    "heteroskedasticity, asymptotic": partial(outcome, ["x", "z"], method="asymptotic"),
    "answers": answers,
    "designs": designs,
}


def parameters(function):
    """Each parameter as [name, kind, default]; an object's default is given by its name."""
    return [
        [each.name, each.kind.name, getattr(each.default, "__name__", repr(each.default))]
        for each in inspect.signature(function).parameters.values()
    ]


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def examples():
    band = sb.timeseries_band("x", "y", data=table(), detrend=1)
    return {
        "Band": band,
        "Trend": band.trends["y"],
        "HypothesisTest": band.test(0),
        "ProcessTest": sb.heteroskedasticity_test("x", "y", data=table(), method="asymptotic"),
        "Design": sb.simulation.wang_yang_2009(),
    }


def signatures():
    found = {}
    for module in (sb, sb.datasets, sb.simulation):
        for name in module.__all__:
            if inspect.isfunction(thing := getattr(module, name)):
                found[f"{module.__name__}.{name}"] = parameters(thing)
    for kind, example in examples().items():
        for name in public(example):
            if inspect.ismethod(method := getattr(example, name)):
                found[f"{kind}.{name}"] = parameters(method)
    built_by_users = sb.HypothesisTest, sb.simulation.Design
    return found | {each.__name__: parameters(each) for each in built_by_users}


def names():
    modules = {each.__name__: each.__all__ for each in (sb, sb.datasets, sb.simulation)}
    bases = {
        each.__name__: [base.__name__ for base in each.__mro__[1:]]
        for each in (sb.InputError, sb.ReliabilityWarning)
    }
    return modules | bases | {kind: public(example) for kind, example in examples().items()}


def columns():
    band, design = examples()["Band"], sb.simulation.wang_yang_2009()
    few = {"n_replications": 2, "progress": False}
    tables = {
        "to_frame": band.to_frame(),
        "evaluate": band.evaluate(0),
        "regions": band.regions(),
        "coverage": sb.simulation.coverage(design, 50, **few).reset_index(),
        "replicate": sb.simulation.replicate(design, 50, lambda x, y: {"mine": 1}, **few),
        **{name: getattr(sb.datasets, name)() for name in ("motorcycle", "engel1857", "sunspots")},
    }
    return {name: each.columns.tolist() for name, each in tables.items()}


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(list(arguments))
    return output.getvalue()


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return key_paths(value[0], prefix) if value else []
    items = value.items() if isinstance(value, dict) else ()
    return [path for k, v in items for path in (prefix + k, *key_paths(v, f"{prefix}{k}."))]


def command_line():
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        source, out = f"{folder}/rows.csv", f"{folder}/band.csv"
        table().to_csv(source, index=False)
        for name, flags in COMMANDS.items():
            run = partial(printed, name, source, *flags.split())
            found[f"{name}: flags"] = sorted(set(re.findall(r"--[a-z-]+[a-z]", run("--help"))))
            found[f"{name}: JSON"] = key_paths(json.loads(run("--json")))
            lines = [line for line in run().splitlines() if line]
            found[f"{name}: summary"] = [line.strip().split("  ")[0] for line in lines]
        printed("mean", source, "--x", "x", "--y", "y", "--out", out)
        found["--out"] = Path(out).read_text().splitlines()[:1]
    return found


def write(description):
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for title, entries in description.items()
    )
    PINNED.write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    description = json.loads(PINNED.read_text())
    for name in sys.argv[1:]:
        description["results"][name] = RESULTS[name]()
    write(description)
