import os
from functools import partial

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import scbands as sb
from scbands.inputs import chunks
from tests.support import assert_same_band, curves, wave

CALLS = {
    "mean": partial(sb.mean_band, "x", "y"),
    "weighted slope": partial(sb.mean_band, "x", "y", weights="w", derivative=1, domain=(0.1, 0.9)),
    "dates": partial(sb.mean_band, "day", "y"),
    "variance": partial(sb.variance_band, "x", "y"),
    "correlation": partial(sb.correlation_band, "x", "y"),
    "difference": partial(sb.difference_band, "x", "y", "g"),
}
arbitrary_weights = pytest.mark.filterwarnings("ignore:Observations with more weight")


@pytest.fixture(scope="module")
def table():
    x, y = wave(20_000)
    y[::97] = np.nan
    day = pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(900 * x, "D")
    group = np.where(np.arange(len(x)) < 8000, "b", "a")
    return pd.DataFrame({"x": x, "y": y, "w": 1 + np.arange(len(x)) % 3, "g": group, "day": day})


def split(table, edges, read=lambda piece: piece):
    pieces = [table[a:b] for a, b in zip([0, *edges], [*edges, len(table)], strict=True)]
    return dd.from_delayed([dask.delayed(read)(piece) for piece in pieces], meta=table[:0])


@arbitrary_weights
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_partitions_make_no_difference(table, call):
    expected = call(data=table)
    uneven = split(table, [0, 1, 1, 5, 9000, 9000, *range(10_000, 20_001, 2000)])
    for data in (uneven, dd.from_pandas(table.sort_values("x", ignore_index=True), npartitions=3)):
        band = call(data=data)
        assert_same_band(curves(band), curves(expected))
        assert (band.n_obs, band.n_dropped) == (expected.n_obs, expected.n_dropped)


@arbitrary_weights
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_chunks_in_memory_make_no_difference(table, call, monkeypatch):
    expected = call(data=table)
    monkeypatch.setattr(chunks, "CHUNK", 3001)
    assert_same_band(curves(call(data=table)), curves(expected))


def test_the_users_scheduler_makes_two_passes_and_returns_no_column(table):
    returned = []

    def scheduler(graph, keys, **options):
        returned.append(dask.get(graph, keys, **options))
        return returned[-1]

    with dask.config.set(scheduler=scheduler):
        sb.mean_band("x", "y", data=split(table, [7000, 14_000]))
    # Older versions of Dask wrap a result twice.
    (inventory,), ((_, cells),) = (
        each[0][0] if isinstance(each[0], tuple) and len(each[0]) == 1 else each[0]
        for each in returned
    )
    assert len(inventory.extents[None].shown.x) == 5000 and len(cells.x) <= 16_384


@pytest.mark.parametrize(
    "call",
    [
        partial(sb.mean_band, "x", "y", method="linear"),
        partial(sb.variance_band, "x", "y", method="bootstrap"),
        partial(sb.correlation_band, "x", "y", method="local-quadratic"),
        partial(sb.timeseries_band, "x", "y"),
        partial(sb.heteroskedasticity_test, "x", "y"),
    ],
)
def test_a_method_that_needs_all_the_rows_says_so_before_it_reads_any(table, call):
    with pytest.raises(sb.InputError, match="needs all the rows"):
        call(data=split(table, [500], read=lambda piece: 1 / 0))


def test_errors_in_a_partition_reach_the_caller(table):
    with pytest.raises(sb.InputError, match="missing value"):
        sb.mean_band("x", "y", data=split(table, [500]), nan_policy="raise")
    with pytest.raises(sb.InputError, match="Did you mean 'day'"):
        sb.mean_band("days", "y", data=split(table, [500]))
    with pytest.raises(sb.InputError, match="more than two"):
        sb.difference_band("x", "y", "w", data=split(table.sort_values("w"), [6667, 13_334]))


@pytest.mark.filterwarnings("default")
def test_a_worker_lost_midway_changes_nothing(table, tmp_path):
    seen, died = tmp_path / "seen", tmp_path / "died"

    def read(piece):
        """Kill the worker that reads the third partition in the second pass."""
        if piece.index[0] == 8000 and not died.exists():
            if seen.exists():
                died.touch()
                os._exit(1)
            seen.touch()
        return piece

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):
        band = sb.variance_band("x", "y", data=split(table, range(4000, 20_000, 4000), read))
    assert died.exists()
    assert_same_band(curves(band), curves(sb.variance_band("x", "y", data=table)))
