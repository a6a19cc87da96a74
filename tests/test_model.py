"""The model, against dense calculations and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, optimize, signal
from scipy.special import expit

import scbands as sb
from scbands.inference.estimates import curve_estimates
from scbands.inputs.extras import read_extras
from scbands.inputs.sample import read_sample
from scbands.model import constants
from scbands.model.cox import grouped_steps
from scbands.model.families import Binomial, Poisson
from scbands.model.grid import Grid
from scbands.model.random_curves import cluster_functions
from scbands.model.series import Series
from scbands.model.specification import fit_curves, fit_mean
from scbands.smoothing.penalised import Likelihood
from tests.support import wave

RNG = np.random.default_rng(0)
N = 900
X = RNG.permutation(N) / (N - 1)
TABLE = pd.DataFrame(
    {
        "x": X,
        "z": 2 * X + RNG.normal(size=N),
        "region": RNG.choice(["north", "south"], N),
        "shop": (np.arange(N) % 90).astype(str),
        "yes": 1.0 * (RNG.random(N) < expit(np.sin(5 * X))),
    }
)
SHOP_EFFECTS = RNG.normal(size=90)[np.arange(N) % 90]
TABLE["y"] = np.sin(5 * X) + TABLE.z + SHOP_EFFECTS + (0.3 + X) * RNG.normal(size=N)


def sample_of(y, controls=None, cluster=None):
    return read_sample("x", y, TABLE, extras=read_extras(controls, cluster, TABLE))


def dense_curve(fit, x):
    basis = fit.design.curves[0].basis
    return basis.spline(np.eye(basis.size))(x)


def precisions(fit, x):
    return fit.model.family.noise.precision[fit.design.grids[0].locate(x)]


def penalty_of(fit, term):
    """λP, with λ from the trace of the penalty in the term's own basis."""
    root, own = fit.model.root(term), fit.model.term_fits[term]
    return root.T @ root * own.shrinkage.sum() / np.sum((root @ own.basis) ** 2)


def test_the_fit_on_cells_is_penalised_least_squares_on_rows():
    sample = read_sample(*wave(60_000))
    fit = fit_mean(sample, n_knots=25)
    design, weights = dense_curve(fit, sample.x), precisions(fit, sample.x)
    gram = design.T * weights @ design
    inverse = np.linalg.inv(gram + penalty_of(fit, fit.design.curves[0]))

    np.testing.assert_allclose(fit.curve(), inverse @ design.T @ (weights * sample.y), atol=1e-5)
    factor = curve_estimates(fit)[0].errors.factor
    np.testing.assert_allclose(factor @ factor.T, inverse, atol=1e-3 * inverse.max())

    to_line = fit.model.term_fits[fit.design.curves[0]].to_line
    smoother = gram + to_line * penalty_of(fit, fit.design.curves[0])
    line = np.linalg.solve(smoother, design.T @ (weights * sample.y))
    assert to_line > 1
    np.testing.assert_allclose(fit.line, line, atol=1e-5)


@pytest.fixture
def unpenalised(monkeypatch):
    monkeypatch.setattr(constants, "LINK_PRIOR_SD", 1e6)
    monkeypatch.setattr(constants, "TOLERANCE", 1e-12)
    monkeypatch.setattr(Likelihood, "choose", lambda *_: 1e-12)

    def fit(sample, family):
        return fit_curves([sample], [Grid.of(sample)], family, n_knots=3)

    return fit


@pytest.mark.parametrize(
    ("ours", "theirs"), [(Binomial, sm.families.Binomial), (Poisson, sm.families.Poisson)]
)
def test_without_a_penalty_the_loop_fits_a_glm(ours, theirs, unpenalised):
    sample = sample_of("yes")
    fit = unpenalised(sample, ours())
    glm = sm.GLM(sample.y, dense_curve(fit, sample.x), theirs()).fit()
    np.testing.assert_allclose(fit.curve(), glm.params, atol=1e-4)
    np.testing.assert_allclose(fit.bread, glm.cov_params(), rtol=1e-3)


def test_with_many_levels_it_is_near_firths_penalised_likelihood(unpenalised):
    sample = sample_of("yes", "shop")
    fit = unpenalised(sample, Binomial())
    dummies = pd.get_dummies(TABLE.shop, drop_first=True, dtype=float)
    columns = np.hstack([dense_curve(fit, sample.x), dummies - dummies.mean()])
    beta = np.zeros(columns.shape[1])
    for _ in range(40):
        p = expit(columns @ beta)
        inverse = np.linalg.inv(columns.T * (p * (1 - p)) @ columns)
        leverage = p * (1 - p) * np.sum(columns @ inverse * columns, axis=1)
        beta += inverse @ columns.T @ (sample.y - p + leverage * (0.5 - p))
    errors = np.sqrt(np.diag(inverse))[:7]
    assert np.abs((fit.curve() - beta[:7]) / errors).max() < 0.15


