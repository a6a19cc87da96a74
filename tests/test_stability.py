"""No answer depends on the order of the rows or the spelling of labels, or leaps at a size."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import scbands as sb
from scbands.inputs import chunks
from scbands.model import design
from tests.support import assert_same_band, curves, many_samples

pytestmark = many_samples


def table(n, seed=0):
    rng = np.random.default_rng(seed)
    x, who, shop = rng.random(n), rng.integers(30, size=n), rng.integers(20, size=n)
    z = x + rng.normal(size=n)
    level = 0.4 * (np.sin(5 * x) + z + rng.normal(size=30)[who] + np.cos(shop))
    return pd.DataFrame(
        {
            "x": x,
            "z": z,
            "who": who,
            "shop": [f"shop {each}" for each in shop],
            "group": np.where(rng.random(n) < 0.5, "a", "b"),
            "y": level + (0.5 + 0.1 * x) * rng.normal(size=n),
            "yes": rng.random(n) < expit(level),
            "count": rng.poisson(np.exp(level)),
        }
    )


FAMILIES = {
    "mean": partial(sb.mean_band, "x", "y"),
    "probability": partial(sb.probability_band, "x", "yes"),
    "rate": partial(sb.rate_band, "x", "count"),
    "difference": partial(sb.difference_band, "x", "y", "group"),
    "quantile": partial(sb.quantile_band, "x", "y", quantile=0.7),
    "variance": partial(sb.variance_band, "x", "y"),
}
OPTIONS = {
    "plain": {},
    "controls": {"controls": ["z", "shop"]},
    "clusters": {"cluster": "who"},
    "both": {"controls": ["z", "shop"], "cluster": "who"},
}
CALLS = {
    f"{family}, {name}": partial(call, **options)
    for family, call in FAMILIES.items()
    for name, options in OPTIONS.items()
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def assert_same_answers(found, expected, tolerance):
    assert_same_band(curves(found), curves(expected), tolerance)
    pvalues = [band.test_shape("linear").pvalue for band in (found, expected)]
    assert pvalues[0] == pytest.approx(pvalues[1], rel=20 * tolerance, abs=1e-9)


@every_call
def test_the_order_of_rows_makes_no_difference(call):
    rows = table(500)
    assert_same_answers(call(data=rows.sample(frac=1, random_state=0)), call(data=rows), 1e-5)


@every_call
def test_the_spelling_of_labels_makes_no_difference(call):
    rows = table(500)
    respelt = rows.assign(
        who=[f"no. {(7 * each) % 30}" for each in rows.who],
        shop=rows.shop.str[::-1],
        group=rows.group.map({"a": "first", "b": "second"}),
    )
    assert_same_answers(call(data=respelt), call(data=rows), 1e-5)


def test_the_spelling_of_labels_makes_no_difference_to_a_series():
    rows = table(300).assign(day=pd.date_range("2020-01-01", periods=300))
    rows["y"] = rows.y.ewm(alpha=0.5).mean()
    call = partial(sb.timeseries_band, "day", "y", controls=["z", "shop"], season=7)
    respelt = rows.assign(shop=rows.shop.str[::-1])
    assert_same_answers(call(data=respelt), call(data=rows), 1e-3)


@every_call
def test_holding_the_rows_or_summing_them_in_pieces_makes_no_difference(call, monkeypatch):
    rows = table(500)
    held = call(data=rows)
    for module, name in (design, "BLOCK_ROWS"), (design, "CHUNK"), (chunks, "CHUNK"):
        monkeypatch.setattr(module, name, 150)
    assert_same_answers(call(data=rows), held, 1e-5)


SIZED = {**CALLS, "series": lambda data: sb.timeseries_band(np.arange(len(data)), data.y)}


@pytest.mark.parametrize("n", [2000, 5000])
@pytest.mark.parametrize("call", SIZED.values(), ids=SIZED)
def test_one_more_row_makes_little_difference(call, n):
    """Cells are pooled above 2,000 rows, and above 5,000 only some are kept for plots."""
    rows = table(n + 1)
    before, after = call(data=rows[:n]), call(data=rows)
    # A leap would move the whole band, and one row moves only its own neighbourhood.
    assert np.median(np.abs(curves(after) - curves(before)) / (after.upper - after.lower)) < 0.02


@pytest.mark.parametrize("seed", range(4))
def test_the_test_of_a_constant_variance_does_not_leap(seed):
    rng = np.random.default_rng(seed)
    x = np.r_[rng.random(5000), 0.5]
    y = np.r_[(1 + 0.12 * x[:-1]) * rng.normal(size=5000), 1.06]
    before, after = (sb.variance_band(x[:n], y[:n]).test_shape("constant") for n in (5000, 5001))
    assert after.pvalue == pytest.approx(before.pvalue, rel=0.2)


def test_thousands_of_clusters_on_one_grid_give_one_band_in_any_order():
    rng = np.random.default_rng(1)
    who, x = np.divmod(np.arange(2000 * 6), 6)
    spread = np.where(np.arange(2000) % 2, 2, 0.1)
    y = np.cos(x) + (spread * rng.normal(size=2000))[who] + 0.3 * rng.normal(size=len(x))
    order = rng.permutation(len(x))
    shuffled = sb.mean_band(x[order], y[order], cluster=who[order])
    assert_same_band(curves(shuffled), curves(sb.mean_band(x, y, cluster=who)))
