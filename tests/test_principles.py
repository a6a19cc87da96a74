"""What holds for every family and option: the options do not break one another."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from scipy.special import expit

import scbands as sb
from tests.support import assert_proper, curves, many_samples

pytestmark = many_samples

# Each band, as a function of a table and the options that all of them take.
CALLS = {
    "mean": lambda t, **k: sb.mean_band("x", "y", data=t, **k),
    "slope": lambda t, **k: sb.mean_band("x", "y", data=t, derivative=1, **k),
    "variance": lambda t, **k: sb.variance_band("x", "y", data=t, **k),
    "probability": lambda t, **k: sb.probability_band("x", "yes", data=t, **k),
    "rate": lambda t, **k: sb.rate_band("x", "count", data=t, **k),
    "quantile": lambda t, **k: sb.quantile_band("x", "y", data=t, quantile=0.75, **k),
    "hazard": lambda t, **k: sb.hazard_band(
        "x", "time", "event", data=t, reference=t.x.median(), **k
    ),
    "effect": lambda t, **k: sb.effect_band("x", "y", "arm", data=t, **k),
    "difference": lambda t, **k: sb.difference_band("x", "y", "arm", data=t, **k),
    "risk difference": lambda t, **k: sb.difference_band("x", "yes", "arm", data=t, **k),
}
WITH_A_SURVEY = [name for name in CALLS if name not in ("variance", "effect")]
each_call = pytest.mark.parametrize("name", CALLS)


def responses(rng, x, predictor):
    life = rng.exponential(np.exp(-predictor))
    return pd.DataFrame(
        {
            "x": x,
            "y": predictor + rng.normal(size=len(x)),
            "yes": rng.random(len(x)) < expit(predictor - 1),
            "count": rng.poisson(np.exp(predictor)),
            "time": np.minimum(life, 1.5),
            "event": life < 1.5,
            "arm": rng.integers(2, size=len(x)),
        }
    )


def table(n_rows, level_sd=0.0):
    rng = np.random.default_rng(0)
    x, unit = rng.random(n_rows), np.arange(n_rows) // 12
    rows = responses(rng, x, np.sin(4 * x) + level_sd * rng.normal(size=n_rows)[unit])
    return rows.assign(
        id=unit, noise=rng.normal(size=n_rows), label=rng.integers(40, size=n_rows).astype(str)
    )


def assert_alike(band, base, shift=0.15, growth=1.2):
    """The estimate moves by a small part of the width, and the width by a small factor."""
    (low, centre, high), (base_low, base_centre, base_high) = curves(band), curves(base)
    is_open = base_high > base_low
    width = (base_high - base_low)[is_open]
    assert np.median(np.abs(centre - base_centre)[is_open] / width) < shift
    assert 1 / growth < np.median((high - low)[is_open] / width) < growth


@each_call
def test_controls_of_pure_noise_change_little(name):
    rows = table(2000)
    assert_alike(CALLS[name](rows, controls=["noise", "label"]), CALLS[name](rows), 0.1, 1.1)


@pytest.mark.parametrize("name", ["probability", "rate"])
def test_so_do_many_small_levels_of_noise(name):
    rows = table(6000)
    assert_alike(CALLS[name](rows, controls=rows.id.astype(str)), CALLS[name](rows), 0.2)


@each_call
def test_rows_repeated_within_their_cluster_change_little(name):
    rows = table(600).assign(id=np.arange(600))
    assert_alike(
        CALLS[name](rows.loc[rows.index.repeat(4)], cluster="id"), CALLS[name](rows), growth=1.3
    )


@each_call
@pytest.mark.parametrize(
    "options", [{}, {"cluster": "id", "controls": "noise"}], ids=["rows", "clusters"]
)
def test_one_more_decimal_place_changes_little(name, options):
    rows = table(720, level_sd=0.3)
    rows.loc[[0, 1], "x"] = 0, 1
    coarse, fine = (CALLS[name](rows.round(digits), **options) for digits in (2, 3))
    assert_alike(coarse, fine, 0.05, 1.1)


@pytest.mark.parametrize("name", WITH_A_SURVEY)
@pytest.mark.parametrize("is_a_control", [False, True])
def test_the_same_clusters_as_a_survey_change_little(name, is_a_control):
    rows = table(960, level_sd=0.4)
    controls = {"controls": rows.id.astype(str)} if is_a_control and name != "hazard" else {}
    survey = sb.Survey(np.ones(len(rows)), clusters="id")
    assert_alike(
        CALLS[name](rows, survey=survey, **controls),
        CALLS[name](rows, cluster="id", **controls),
        0.2,
        1.3,
    )


def panel(rng, n_clusters, n_visits, kind):
    """Each cluster's departure from the curve, at the same values of x."""
    x, draws = np.linspace(0, 1, n_visits), rng.normal(size=(n_clusters, n_visits))
    level = rng.normal(size=(n_clusters, 1))
    return {
        "noise": draws,
        "levels": level + 0.3 * draws,
        "growth": level * (0.02 + x**2) + 0.02 * draws,
        "smooth": draws[:, :6] @ np.array([np.sin(np.pi * x * k / 2 + 1) / k for k in range(1, 7)]),
        "walks": np.cumsum(draws, axis=1),
    }[kind]


