from decimal import Decimal

import dask.dataframe as dd
import dateutil.tz
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import scbands as sb
from tests.support import curves, wave

X, Y = wave(60)
TABLE = pd.DataFrame({"dose": X, "response": Y})


def with_value(values, value):
    return [*values[:5], value, *values[6:]]


@pytest.mark.parametrize(
    ("x", "y", "data"),
    [
        (list(X), tuple(Y), None),
        (TABLE.dose, TABLE.response, None),
        (TABLE[["dose"]], Y[:, None], None),
        (TABLE.dose.astype("Float64"), [Decimal(value) for value in Y], None),
        ("dose", "response", TABLE),
        ("dose", Y, {"dose": X}),
        (0, 1, pd.DataFrame({0: X, 1: Y})),
    ],
)
def test_every_form_of_input_gives_the_same_band(x, y, data):
    np.testing.assert_array_equal(curves(sb.mean_band(x, y, data=data)), curves(sb.mean_band(X, Y)))


def test_small_integers_do_not_overflow():
    x, y = np.linspace(-120, 120, 60).astype(np.int8), (Y * 50).astype(np.int8)
    np.testing.assert_array_equal(
        curves(sb.mean_band(x, y)), curves(sb.mean_band(1.0 * x, 1.0 * y))
    )