def test_the_step_for_grouped_times_maximises_their_likelihood():
    risks, survivors = np.random.default_rng(1).lognormal(size=20), 7.0

    def loss(step):
        return step * survivors - np.log(-np.expm1(-step * risks)).sum()

    best = optimize.minimize_scalar(loss, bounds=(1e-3, 50), options={"xatol": 1e-9}).x
    found = grouped_steps(np.zeros(20, int), risks, np.ones(20), np.array([survivors]))
    assert found[0] == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("category", ["region", "shop"])
def test_controls_give_penalised_least_squares_and_its_sandwich(category):
    sample = sample_of("y", ["z", category])
    fit = fit_mean(sample, n_knots=8)
    (curve,), of_z, weights = fit.design.curves, fit.design.given[0], precisions(fit, sample.x)
    assert (fit.design.absorbed is None) == (category == "region")
    dummies = pd.get_dummies(TABLE[category], drop_first=True, dtype=float)
    others = (of_z.dense(sample.rows) - of_z.means)[:, 1:], dummies - dummies.mean()
    columns, size = np.hstack([dense_curve(fit, sample.x), *others]), curve.size
    parts = penalty_of(fit, curve), penalty_of(fit, of_z)[1:, 1:], 0 * np.eye(dummies.shape[1])
    hat = np.linalg.solve(columns.T * weights @ columns + linalg.block_diag(*parts), columns.T)
    beta = hat @ (weights * sample.y)
    np.testing.assert_allclose(fit.curve(), beta[:size], atol=5e-4)

    scores = weights * (sample.y - columns @ beta)
    sandwich = hat[:size] ** 2 @ scores**2 * N / fit.residuals[0].df.sum()
    observed = curve_estimates(fit)[0].errors.observed
    np.testing.assert_allclose(np.sum(observed**2, axis=1)[2:-2], sandwich[2:-2], rtol=0.03)


def assert_generalised_least_squares(fit, sample, covariance):
    """Without their penalty, the curve's equations are those of statsmodels' GLS."""
    dense, products = (
        sm.GLS(sample.y, dense_curve(fit, sample.x), covariance).fit(),
        fit.equations.products,
    )
    inverse, expected = np.linalg.inv(products[:-1, :-1]), dense.normalized_cov_params
    np.testing.assert_allclose(inverse @ products[:-1, -1], dense.params, atol=1e-6)
    np.testing.assert_allclose(inverse / inverse[0, 0], expected / expected[0, 0], atol=1e-6)


def test_clusters_give_the_equations_of_a_mixed_model_and_cr2():
    sample = sample_of("y", cluster="shop")
    fit = fit_mean(sample, n_knots=2)
    functions, codes = cluster_functions(sample.x, np.zeros(N), 1), sample.rows.columns["unit"]
    shared = functions @ fit.model.covariance.covariance @ functions.T * (codes[:, None] == codes)
    covariance = shared + np.diag(1 / precisions(fit, sample.x))
    assert_generalised_least_squares(fit, sample, covariance)

    whitener = np.linalg.inv(np.linalg.cholesky(covariance))
    columns, y = whitener @ dense_curve(fit, sample.x), whitener @ sample.y
    kept = np.eye(N) - columns @ fit.bread @ columns.T / fit.scale
    scores, residuals, spread = [], y - columns @ fit.curve(), kept
    for own in (codes == code for code in range(90)):
        variances, directions = np.linalg.eigh(spread[np.ix_(own, own)])
        scores.append(
            columns[own].T @ directions / np.sqrt(variances) @ directions.T @ residuals[own]
        )
    meat = 89 * np.cov(np.transpose(scores)) / fit.scale**2
    np.testing.assert_allclose(fit.scores.observed, meat, atol=0.005 * meat.max())


def test_autoregression_gives_the_equations_of_generalised_least_squares():
    x = np.linspace(0, 1, 400)
    errors = signal.lfilter([1], [1, -0.6], np.random.default_rng(1).normal(size=400))
    sample = read_sample(x, np.sin(5 * x) + errors)
    fit = fit_mean(sample, n_knots=2, series=Series(np.arange(400), is_lagged=False))
    found, sd = fit.model.covariance.errors, precisions(fit, x) ** -0.5
    assert found.partials[0] == pytest.approx(np.corrcoef(errors[1:], errors[:-1])[0, 1], abs=0.03)
    covariance = linalg.toeplitz(found.correlations(399)) * np.outer(sd, sd)
    assert_generalised_least_squares(fit, sample, covariance)


@pytest.mark.filterwarnings("ignore::scbands.ReliabilityWarning")
@pytest.mark.parametrize(
    ("band", "y", "noun"),
    [
        (sb.probability_band, "yes", "probability"),
        (sb.rate_band, "yes", "rate"),
        (sb.quantile_band, "y", "median"),
        (sb.variance_band, "y", "noise level"),
    ],
)
def test_a_loop_that_does_not_converge_says_so(band, y, noun, monkeypatch):
    assert "converge" not in repr(band("x", y, data=TABLE))
    monkeypatch.setattr(constants, "MAX_STEPS", 2)
    monkeypatch.setattr(constants, "TOLERANCE", 1e-30)
    with pytest.warns(sb.ReliabilityWarning, match=f"{noun} did not converge in 2 steps"):
        band("x", y, data=TABLE)
