"""`controls=`, on every function that takes it."""

import pickle
import tracemalloc
from functools import partial

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.signal import lfilter
from scipy.special import expit

import scbands as sb
from tests.support import assert_same_band, curves, many_samples

RNG = np.random.default_rng(0)
N = 1500
X = RNG.random(N)
Z = 2 * X + 0.6 * RNG.normal(size=N)
REGION = np.where(RNG.random(N) < 0.2 + 0.6 * X, "north", "south")
EFFECT = 0.7 * Z + 0.5 * (REGION == "north")
EFFECT -= EFFECT.mean()
NOISE = 0.3 * RNG.normal(size=N)
TABLE = pd.DataFrame(
    {
        "x": X,
        "z": Z,
        "region": REGION,
        "shop": (np.arange(N) % 61).astype(str),
        "y": np.sin(3 * X) + EFFECT + NOISE,
        "yes": RNG.random(N) < expit(np.sin(3 * X) + EFFECT),
        "count": RNG.poisson(np.exp(np.sin(3 * X) + EFFECT)),
        "arm": np.arange(N) % 2,
    }
)
BOTH = ["z", "region"]


def arch(x):
    return np.sin(3 * x)


# For each function: its call, and the truth.
CALLS = {
    "mean": (partial(sb.mean_band, "x", "y"), arch),
    "slope": (partial(sb.mean_band, "x", "y", derivative=1), lambda x: 3 * np.cos(3 * x)),
    "probability": (partial(sb.probability_band, "x", "yes"), lambda x: expit(arch(x))),
    "rate": (partial(sb.rate_band, "x", "count"), lambda x: np.exp(arch(x))),
    "variance": (partial(sb.variance_band, "x", "y"), 0.09),
    "difference": (partial(sb.difference_band, "x", "y", "arm"), 0),
    "quantile": (partial(sb.quantile_band, "x", "y"), arch),
    "series": (partial(sb.timeseries_band, "x", "y"), arch),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_band_is_for_the_average_row_and_names_its_controls(name):
    call, truth = CALLS[name]
    band = pickle.loads(pickle.dumps(call(data=TABLE, controls=BOTH, level=0.99)))
    assert band.contains(truth)
    assert "z, region (2 levels)" in repr(band)
    assert name == "difference" or not call(data=TABLE, level=0.99).contains(truth)


@pytest.mark.parametrize("name", list(CALLS)[:-2])
def test_dask_gives_the_same_band(name):
    parts = dd.from_pandas(TABLE.sort_values(["region", "shop"], ignore_index=True), npartitions=3)
    found, expected = (
        CALLS[name][0](data=data, controls=[*BOTH, "shop"]) for data in (parts, TABLE)
    )
    assert_same_band(curves(found), curves(expected), 1e-4)


@pytest.mark.parametrize(
    "controls",
    [
        TABLE[BOTH],
        [TABLE.z, "region"],
        {"a": Z, "b": REGION},
        [1e6 - 3 * Z, REGION == "north"],
        pl.from_pandas(TABLE[BOTH]),
        [pd.Timestamp("2020") + pd.to_timedelta(Z, "D"), pd.Categorical(REGION)],
        TABLE[BOTH].to_numpy(),
        TABLE[BOTH].to_numpy().tolist(),
    ],
)
def test_controls_may_come_in_many_forms(controls):
    expected = sb.mean_band("x", "y", data=TABLE, controls=BOTH)
    assert_same_band(
        curves(sb.mean_band("x", "y", data=TABLE, controls=controls)), curves(expected), 1e-3
    )


def test_the_plot_shows_adjusted_points():
    ax = sb.mean_band("x", "y", data=TABLE, controls=BOTH).plot()
    x, y = ax.collections[0].get_offsets().T
    assert np.std(y - arch(x)) == pytest.approx(0.3, rel=0.1) and "adjusted" in ax.get_ylabel()


def test_rows_with_a_missing_control_are_counted():
    gappy = TABLE.assign(
        z=TABLE.z.mask(TABLE.index < 5), region=TABLE.region.mask(TABLE.index > 1492)
    )
    assert sb.mean_band("x", "y", data=gappy, controls=BOTH).n_dropped == 12
    with pytest.raises(sb.InputError, match="'z' has 5 missing"):
        sb.mean_band("x", "y", data=gappy, controls=BOTH, nan_policy="raise")


@pytest.mark.parametrize(
    "values",
    [X, X**3, np.cos(9 * X), np.floor(10 * X), np.floor(10 * X).astype(str), X > 0.5, X - Z],
)
def test_a_control_that_x_determines_is_named(values):
    with pytest.raises(sb.InputError, match=r"determined by.*'culprit'|'culprit' is determined"):
        sb.mean_band("x", "y", data=TABLE.assign(culprit=values), controls=["z", "culprit"])


@pytest.mark.filterwarnings("ignore:The mean seems to jump")
def test_a_weekday_may_control_a_date():
    day = np.arange(700)
    y = arch(day / 700) + (day % 7 > 4) + NOISE[:700]
    band = sb.mean_band(day, y, controls=(day % 7).astype(str))
    assert band.contains(lambda day: arch(day / 700) + 2 / 7)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (5, "constant"),
        ("a", "constant"),
        (2 * Z + 1, "redundant"),
        (REGION == "south", "redundant"),
    ],
)
def test_a_useless_control_is_dropped_with_a_notice(values, message):
    with pytest.warns(sb.ReliabilityWarning, match=f"'extra' is {message}"):
        band = sb.mean_band("x", "y", data=TABLE.assign(extra=values), controls=[*BOTH, "extra"])
    assert_same_band(curves(band), curves(sb.mean_band("x", "y", data=TABLE, controls=BOTH)), 1e-4)
    assert "left out  extra" in repr(band)


