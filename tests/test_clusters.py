"""`cluster=`, and the comparison of several groups."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import scbands as sb
from benchmarks.accuracy import simulated
from benchmarks.laws import integers
from tests.support import assert_proper, assert_same_band, curves

LINES = simulated.clusters(simulated.scattered(integers(2, 8), 0.6), simulated.RANDOM_LINE)
X, Y, CLUSTER = LINES.draw(np.random.default_rng(0), 60).to_numpy().T


def width(band):
    return np.mean(band.upper - band.lower)


def test_it_agrees_with_a_linear_mixed_model():
    rng = np.random.default_rng(0)
    subject, day = np.repeat(np.arange(200), 10), np.tile(np.arange(10.0), 200)
    level, slope = rng.normal([[250], [10]], [[25], [6]], (2, 200))
    y = level[subject] + slope[subject] * day + 25 * rng.normal(size=2000)
    design = sm.add_constant(day)
    mixed = sm.MixedLM(y, design, subject, exog_re=design).fit(method="lbfgs")
    found = sb.mean_band(day, y, cluster=subject).pointwise([2, 7])

    at = np.array([[1, 2], [1, 7]])
    errors = np.sqrt(np.sum(at @ mixed.cov_params()[:2, :2] * at, axis=1))
    np.testing.assert_allclose(found.estimate, at @ mixed.fe_params, atol=errors[0])
    np.testing.assert_allclose(found.upper - found.estimate, 1.96 * errors, rtol=0.2)


def test_labels_and_the_order_of_rows_do_not_matter():
    order = np.random.default_rng(0).permutation(len(X))
    renamed = np.array([f"s{99 - each}" for each in CLUSTER])
    found = sb.mean_band(X[order], 3 * Y[order], cluster=renamed[order])
    assert_same_band(curves(found) / 3, curves(sb.mean_band(X, Y, cluster=CLUSTER)), 1e-4)
    assert "60 values" in repr(pickle.loads(pickle.dumps(found)))


def test_copying_every_row_adds_no_evidence():
    once = sb.mean_band(X, Y, cluster=CLUSTER)
    copied = sb.mean_band(np.tile(X, 4), np.tile(Y, 4), cluster=np.tile(CLUSTER, 4))
    assert width(copied) > 0.85 * width(once)


@pytest.mark.filterwarnings("ignore:The residuals are autocorrelated")
def test_clusters_of_one_row_give_about_the_plain_band():
    assert width(sb.mean_band(X, Y, cluster=np.arange(len(X)))) == pytest.approx(
        width(sb.mean_band(X, Y)), rel=0.15
    )


def test_a_level_that_is_tied_to_x_warns_and_the_remedy_works():
    mean_x = pd.Series(X).groupby(CLUSTER).transform("mean").to_numpy()
    y = Y + 4 * (mean_x - mean_x.mean())
    with pytest.warns(sb.ReliabilityWarning, match="correlated.*controls="):
        assert not sb.mean_band(X, y, cluster=CLUSTER).contains(LINES.truth)
    assert sb.mean_band(X, y, cluster=CLUSTER, controls=CLUSTER).contains(LINES.truth)


def test_few_clusters_warn_and_fewer_are_refused():
    with pytest.warns(sb.ReliabilityWarning, match="only 6 clusters"):
        assert_proper(sb.mean_band(X, Y, cluster=CLUSTER % 6))
    with pytest.raises(sb.InputError, match="only 3 cluster"):
        sb.mean_band(X, Y, cluster=CLUSTER % 3)


def test_pairing_narrows_a_difference():
    population = simulated.groups((1, 1), cluster_of=lambda row: row % 20)
    rows = population.draw(np.random.default_rng(0), 320)
    x, y, group, cluster = rows.x, rows.y, rows.group, rows.cluster
    paired = sb.difference_band(x, y, group, cluster=cluster)
    apart = sb.difference_band(x, y, group, cluster=cluster + 100 * group)
    assert width(paired) < 0.85 * width(apart) and paired.test_shape("zero").pvalue > 0.01


FOUR = simulated.groups((20, 5, 10, 8)).draw(np.random.default_rng(0), 430)
FOUR_X, FOUR_Y, GROUP = FOUR.x.to_numpy(), FOUR.y.to_numpy(), np.array(list("abcd"))[FOUR.group]


def test_a_comparison_has_each_curve_and_wider_differences():
    found = pickle.loads(pickle.dumps(sb.compare_groups(FOUR_X, FOUR_Y, GROUP)))
    assert list(found.differences) == [tuple(pair) for pair in ("ba", "ca", "da", "cb", "db", "dc")]
    own = sb.mean_band(FOUR_X[GROUP == "c"], FOUR_Y[GROUP == "c"])
    assert_same_band(curves(found.curves["c"]), curves(own))
    pair = np.isin(GROUP, ["a", "c"])
    alone, together = (
        sb.difference_band(FOUR_X[pair], FOUR_Y[pair], GROUP[pair]),
        found.differences["c", "a"],
    )
    np.testing.assert_allclose(together.estimate, alone.estimate)
    assert 1.1 * width(alone) < width(together) < 1.3 * width(alone)
    assert [len(ax.get_legend().get_texts()) for ax in found.plot()] == [4, 3]


def test_a_reference_leaves_fewer_and_narrower_differences():
    every, some = (sb.compare_groups(FOUR_X, FOUR_Y, GROUP, reference=each) for each in (None, "b"))
    assert list(some.differences) == [("a", "b"), ("c", "b"), ("d", "b")]
    assert width(some.differences["c", "b"]) < width(every.differences["c", "b"])
    assert some.test().pvalue == pytest.approx(every.test().pvalue)


def test_a_shift_changes_the_curves_but_not_the_slopes():
    shifted = FOUR_Y + (GROUP == "b")
    assert sb.compare_groups(FOUR_X, shifted, GROUP).test().pvalue < 1e-4
    slopes = (sb.compare_groups(FOUR_X, y, GROUP, derivative=1).test() for y in (shifted, FOUR_Y))
    assert next(slopes).pvalue == pytest.approx(next(slopes).pvalue, abs=1e-3)


def test_groups_are_compared_where_they_overlap_and_the_summary_says_so():
    x = FOUR_X + 0.6 * (GROUP == "b") + 1.2 * (GROUP == "c")
    with pytest.warns(sb.ReliabilityWarning, match="do not overlap.*c − a"):
        found = sb.compare_groups(x, FOUR_Y - np.sin(2 * np.pi * FOUR_X) + x, GROUP)
    assert ("c", "a") not in found.differences and "b − a only on" in repr(found)
    assert found.differences["b", "a"].domain == (x[GROUP == "b"].min(), x[GROUP == "a"].max())
    assert found.test().pvalue > 0.01


def test_groups_run_on_dask_with_weights_and_controls():
    table = pd.DataFrame(
        {"x": FOUR_X, "y": FOUR_Y, "g": GROUP, "z": np.cos(FOUR.index), "w": 1 + FOUR.index % 2}
    )
    found, expected = (
        sb.compare_groups("x", "y", "g", weights="w", controls="z", data=data)
        for data in (dd.from_pandas(table, npartitions=3), table)
    )
    assert_same_band(curves(found.differences["d", "b"]), curves(expected.differences["d", "b"]))
    assert found.test().pvalue == pytest.approx(expected.test().pvalue, abs=1e-6)


@pytest.mark.parametrize(
    ("group", "options", "message"),
    [
        (["a"] * len(GROUP), {}, "two groups"),
        (np.arange(len(GROUP)) % 21, {}, "more than 20 groups"),
        (GROUP, {"reference": "e"}, "no group 'e'"),
        (GROUP, {"controls": GROUP}, "determined by the controls"),
        (FOUR_X > 0.5, {}, "do not overlap"),
    ],
)
def test_bad_groups_are_refused(group, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.compare_groups(FOUR_X, FOUR_Y, group, **options)
