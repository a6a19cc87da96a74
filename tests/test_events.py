"""Bands for probabilities and rates."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import scbands as sb
from benchmarks.accuracy import simulated
from scbands.inference.shapes import SHAPES
from tests.support import assert_proper, assert_same_band, curves, many_samples

RNG = np.random.default_rng(0)
X = RNG.random(400)
YES = RNG.random(400) < expit(6 * X - 3)
SIZE = RNG.integers(1, 9, 400)
COUNT = RNG.binomial(SIZE, expit(6 * X - 3))
TABLE = pd.DataFrame(
    {"x": X, "yes": YES, "word": np.where(YES, "Yes", "No"), "k": COUNT, "m": SIZE}
)
CALLS = {
    "labels": lambda **options: sb.probability_band("x", "word", **options),
    "trials": lambda **options: sb.probability_band("x", "k", trials="m", **options),
    "counts": lambda **options: sb.rate_band("x", "k", **options),
    "exposure": lambda **options: sb.rate_band("x", "k", exposure="m", **options),
    "mean": lambda **options: sb.mean_band("x", "word", **options),
}


@pytest.mark.parametrize(
    "y",
    [
        1 * YES,
        YES + 1.0,
        TABLE.word,
        TABLE.word.astype("category"),
        TABLE.word.tolist(),
        pd.array(YES),
    ],
)
def test_every_coding_of_two_outcomes_gives_one_band(y):
    assert_same_band(curves(sb.probability_band(X, y)), curves(sb.probability_band(X, YES)))


def test_the_summary_names_the_success_and_an_order_decides_it():
    band = sb.probability_band("x", "word", data=TABLE)
    assert "'Yes', against 'No'" in repr(band)
    ordered = pd.Categorical(TABLE.word, ["Yes", "No"], ordered=True)
    flipped = sb.probability_band(X, pd.Series(ordered))
    assert "'No', against 'Yes'" in repr(flipped)
    assert_same_band(1 - curves(flipped)[::-1], curves(band))


def test_a_mean_of_two_values_is_the_probability_on_their_scale():
    chance, mean = sb.probability_band(X, YES), sb.mean_band(X, np.where(YES, 7, -3))
    assert_same_band(curves(mean), 10 * curves(chance) - 3)
    assert "probability band" in repr(mean)
    slopes = (
        sb.mean_band(X, np.where(YES, 7, -3), derivative=1),
        sb.probability_band(X, YES, derivative=1),
    )
    assert_same_band(curves(slopes[0]), 10 * curves(slopes[1]))


@pytest.mark.parametrize(
    "options", [{"weights": SIZE}, {"method": "linear"}, {"n_knots": 3}, {"derivative": 2}]
)
def test_a_mean_of_two_values_takes_every_option(options):
    assert_proper(sb.mean_band(X, YES, **options))


def test_grouped_trials_agree_with_their_rows():
    dose = np.repeat(np.arange(20), 30)
    died = np.random.default_rng(1).random(600) < expit(dose / 3 - 3)
    grouped = sb.probability_band(np.arange(20), np.bincount(dose, died), trials=[30] * 20)
    assert np.abs(grouped.estimate - sb.probability_band(dose, died).estimate).max() < 0.04


def test_the_unit_of_exposure_only_rescales_the_rate():
    years, days = (sb.rate_band(X, COUNT, exposure=SIZE * unit) for unit in (1, 365))
    assert_same_band(365 * curves(days), curves(years), 1e-4)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_band_for_events_does_all_that_a_band_does(call):
    band = pickle.loads(pickle.dumps(call(data=TABLE)))
    assert_proper(band)
    assert band.lower.min() >= 0 and (band.with_level(0.99).upper >= band.upper).all()
    pvalues = {shape: band.test_shape(shape).pvalue for shape in SHAPES}
    assert pvalues["constant"] < 1e-4 < 0.05 < pvalues["increasing"]
    assert band.test_polynomial(0).pvalue < 0.01 and band.test(0).pvalue < 0.01
    middle = band.evaluate(0.5).estimate[0]
    assert band.regions(middle).side.tolist() == ["below", "above"]
    assert band.locate(middle).estimate[0] == pytest.approx(0.5, abs=1e-4)
    assert band.locate("maximum").end.iloc[-1] > 0.9
    assert (band.pointwise().upper <= band.upper).all()
    assert 10 < len(band.plot().collections[0].get_offsets()) <= 40


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_dask_gives_the_same_band_when_a_partition_has_one_label(call):
    parts = dd.from_pandas(TABLE.sort_values("yes", ignore_index=True), npartitions=5)
    assert_same_band(curves(call(data=parts)), curves(call(data=TABLE)), 1e-5)


@pytest.mark.parametrize("function", [sb.probability_band, sb.rate_band])
def test_derivatives_are_of_the_curve_that_is_shown(function):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 2, 100_000)
    y = rng.random(len(x)) < 0.1 + 0.2 * x**2
    for order, truth in ((1, 0.4), (2, 0.4)):
        found = function(x, y, derivative=order).evaluate(1.0).iloc[0]
        assert found.lower < truth < found.upper
    assert function(x, y, derivative=1).evaluate(1.0).lower[0] > 0.2


@pytest.mark.parametrize("n", [12, 60, 2000])
def test_perfect_separation_gives_a_usable_band(n):
    x = np.linspace(0, 1, n)
    band = sb.probability_band(x, x > 0.5)
    assert_proper(band)
    assert band.lower.min() >= 0 and band.upper.max() <= 1
    assert 0.5 / n < band.upper[:60].min() and np.median(band.upper[:60]) < 80 / n
    assert band.locate(0.5).eval("start < 0.5 < end").any()


def test_a_single_event_gives_a_low_band():
    band = sb.rate_band(X, np.arange(400) == 7)
    assert_proper(band)
    assert band.contains(1 / 400) and band.upper.max() < 0.3


def test_overdispersion_is_reported():
    population = simulated.counts(np.exp, dispersion=5)
    band = population.fit(population.draw(np.random.default_rng(0), 5000))
    assert band.tuning["dispersion"] == pytest.approx(5, rel=0.1) and "Poisson" in repr(band)


@pytest.mark.parametrize(
    "y", [RNG.poisson(np.exp(6 * X - 4)), (RNG.random(400) < 0.1) * RNG.exponential(1, 400)]
)
def test_a_mean_that_is_mostly_zero_warns_and_names_the_remedy(y):
    with pytest.warns(sb.ReliabilityWarning, match="mostly 0.*rate_band"):
        sb.mean_band(X, y)


@pytest.mark.parametrize(
    ("function", "y", "options", "message"),
    [
        (sb.probability_band, np.where(X > 0.9, "Maybe", TABLE.word), {}, "more than two.*'Maybe'"),
        (sb.probability_band, COUNT, {}, "trials="),
        (sb.probability_band, ["No"] * 400, {}, "constant"),
        (sb.probability_band, COUNT + 1, {"trials": SIZE}, "more successes than trials"),
        (sb.probability_band, COUNT / SIZE, {"trials": SIZE}, "not their share"),
        (sb.probability_band, 0 * COUNT, {"trials": SIZE - 1}, "positive"),
        (sb.probability_band, COUNT, {"trials": SIZE[:5]}, "every row"),
        (sb.rate_band, COUNT - 1, {}, "negative"),
        (sb.rate_band, COUNT + 0.5, {}, "fraction"),
        (sb.rate_band, COUNT, {"exposure": SIZE - 1}, "'exposure'.*positive"),
        (sb.rate_band, TABLE.word, {}, "numeric"),
    ],
)
def test_bad_input_is_refused(function, y, options, message):
    with pytest.raises(sb.InputError, match=message):
        function(X, y, **options)


@pytest.mark.parametrize("function", [sb.probability_band, sb.rate_band])
@many_samples
def test_no_events_give_a_band_from_zero(function):
    band = function(X, np.zeros(400))
    assert band.lower.max() == 0
    # The rule of three is for one number. A whole curve needs more room, but not all of it.
    assert (band.upper > 3 / 400).all()
    assert np.median(band.upper) < 0.1


def turns(values):
    steps = np.diff(values)
    return np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1e-7])))


@many_samples
@pytest.mark.parametrize("seed", range(4))
def test_the_limits_of_a_probability_are_smooth(seed):
    rng = np.random.default_rng(seed)
    x = rng.beta(2, 3, 4000)
    band = sb.probability_band(x, rng.random(4000) < expit(14 * x - 10))
    coarse, fine = (band.evaluate(np.linspace(*band.domain, n)) for n in (801, 3201))
    for limit in "lower", "upper":
        assert turns(fine[limit]) <= turns(fine.estimate) + 2
    # At a kink, second differences shrink only as fast as the step, and not as its square.
    bends = [np.abs(np.diff(each.upper[each.upper < 1], 2)).max() for each in (coarse, fine)]
    assert bends[1] < bends[0] / 10
