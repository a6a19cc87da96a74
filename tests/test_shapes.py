"""`Band.test_shape`, against dense calculations and known truths."""

import pickle
from dataclasses import replace

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scbands as sb
from scbands.inference.shapes import SHAPES, component_pvalues, cosine_contrasts, null_fit
from scbands.smoothing.regressogram import Evidence
from tests.support import BANDS, wave

X, Y = wave()
NOISE = Y - np.sin(2 * np.pi * X)
CALIBRATED = [name for name in BANDS if name.endswith("calibrated")]
OPPOSITES = {
    "increasing": "decreasing",
    "decreasing": "increasing",
    "convex": "concave",
    "concave": "convex",
}


def pvalues(band):
    return np.array([band.test_shape(shape).pvalue for shape in SHAPES])


@pytest.mark.parametrize("name", CALIBRATED)
def test_every_calibrated_band_answers_every_shape_and_so_does_its_pickle(name):
    band = BANDS[name](X, Y)
    found = pvalues(band)
    mirrored = dict(zip(SHAPES, pvalues(BANDS[name](X, -Y)), strict=True))
    opposites = {} if name.startswith("variance") else OPPOSITES
    expected = [mirrored[opposites.get(shape, shape)] for shape in SHAPES]
    np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-9)
    # The two groups share a curve. Every other curve is far from flat.
    is_flat = name.startswith("difference")
    assert (band.test_shape("constant").pvalue > 0.01) == is_flat
    np.testing.assert_array_equal(pvalues(pickle.loads(pickle.dumps(band))), found)


@pytest.mark.parametrize("name", sorted(set(BANDS) - set(CALIBRATED)))
def test_a_published_band_points_to_test_polynomial(name):
    with pytest.raises(sb.InputError, match="test_polynomial"):
        BANDS[name](X, Y).test_shape("linear")


def test_an_unknown_shape_gets_a_suggestion():
    with pytest.raises(sb.InputError, match="Did you mean 'linear'"):
        sb.mean_band(X, Y).test_shape("lineer")


@pytest.mark.parametrize(
    ("curve", "true"),
    [
        (0 * X, set(SHAPES)),
        (3 + 0 * X, set(SHAPES) - {"zero"}),
        (-4 * X, {"linear", "quadratic", "cubic", "decreasing", "convex", "concave"}),
        (6 * X**2, {"quadratic", "cubic", "increasing", "convex"}),
        (40 * (X - 0.5) ** 3, {"cubic", "increasing"}),
    ],
)
def test_plain_shapes_are_told_apart(curve, true):
    found = dict(zip(SHAPES, pvalues(sb.mean_band(X, curve + NOISE)), strict=True))
    assert {shape for shape, pvalue in found.items() if pvalue > 0.001} == true


def test_a_shape_of_the_slope_is_a_shape_of_the_curve():
    y = X + 0.2 * np.sin(5 * X) + NOISE
    curve, slope = (sb.mean_band(X, y, derivative=order) for order in (0, 1))
    for of_slope, of_curve in [("zero", "constant"), ("increasing", "convex")]:
        assert slope.test_shape(of_slope).statistic == pytest.approx(
            curve.test_shape(of_curve).statistic, rel=0.05
        )


def test_units_order_and_an_added_line_do_not_matter():
    y = 0.3 * np.sin(5 * X) + NOISE
    expected = sb.mean_band(X, y).test_shape("linear").statistic
    moved = sb.mean_band(1e4 * X[::-1] - 7, (9 * X + 5 - 1e3 * y)[::-1]).test_shape("linear")
    assert moved.statistic == pytest.approx(expected, rel=1e-4)


def test_with_known_weights_the_components_are_those_of_least_squares():
    x, y = wave(80)
    averages = sb.mean_band(x, y)._family.evidence.read(None)
    averages = replace(averages, scatter=None, df=1e9)
    _, residuals, whitener = null_fit(Evidence(averages.about), degree=1)
    contrasts, leverage = cosine_contrasts(averages, whitener, degree=1, count=3)

    root, bins = averages.variance**-0.5, averages.bins
    cosines = [np.cos(k * np.pi * bins.positions()) for k in (2, 3, 4)]
    design = np.column_stack([bins.x**0, bins.x, *cosines]) * root[:, None]
    left = [np.linalg.lstsq(design[:, :k], averages.y * root)[1][0] for k in (2, 3, 4, 5)]
    expected = stats.chi2.sf(left[0] - np.array(left[1:]), [1, 2, 3])
    found = component_pvalues(averages, residuals, contrasts, leverage)
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_dask_gives_the_same_answers_and_the_band_stays_small():
    x, y = wave(60_000)
    table = pd.DataFrame({"x": x, "y": y - np.sin(2 * np.pi * x)})
    band = sb.mean_band("x", "y", data=dd.from_pandas(table, npartitions=4))
    np.testing.assert_allclose(pvalues(band), pvalues(sb.mean_band("x", "y", data=table)), 1e-5)
    assert len(pickle.dumps(band)) < 500_000


def test_the_sunspot_forecast_is_not_a_line_though_a_line_fits_in_its_band():
    band = sb.timeseries_band("sunspots", data=sb.datasets.sunspots(), lag=1)
    assert band.test_shape("linear").pvalue < 0.05 < band.test_polynomial(1).pvalue
