"""Wide models keep their sparse form, and agree with a dense calculation."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.inputs.chunks import Request
from scbands.inputs.extras import read_extras
from scbands.inputs.sample import read_samples
from scbands.model.families import Gaussian
from scbands.model.grid import Grid
from scbands.model.noise import MeanNoise
from scbands.model.random_curves import cluster_functions
from scbands.model.specification import fit_curves

pytestmark = pytest.mark.filterwarnings("ignore::scbands.ReliabilityWarning")


def table(n_rows, n_levels):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.random((n_rows, 3)), columns=["x", "y", "z"])
    return rows.assign(id=rows.index // 6, county=pd.Categorical(rng.integers(0, n_levels, n_rows)))


@pytest.mark.parametrize("n_levels", [5, 400])
def test_clusters_in_and_across_groups_give_the_dense_cross_products(n_levels):
    rows = table(600, n_levels)
    rows["arm"] = np.where(rows.id < 20, rows.index % 3, rows.id % 3)
    rows["id"] = np.where(rows.id < 20, rows.id, 20 + rows.index // 2)
    extras = read_extras(["z", "county"], "id", rows)
    _, samples = read_samples(Request("x", "y", group="arm", extras=extras, most_groups=3), rows)
    fit = fit_curves(samples, list(map(Grid.of, samples)), Gaussian(MeanNoise()), n_knots=5)
    block = fit.design.block({group: each.rows for group, each in enumerate(samples)})
    grids = zip(samples, fit.design.grids, strict=True)
    x = np.concatenate([each.x_axis.from_unit(grid.cells.x) for each, grid in grids])[block.cell]
    group = np.repeat(range(3), [each.n_obs for each in samples])
    functions = cluster_functions((x - rows.x.min()) / np.ptp(rows.x), group, 3)
    codes = np.concatenate([each.rows.columns["unit"] for each in samples])

    columns = np.c_[block.matrix.as_sparse.toarray(), block.chunk.y]
    shared = functions @ fit.model.covariance.covariance @ functions.T
    covariance = (
        np.diag(1 / fit.model.family.noise.precision[block.cell])
        + (codes[:, None] == codes) * shared
    )
    expected = columns.T @ np.linalg.solve(covariance, columns)
    np.testing.assert_allclose(fit.model.linearised(fit.model.flat()).products, expected, atol=1e-8)


@pytest.mark.parametrize(
    "fit",
    [
        lambda rows: sb.mean_band("x", "y", data=rows, controls="county", cluster="id"),
        lambda rows: sb.timeseries_band(rows.index, "y", data=rows, controls="county"),
    ],
    ids=["clusters", "series"],
)
def test_a_further_row_costs_less_memory_than_its_indicators_would(fit):
    def peak(n_rows):
        rows = table(n_rows, 300)
        tracemalloc.start()
        fit(rows)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert (peak(12_000) - peak(6000)) / 6000 < 8 * 300
