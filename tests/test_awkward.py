"""The kinds of column that users bring, for every estimator."""

import datetime
import io
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import scbands as sb
from tests.support import BANDS, assert_proper, assert_same_band, curves, wave

CALIBRATED = [name for name in BANDS if name.endswith("calibrated")]
RNG = np.random.default_rng(0)
X, Y = np.round(120 * wave()[0]), np.round(20 * wave()[1])
GAP = np.arange(400) == 5

CONTAINERS = {
    "nullable": lambda v: pd.Series(v).convert_dtypes(),
    "arrow-backed": lambda v: pd.Series(v).convert_dtypes(dtype_backend="pyarrow"),
    "categorical": lambda v: pd.Series(v, dtype="category"),
    "polars": lambda v: pl.Series(v, nan_to_null=True).cast(pl.Int8),
    "polars frame": lambda v: pl.DataFrame({"v": v}),
    "pyarrow": lambda v: pa.array(v, from_pandas=True),
    "chunked": lambda v: pa.chunked_array([v[:9], v[9:]]),
    "masked int8": lambda v: np.ma.array(np.nan_to_num(v).astype(np.int8), mask=np.isnan(v)),
    "float32": lambda v: v.astype(np.float32),
    "one column": lambda v: v[:, None],
}


@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_a_container_makes_no_difference(wrap):
    x = np.where(GAP, np.nan, X)
    band, expected = sb.mean_band(wrap(x), wrap(Y)), sb.mean_band(x, Y)
    assert_same_band(curves(band), curves(expected))
    pd.testing.assert_frame_equal(band.evaluate(wrap(x)), expected.evaluate(x))
    tests = (
        sb.heteroskedasticity_test(*each, n_resamples=19) for each in [(wrap(x), wrap(Y)), (x, Y)]
    )
    assert len({(test.statistic, test.n_dropped) for test in tests}) == 1


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_a_table_from_another_library(make):
    columns = {"x": X, "y": Y, "z": wave(seed=1)[0], "g": ["a", "b", None, "b"] * 100}
    ours, theirs = (sb.difference_band("x", "y", "g", data=d) for d in (columns, make(columns)))
    assert repr(ours) == repr(theirs) and theirs.n_dropped == 100
    assert sb.heteroskedasticity_test(["x", "z"], "y", data=make(columns)).n_obs == 400
    with pytest.raises(sb.InputError, match="Did you mean 'x'"):
        sb.mean_band("X", "y", data=make(columns))


def test_series_with_different_indexes_are_never_paired():
    x, y = pd.Series(X), pd.Series(Y)
    other = pd.Series(np.arange(400) % 2 + 1)[::-1]
    calls = [
        lambda: sb.mean_band(x, y, weights=other),
        lambda: sb.difference_band(x, y, other),
        lambda: sb.timeseries_band(x, other),
        lambda: sb.timeseries_band(y, lag=1, weights=other),
        lambda: sb.heteroskedasticity_test([x, other], y),
        lambda: sb.heteroskedasticity_test(x, y, detection=other),
    ]
    for call in calls:
        with pytest.raises(sb.InputError, match="different indexes"):
            call()


DAYS = pd.to_timedelta(X, "D")
DATES = pd.Timestamp("2024-02-01") + DAYS
ZONED = DATES.tz_localize("UTC").tz_convert("Europe/Paris")
TIMES = {
    "dates": (DATES, DATES),
    "nanoseconds": (DATES.as_unit("ns"), DATES),
    "numpy days": (DATES.values.astype("M8[D]"), DATES),
    "python dates": (list(DATES.date), DATES),
    "periods": (pd.Series(DATES.to_period("D")), DATES),
    "arrow dates": (pd.Series(DATES.date, dtype="date32[pyarrow]"), DATES),
    "zoned": (pd.Series(ZONED), ZONED),
    "zoned arrow": (pd.Series(ZONED).convert_dtypes(dtype_backend="pyarrow"), ZONED),
    "zoned pyarrow": (pa.array(ZONED), ZONED),
    "zoned polars": (pl.Series(pd.Series(ZONED)), ZONED),
    "durations": (DAYS, DAYS),
    "python durations": (list(DAYS.to_pytimedelta()), DAYS),
}


