import pickle
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import scbands as sb
from scbands import heteroskedasticity
from scbands.heteroskedasticity import ramp_process, weighted_process
from scbands.simulation import chown_mueller_2016, replicate
from tests import dense
from tests.support import assert_same_rate

asymptotic = partial(sb.heteroskedasticity_test, method="asymptotic")


def sample(n=150, covariates=1, scale=1):
    x, y = chown_mueller_2016(scale, covariates=covariates).draw(n)
    x = x.reshape(n, -1)
    return 2 * (x - x.min(axis=0)) / np.ptp(x, axis=0) - 1, y


@pytest.mark.parametrize(("covariates", "degree"), [(1, 0), (1, 1), (1, 5), (2, 1), (2, 3)])
@pytest.mark.parametrize("detection", ["residuals", "moments", "given"])
def test_the_statistic_matches_the_dense_calculation(covariates, degree, detection):
    x, y = sample(covariates=covariates)
    smooth = partial(dense.local_polynomial, x, degree=degree, h=1.2)
    residuals, second = y - smooth(y), (covariates + 1) * 150 ** (-1 / (covariates + 4))
    weights = {
        "residuals": np.sqrt(dense.local_polynomial(x, residuals**2, 0, second)),
        "moments": np.sqrt(np.maximum(smooth(y**2) - smooth(y) ** 2, 0)),
        "given": np.cos(x.sum(axis=1)),
    }[detection]
    chosen = weights if detection == "given" else detection
    result = asymptotic(x, y, degree=degree, bandwidth=1.2, detection=chosen)
    assert result.statistic == pytest.approx(dense.chown_mueller(residuals, weights), rel=1e-5)
    assert result.pvalue == pytest.approx(stats.kstwobign.sf(result.statistic))


def test_tied_residuals_enter_together():
    x, y = np.repeat(np.linspace(-1, 1, 10), 12), np.random.default_rng(0).integers(3, size=120)
    # With a window this wide, every row of equal y has the same residual.
    result = asymptotic(x, y, degree=0, bandwidth=1e6, detection=np.square)
    assert result.statistic == pytest.approx(dense.chown_mueller(y, x**2))


@pytest.mark.parametrize("covariates", [1, 2])
def test_grouping_a_large_sample_hardly_moves_the_statistic(covariates):
    x, y = sample(1200, covariates)
    result = asymptotic(x, y, degree=1, bandwidth=0.7, detection=x[:, 0] ** 2)
    expected = dense.chown_mueller(y - dense.local_polynomial(x, y, 1, 0.7), x[:, 0] ** 2)
    assert result.statistic == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("method", ["calibrated", "asymptotic"])
def test_units_order_and_the_form_of_the_input_make_no_difference(method):
    x, y = sample(covariates=2, scale=0)
    expected = sb.heteroskedasticity_test(x, y, method=method)
    table = pd.DataFrame({"a": 1e6 * x[:, 0] + 5, "b": x[:, 1] / 1e3, "y": 7 * y - 2})[::-1]
    for covariates in (
        ["a", "b"],
        table[["a", "b"]],
        [table.a, table.b],
        table.values[:, :2].tolist(),
    ):
        result = sb.heteroskedasticity_test(covariates, "y", data=table, method=method)
        assert (result.statistic, result.pvalue) == pytest.approx(
            (expected.statistic, expected.pvalue)
        )


def test_missing_responses_give_the_complete_case_statistic():
    x, y = chown_mueller_2016(1, missing=True).draw(200)
    seen = ~np.isnan(y)
    result, complete = (
        asymptotic(x, y, detection=x**2),
        asymptotic(x[seen], y[seen], detection=np.square),
    )
    assert result.statistic == pytest.approx(complete.statistic)
    assert (result.n_obs, result.n_dropped) == (seen.sum(), 200 - seen.sum())
    assert f"{result.n_dropped} dropped" in repr(result)


def test_power_agrees_with_the_papers_table():
    def exceeds(x, y):
        return {"rejected": asymptotic(x, y).statistic > 1.224}

    found = replicate(chown_mueller_2016(2), 200, exceeds, n_replications=100)
    assert_same_rate(found.rejected.mean(), 100, 0.993, 1000)


