"""Ratios between groups, interactions, hazards, paired series and crossed clusters."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import signal

import scbands as sb
from scbands.cli import main
from tests.support import assert_proper

RNG, N = np.random.default_rng(0), 3000
ROWS = pd.DataFrame({"x": RNG.random(N), "g": RNG.integers(3, size=N), "z": RNG.normal(size=N)})
ROWS["id"] = RNG.integers(100, size=N)


def outcomes(predictor):
    rng = np.random.default_rng(1)
    times, ends = rng.exponential(np.exp(-predictor)), rng.exponential(2, N)
    return ROWS.assign(
        mean=predictor + rng.normal(size=N),
        probability=predictor + rng.logistic(size=N) > 0,
        rate=rng.poisson(np.exp(predictor)),
        hazard=np.minimum(times, ends),
        died=times < ends,
    )


SHIFTED = outcomes(2 * ROWS.x - 1.5 + 0.6 * ROWS.g)
TILTED = outcomes(2 * ROWS.x - 1.5 + ROWS.g * (1.5 * ROWS.x - 0.5))
OPTIONS = {"mean": {}, "probability": {}, "rate": {"outcome": "rate"}, "hazard": {"event": "died"}}
MORE = pytest.mark.parametrize("more", [{}, {"controls": "z", "cluster": "id"}], ids=["", "more"])


@MORE
@pytest.mark.parametrize("y", ["probability", "rate", "hazard"])
def test_a_ratio_holds_the_truth_and_is_not_much_wider_than_a_regressions(y, more):
    rows, options = TILTED.query("g < 2"), {"scale": "ratio", "level": 0.99, **OPTIONS[y], **more}
    band = sb.difference_band("x", y, "g", data=rows, **options)
    assert band.contains(lambda x: np.exp(1.5 * x - 0.5))
    assert band.regions().side.iloc[-1] == "above"
    assert band.test_shape("constant").pvalue < 0.01 < band.test_shape("linear").pvalue
    formula, numbers = f"{y} ~ g * I(x - 0.5)", rows.astype({y: float})
    if y == "hazard":
        fit = smf.phreg(formula, numbers, status=1 * rows.died).fit()
    else:
        fit = (smf.poisson if y == "rate" else smf.logit)(formula, numbers).fit(disp=0)
    lower, upper = np.asarray(fit.conf_int(0.01))[fit.model.exog_names.index("g")]
    ours = np.log(band.pointwise(0.5).iloc[0])
    assert lower < ours.estimate < upper
    assert 0.95 < (ours.upper - ours.lower) / (upper - lower) < 2.2


@MORE
@pytest.mark.parametrize("y", OPTIONS)
def test_a_shift_on_the_models_scale_is_no_interaction_and_a_tilt_is(y, more):
    shifted, tilted = (
        sb.compare_groups("x", y, "g", data=rows, level=0.99, **OPTIONS[y], **more)
        for rows in (SHIFTED, TILTED)
    )
    assert shifted.test().pvalue < 1e-4 and shifted.relative_to(0.5).test().pvalue > 0.01
    relative = pickle.loads(pickle.dumps(tilted)).relative_to(0.3)
    assert relative.test().pvalue < 1e-4
    assert relative.test().pvalue == tilted.relative_to(0.9).test().pvalue
    scale = np.asarray if y == "mean" else np.exp
    for (group, other), band in relative.differences.items():
        assert band.contains(lambda x, k=group - other: scale(1.5 * k * (x - 0.3)))
    assert all(each.evaluate(0.3).upper[0] == scale(0) for each in relative.curves.values())


def test_relative_differences_hold_together_and_keep_their_part_of_x():
    comparison = sb.compare_groups("x", "mean", "g", data=TILTED)
    together, alone = comparison.relative_to(0.1), comparison.differences[2, 0].relative_to(0.1)
    assert together.differences[2, 0].upper[-1] > alone.upper[-1]
    first, second = together.over(0.4, 0.8), comparison.over(0.4, 0.8).relative_to(0.1)
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame())
    assert first.test() == second.test()
    with pytest.raises(sb.InputError, match="Where g is 0"):
        comparison.relative_to(2)


def test_a_ratio_is_named_and_drawn_as_one():
    found = sb.compare_groups("x", "probability", "g", data=TILTED, scale="ratio", reference=0)
    assert found.to_frame().curve.unique().tolist() == [0, 1, 2, "1 / 0", "2 / 0"]
    assert "odds ratio for probability (g 1 over 0)" in repr(found.differences[1, 0])
    assert [ax.get_yscale() for ax in found.plot()] == ["linear", "log"]


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        ("mean", {"scale": "ratio"}, "logarithm of y"),
        (TILTED.probability & (TILTED.g > 0), {"scale": "ratio"}, "never varies in the group 0"),
        ("rate", {"scale": "odds"}, "not a known scale"),
        ("probability", {"scale": "ratio", "derivative": 1}, "derivative="),
        ("hazard", {"event": "died", "scale": "difference"}, "only by their ratio"),
        ("hazard", {"event": "died", "weights": "x"}, "weights="),
        ("hazard", {"event": "died", "strata": "g"}, "must not be the strata"),
        ("hazard", {"event": TILTED.died & (TILTED.g > 0)}, "of the group 0"),
        ("hazard", {"entry": "x"}, "entry="),
        ("mean", {"season": 12}, "serial=True"),
        ("mean", {"serial": True, "cluster": "id"}, "cluster="),
        ("mean", {"cluster": ["id", "g", "z"]}, "not 3"),
        ("mean", {"cluster": ["id", "g"]}, "'g' has only 1 cluster"),
    ],
)
def test_options_that_do_not_go_together_are_refused(y, options, words):
    with pytest.raises(sb.InputError, match=words):
        sb.compare_groups("x", y, "g", data=TILTED, **options)


def two_series(n=240, shared=1.0):
    rng, t = np.random.default_rng(0), np.arange(n)
    common, *own = signal.lfilter([1], [1, -0.6], rng.normal(size=(3, n)))
    dates = pd.date_range("2000-01-01", periods=n, freq="MS")
    ys = [
        shared * common + 0.3 * own[k] + (k + 1) * np.sin(t * np.pi / 6) + k * t / n for k in (0, 1)
    ]
    tables = (pd.DataFrame({"t": dates, "y": y, "g": g}) for y, g in zip(ys, "ab", strict=True))
    return pd.concat(tables, ignore_index=True)


def test_series_at_the_same_times_give_the_band_of_their_differences_in_any_order():
    rows = two_series().drop([5, 300, 301])
    wide = rows.pivot(index="t", columns="g", values="y")
    expected = sb.timeseries_band(wide.index, (wide.b - wide.a).to_numpy(), season=12)
    found = sb.compare_groups(
        "t", "y", "g", data=rows.sample(frac=1, random_state=0), serial=True, season=12
    )
    pd.testing.assert_frame_equal(
        found.differences["b", "a"].to_frame(), expected.to_frame(), atol=1e-6
    )
    own = sb.timeseries_band("t", "y", data=rows.query("g == 'a'"), season=12)
    pd.testing.assert_frame_equal(found.curves["a"].to_frame(), own.to_frame())
    assert found.relative_to("2010-01-01").test().pvalue == pytest.approx(
        expected.test_shape("constant").pvalue, rel=1e-3
    )


def test_series_at_other_times_are_independent():
    rows = two_series(shared=0).iloc[:-60]
    rows.loc[rows.g == "b", "t"] += pd.Timedelta(days=14)
    found = sb.compare_groups("t", "y", "g", data=rows, serial=True, season=12, level=0.99)
    band, start = found.differences["b", "a"], pd.Timestamp("2000-01-15")
    assert band.contains(lambda t: (t - start).days / 7305)
    assert "few times are shared" in repr(band)
    assert found.test().pvalue < 0.01


def test_series_may_be_folded_into_a_period():
    found = sb.difference_band("t", "y", "g", data=two_series(), serial=True, period=365.25)
    assert abs(found.locate("maximum").estimate[0].month - 4) <= 1


def test_a_series_has_one_row_at_each_time():
    with pytest.raises(sb.InputError, match="several rows at t = 2000-01-01"):
        sb.difference_band("t", "y", "g", data=pd.concat([two_series()] * 2), serial=True)


@pytest.fixture(scope="module")
def panel():
    rng, (firm, year) = np.random.default_rng(0), np.divmod(np.arange(N), 50)
    shocks = 0.4 * rng.normal(size=60)[firm] + 0.6 * rng.normal(size=50)[year]
    return outcomes(ROWS.x + shocks).assign(firm=firm, year=year)


CROSSED = {
    "mean": lambda **more: sb.mean_band("x", "mean", **more),
    "quantile": lambda **more: sb.quantile_band("x", "mean", **more),
    "variance": lambda **more: sb.variance_band("x", "mean", **more),
    "probability": lambda **more: sb.probability_band("x", "probability", **more),
    "rate": lambda **more: sb.rate_band("x", "rate", **more),
    "hazard": lambda **more: sb.hazard_band("x", "hazard", "died", **more),
    "effect": lambda **more: sb.effect_band("x", "mean", "z", **more),
    "groups": lambda **more: sb.compare_groups("x", "mean", "g", **more).differences[2, 0],
}


@pytest.mark.parametrize("name", CROSSED)
def test_crossed_clusters_may_come_in_either_order(name, panel):
    one, other = (
        CROSSED[name](data=panel, cluster=each) for each in (["firm", "year"], ["year", "firm"])
    )
    assert_proper(one)
    assert "60 values of firm, crossed with 50 values of year" in repr(one)
    np.testing.assert_allclose(one.upper, other.upper, atol=0.02 * np.mean(one.upper - one.lower))


def test_crossed_clusters_have_about_the_error_of_a_two_way_regression(panel):
    groups = {"groups": panel[["firm", "year"]].to_numpy()}
    fit = smf.ols("mean ~ I(x - 0.5)", panel).fit(cov_type="cluster", cov_kwds=groups)
    middle = CROSSED["mean"](data=panel, cluster=["firm", "year"]).pointwise(0.5).iloc[0]
    assert 0.95 < (middle.upper - middle.lower) / np.ptp(fit.conf_int().iloc[0]) < 1.25


def test_a_crossed_cluster_that_is_a_control_is_a_category(panel):
    band = CROSSED["mean"](data=panel, cluster=["firm", "year"], controls="year")
    assert len(band.controls) == 49


def test_a_list_of_different_labels_is_one_column(panel):
    band = CROSSED["mean"](data=panel, cluster=[f"row {k}" for k in range(N)])
    assert band.tuning["n_clusters"] == N


def test_the_command_line_has_them_all(panel, tmp_path, capsys):
    def run(rows, words):
        rows.to_csv(path := tmp_path / "rows.csv", index=False)
        assert main(["groups", str(path), "--group", "g", "--json", *words.split()]) == 0
        return json.loads(capsys.readouterr().out)["test"]["pvalue"]

    options = {"event": "died", "cluster": ["firm", "year"], "data": panel}
    expected = sb.compare_groups("x", "hazard", "g", **options).relative_to(0.5).test().pvalue
    words = "--x x --y hazard --event died --cluster firm year --scale ratio --relative-to 0.5"
    assert run(panel, words) == pytest.approx(expected, rel=1e-4)
    assert run(two_series(), "--x t --y y --serial --season 12") < 0.01
