"""Labels keep their identity and order, and labelled rows are never paired with others."""

import datetime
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
    "xarray": xr.Dataset.from_dataframe(TABLE),
    "xarray's coordinate": xr.Dataset.from_dataframe(TABLE.set_index("level")),
    "polars, 128 bits": pl.from_pandas(TABLE)
    .cast({"id": pl.Int128})
    .cast({"level": pl.Enum(["low", "high"])}),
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


def test_long_identifiers_can_be_both_cluster_and_control():
    short = TABLE.assign(id=TABLE.id - 10**17)
    bands = [sb.mean_band("x", "y", data=t, cluster="id", controls="id") for t in (TABLE, short)]
    np.testing.assert_allclose(*map(curves, bands))


def test_a_dict_of_arrays_goes_with_a_filtered_table():
    kept = TABLE[TABLE.x > 0.1]
    band = sb.mean_band("x", "y", data=kept, controls={"z": kept.z.to_numpy()})
    assert str(band) == str(sb.mean_band("x", "y", data=kept, controls="z"))


def test_the_index_of_a_dask_table_can_be_a_control():
    band = sb.mean_band("x", "y", data=dd.from_pandas(TABLE.set_index("z"), 2), controls="z")
    expected = sb.mean_band("x", "y", data=TABLE, controls="z")
    np.testing.assert_allclose(curves(band), curves(expected), atol=0.01)


CUBE = TABLE[["x", "y", "z"]].set_axis(pd.Index(np.linspace(-60, 60, 300), name="lat")).to_xarray()
FLIPPED = CUBE.sortby("lat", ascending=False)


@pytest.mark.parametrize(
    ("y", "controls"),
    [
        (FLIPPED.y, None),
        (FLIPPED.y.to_series(), None),
        (FLIPPED.y.rename(lat="latitude"), None),
        (CUBE.y.assign_coords(lat=CUBE.lat + 1), None),
        (CUBE.y, FLIPPED[["z"]]),
        (CUBE.y, {"z": FLIPPED.z}),
        (CUBE.y, FLIPPED[["z", "y"]].to_dataarray().T),
    ],
    ids=range(7),
)
def test_coordinates_that_disagree_are_refused(y, controls):
    with pytest.raises(sb.InputError, match=r"coordinate 'lat.*reindex_like"):
        sb.mean_band(CUBE.x, y, controls=controls)


def test_a_coordinate_is_no_control_and_does_not_clash_with_row_numbers():
    band = sb.mean_band(CUBE.x, TABLE.y, controls=xr.Dataset({"z": CUBE.z}))
    np.testing.assert_allclose(curves(band), curves(sb.mean_band(X, Y, controls=TABLE.z)))


def test_polars_is_read_without_arrow(monkeypatch):
    def refuse(*_, **__):
        raise ModuleNotFoundError("pyarrow")

    monkeypatch.setattr(pl.Series, "to_pandas", refuse)
    bands = (
        sb.difference_band("x", "y", "level", data=each) for each in (CONTAINERS["polars"], TABLE)
    )
    np.testing.assert_allclose(*map(curves, bands))


@pytest.mark.parametrize("library", [pl.Series, pa.array])
def test_days_as_labels_stay_days(library):
    days = [datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)]
    assert list(sb.compare_groups(X, Y, library(150 * days)).curves) == days