@pytest.mark.parametrize("kind", ["noise", "levels", "growth", "smooth", "walks"])
@pytest.mark.parametrize(("n_clusters", "n_visits"), [(12, 10), (40, 25)])
@pytest.mark.parametrize("is_paired", [False, True])
def test_balanced_clusters_are_no_wider_than_bonferroni(kind, n_clusters, n_visits, is_paired):
    rng, visits = np.random.default_rng(0), np.linspace(0, 1, n_visits)
    x, cluster = np.tile(visits, n_clusters), np.repeat(np.arange(n_clusters), n_visits)
    own = panel(rng, n_clusters, n_visits, kind) + np.sin(3 * visits)
    if is_paired:
        before = 3 * panel(rng, n_clusters, n_visits, "smooth").ravel()
        y, arm = np.r_[before, before + own.ravel()], np.repeat([0, 1], len(x))
        band = sb.difference_band(np.tile(x, 2), y, arm, cluster=np.tile(cluster, 2))
    else:
        band = sb.mean_band(x, own.ravel(), cluster=cluster)
    limits = band.evaluate(visits)
    ratios = (limits.upper - limits.lower) / (
        2 * stats.t.isf(0.025 / n_visits, n_clusters - 1) * stats.sem(own)
    )
    assert np.median(ratios) < 1.1


def degenerate(rng):
    """A small table with some of the things that real ones have."""
    n_rows, size = rng.choice([24, 60, 240]), rng.choice([1, 2, 6])
    unit = np.arange(n_rows) // size
    x = [
        rng.random(n_rows),
        rng.random(n_rows)[unit],
        np.arange(n_rows) % 6.0,
        rng.lognormal(0, 2, n_rows),
    ][rng.integers(4)]
    rows = responses(rng, x, np.sin(x) + rng.choice([-3, 0, 3])).assign(
        id=unit, z=rng.normal(size=n_rows), w=rng.lognormal(0, 1, n_rows)
    )
    rows["kind"] = pd.Categorical(rng.integers(3, size=n_rows), range(5))
    for column in "y", "yes", "count", "time", "z", "arm":
        firsts = rows[column].to_numpy()[unit * size]
        in_a_group = rows[column].where(rows.kind.cat.codes * rows.arm == 0, rows[column][0])
        rows[column] = [
            rows[column],
            rows[column],
            firsts,
            in_a_group,
            rows[column].where(rows.arm == 0, rows[column][0]),
        ][rng.integers(5)]
    rows["y"] = [rows.y, rows.y, rows.y.round(), 2 * rows.x + unit % 3][rng.integers(4)]
    return rows.assign(time=np.ceil(rows.time) if rng.random() < 0.3 else rows.time)


@pytest.mark.parametrize("seed", range(12))
def test_nothing_but_an_input_error_is_ever_raised(seed):
    rng, n_fitted = np.random.default_rng(seed), 0
    for name, call in CALLS.items():
        rows = degenerate(rng)
        controls = [None, "z", "kind", ["z", "kind"], rows.id.astype(str)][rng.integers(5)]
        units = [{}, {"cluster": "id"}, {"cluster": "id"}]
        units += [{"survey": sb.Survey("w", strata=rows.id % 2, clusters="id")}] * (
            name in WITH_A_SURVEY
        )
        try:
            band = call(rows, controls=controls, **units[rng.integers(len(units))])
            assert_proper(band)
            assert 0 <= band.test_shape("constant").pvalue <= 1
            assert_proper(band.relative_to(band.x[50]))
            n_fitted += 1
        except sb.InputError:
            pass
    assert n_fitted >= 3