def test_a_category_of_many_levels_needs_no_dummies():
    rng = np.random.default_rng(0)
    x, level = rng.random(100_000), rng.integers(0, 20_000, 100_000)
    effect = rng.normal(size=20_000)[level]
    y = arch(x) + effect - effect.mean() + 0.3 * rng.normal(size=len(x))
    tracemalloc.start()
    band = sb.mean_band(x, y, controls=pd.Categorical(level), level=0.99)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e8 and band.contains(arch) and np.median(band.upper - band.lower) < 0.05


@pytest.mark.parametrize("lag", [1, 2])
def test_a_forecast_takes_controls(lag):
    series = lfilter([1], [1, -0.6], NOISE + Z - Z.mean() - 2 * (X - X.mean()))
    shock = Z - 2 * X
    band = sb.timeseries_band(series, lag=lag, controls=shock, level=0.99)
    plain = sb.timeseries_band(series, lag=lag, level=0.99)
    assert band.contains(lambda before: 0.6**lag * before)
    assert np.mean(band.upper - band.lower) < 0.9 * np.mean(plain.upper - plain.lower)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"controls": "zz"}, "Did you mean 'z'"),
        ({"controls": Z[:20]}, "every row"),
        ({"controls": "z", "method": "linear"}, "no use for controls"),
        ({"controls": np.arange(N).astype(str)}, "too few"),
        ({"controls": np.r_[np.inf, Z[1:]]}, "infinite"),
        ({"controls": (np.arange(N) % 700).astype(str), "cluster": "shop"}, "at most 500 are"),
    ],
)
def test_bad_controls_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.mean_band("x", "y", data=TABLE, **options)


def large_table():
    rng, n = np.random.default_rng(3), 60_000
    x = rng.random(n)
    size = np.exp(x + rng.normal(size=n))
    age = np.round(40 + 10 * x + 10 * rng.normal(size=n))
    region = rng.choice(list("abc"), n)
    effect = np.log1p(size) + (age / 40) ** 2 + (region == "a")
    y = np.sin(5 * x) + effect + (0.2 + x) * rng.normal(size=n)
    return pd.DataFrame({"x": x, "y": y, "size": size, "age": age, "region": region})


def test_many_rows_give_the_same_band_however_the_rows_are_divided():
    table = large_table()
    fit = partial(sb.mean_band, "x", "y", controls=["size", "age"])
    whole, divided = fit(data=table), fit(data=dd.from_pandas(table, npartitions=3))
    np.testing.assert_allclose(divided.to_frame(), whole.to_frame(), rtol=1e-6)


def test_a_count_with_few_values_is_not_mistaken_for_a_constant():
    rng = np.random.default_rng(1)
    x = rng.random(60_000)
    children = rng.poisson(2 + x)
    y = np.sin(5 * x) + 10 * (children - children.mean()) + 0.1 * rng.normal(size=len(x))
    band = sb.mean_band(x, y, controls=children, level=0.999)
    assert band.contains(lambda x: np.sin(5 * x))
    assert np.median(band.upper - band.lower) < 0.025


@many_samples
@pytest.mark.parametrize("form", [lambda z: np.r_[-99_999, z[1:]], lambda z: np.exp(3 * z)])
def test_a_wild_or_very_skewed_control_is_still_removed(form):
    rng = np.random.default_rng(5)
    x = rng.random(2000)
    z = 2 * x + rng.normal(size=2000)
    band = sb.mean_band(x, z + 0.4 * rng.normal(size=2000), controls=form(z))
    assert abs(np.diff(band.evaluate([0.05, 0.95]).estimate)[0]) < 0.25


def test_the_seasons_of_a_date_do_not_pass_into_the_curve():
    rng, days, scores = np.random.default_rng(0), np.arange(3000), []
    summer, date = np.sin(2 * np.pi * days / 365.25), pd.to_datetime(days, unit="D")
    for _ in range(8):
        x = 3 * summer + rng.normal(size=len(days))
        band = sb.mean_band(x, summer + rng.normal(size=len(days)), controls={"date": date})
        change = band.relative_to(-3).pointwise(3).iloc[0]
        scores.append(4 * change.estimate / (change.upper - change.lower))
    assert abs(np.mean(scores)) < 1