@pytest.mark.parametrize(("x", "meant"), TIMES.values(), ids=TIMES)
def test_times_go_in_and_come_back(x, meant):
    band, plain = sb.mean_band(x, Y, derivative=1), sb.mean_band(X, Y, derivative=1)
    assert_same_band(curves(band), curves(plain))
    assert band.domain == (meant.min(), meant.max()) and "per day" in repr(band)
    assert band.evaluate(x).x.tolist() == meant.tolist()
    np.testing.assert_allclose(band.evaluate(x).upper, plain.evaluate(X).upper)
    assert str(getattr(band.to_frame().x[0], "tz", None)) == str(getattr(meant, "tz", None))
    starts = (band.regions().start - meant.min()) / pd.Timedelta(days=1)
    assert np.all((starts - plain.regions().start > -1e-6) & (starts - plain.regions().start < 1))
    assert band.regions(1e9).start.dtype == band.to_frame().x.dtype


@pytest.mark.parametrize("name", BANDS)
def test_every_band_takes_dates(name):
    x, y = np.array(wave())[:, np.argsort(wave()[0])]
    days = pd.Timestamp("2024-02-01") + pd.to_timedelta(1000 * x, "D")
    band, plain = BANDS[name](days, y), BANDS[name](1000 * x, y)
    assert_same_band(curves(band), curves(plain), 1e-3)
    assert dict(band.tuning) == pytest.approx(dict(plain.tuning), rel=1e-2)


@pytest.mark.parametrize(
    ("x", "tick"), [(ZONED, "Apr"), (DAYS, "40 days"), (DAYS / 1440, "40 min")]
)
def test_the_plots_axis_shows_times(x, tick):
    for ax in (sb.mean_band(x, Y).plot(), sb.heteroskedasticity_test(x, Y).plot()[1]):
        ax.figure.canvas.draw()
        assert tick in [label.get_text() for label in ax.get_xticklabels()]


def test_options_on_a_time_axis():
    band = sb.mean_band(ZONED, Y, domain=("2024-02-10", "2024-05-20"))
    assert band.domain[0] == pd.Timestamp("2024-02-10", tz="Europe/Paris")
    midnight = pd.Timestamp("2024-02-29 23:00", tz="UTC")
    assert band.evaluate("2024-03-01").estimate.item() == band.evaluate(midnight).estimate.item()
    assert not band.contains(lambda day: day.month)
    width = datetime.timedelta(days=30)
    assert sb.mean_band(DATES, Y, method="linear", bandwidth=width).tuning["bandwidth"] == 30
    for points, message in [(5.0, "must be dates"), ("03/04/2024", "dates"), (DATES, "time zone")]:
        with pytest.raises(sb.InputError, match=message):
            band.evaluate(points)


TIED = {
    **{f"{k} values": np.arange(300) % k for k in (10, 20, 30)},
    "five levels of ten": np.arange(50) % 5,
    "half at one x": np.where(np.arange(300) % 4 < 2, 3, 10 * RNG.random(300)),
}


@pytest.mark.parametrize("name", CALIBRATED)
@pytest.mark.parametrize("x", TIED.values(), ids=TIED)
def test_ties_get_a_band(name, x):
    band = BANDS[name](x, np.random.default_rng(1).normal(size=len(x)), level=0.99)
    assert_proper(band)
    assert band.contains(1 if name.startswith("variance") else 0)


@pytest.mark.parametrize("name", BANDS)
def test_three_values_of_x_are_sent_to_group_means(name):
    with pytest.raises(sb.InputError, match="group means"):
        BANDS[name](np.arange(400) % 3, Y)


@pytest.mark.parametrize("name", BANDS)
def test_far_outliers_get_advice(name):
    x, y = np.r_[wave()[0], 300, 310, 900, 910], np.r_[wave()[1], 1, 2, 3, 4]
    if name in CALIBRATED:
        with pytest.warns(sb.ReliabilityWarning, match="domain=.*log scale"):
            assert_proper(BANDS[name](x, y))
    else:
        with pytest.raises(sb.InputError, match="calibrated"):
            BANDS[name](x, y)


@pytest.mark.parametrize("name", CALIBRATED)
def test_extreme_values_and_responses(name):
    x, y = wave()
    for pair in [(1.7e9 + 1e3 * x, 0.707 + 1e-5 * y), (x, y > 0), (x, 2 * x), (x, np.sin(3 * x))]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sb.ReliabilityWarning)
            assert_proper(BANDS[name](*pair))


def test_names_stay_text():
    name = r"<b>$\bad{$</b>"
    data = {name: X, f"y{name}": Y, "g": [name, "other"] * 200}
    results = [
        sb.difference_band(name, f"y{name}", "g", data=data),
        sb.timeseries_band(name, f"y{name}", data=data, detrend=1),
        sb.heteroskedasticity_test(name, f"y{name}", data=data),
    ]
    for result in results:
        assert "<b>" not in result._repr_html_() and "&lt;b&gt;" in result._repr_html_()
        np.ravel(result.plot())[0].figure.savefig(io.BytesIO())
