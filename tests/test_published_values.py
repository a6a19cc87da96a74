"""The published methods give the values that they were released with."""

import numpy as np
import pytest

import scbands as sb

# The legacy generator's streams are frozen, whereas Generator's may change with NumPy.
RNG = np.random.RandomState(0)
X, NOISE = RNG.permutation((np.arange(300) + RNG.rand(300)) / 300), RNG.randn(300)
Y, Z = np.sin(2 * np.pi * X) + (0.2 + 0.3 * X) * NOISE, RNG.rand(300)
OPTIONS = {
    "mean, constant": {"bandwidth": 0.3},
    "variance, constant": {"mean_order": 4},
    "variance, bootstrap": {"n_resamples": 99, "rng": 1},
    "timeseries, linear": {"error_at": "knot"},
}
# The lower and the upper limits, at the start, two fifths of the way along, and the end.
LIMITS = {
    "mean, linear": [[-0.358959, 0.3674363, -1.541568], [0.2938157, 0.9433727, 0.9458961]],
    "mean, constant": [[-0.2162204, 0.1794353, -1.126455], [0.3146371, 0.9341276, 0.7460937]],
    "variance, linear": [[0.0, 0.07816201, 0.07700962], [0.06330428, 0.1834772, 0.5683468]],
    "variance, constant": [
        [0.02197601, 0.08577908, 0.09523344],
        [0.08787356, 0.2135806, 0.4639187],
    ],
    "variance, bootstrap": [[0.0, 0.09246671, 0.1574054], [0.05130511, 0.1711419, 0.502522]],
    "timeseries, linear": [[-0.3621409, 0.380934, -1.17268], [0.4219606, 0.8870046, 0.8431678]],
    "timeseries, constant": [[-0.2670003, 0.2902366, -1.014238], [0.4253263, 1.079687, 0.532526]],
    "correlation, local-quadratic": [
        [0.931325, -0.9923628, 0.6336385],
        [0.9946892, -0.961284, 1.079497],
    ],
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_published_band(name):
    kind, method = name.split(", ")
    band = getattr(sb, f"{kind}_band")(X, Y, method=method, **OPTIONS.get(name, {}))
    found = np.array([band.lower, band.upper])[:, [0, 80, 200]]
    np.testing.assert_allclose(found, LIMITS[name], rtol=1e-6)


def test_the_published_test():
    test = sb.heteroskedasticity_test(np.c_[X, Z], Y, method="asymptotic")
    assert (test.statistic, test.pvalue) == pytest.approx((1.8448086, 0.002212813))
