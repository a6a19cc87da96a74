"""The one loop, against dense calculations and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, signal
from scipy.special import expit

import scbands as sb
from scbands.engine import constants
from scbands.engine.events import Events
from scbands.engine.fit import fit_model
from scbands.engine.gaussian import Gaussian
from scbands.engine.grid import Grid
from scbands.engine.penalty import Undersmoothing, for_a_band
from scbands.engine.random_curves import cluster_functions
from scbands.engine.samples import curve_for, first_equations, fit_samples
from scbands.engine.series import Autoregressive
from scbands.inputs.extras import read_extras
from scbands.inputs.sample import read_sample
from scbands.smoothing.links import LOG, LOGIT
from tests.support import wave

RNG = np.random.default_rng(0)
N = 900
X = RNG.permutation(N) / (N - 1)
TABLE = pd.DataFrame(
    {
        "x": X,
        "z": 2 * X + RNG.normal(size=N),
        "region": RNG.choice(["north", "south"], N),
        "shop": (np.arange(N) % 45).astype(str),
        "yes": 1.0 * (RNG.random(N) < expit(np.sin(5 * X))),
    }
)
SHOP_EFFECTS = RNG.normal(size=45)[np.arange(N) % 45]
TABLE["y"] = np.sin(5 * X) + TABLE.z + SHOP_EFFECTS + (0.3 + X) * RNG.normal(size=N)


def sample_of(y, controls=None, cluster=None):
    return read_sample("x", y, TABLE, extras=read_extras(controls, cluster, TABLE))


def fit_of(sample, n_knots, **options):
    curve = curve_for(sample, Grid.of(sample), n_knots)
    return fit_samples([sample], [curve], [Gaussian()], for_a_band(), **options)


def dense_curve(fit, x):
    basis = fit.model.design.curves[0].basis
    return basis.spline(np.eye(basis.size))(x)


def precisions(fit, x):
    return fit.model.families[0].precision[fit.model.design.curves[0].grid.locate(x)]


def test_the_fit_on_cells_is_penalised_least_squares_on_rows():
    sample = read_sample(*wave(60_000))
    fit = fit_of(sample, 25)
    design, weights = dense_curve(fit, sample.x), precisions(fit, sample.x)
    gram, penalty = design.T * weights @ design, fit.model.roots[0].T @ fit.model.roots[0]
    inverse = np.linalg.inv(gram + fit.smoothings[0] * penalty * np.trace(gram) / np.trace(penalty))

    np.testing.assert_allclose(fit.curve(0), inverse @ design.T @ (weights * sample.y), atol=1e-5)
    covariance, factor = (inverse + inverse @ gram @ inverse) / 2, fit.curves.error_factor(0.5)
    np.testing.assert_allclose(factor @ factor.T, covariance, atol=1e-3 * covariance.max())


@pytest.mark.parametrize(
    ("link", "family"), [(LOGIT, sm.families.Binomial), (LOG, sm.families.Poisson)]
)
def test_without_a_penalty_the_loop_fits_a_glm(link, family, monkeypatch):
    monkeypatch.setattr(constants, "LINK_PRIOR_SD", 1e6)
    monkeypatch.setattr(constants, "TOLERANCE", 1e-12)
    sample = sample_of("yes")
    grid = Grid.of(sample)
    events = Events.of(link, grid.cells, size=1, may_be_dispersed=False)
    equations = first_equations([sample], [curve_for(sample, grid, 3)], [events])
    fit = fit_model(equations, equations.model.flat(), Undersmoothing(0, 1e-30, 1e30))
    glm = sm.GLM(sample.y, dense_curve(fit, sample.x), family()).fit()
    factor = fit.curves.error_factor()
    np.testing.assert_allclose(fit.curve(0), glm.params, atol=1e-4)
    np.testing.assert_allclose(factor @ factor.T, glm.cov_params(), rtol=1e-3)


def assert_generalised_least_squares(fit, sample, others, covariance):
    """Without their penalty, the curve's equations are those of statsmodels' GLS."""
    spline = dense_curve(fit, sample.x)
    dense = sm.GLS(sample.y, np.hstack([spline, others]), covariance).fit()
    size, equations = spline.shape[1], fit.model.linearised(fit.coefficients)
    products = equations.controls.reduced
    inverse = np.linalg.inv(products[:-1, :-1])
    np.testing.assert_allclose(inverse @ products[:-1, -1], dense.params[:size], atol=1e-6)
    expected = dense.normalized_cov_params[:size, :size]
    np.testing.assert_allclose(inverse / inverse[0, 0], expected / expected[0, 0], atol=1e-6)


@pytest.mark.parametrize("category", ["region", "shop"])
def test_controls_give_the_equations_of_weighted_least_squares(category):
    sample = sample_of("y", ["z", category])
    fit = fit_of(sample, 2)
    (of_z,) = [term for term in fit.model.design.controls.terms if term.name == "z"]
    dummies = pd.get_dummies(TABLE[category], drop_first=True, dtype=float)
    others = np.hstack([(of_z.dense(sample.rows) - of_z.means)[:, 1:], dummies - dummies.mean()])
    assert_generalised_least_squares(fit, sample, others, 1 / precisions(fit, sample.x))


def test_clusters_give_the_equations_of_a_mixed_model():
    sample = sample_of("y", cluster="shop")
    fit = fit_of(sample, 2)
    clusters = fit.model.dependence
    functions, codes = cluster_functions(sample.x, np.zeros(N), 1), sample.rows.columns["unit"]
    shared = functions @ clusters.covariance @ functions.T * (codes[:, None] == codes)
    covariance = shared + np.diag(1 / precisions(fit, sample.x))
    assert_generalised_least_squares(fit, sample, np.empty((N, 0)), covariance)


def test_autoregression_gives_the_equations_of_generalised_least_squares():
    x = np.linspace(0, 1, 400)
    errors = signal.lfilter([1], [1, -0.6], np.random.default_rng(1).normal(size=400))
    sample = read_sample(x, np.sin(5 * x) + errors)
    fit = fit_of(sample, 2, dependence=Autoregressive.of(np.arange(400), x))
    found = fit.model.linearised(fit.coefficients).model.dependence.errors
    sd = precisions(fit, x) ** -0.5
    assert found.partials[0] == pytest.approx(np.corrcoef(errors[1:], errors[:-1])[0, 1], abs=0.03)
    covariance = linalg.toeplitz(found.correlations(399)) * np.outer(sd, sd)
    assert_generalised_least_squares(fit, sample, np.empty((400, 0)), covariance)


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
