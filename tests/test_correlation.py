import numpy as np
import pytest

import scbands as sb
from benchmarks.laws import CORE
from tests import dense
from tests.support import assert_within_a_hundredth, curves, wave


@pytest.mark.parametrize("undersmooth", [False, True])
@pytest.mark.parametrize("n", [600, 10_000])
def test_the_published_band_matches_the_dense_calculation(n, undersmooth):
    x, y = sb.simulation.zhang_yang_2018(2).draw(n)
    band = sb.correlation_band(x, y, method="local-quadratic", undersmooth=undersmooth)
    points, expected = dense.zhang_yang(x, y, 0.95, undersmooth)
    np.testing.assert_allclose(band.x, points, rtol=1e-4)
    assert_within_a_hundredth(band, expected)
    assert band.evaluate(x.min()).estimate.isna().all()


def test_the_default_spans_the_range_and_stays_within_bounds():
    x, y = wave(60)
    band = sb.correlation_band(x, y, level=0.999)
    assert band.domain == (x.min(), x.max()) and np.abs(curves(band)).max() <= 1


def test_a_straight_line_has_pearsons_correlation_and_the_plot_marks_it():
    x, y = CORE["line"].draw(200_000)
    band, pearson = sb.correlation_band(x, y), np.corrcoef(x, y)[0, 1]
    assert np.median(np.abs(band.estimate - pearson)) < 0.05
    assert [line.get_ydata()[0] for line in band.plot().lines[-2:]] == pytest.approx([0, pearson])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"undersmooth": True}, "no use for undersmooth"),
        ({"method": "local-quadratic", "bandwidth": 0.6}, "fit inside"),
        ({"method": "local-quadratic", "bandwidth": 0.002}, "three distinct"),
        ({"method": "local-quadratic", "bandwidth": 0.1, "undersmooth": True}, "not both"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.correlation_band(*wave(), **options)


def test_the_published_band_takes_its_variance_bandwidth_and_mean_order():
    rng = np.random.default_rng(0)
    x = rng.random(4000)
    y = x + (0.2 + 0.4 * x) * rng.normal(size=len(x))
    options = {"method": "local-quadratic", "bandwidth": 0.3}
    pooled = sb.correlation_band(x, y, variance_bandwidth=1e3, mean_order=4, **options)
    local = sb.correlation_band(x, y, variance_bandwidth=0.1, **options)
    assert local.tuning["variance_bandwidth"] == pytest.approx(0.1)

    def signal_to_noise(band):
        return band.estimate / np.sqrt(1 - band.estimate**2)

    # The slope is the same in both, so their ratio is that of the two noise levels.
    expected = (0.2 + 0.4 * local.x) / np.std(y - x)
    np.testing.assert_allclose(signal_to_noise(pooled) / signal_to_noise(local), expected, rtol=0.1)
    with pytest.raises(sb.InputError, match="no use for mean_order"):
        sb.correlation_band(x, y, mean_order=4)
