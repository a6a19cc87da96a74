"""Describe the public surface, and some seeded results, of the installed package.

Each file in `releases/` is this description at the commit that names it, and `test_release.py`
holds the package to them all. ``python -m tests.release pin COMMIT`` adds one. To correct a pinned
result, run ``python -m tests.release correct NAME`` in a commit that says what was wrong with it,
and add a line to docs/upgrading.md.
"""

import argparse
import contextlib
import inspect
import io
import json
import re
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import seaborn.objects as so
from scipy.signal import lfilter

import scbands as sb
from scbands.cli import main

FOLDER = Path(__file__).with_name("releases")
MODULES = sb, sb.datasets, sb.simulation, sb.plotting
QUESTIONS = "--regions 0.5 --polynomial 1 --shape linear --locate maximum --pointwise 0.5"
# A case's first word is its subcommand.
COMMANDS = {
    "mean": "--x x --y y --regions 0 --polynomial 1",
    "mean questions": f"--x x --y y {QUESTIONS}",
    "mean adjusted": "--x x --y y --controls z --categories arm --cluster site",
    "variance": "--x x --y y",
    "timeseries": "--x x --y y --detrend 1",
    "timeseries seasons": "--x day --y series --season 7",
    "correlation": "--x x --y y",
    "probability": "--x x --y answer",
    "probability trials": "--x x --y count --trials trials",
    "rate": "--x x --y count --exposure w",
    "quantile": "--x x --y y --quantile 0.75",
    "difference": "--x x --y y --group arm",
    "groups": "--x x --y shifted --group dose --regions 0",
    "heteroskedasticity": "--x x --y y --n-resamples 99",
}


def table(n=300):
    # The legacy generator's streams are frozen, whereas Generator's may change with NumPy.
    rng = np.random.RandomState(0)
    x, noise = rng.permutation((np.arange(n) + rng.rand(n)) / n), rng.randn(n)
    t = np.arange(n)
    y = np.sin(2 * np.pi * x) + (0.2 + 0.3 * x) * noise
    heap = np.floor(30 * x).astype(int)
    return pd.DataFrame(
        {
            "x": x,
            "y": y,
            "z": rng.rand(n),
            "w": 1.0 + t % 3,
            "arm": np.where(t % 2, "drug", "placebo"),
            "day": pd.Timestamp("2020-01-01") + pd.to_timedelta(t, "s") * 86_400,
            "series": np.sin(6 * t / n) + lfilter([0.3], [1, -0.6], noise),
            "site": t // 10,
            "dose": t % 3,
            "shifted": y + t % 3,
            "answer": np.where(rng.rand(n) < 0.2 + 0.6 * x, "yes", "no"),
            "count": rng.binomial(20, 0.1 + 0.3 * x),
            "trials": 20,
            "heap": heap,
            "heaped": y + 2 * rng.randn(30)[heap],
        }
    )


def fit(function, *columns, n=300, **options):
    return function(*columns, data=table(n), **options)


def band_numbers(make):
    band = make()
    curves = band.to_frame().iloc[::40, 1:]
    return {"curves": curves.to_numpy().T.tolist(), "tuning": dict(band.tuning)}


def outcome(x, **options):
    test = sb.heteroskedasticity_test(x, "y", data=table(), **options)
    return {"numbers": [test.statistic, test.pvalue, test.critical_value], **test.tuning}


def answers():
    band = sb.mean_band("x", "y", data=table(), level=0.9, method="linear")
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


def call(function, *columns, **options):
    return partial(fit, function, *columns, **options)


def group_band(member, key, **options):
    comparison = fit(sb.compare_groups, "x", "y", "dose", **options)
    return getattr(comparison, member)[key]


