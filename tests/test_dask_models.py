"""Clusters, controls, quantiles, effects and surveys on Dask, against the same rows in memory."""

import gc
import warnings
from functools import partial

import dask
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.model import design
from tests.support import assert_same_band, curves

N, N_CLUSTERS = 1500, 90
SURVEY = sb.Survey("w", strata="stratum", clusters="psu")
CALLS = {
    "clusters": partial(sb.mean_band, "x", "y", cluster="name", controls=["z", "region"]),
    "within clusters": partial(sb.mean_band, "x", "y", cluster="name", controls="alias"),
    "clustered rate": partial(sb.rate_band, "x", "events", exposure="w", cluster="id"),
    "clustered variance": partial(sb.variance_band, "x", "y", cluster="id"),
    "clustered effect": partial(sb.effect_band, "x", "y", "treated", cluster="id"),
    "paired groups": partial(sb.difference_band, "x", "y", "treated", cluster="id"),
    "quantile": partial(sb.quantile_band, "x", "y", quantile=0.8, controls="z"),
    "clustered quantile": partial(sb.quantile_band, "x", "y", cluster="id"),
    "survey": partial(sb.mean_band, "x", "y", survey=SURVEY, controls="z", domain=(0.2, 1)),
    "survey's groups": partial(sb.difference_band, "x", "y", "treated", survey=SURVEY),
    "several strata": partial(
        sb.mean_band, "x", "y", survey=sb.Survey("w", strata=["stratum", "treated"], clusters="psu")
    ),
    "survey of rows": partial(sb.quantile_band, "x", "y", survey=sb.Survey("w", strata="stratum")),
}


def table_of(n_rows):
    rng = np.random.default_rng(0)
    cluster, x = rng.integers(N_CLUSTERS, size=n_rows), rng.random(n_rows)
    level = np.sin(5 * x) + 0.5 * rng.normal(size=N_CLUSTERS)[cluster]
    rows = pd.DataFrame({"x": x, "z": x + rng.normal(size=n_rows), "id": cluster})
    rows["treated"], rows["w"] = rng.integers(2, size=n_rows), rng.uniform(1, 4, n_rows)
    rows["y"] = level + rows.z + x * rows.treated + (1 + x) * rng.normal(size=n_rows)
    rows["events"] = rng.poisson(rows.w * np.exp(level))
    rows["name"] = ("subject " + rows.id.astype(str)).where(rows.index % 50 > 0)
    rows["alias"] = rows["name"].str.upper()
    rows["region"] = rng.choice(list("nsew"), n_rows)
    rows["stratum"], rows["psu"] = cluster // 6, cluster % 6
    rows.loc[rows.id == 7, "y"] = np.nan
    return rows


ROWS = table_of(N)


def partitioned(rows):
    """Return three partitions, one of them empty. Nearly every cluster is in both the others."""
    pieces = [rows[:400], rows[:0], rows[400:]]
    return dd.from_map(lambda k: pieces[k], range(3), meta=rows[:0])


def with_warnings(call, data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sb.ReliabilityWarning)
        return call(data=data), [str(each.message) for each in caught]


@pytest.fixture
def workers():
    local = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "protocol": "inproc://"}
    with distributed.Client(dashboard_address=None, **local) as client:
        yield client


def assert_as_in_memory(call, rows, data):
    (expected, said), (band, also_said) = with_warnings(call, rows), with_warnings(call, data)
    assert_same_band(curves(band), curves(expected))
    assert repr(band) == repr(expected) and also_said == said
    pd.testing.assert_frame_equal(band.controls, expected.controls)
    return said


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_partitions_make_no_difference(call):
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        assert_as_in_memory(call, ROWS, partitioned(ROWS))


def test_a_table_larger_than_the_rows_shown_is_gathered_on_disk_and_cleared_away(tmp_path):
    rows = table_of(12_000)
    with dask.config.set({"temporary-directory": str(tmp_path)}):
        band = CALLS["clustered quantile"](data=dd.from_pandas(rows, npartitions=3))
    gc.collect()
    assert not list(tmp_path.glob("scbands-*"))
    expected = CALLS["clustered quantile"](data=rows)
    assert np.all(np.abs(curves(band) - curves(expected)) < 1e-3 * (band.upper - band.lower))


def test_a_warning_is_not_lost_to_the_threads_that_gather_the_rows():
    data = dd.from_pandas(ROWS.assign(few=ROWS.id % 6), npartitions=8)
    with pytest.warns(sb.ReliabilityWarning, match="only 6 clusters"):
        sb.mean_band("x", "y", cluster="few", data=data)


def test_distributed_workers_read_the_table_once(workers):
    def read(start):
        distributed.get_worker().log_event("read", start)
        return ROWS[start : start + 500]

    data = dd.from_map(read, [0, 500, 1000], meta=ROWS[:0])
    band = sb.mean_band("x", "y", cluster="id", data=data)
    assert_same_band(curves(band), curves(sb.mean_band("x", "y", cluster="id", data=ROWS)))
    assert sorted(start for _, start in workers.get_events("read")) == [0, 500, 1000]


def test_a_designs_faults_are_told_as_in_memory():
    rows = ROWS[(ROWS.stratum > 0) | (ROWS.psu == 0)]
    rows = rows.assign(w=rows.w.where(rows.id != 20, 0), stratum="s" + rows.stratum.astype(str))
    call = partial(sb.mean_band, "x", "y", survey=SURVEY)
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        (said,) = assert_as_in_memory(call, rows, partitioned(rows))
        assert "only one sampling unit in 's0'" in said
        with pytest.raises(sb.InputError, match="cannot be negative"):
            call(data=partitioned(rows.assign(w=rows.w - 2)))


@pytest.mark.filterwarnings("ignore::scbands.ReliabilityWarning")
@pytest.mark.parametrize("name", ["clusters", "paired groups", "clustered effect"])
def test_batches_make_no_difference(name, monkeypatch):
    expected = CALLS[name](data=ROWS)
    monkeypatch.setattr(design, "BLOCK_ROWS", 400)
    assert_same_band(curves(CALLS[name](data=ROWS)), curves(expected))