def test_the_plot_shows_the_statistic_and_its_bounds():
    result = pickle.loads(pickle.dumps(sb.heteroskedasticity_test(*sample(), level=0.9)))
    path, upper, lower = (line.get_ydata() for line in result.plot()[0].lines[:3])
    assert isinstance(result, sb.HypothesisTest) and np.abs(path).max() == result.statistic
    assert upper[0] == -lower[0] == result.critical_value < result.statistic


def test_a_large_sample_needs_no_square_matrix():
    tracemalloc.start()
    result = sb.heteroskedasticity_test(*sample(30_000), n_resamples=19)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e8 and result.pvalue == 1 / 20


@pytest.mark.parametrize(("n", "covariates", "degree"), [(88, 3, 3), (32, 4, 1), (105, 3, 4)])
def test_the_default_degree_is_the_highest_that_fits(n, covariates, degree):
    rng = np.random.default_rng(0)
    result = sb.heteroskedasticity_test(rng.random((n, covariates)), rng.normal(size=n))
    assert result.tuning["degree"] == degree


@pytest.mark.parametrize("covariates", [1, 2])
def test_a_column_of_ones_changes_nothing(covariates):
    x, y = sample(covariates=covariates, scale=0)
    design = np.column_stack([np.ones(len(y)), x])
    assert sb.heteroskedasticity_test(design, y).pvalue == sb.heteroskedasticity_test(x, y).pvalue
    by_place = sb.heteroskedasticity_test(design, y, detection=lambda given: given[:, 1] ** 2)
    by_value = sb.heteroskedasticity_test(x, y, detection=design[:, 1] ** 2)
    assert by_place.statistic == by_value.statistic


ERRORS = {
    "normal": lambda rng, x: np.sin(6 * x) + rng.normal(size=len(x)),
    "outliers": lambda rng, x: rng.lognormal(0, 2, len(x)),
    "rounded": lambda rng, x: np.round(3 * x + rng.normal(size=len(x))),
}


@pytest.mark.parametrize(
    ("name", "detection"), [*((name, "residuals") for name in ERRORS), ("outliers", np.square)]
)
def test_draws_at_sites_match_draws_of_every_observation(name, detection, monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.random(12_000)
    # The median of the draws has far less Monte Carlo error than their 5% point.
    test = partial(sb.heteroskedasticity_test, x, ERRORS[name](rng, x), level=0.5)
    at_sites = test(detection=detection)
    monkeypatch.setattr(heteroskedasticity, "N_SITES", len(x))
    in_full = test(detection=detection)
    assert at_sites.statistic == in_full.statistic
    assert at_sites.critical_value != in_full.critical_value
    assert at_sites.critical_value == pytest.approx(in_full.critical_value, rel=0.1)


def test_the_ramp_is_the_process_averaged_over_a_window():
    sizes, weights = np.random.default_rng(0).exponential(size=(2, 50))
    steps, path = weighted_process(sizes, weights)
    for centre, found in zip(*ramp_process(sizes, weights, 0.8), strict=True):
        window = np.linspace(centre - 0.4, centre + 0.4, 100_001)
        average = np.r_[0, path][np.searchsorted(steps, window)].mean()
        assert found == pytest.approx(average, abs=1e-4)


X, Y = sample(40, 2)


@pytest.mark.parametrize(
    ("x", "y", "options", "message"),
    [
        (np.c_[X, X**2], Y, {"degree": 2}, "Too many covariates"),
        (np.c_[X, X**2][:12], Y[:12], {}, "Too many covariates"),
        (X.T, Y, {}, "one row for each observation"),
        (np.c_[X[:, 0], np.full(40, 2)], Y, {}, "'x2' is constant"),
        (X, X[:, 0] + X[:, 1], {}, "no noise"),
        (X, Y, {"detection": np.ones(40)}, "constant"),
        (X, Y, {"detection": lambda x: 2}, "constant"),
        (X, Y, {"detection": np.arange(39)}, "each of the 40 rows"),
        (X, Y, {"detection": "moment"}, "Did you mean 'moments'"),
        (X, Y, {"method": "asymptotic", "n_resamples": 99}, "no use for"),
    ],
)
def test_bad_input_is_refused(x, y, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.heteroskedasticity_test(x, y, **options)
