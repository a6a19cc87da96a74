"""Derivatives, differences and weights."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

import scbands as sb
from tests.support import assert_same_band, curves, wave


def test_the_slope_adds_up_to_the_curve():
    x, y = wave()
    mean, slope = sb.mean_band(5 * x, y), sb.mean_band(5 * x, y, derivative=1)
    gap = integrate.cumulative_trapezoid(slope.estimate, slope.x, initial=0) - mean.estimate
    assert np.all(np.abs(gap - gap.mean()) < (mean.upper - mean.lower) / 3)


def test_rises_falls_and_bends_are_found():
    x, y = wave(5000)
    slope, bend = (sb.mean_band(x, y, derivative=k).regions(0) for k in (1, 2))
    assert slope.side.tolist() == ["above", "below", "above"]
    assert slope.end[0] < 0.25 < slope.start[1] < slope.end[1] < 0.75 < slope.start[2]
    assert len(bend) and ((bend.side == "below") == (bend.end < 0.5)).all()


def groups():
    x, y = wave(600)
    group = np.where(np.arange(600) % 3, "control", "treated")
    return np.where(group == "treated", x + 0.2, x), y + 5 * (group == "treated"), group


@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_difference_is_the_gap_between_the_groups_own_estimates(order):
    x, y, group = groups()
    band = sb.difference_band(x, y, group, derivative=order)
    control, treated = (
        sb.mean_band(x[group == name], y[group == name], derivative=order)
        for name in ("control", "treated")
    )
    assert band.domain == (treated.domain[0], control.domain[1]) and band.n_obs == 600
    gap = treated.evaluate(band.x).estimate - control.evaluate(band.x).estimate
    np.testing.assert_allclose(band.estimate, gap, atol=1e-7)
    assert "treated (200 rows) minus group = control (400 rows)" in repr(band)


def test_the_reference_is_chosen_by_name_or_by_ordered_categories():
    x, y, group = groups()
    flipped = -curves(sb.difference_band(x, y, group))[::-1]
    ordered = pd.Categorical(group, ["unused", "treated", "control"], ordered=True)
    assert_same_band(curves(sb.difference_band(x, y, group, reference="treated")), flipped)
    assert_same_band(curves(sb.difference_band(x, y, ordered)), flipped)
    assert_same_band(curves(sb.difference_band(x, y, group == "control")), flipped)


@pytest.mark.parametrize(
    ("group", "options", "message"),
    [
        (np.zeros(400), {}, "needs two groups"),
        (np.arange(400) % 3, {}, "more than two"),
        (np.arange(400) < 5, {}, "Where group is True: Too few rows"),
        (wave()[0] > 0.5, {}, "do not overlap"),
        (np.arange(400) % 2, {"reference": 2}, "no group 2"),
        (np.arange(399) % 2, {}, "399"),
        ([None, "a", "b", "a"] * 100, {"nan_policy": "raise"}, "100 missing"),
    ],
)
def test_bad_groups_are_refused(group, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.difference_band(*wave(), group, **options)


@pytest.mark.parametrize("function", [sb.mean_band, sb.variance_band, sb.timeseries_band])
def test_only_the_ratios_of_weights_matter(function):
    x, y = wave()
    weights = np.random.default_rng(0).uniform(1, 3, len(x))
    assert_same_band(curves(function(x, y, weights=np.full(400, 7))), curves(function(x, y)), 1e-3)
    small, large = (function(x, y, weights=k * weights) for k in (1e-12, 1e9))
    assert_same_band(curves(small), curves(large), 1e-3)


def test_a_row_of_tiny_weight_hardly_counts():
    x, y = wave()
    wild, weights = y + 300 * (np.arange(400) == 7), np.where(np.arange(400) == 7, 1e-6, 1)
    band, clean = (
        sb.mean_band(x, wild, weights=weights),
        sb.mean_band(np.delete(x, 7), np.delete(y, 7)),
    )
    assert_same_band(curves(band), curves(clean), 0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": np.arange(400)}, "must be positive"),
        ({"weights": np.geomspace(1, 1e20, 400)}, "too wide"),
        ({"weights": np.ones(3)}, "has 3"),
        ({"weights": np.ones(400), "method": "linear"}, "no use for weights"),
        ({"derivative": 3}, "from 0 to 2"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.mean_band(*wave(), **options)
