"""Bands for other packages' fits, against those packages and against exact laws."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula
import statsmodels.formula.api as smf
from scipy import optimize, stats
from statsmodels.discrete.conditional_models import ConditionalLogit

import scbands as sb

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")

RNG, N = np.random.default_rng(0), 400
ROWS = pd.DataFrame({"x": RNG.uniform(1, 5, N), "z": RNG.normal(size=N), "id": np.arange(N) // 8})
ROWS["site"] = RNG.choice(["north", "south", "x"], N, p=[0.2, 0.6, 0.2])
SIGNAL = np.sin(ROWS.x) + 0.3 * ROWS.z + RNG.normal(0, 0.5, 50)[ROWS.id]
ROWS = ROWS.assign(
    y=SIGNAL + RNG.normal(size=N),
    yes=1 * (SIGNAL + RNG.logistic(size=N) > 0),
    visits=RNG.poisson(np.exp(SIGNAL)),
    time=RNG.exponential(np.exp(-SIGNAL / 2)),
)
TERMS = "bs(x, df=4) + z + site"
NEW = pd.DataFrame({"x": [1.5, 3, 4.5], "z": 1.0, "site": "north"})
AT = {"z": 1.0, "site": "north"}
FAMILIES, LINKS = sm.families, sm.families.links


@pytest.fixture(params=["patsy", "formulaic"])
def engine(request, monkeypatch):
    monkeypatch.setattr(statsmodels.formula.options, "formula_engine", request.param)


def glm(response, family):
    return smf.glm(f"{response} ~ {TERMS}", ROWS, family=family).fit()


PREDICTING = {
    "ols": lambda: smf.ols(f"y ~ {TERMS}", ROWS).fit(),
    "interaction": lambda: smf.ols("y ~ (np.log(x) + I(x**2)) * site + x:z", ROWS).fit("qr", "HC3"),
    "clusters": lambda: smf.ols(f"y ~ {TERMS}", ROWS).fit(
        cov_type="cluster", cov_kwds={"groups": ROWS.id}, use_t=True
    ),
    "logit": lambda: glm("yes", FAMILIES.Binomial()),
    "probit": lambda: glm("yes", FAMILIES.Binomial(LINKS.Probit())),
    "poisson": lambda: glm("visits", FAMILIES.Poisson()),
    "gee": lambda: smf.gee(f"yes ~ {TERMS}", "id", ROWS, family=FAMILIES.Binomial()).fit(),
}
OTHERS = {
    "mixed": lambda: smf.mixedlm(f"y ~ {TERMS}", ROWS, groups="id").fit(),
    "quantile": lambda: smf.quantreg(f"y ~ {TERMS}", ROWS).fit(0.7),
    "robust": lambda: smf.rlm(f"y ~ {TERMS}", ROWS).fit(),
    "discrete logit": lambda: smf.logit(f"yes ~ {TERMS}", ROWS).fit(disp=0),
    "discrete probit": lambda: smf.probit(f"yes ~ {TERMS}", ROWS).fit(disp=0),
    "discrete poisson": lambda: smf.poisson(f"visits ~ {TERMS}", ROWS).fit(disp=0),
    "overdispersed": lambda: smf.negativebinomial(f"visits ~ {TERMS}", ROWS).fit(
        maxiter=200, disp=0
    ),
    "square root": lambda: glm("visits", FAMILIES.Poisson(LINKS.Sqrt())),
}


@pytest.mark.parametrize("name", PREDICTING)
def test_the_pointwise_intervals_are_those_of_statsmodels(name, engine):
    result = PREDICTING[name]()
    band, theirs = sb.model_band(result, "x", at=AT), result.get_prediction(NEW)
    ours = band.pointwise(NEW.x)
    np.testing.assert_allclose(ours.estimate, theirs.predicted_mean)
    # Its predictions use the residual degrees of freedom, even with clusters.
    tolerance = 0.03 if name == "clusters" else 1e-6
    np.testing.assert_allclose(ours[["lower", "upper"]], theirs.conf_int(), atol=tolerance)
    assert np.all(band.evaluate(NEW.x).upper > ours.upper)


@pytest.mark.parametrize("name", OTHERS)
def test_the_line_is_the_models_prediction(name, engine):
    band = sb.model_band(result := OTHERS[name](), "x", at=AT)
    np.testing.assert_allclose(band.evaluate(NEW.x).estimate, result.predict(NEW))
    assert np.all((band.lower < band.estimate) & (band.estimate < band.upper))
    assert band.relative_to(3).over(2, 4).regions().shape[1] == 3


@pytest.mark.parametrize("name", ["cox", "conditional"])
def test_a_model_with_no_level_gives_ratios(name, engine):
    if name == "cox":
        result = smf.phreg("time ~ x + z + site", ROWS, status=ROWS.yes).fit()
    else:
        result = ConditionalLogit.from_formula("yes ~ 0 + x + z", ROWS, groups=ROWS.id).fit()
    band, place = sb.model_band(result, "x"), result.model.exog_names.index("x")
    ratio = band.relative_to(2).evaluate(3).iloc[0]
    np.testing.assert_allclose(band.evaluate(ROWS.x.median()).upper, 1)
    limits = np.exp(np.asarray(result.conf_int())[place])
    np.testing.assert_allclose([ratio.lower, ratio.upper], limits, rtol=1e-3)


def test_the_summary_lists_the_typical_values_of_the_rows_that_were_fitted(engine):
    rows = ROWS.assign(y=ROWS.y.where(ROWS.z > 0), df=1).set_axis(np.arange(N)[::-1])
    band = sb.model_band(smf.ols(f"y ~ {TERMS}", rows).fit(), "x")
    fitted = rows.dropna()
    assert f"z = {fitted.z.quantile(0.5, 'lower'):.6g}, site = south\n" in repr(band)
    assert "only as right" in repr(band)
    assert (band.n_obs, band.domain) == (len(fitted), (fitted.x.min(), fitted.x.max()))


def test_a_band_can_be_passed_between_processes(engine):
    band = sb.model_band(smf.ols(f"y ~ {TERMS}", ROWS).fit(), "x")
    np.testing.assert_allclose(pickle.loads(pickle.dumps(band)).upper, band.upper)


@pytest.mark.parametrize("formula", ["y ~ x", "y ~ x + z + site"])
def test_a_line_has_the_band_of_working_and_hotelling_on_a_wide_domain(formula):
    result = smf.ols(formula, ROWS[:25]).fit()
    bound = np.sqrt(2 * stats.f.isf(0.05, 2, result.df_resid))
    at = AT if "z" in formula else None

    def critical_value(domain):
        band = sb.model_band(result, "x", at=at, domain=domain)
        errors = result.get_prediction(pd.DataFrame({"x": band.x, **AT})).se_mean
        return (band.upper - band.estimate) / errors

    np.testing.assert_allclose(critical_value((-1e3, 1e3)), bound)
    assert np.all(critical_value((2.5, 3.5)) < 0.98 * bound)


@pytest.mark.parametrize(
    ("formula", "x", "options", "words"),
    [
        ("y ~ x", "z", {}, "not a variable"),
        ("y ~ x", "y", {}, "not a variable"),
        ("y ~ x + site", "site", {}, "joint_intervals"),
        ("y ~ x + C(visits)", "visits", {}, "joint_intervals"),
        ("y ~ x + site", "x", {"at": {"site": "nort"}}, "Did you mean 'north'"),
        ("y ~ x + z", "x", {"at": {"w": 1}}, "not a variable"),
        ("y ~ x + z", "x", {"at": {"z": [1, 2]}}, "one value"),
        ("y ~ x + z", "x", {"at": {"x": 1}}, "cannot be held fixed"),
        ("y ~ I(x - x.mean())", "x", {}, "whole column"),
        ("y ~ bs(x, df=4)", "x", {"domain": (0, 9)}, "domain="),
    ],
)
def test_a_slice_that_cannot_be_made_is_refused(formula, x, options, words, engine):
    with pytest.raises(sb.InputError, match=words):
        sb.model_band(smf.ols(formula, ROWS).fit(), x, **options)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sm.OLS(ROWS.y, ROWS[["x"]]).fit(), "formula"),
        (lambda: smf.ols("y ~ x", ROWS), r"fit\(\) returns"),
        (lambda: smf.ols("y ~ x", ROWS).fit_regularized(alpha=0.1), "no covariance"),
        (lambda: smf.mnlogit("yes ~ x", ROWS).fit(disp=0), "function_band"),
    ],
)
def test_a_result_that_cannot_be_read_is_refused(make, words):
    with pytest.raises(sb.InputError, match=words):
        sb.model_band(make(), "x")


def saturation(x, top, half):
    return top * x / (half + x)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_function_has_the_errors_of_the_delta_method(unit):
    params, covariance = (
        np.array([5, 0.01]) * unit,
        np.array([[4e-2, 1e-4], [1e-4, 1e-6]]) * unit**2,
    )
    band = sb.function_band(saturation, params, covariance, (0, 100 * unit), df=8)
    x = np.array([0, 0.01, 1, 100]) * unit
    gradient = np.column_stack([x / (params[1] + x), -params[0] * x / (params[1] + x) ** 2])
    errors, found = np.sqrt(np.sum(gradient @ covariance * gradient, axis=1)), band.pointwise(x)
    np.testing.assert_allclose(found.upper - found.estimate, stats.t.isf(0.025, 8) * errors, 1e-5)


def test_a_function_is_held_as_often_as_is_claimed_where_it_turns_quickly():
    params, covariance = np.array([5, 0.01]), np.diag([1e-4, 1e-8])
    band = sb.function_band(saturation, params, covariance, (0, 100))
    table = band.evaluate(np.geomspace(1e-6, 100, 200)).to_numpy().T
    drawn = np.random.default_rng(0).multivariate_normal(params, covariance, 20_000)
    curves = saturation(table[0], drawn[:, :1], drawn[:, 1:])
    assert 0.943 < np.mean(np.all((table[2] <= curves) & (curves <= table[3]), axis=1)) < 0.96


def test_a_line_from_curve_fit_has_the_band_of_the_same_model():
    def line(x, a, b):
        return a + b * x

    fitted = optimize.curve_fit(line, ROWS.x, ROWS.y)
    band = sb.function_band(line, *fitted, (1, 5), df=N - 2)
    same = sb.model_band(smf.ols("y ~ x", ROWS).fit(), "x", domain=(1, 5))
    np.testing.assert_allclose(band.to_frame(), same.to_frame(), atol=1e-5)
    assert band.plot().get_ylabel() == "line"
    assert "rows" not in repr(band)


@pytest.mark.parametrize("df", [None, 5])
@pytest.mark.parametrize(("size", "correlation"), [(2, 0.5), (6, -0.6), (8, 0.95)])
def test_joint_intervals_have_the_critical_value_of_scipy(size, correlation, df):
    shape = correlation ** np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    errors = np.geomspace(1e-3, 1e3, size)
    found = sb.joint_intervals(np.zeros(size), shape * np.outer(errors, errors), df=df)
    law, reach = stats.multivariate_t(shape=shape, df=df or 1e6), found.upper.to_numpy() / errors
    less, more = (
        law.cdf(k * reach, lower_limit=-k * reach, maxpts=20_000, random_state=0)
        for k in (0.99, 1.01)
    )
    assert less < 0.95 < more


def test_joint_intervals_match_labels_and_take_a_singular_covariance():
    names = ["a", "twice a", "fixed", "other"]
    factor = np.array([[1, 0], [2, 0], [0, 0], [1, 1]])
    covariance = pd.DataFrame(factor @ factor.T, names, names)
    found = sb.joint_intervals({"fixed": 0, "twice a": 2, "a": 1}, covariance)
    assert found.index.tolist() == ["fixed", "twice a", "a"]
    np.testing.assert_allclose(found.upper - found.estimate, [0, 3.92, 1.96], rtol=2e-3)


@pytest.mark.parametrize(
    ("covariance", "words"),
    [
        ([1, 1], "shape"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        ([[1, 2], [2, 1]], "negative variance"),
        ([[-1, 0], [0, 1]], "negative variance"),
        ([[0, 1], [1, 1]], "negative variance"),
        (np.full((2, 2), np.inf), "infinite"),
        (pd.DataFrame(np.eye(2), ["a", "c"], ["a", "c"]), "no row and column for 'b'"),
    ],
)
def test_what_is_no_covariance_is_refused(covariance, words):
    with pytest.raises(sb.InputError, match=words):
        sb.joint_intervals(pd.Series({"a": 1, "b": 2}), covariance)
