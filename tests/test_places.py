"""`Band.locate` and `Band.pointwise`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scbands as sb
from tests.support import BANDS, wave

X, Y = wave()


def holds(found, x):
    return bool(((found.start <= x) & (x <= found.end)).any())


@pytest.mark.parametrize("name", BANDS)
def test_every_band_locates_its_own_extremes_and_values(name):
    band = BANDS[name](X, Y)
    middle = np.median(band.estimate)
    for place in ("maximum", "minimum", middle):
        found = band.locate(place)
        assert found.columns.tolist() == ["start", "end", "estimate"]
        assert (np.diff(found[["start", "estimate", "end"]].to_numpy().ravel()) >= 0).all()
    heights = band.evaluate(band.locate("maximum").estimate).estimate
    assert heights.max() >= band.estimate.max() - 1e-9
    crossings = band.evaluate(band.locate(middle).estimate).estimate
    assert np.abs(crossings - middle).min() <= np.abs(np.diff(band.estimate)).max()


def test_no_stretch_of_a_crossing_reaches_where_the_band_excludes_the_value():
    band = sb.mean_band(X, Y)
    found = band.locate(0.5)
    assert holds(found, 1 / 12) and holds(found, 5 / 12) and len(found) == 2
    np.testing.assert_allclose(band.evaluate(found.estimate).estimate, 0.5, atol=1e-6)
    for region in band.regions(0.5).itertuples():
        assert ((found.end <= region.start) | (found.start >= region.end)).all()


def test_a_value_that_is_never_reached_gives_no_rows():
    found = sb.mean_band(X, Y).locate(5)
    assert found.shape == (0, 3)


def test_a_peak_at_an_end_includes_the_end():
    (found,) = sb.mean_band(X, 5 * X + Y - np.sin(2 * np.pi * X)).locate("maximum").itertuples()
    assert found.start > 0.8 and found.end == X.max()


def test_a_flat_curve_may_cross_its_own_level_anywhere():
    noise = Y - np.sin(2 * np.pi * X)
    band = sb.mean_band(X, noise)
    assert band.contains(0)
    np.testing.assert_allclose(band.locate(0)[["start", "end"]], [band.domain])


def test_without_noise_the_places_are_exact():
    x = np.linspace(0, 1, 500)
    band = sb.mean_band(x, -((x - 0.31234) ** 2))
    np.testing.assert_allclose(band.locate("maximum"), 0.31234, atol=1e-3)
    np.testing.assert_allclose(band.locate(-0.25), [[0.81234] * 3], atol=1e-3)


def test_places_on_dates_are_dates():
    days = pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(400 * X, "D")
    band = sb.mean_band(days, Y)
    assert holds(band.locate("maximum"), pd.Timestamp("2020-04-10", tz="UTC"))
    assert isinstance(band.locate(5).start.dtype, pd.DatetimeTZDtype)


def test_a_higher_level_gives_longer_stretches():
    low, high = (sb.mean_band(X, Y, level=level).locate("minimum") for level in (0.8, 0.99))
    assert high.start[0] < low.start[0] < low.end.max() < high.end.max()


@pytest.mark.parametrize(("place", "message"), [("max", "maximum"), ([1, 2], "a number")])
def test_a_bad_place_is_refused(place, message):
    with pytest.raises(sb.InputError, match=message):
        sb.mean_band(X, Y).locate(place)


@pytest.mark.parametrize("name", BANDS)
def test_pointwise_intervals_lie_inside_the_band(name):
    band = BANDS[name](X, Y)
    found = band.pointwise()
    np.testing.assert_allclose(found.estimate, band.estimate)
    assert (band.lower <= found.lower).all() and (found.upper <= band.upper).all()
    assert np.mean(found.upper - found.lower) < 0.9 * np.mean(band.upper - band.lower)


def test_a_published_interval_is_the_normal_one():
    band = sb.mean_band(X, Y, method="linear")
    critical_value = np.sqrt(2 * np.log((band.tuning["n_knots"] + 1) / 0.05))
    found = band.pointwise()
    ratio = (found.upper - found.lower) / (band.upper - band.lower)
    np.testing.assert_allclose(ratio, stats.norm.ppf(0.975) / critical_value)


def test_the_plot_tells_the_intervals_from_the_band():
    ax = sb.mean_band(X, Y).plot(pointwise=True)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert "simultaneous" in labels[0] and "pointwise" in labels[1]