mean = partial(call, sb.mean_band)
variance = partial(call, sb.variance_band)
series = partial(call, sb.timeseries_band)
correlation = partial(call, sb.correlation_band)
difference = partial(call, sb.difference_band)
probability = partial(call, sb.probability_band)
rate = partial(call, sb.rate_band)
quantile = partial(call, sb.quantile_band)
# Of these bands, only the keys of `tuning` are pinned.
CALIBRATED = {
    "mean": mean("x", "y"),
    "mean, 30,000 rows": mean("x", "y", n=30_000),
    "mean, options": mean("x", "y", weights="w", domain=(0.1, 0.9), n_knots=12, level=0.8),
    "mean, slope": mean("day", "y", derivative=1),
    "mean, curvature": mean("x", "y", derivative=2),
    "mean, controls": mean("x", "y", controls=["z", "arm"]),
    "mean, clusters": mean("x", "y", cluster="site"),
    "mean, within clusters": mean("x", "y", controls="site", cluster="site"),
    "mean, log scale": mean("x", "y", x_scale="log"),
    "mean, period": mean("x", "y", period=1),
    "mean, heaped": mean("heap", "heaped"),
    "mean, two labels": mean("x", "answer"),
    "variance": variance("x", "y"),
    "variance, weighted sd": variance("x", "y", scale="sd", weights="w"),
    "variance, controls": variance("x", "y", controls="z"),
    "variance, period": variance("x", "y", period=1),
    "timeseries, searched trend": series("day", "series"),
    "timeseries, searched slope": series("day", "series", derivative=1),
    "timeseries, independent": series("x", "y"),
    "timeseries, lag": series("series", lag=2),
    "timeseries, controls": series("day", "series", controls="z"),
    "timeseries, seasons": series("day", "series", season=7),
    "correlation": correlation("x", "y"),
    "difference": difference("x", "y", "arm"),
    "difference, slope": difference("x", "y", "arm", reference="placebo", derivative=1),
    "difference, controls": difference("x", "y", "arm", controls="z"),
    "difference, clusters": difference("x", "y", "arm", cluster="site"),
    "probability": probability("x", "answer"),
    "probability, slope": probability("x", "answer", derivative=1),
    "probability, trials": probability("x", "count", trials="trials"),
    "probability, controls": probability("x", "answer", controls="z"),
    "probability, clusters": probability("x", "answer", cluster="site"),
    "rate": rate("x", "count"),
    "rate, exposure": rate("x", "count", exposure="w"),
    "rate, controls": rate("x", "count", controls="z"),
    "rate, clusters": rate("x", "count", cluster="site"),
    "quantile": quantile("x", "y"),
    "quantile, slope": quantile("x", "y", quantile=0.75, derivative=1),
    "quantile, controls": quantile("x", "y", controls="z"),
    "groups, curve": partial(group_band, "curves", 0),
    "groups, difference": partial(group_band, "differences", (1, 0)),
    "groups, clustered curve": partial(group_band, "curves", 0, cluster="site"),
    "groups, clustered difference": partial(group_band, "differences", (1, 0), cluster="site"),
}
PUBLISHED = {
    "mean, linear": mean("x", "y", method="linear"),
    "mean, constant": mean("x", "y", method="constant", bandwidth=0.3),
    "variance, linear": variance("x", "y", method="linear"),
    "variance, constant": variance("x", "y", method="constant", mean_order=4),
    "variance, bootstrap": variance("x", "y", method="bootstrap", n_resamples=99, rng=1),
    "timeseries, linear": series("x", "y", method="linear", error_at="knot"),
    "timeseries, constant": series("x", "y", method="constant"),
    "correlation, local-quadratic": correlation("x", "y", method="local-quadratic"),
}
RESULTS = {
    **{name: partial(band_numbers, make) for name, make in PUBLISHED.items()},
    "heteroskedasticity, asymptotic": partial(outcome, ["x", "z"], method="asymptotic"),
    "answers": answers,
    "designs": designs,
}


def results():
    return {name: make() for name, make in RESULTS.items()}


