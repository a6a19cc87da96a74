import copy
import inspect
import math
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize

import scbands as sb
from tests.support import MEAN_METHODS, curves, wave


@pytest.fixture(scope="module", params=MEAN_METHODS)
def band(request):
    return sb.mean_band(*wave(), method=request.param)


def fine(band):
    return band.evaluate(np.linspace(*band.domain, 20_001))


def test_evaluate_agrees_with_the_grid_and_is_nan_outside(band):
    np.testing.assert_allclose(band.evaluate(band.x), band.to_frame(), atol=1e-12)
    frame = band.evaluate([2, band.domain[1], -np.inf, np.nan, band.domain[0]])
    assert list(frame) == ["x", "estimate", "lower", "upper"]
    assert frame.lower.isna().tolist() == [True, False, True, True, False]
    assert band.evaluate([]).shape == (0, 4)
    assert band.evaluate(np.array(0.5)).equals(band.evaluate(0.5))


def test_evaluate_is_not_interpolated():
    x = np.linspace(0, 1, 100)
    assert sb.mean_band(x, x**2).evaluate(0.0025).estimate[0] == pytest.approx(0.0025**2, abs=1e-9)


def test_with_level_equals_a_new_fit(band):
    refit = sb.mean_band(*wave(), method=band.method, level=0.8)
    np.testing.assert_array_equal(curves(band.with_level(0.8)), curves(refit))
    assert band.level == 0.95
    with pytest.raises(sb.InputError, match=r"0\.9"):
        band.with_level(90)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda band: pickle.loads(pickle.dumps(band))])
def test_a_band_and_its_copies_cannot_be_changed(band, clone):
    twin = clone(band)
    assert twin.evaluate(0.123).equals(band.evaluate(0.123))
    for each in (band, twin):
        with pytest.raises(AttributeError):
            each.level = 0.5
        with pytest.raises(ValueError, match="read-only"):
            each.lower[0] = 0
        with pytest.raises(TypeError):
            each.tuning["n_knots"] = 1


def test_a_band_does_not_follow_the_callers_arrays():
    x, y = wave()
    band, first = sb.mean_band(x, y), x[0]
    x[:] = 0
    assert first in band.plot().collections[0].get_offsets()[:, 0]


def test_the_pvalue_is_the_alpha_at_which_a_curve_leaves(band):
    def curve(x):
        return 1.1 * np.sin(2 * np.pi * x) + 0.08

    pvalue = band.test(curve).pvalue
    assert 1e-9 < pvalue < 0.9
    assert band.with_level(1 - 0.99 * pvalue).contains(curve)
    assert not band.with_level(1 - 1.01 * pvalue).contains(curve)


def test_a_function_of_one_number_is_accepted(band):
    assert band.test(math.sin).statistic == pytest.approx(band.test(np.sin).statistic)
    assert band.test(lambda x: 0.5).statistic == band.test(0.5).statistic


@pytest.mark.parametrize(
    "curve", [[1, 2], "a", None, np.nan, lambda x: x[:3], lambda x: x * np.inf]
)
def test_an_unusable_curve_is_refused(band, curve):
    with pytest.raises(sb.InputError, match="curve"):
        band.contains(curve)


def test_one_sided_pvalues_are_where_the_band_touches(band):
    frame = fine(band.with_level(0.9))
    assert band.test_below(frame.upper.max()).pvalue == pytest.approx(0.1, rel=0.03)
    assert band.test_above(frame.lower.min()).pvalue == pytest.approx(0.1, rel=0.03)
    assert band.test_below(0).pvalue == band.test_above(0).pvalue == 1


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_the_polynomial_statistic_matches_a_direct_search(band, degree):
    frame = band.evaluate(np.linspace(*band.domain, 3001))
    powers = np.vander(frame.x - 0.5, degree + 1)
    estimate, arm = (frame.upper.to_numpy() + np.array([[1], [-1]]) * frame.lower.to_numpy()) / 2

    def stretch(coefficients):
        return np.max(np.abs(powers @ coefficients - estimate) / arm)

    best = np.linalg.lstsq(powers, estimate, rcond=None)[0]
    for _ in range(8):
        best = optimize.minimize(stretch, best, method="Nelder-Mead").x
    searched = band.test(lambda x: np.polyval(best, x - 0.5)).statistic
    assert searched * 0.98 < band.test_polynomial(degree).statistic <= searched * (1 + 1e-6)


def test_a_higher_degree_fits_no_worse(band):
    statistics = [band.test_polynomial(degree).statistic for degree in (0, 1, 2, 5, 10, 20)]
    assert (np.diff(statistics) < 1e-6).all()
    assert band.test_polynomial(1).pvalue < 1e-4 < 0.05 < band.test_polynomial(5).pvalue


@pytest.mark.parametrize("degree", [-1, 1.5, 21, True])
def test_a_bad_degree_is_refused(band, degree):
    with pytest.raises(sb.InputError, match="degree must be a whole number"):
        band.test_polynomial(degree)


def test_regions_are_exactly_where_the_band_excludes_the_value(band):
    frame, regions = fine(band), band.regions(0.2)
    side = np.full(len(frame), "", dtype=object)
    for row in regions.itertuples():
        side[frame.x.between(row.start, row.end)] = row.side
    expected = np.select([frame.lower > 0.2, frame.upper < 0.2], ["above", "below"], "")
    assert (side != expected).sum() <= 2
    assert regions.start.is_monotonic_increasing
    assert band.regions(-99).to_numpy().tolist() == [[*band.domain, "above"]]


def test_regions_may_be_empty():
    x, y = wave()
    regions = sb.mean_band(x, y - np.sin(2 * np.pi * x), level=0.9999).regions()
    assert regions.empty and list(regions) == ["start", "end", "side"]


def test_names_reach_the_plot_and_the_summary_as_text():
    x, y = wave()
    band = sb.mean_band("<b>", "$\\oops$", data={"<b>": x, "$\\oops$": y})
    _, ax = plt.subplots()
    assert band.plot(ax) is ax
    ax.figure.canvas.draw()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("<b>", "$\\oops$")
    for result in (band, band.test_polynomial(0)):
        assert "<b>" in repr(result) and "<b>" not in result._repr_html_()


def test_matplotlib_waits_for_the_first_plot():
    program = (
        "import sys, scbands as sb; sb.mean_band('times', 'accel', data=sb.datasets.motorcycle());"
        "print('matplotlib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


@pytest.mark.parametrize("module", [sb, sb.simulation])
def test_help_prints_a_signature_that_can_be_read(module):
    members = [getattr(module, name) for name in module.__all__]
    signatures = [str(inspect.signature(each)) for each in members if inspect.isfunction(each)]
    assert max(map(len, signatures)) < 1000
    assert not any("numpy._typing" in each for each in signatures)
