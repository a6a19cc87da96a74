"""Labels keep their identity and order, and labelled rows are never paired with others."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import scbands as sb
from tests.support import curves, wave

X, Y = wave(300)
IDS = [None, *(10**17 + row // 10 for row in range(1, 300))]
LEVEL = pd.Categorical(np.resize(["high", "low", "low"], 300), ["low", "high"], ordered=True)
TABLE = pd.DataFrame({"x": X, "y": Y, "id": pd.array(IDS), "level": LEVEL})
TABLE["z"] = np.cos(np.arange(300))
BACKED = pd.read_parquet(io.BytesIO(TABLE.to_parquet()), dtype_backend="pyarrow")
CONTAINERS = {
    "arrow": pa.table(TABLE),
    "arrow-backed": BACKED,
    "polars": pl.from_pandas(TABLE).cast({"level": pl.Enum(["low", "high"])}),
}
every_container = pytest.mark.parametrize("data", CONTAINERS.values(), ids=list(CONTAINERS))


@every_container
def test_long_identifiers_with_a_null_stay_apart(data):
    band = sb.mean_band("x", "y", data=data, cluster="id")
    assert (band.tuning["n_clusters"], band.n_dropped) == (30, 1)


@pytest.mark.parametrize("library", [pl.Series, pa.array])
def test_whole_labels_with_a_null_keep_their_spelling(library):
    found = sb.compare_groups(X, Y, library([None, *np.resize([1, 2], 299).tolist()]))
    assert list(map(str, found.curves)) == ["1", "2"]


@every_container
@pytest.mark.parametrize(
    "fit",
    [
        lambda data: sb.difference_band("x", "y", "level", data=data),
        lambda data: sb.probability_band("x", "level", data=data),
        lambda data: sb.mean_band("x", "y", controls="level", data=data),
    ],
    ids=["group", "response", "control"],
)
def test_an_ordered_category_is_the_same_in_every_library(data, fit):
    np.testing.assert_allclose(curves(fit(data)), curves(fit(TABLE)))


def test_an_arrow_backed_category_keeps_its_order_in_dask():
    found = sb.compare_groups("x", "y", "level", data=dd.from_pandas(BACKED, 2))
    assert list(found.curves) == ["low", "high"]