def tuning():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sb.ReliabilityWarning)
        return {name: list(make().tuning) for name, make in CALIBRATED.items()}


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
        "Comparison": fit(sb.compare_groups, "x", "y", "dose"),
        "Design": sb.simulation.wang_yang_2009(),
    }


def signatures():
    found = {}
    for module in MODULES:
        for name in module.__all__:
            if inspect.isfunction(thing := getattr(module, name)):
                found[f"{module.__name__}.{name}"] = parameters(thing)
    for kind, example in examples().items():
        for name in public(example):
            if inspect.ismethod(method := getattr(example, name)):
                found[f"{kind}.{name}"] = parameters(method)
    built_by_users = sb.HypothesisTest, sb.simulation.Design, sb.plotting.Smooth
    return found | {each.__name__: parameters(each) for each in built_by_users}


def names():
    modules = {each.__name__: each.__all__ for each in MODULES}
    bases = {
        each.__name__: [base.__name__ for base in each.__mro__[1:]]
        for each in (sb.InputError, sb.ReliabilityWarning)
    }
    members = {kind: public(example) for kind, example in examples().items()}
    stat = sb.plotting.Smooth()
    members["Smooth"] = [name for name in public(stat) if not hasattr(so.Stat, name)]
    return modules | bases | members


class OneGroup:
    """What seaborn hands to a statistic, for rows that are not grouped."""

    def apply(self, data, function, *arguments):
        return function(data, *arguments)


def columns():
    band, design = examples()["Band"], sb.simulation.wang_yang_2009()
    few = {"n_replications": 2, "progress": False}
    turned = table().rename(columns={"x": "y", "y": "x"})
    tables = {
        "to_frame": band.to_frame(),
        "evaluate": band.evaluate(0),
        "regions": band.regions(),
        "pointwise": band.pointwise(),
        "locate, maximum": band.locate("maximum"),
        "locate, minimum": band.locate("minimum"),
        "locate, value": band.locate(0),
        "smooth": sb.plotting.smooth(table(), [0.5], {}),
        "smooth, no limits": sb.plotting.smooth(table(), [0.5], {"se": False}),
        "Smooth": sb.plotting.Smooth()(table(), OneGroup(), "x", {}),
        "Smooth, along y": sb.plotting.Smooth()(turned, OneGroup(), "y", {}),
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


def summary_labels(text):
    """Each line's label or title. Warnings and a table's rows depend on the fitted values."""
    labels = [line.strip().split("  ")[0] for line in text.splitlines() if line]
    return [each for each in labels if not re.match(r"warning|-?[\d.]+( |$)", each)]


def command_line():
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        source, out = f"{folder}/rows.csv", Path(folder, "band.csv")
        table().to_csv(source, index=False)
        for name, flags in COMMANDS.items():
            command = name.split()[0]
            run = partial(printed, command, source, *flags.split())
            usage = run("--help")
            found[f"{command}: flags"] = sorted(set(re.findall(r"--[a-z-]*[a-z]", usage)))
            found[f"{name}: JSON"] = key_paths(json.loads(run("--json")))
            saving = ["--out", str(out)] if "--out" in usage else []
            found[f"{name}: summary"] = summary_labels(run(*saving))
            if saving:
                found[f"{name}: CSV"] = out.read_text().splitlines()[:1]
                out.unlink()
    return found


def read_releases():
    return {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}


def write(commit, description):
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for title, entries in description.items()
    )
    (FOLDER / f"{commit}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


def pin(commit):
    sections = names, signatures, columns, command_line, tuning, results
    write(commit, {section.__name__: section() for section in sections})


def correct(name):
    result = RESULTS[name]()
    for commit, description in read_releases().items():
        if name in description["results"]:
            description["results"][name] = result
            write(commit, description)


if __name__ == "__main__":
    actions = {"pin": pin, "correct": correct}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=actions)
    parser.add_argument("name")
    options = parser.parse_args()
    actions[options.action](options.name)