def test_a_response_that_is_fixed_in_each_cluster_keeps_its_mean():
    rng = np.random.default_rng(0)
    person = np.arange(2100) // 7
    x, y = (
        rng.integers(30, size=300)[person] + np.arange(2100) % 7,
        rng.integers(8, 18, 300)[person],
    )
    assert sb.mean_band(x, y, cluster=person).contains(12.5)


def test_a_level_with_no_events_leaves_the_band_and_has_a_ratio_far_from_one():
    rows = table(3000).assign(site=np.arange(3000) % 10)
    rows["yes"] &= rows.site > 0
    band = CALLS["probability"](rows, controls=rows.site.astype(str))
    assert np.median(band.upper - band.lower) < 0.2 and band.controls.lower.min() > 3


def test_an_effect_for_each_person_leaves_the_odds_ratio():
    rng, person = np.random.default_rng(0), np.arange(40_000) // 5
    level = rng.normal(size=8000)[person]
    x = rng.uniform(-2, 2, len(person)) + level / 2
    band = sb.probability_band(
        x, rng.random(len(x)) < expit(x + level), controls=pd.Categorical(person)
    )
    assert np.log(band.relative_to(-1).evaluate(1).estimate[0]) == pytest.approx(2, abs=0.15)


def test_a_date_as_a_control_follows_fifteen_winters():
    rng, dates = np.random.default_rng(0), pd.date_range("2000-01-01", periods=5479)
    winter = np.cos(2 * np.pi * np.arange(5479) / 365.25)
    cold = 3 * winter + rng.normal(size=5479)
    band = sb.mean_band(cold, 2 * winter + rng.normal(size=5479), controls={"date": dates})
    assert band.relative_to(0).contains(0)


def test_a_noisy_level_of_a_control_has_the_error_of_its_own_median():
    rng = np.random.default_rng(0)
    x, is_noisy = rng.random(10_000), np.arange(10_000) % 5 == 0
    effect = sb.quantile_band(
        x, x + rng.normal(size=10_000) * np.where(is_noisy, 8, 1), controls=is_noisy
    ).controls
    textbook = np.sqrt(np.pi / 2 * (64 / 2000 + 1 / 8000))
    assert (effect.upper - effect.lower)[0] / (2 * 1.96) == pytest.approx(textbook, rel=0.15)


def test_coarse_times_leave_the_hazard_ratio():
    rng = np.random.default_rng(0)
    x = rng.random(5000)
    life = rng.exponential(np.exp(1 - 2.5 * x))
    fine, coarse = (
        sb.hazard_band(x, each, life < 2)
        for each in (np.minimum(life, 2), np.ceil(np.minimum(life, 2)))
    )
    assert_alike(coarse, fine, 0.3, 1.4)


def test_many_small_strata_take_no_more_than_twice_the_memory():
    rows, peaks = table(36_000), []
    for strata in None, "id":
        tracemalloc.start()
        CALLS["hazard"](rows, cluster="id", strata=strata)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]


def test_a_ratio_reaches_further_down_where_events_are_few():
    rng = np.random.default_rng(0)
    x = rng.uniform(0.05, 1, 2000)
    limits = np.log(sb.rate_band(x, rng.poisson(x**3)).relative_to(0.8).evaluate(0.1).iloc[0])
    assert limits.estimate - limits.lower > 1.15 * (limits.upper - limits.estimate)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: sb.hazard_band(t.x, 0 * t.x, t.yes, strata=t.id), "tied with others"),
        (
            lambda t: sb.mean_band(
                t.index // 2, signal.lfilter([1], [1, -0.7], t.noise), cluster=t.index // 2
            ),
            "autocorrelated",
        ),
    ],
)
def test_what_the_units_do_not_allow_for_is_still_named(call, words):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(table(600))
    assert any(words in str(each.message) for each in caught)
