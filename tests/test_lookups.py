"""Each column that the caller gives is looked up once, and its labels are numbered once."""

from collections import Counter
from functools import partial

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import scbands as sb
from tests.support import many_samples, wave

pytestmark = many_samples


class CountingTable(dict):
    def __init__(self, columns):
        super().__init__(columns)
        self.lookups = Counter()

    def __getitem__(self, name):
        self.lookups[name] += 1
        return super().__getitem__(name)


@pytest.fixture(scope="module")
def table():
    x, y = wave(300)
    rng, row = np.random.default_rng(1), np.arange(300)
    flag = rng.random(300) < 0.2 + 0.6 * x
    return pd.DataFrame(
        {
            "x": x,
            "y": y,
            "flag": flag,
            "text": np.where(flag, "yes", "no"),
            "grade": pd.Categorical.from_codes(flag.astype(int), ["low", "high"], ordered=True),
            "count": rng.binomial(10, 0.2 + 0.5 * x),
            "size": 10 + row % 3,
            "arm": pd.Categorical.from_codes(row % 2, ["placebo", "drug"], ordered=True),
            "z": rng.random(300),
            "region": rng.choice(["north", "south", "west"], 300),
            "site": row // 10,
        }
    )


ADJUSTED = {"controls": ["z", "region"], "cluster": "site"}
CALLS = {
    "numbers": partial(sb.mean_band, "x", "y", weights="size", **ADJUSTED),
    **{f"mean of {y}": partial(sb.mean_band, "x", y) for y in ("flag", "text", "grade")},
    **{f"chance of {y}": partial(sb.probability_band, "x", y) for y in ("flag", "text", "grade")},
    "trials": partial(sb.probability_band, "x", "count", trials="size", **ADJUSTED),
    "rate": partial(sb.rate_band, "x", "count", exposure="size", **ADJUSTED),
    "difference": partial(sb.difference_band, "x", "y", "arm", **ADJUSTED),
    "groups": partial(sb.compare_groups, "x", "y", "region", controls=["flag", "arm"]),
    "variance": partial(sb.variance_band, "x", "y", weights="size", controls=["z"]),
    "quantile": partial(sb.quantile_band, "x", "y", controls=["region"]),
    "correlation": partial(sb.correlation_band, "x", "y"),
    "series": partial(sb.timeseries_band, "x", "y", weights="size", controls=["z", "region"]),
    "lag": partial(sb.timeseries_band, "y", lag=1, detrend=1, controls=["z"]),
    "heteroskedasticity": partial(sb.heteroskedasticity_test, "x", "y", n_resamples=19),
}


def columns_named(call):
    arguments = [*call.args, *call.keywords.values(), *call.keywords.get("controls", [])]
    return [each for each in arguments if isinstance(each, str)]


@pytest.mark.parametrize("name", CALLS)
def test_each_column_is_looked_up_once(table, name):
    data = CountingTable(table.items())
    CALLS[name](data=data)
    assert data.lookups == Counter(columns_named(CALLS[name]))


def test_each_column_of_labels_is_numbered_once(table, monkeypatch):
    numbered, factorize = [], pd.factorize

    def recording(values):
        numbered.append(values.name)
        return factorize(values)

    monkeypatch.setattr(pd, "factorize", recording)
    sb.probability_band("x", "grade", controls=["region"], data=table)
    sb.difference_band("x", "y", "arm", data=table)
    assert sorted(numbered) == ["arm", "grade", "region"]


@pytest.mark.parametrize(
    ("name", "n_looks"),
    [("correlation", 0), ("mean of text", 1), ("chance of flag", 1), ("chance of grade", 1)],
)
def test_dask_takes_at_most_one_look_at_a_responses_labels(table, name, n_looks):
    computed = []

    def scheduler(graph, keys, **options):
        computed.append(keys)
        return dask.get(graph, keys, **options)

    with dask.config.set(scheduler=scheduler):
        CALLS[name](data=dd.from_pandas(table, npartitions=3))
    assert len(computed) == 2 + n_looks
