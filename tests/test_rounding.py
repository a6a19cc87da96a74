"""Rounded covariates and pooled residuals give the band that the exact observations do."""

from itertools import count

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.inputs.chunks import rows_to_show
from scbands.inputs.extras import Extras, read_extras, read_treatment
from scbands.inputs.sample import read_sample
from scbands.model import quantile_start
from scbands.model.specification import fit_mean
from tests.support import curves


def table(n, noise=0.3):
    rng = np.random.default_rng(0)
    x, errors = rng.random(n), noise * rng.normal(size=n)
    a, b = x + 0.3 * rng.normal(size=n), rng.lognormal(size=n)
    y = np.sin(7 * x) + np.sin(3 * a) + np.log1p(b) + errors
    return pd.DataFrame({"x": x, "y": y, "a": a, "b": b, "plain": np.sin(7 * x) + errors})


def largest_move(band, expected):
    return np.max(np.abs(curves(band) - curves(expected)) / (expected.upper - expected.lower))


@pytest.mark.parametrize(
    ("noise", "form", "is_rounded"),
    [
        pytest.param(0.3, lambda rows: rows.x, True, id="ordinary"),
        pytest.param(0.02, lambda rows: rows.x, True, id="little noise"),
        pytest.param(0.001, lambda rows: rows.x, False, id="hardly any noise"),
        pytest.param(0.3, lambda rows: rows.x**5, False, id="crowded"),
        pytest.param(0.3, lambda rows: rows.a + 0.03 * rows.x, False, id="nearly determined"),
    ],
)
def test_a_fit_is_that_of_the_exact_model_matrix(noise, form, is_rounded):
    rows = table(12_000, noise)
    sample = read_sample(form(rows), rows.y, extras=read_extras(["a", "b"], None, rows))
    fit = fit_mean(sample)
    block = fit.model.data.preview
    assert all(term.n_values < len(rows) / 2 for term in block.matrix.terms) == is_rounded

    exact = np.hstack([term.dense(sample.rows) for term in fit.design.places]) @ fit.basis
    weights = fit.model.family.working(block, sample.y).weights / fit.scale
    prior = fit.basis.T @ fit.model.prior[:-1] / (fit.model.family.prior_sd**2 * fit.scale)
    information = exact.T * weights @ exact + prior[:, :-1] @ fit.basis
    covariance = np.linalg.inv(information + np.diag(fit.penalty))
    coefficients = fit.basis @ covariance @ (exact.T @ (weights * sample.y) + prior[:, -1])

    curve = fit.design.curves[0]
    basis = curve.dense(sample.rows.take(slice(500))) @ np.eye(curve.size, fit.design.size)
    errors, found = (
        np.sqrt(np.sum(basis @ each * basis, axis=1))
        for each in (fit.basis @ covariance @ fit.basis.T, fit.bread)
    )
    # A band is over six standard errors wide.
    moves = np.abs(basis @ (fit.coefficients.values - coefficients)) + 3 * np.abs(found - errors)
    assert np.max(moves / (6 * errors)) < 0.01


def test_rounding_does_not_hide_that_a_control_is_the_sum_of_others():
    rows = table(12_000).assign(
        total=lambda rows: rows.a + rows.b, rest=lambda rows: rows.x - rows.a
    )
    with pytest.warns(sb.ReliabilityWarning, match="'total' is redundant"):
        sb.mean_band("x", "y", data=rows, controls=["a", "b", "total"])
    with pytest.raises(sb.InputError, match="determined by the controls"):
        sb.mean_band("x", "y", data=rows, controls=["a", "rest"])


@pytest.mark.parametrize("quantile", [0.05, 0.5])
@pytest.mark.parametrize("digits", [1, 2])
def test_pools_give_the_quantile_of_the_observations(quantile, digits, monkeypatch):
    rng = np.random.default_rng(1)
    # So few cells would otherwise be pooled very finely.
    monkeypatch.setattr(quantile_start, "_USUAL_CELLS", 1)
    x = rng.random(30_000).round(digits)
    y = np.sin(3 * x) + rng.gamma(0.7 + 4 * x)
    pooled = sb.quantile_band(x, y, quantile=quantile)
    monkeypatch.setattr(quantile_start, "_POOL_STEP", 1e-9)
    assert 0 < largest_move(pooled, sb.quantile_band(x, y, quantile=quantile)) < 0.01


def test_a_quantile_reads_a_dask_table_four_times():
    rows, passes = table(6000), count()

    def scheduler(graph, keys, **options):
        next(passes)
        return dask.get(graph, keys, **options)

    with dask.config.set(scheduler=scheduler):
        band = sb.quantile_band("x", "plain", data=dd.from_pandas(rows, npartitions=3))
    assert next(passes) == 4
    assert largest_move(band, sb.quantile_band("x", "plain", data=rows)) < 0.01


@pytest.mark.filterwarnings("ignore:The control .* is constant")
@pytest.mark.parametrize("has_weights", [False, True])
@pytest.mark.parametrize("digits", [1, 9])
def test_the_nodes_of_two_arms_give_the_band_that_the_observations_do(digits, has_weights):
    rng = np.random.default_rng(2)
    x = rng.random(12_000).round(digits)
    treated, weights = rng.random(len(x)) < 0.2 + 0.3 * x, 1 + has_weights * rng.random(len(x))
    y = np.sin(3 * x) + treated * x + (1 + treated) * rng.exponential(size=len(x)) / weights**0.5
    # A constant control is left out, but the fit then reads the observations.
    by_nodes, by_rows = (
        sb.effect_band(x, y, treated, weights=weights, controls=each, n_knots=20)
        for each in (None, np.ones(len(x)))
    )
    assert 0 < largest_move(by_nodes, by_rows) < 0.01


def test_a_rare_third_dose_is_not_taken_for_an_arm():
    rows = table(40_000).assign(dose=lambda rows: 1.0 * (rows.b > 1))
    unseen = np.setdiff1d(rows.index, rows_to_show(len(rows)))[0]
    rows.loc[unseen, "dose"] = 0.5
    sample = read_sample("x", "y", rows, extras=Extras(treatment=read_treatment("dose", rows)))
    assert fit_mean(sample).model.data.preview.nodes is None