@pytest.mark.parametrize(
    "y",
    [
        with_value(Y, np.nan),
        with_value(Y, None),
        with_value(Y, pd.NA),
        pd.Series(with_value(Y, None), dtype="Float64"),
        np.ma.masked_array(with_value(Y, 1e9), np.arange(60) == 5),
    ],
)
def test_missing_values_are_dropped_and_counted_or_refused(y):
    band = sb.mean_band(X, y)
    assert (band.n_obs, band.n_dropped) == (59, 1)
    assert "1 dropped for missing values" in repr(band)
    complete = sb.mean_band(np.delete(X, 5), np.delete(Y, 5))
    np.testing.assert_array_equal(curves(band), curves(complete))
    with pytest.raises(sb.InputError, match=r"position 5.*nan_policy='omit'"):
        sb.mean_band(X, y, nan_policy="raise")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": with_value(Y, np.inf)}, "infinite.*position 5.*Remove"),
        ({"y": Y[1:]}, "60 values but 'y' has 59"),
        ({"y": with_value(Y, "oops")}, "text at position 5: 'oops'"),
        ({"y": pd.Series(Y.astype(str))}, "text.*to_numeric"),
        ({"y": Y + 1j}, "real numbers"),
        ({"x": np.c_[X, X]}, "one column"),
        ({"x": [[1, 2], [3]]}, "flat list"),
        ({"x": None}, "one column"),
        ({"x": "dose"}, "data="),
        ({"x": "Dos", "data": TABLE}, "Did you mean 'dose'"),
        ({"x": "weight", "data": TABLE}, "Choose from 'dose', 'response'"),
        ({"x": "a", "data": TABLE.set_axis(["a", "a"], axis=1)}, "Rename"),
        ({"x": "dose", "data": "trial.csv"}, "DataFrame"),
        ({"x": TABLE.dose, "y": TABLE.response[::-1]}, "different indexes"),
        ({"x": np.ones(60)}, "'x' is constant"),
        ({"y": np.ones(60)}, "'y' is constant"),
        ({"y": Y * 1e300}, "Rescale"),
        ({"x": np.arange(60) % 3}, "only 3 distinct.*group means"),
        ({"x": X[:9], "y": Y[:9]}, "9 usable, and at least 10"),
        ({"x": [], "y": []}, "0 usable"),
        ({"y": np.full(60, np.nan)}, "0 usable of 60"),
        ({"level": 95}, "use 0.95"),
        ({"level": 1}, "between 0 and 1"),
        ({"level": "0.9"}, "between 0 and 1"),
        ({"level": np.nan}, "between 0 and 1"),
        ({"method": "liner"}, "Did you mean 'linear'"),
        ({"nan_policy": "propagate"}, "'omit', 'raise'"),
        ({"domain": (1, 0)}, "a < b"),
        ({"domain": 3}, "two finite values"),
        ({"domain": (5, 6)}, "0 usable of 60"),
        ({"n_knots": 0}, "from 1 to 1,000"),
        ({"n_knots": 4.5}, "whole number"),
        ({"bandwidth": 0.1}, "no use for bandwidth"),
        ({"bandwidth": -1, "method": "linear"}, "positive"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(sb.InputError, match=message):
        sb.mean_band(**{"x": X, "y": Y} | arguments)


def test_distinct_values_are_found_beyond_a_long_tie():
    x, y = wave()
    x[:200] = 0.5
    assert sb.mean_band(x, y).n_obs == 400


def test_a_domain_far_beyond_the_data_is_reported():
    assert sb.mean_band(X, Y, domain=(0, 1)).domain == (0, 1)
    with pytest.warns(sb.ReliabilityWarning, match="extrapolation"):
        sb.mean_band(X, Y, domain=(0, 2))


def test_the_error_and_the_warning_are_standard_kinds():
    assert issubclass(sb.InputError, ValueError) and issubclass(sb.ReliabilityWarning, UserWarning)


def test_other_containers_give_the_same_band():
    table = pd.DataFrame({"x": X, "y": Y})
    cube = xr.Dataset({"y": ("x", Y)}, coords={"x": X})
    bands = [
        sb.mean_band(cube.x, cube.y),
        sb.mean_band("x", "y", data=cube),
        sb.mean_band("x", "y", data=pa.record_batch({"x": X, "y": Y})),
        sb.mean_band("x", "y", data=table.set_index("x")),
        sb.mean_band("x", "y", data=table.assign(k=1).set_index(["k", "x"])),
        sb.mean_band("x", "y", data=dd.from_pandas(table.set_index("x"), npartitions=2)),
        sb.mean_band(("a", "x"), ("a", "y"), data=pd.concat({"a": table}, axis=1)),
    ]
    for band in bands:
        np.testing.assert_allclose(band.upper, sb.mean_band(X, Y).upper, atol=1e-7)


def test_an_ordered_group_with_gaps_reads_the_same_in_every_container():
    labels = np.resize(np.array(["pre", "post", None]), len(X))
    table = pd.DataFrame(
        {
            "x": X,
            "y": Y + (labels == "post"),
            "g": pd.Categorical(labels, ["pre", "post"], ordered=True),
        }
    )
    enum = pl.Series(labels.tolist(), dtype=pl.Enum(["pre", "post"]))
    others = (
        dict(table.items()),
        pa.table(table),
        pl.DataFrame({"x": X, "y": table.y.to_numpy(), "g": enum}),
    )
    for data in (table, *others, dd.from_pandas(table, npartitions=2)):
        band = sb.difference_band("x", "y", "g", data=data)
        assert band.n_dropped == len(X) // 3 and band.estimate.mean() == pytest.approx(1, abs=0.3)


def test_zones_that_cannot_be_hashed_and_text_across_summer_time():
    days = pd.date_range("2020-03-01", periods=len(X), tz="Europe/Paris")
    unhashable = [day.to_pydatetime().astimezone(dateutil.tz.tzoffset(None, 3600)) for day in days]
    band = sb.mean_band(unhashable, Y - np.sin(2 * np.pi * X))
    found = band.evaluate([days[0].isoformat(), days[50].isoformat()])
    np.testing.assert_array_equal(found.upper, band.evaluate(days[[0, 50]]).upper)
    assert found.x.tolist() == [days[0], days[50]] and found.upper.notna().all()


@pytest.mark.parametrize("change", [lambda rows: rows[1:], lambda rows: rows.assign(x=2 * rows.x)])
def test_a_dask_table_that_changes_between_passes_is_refused(change):
    table = pd.DataFrame({"x": X, "y": Y})
    versions = iter([table, change(table)])
    data = dd.from_map(lambda _: next(versions), [0], meta=table[:0])
    with pytest.raises(sb.InputError, match="persist"):
        sb.mean_band("x", "y", data=data)


def test_a_list_may_hold_the_rows_of_several_controls_or_their_columns():
    matrix = np.random.default_rng(1).normal(size=(len(X), 2))
    expected = sb.mean_band(X, Y, controls=matrix).upper
    for controls in matrix.tolist(), list(matrix), matrix.T.tolist(), list(matrix.T):
        np.testing.assert_allclose(sb.mean_band(X, Y, controls=controls).upper, expected)
    with pytest.raises(sb.InputError, match="unequal length"):
        sb.mean_band(X, Y, controls=[*matrix[1:].tolist(), [1.0]])
