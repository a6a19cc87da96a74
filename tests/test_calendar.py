"""A dated series places its season by its dates."""

import numpy as np
import pandas as pd
import pytest

import scbands as sb
from tests.support import many_samples

pytestmark = many_samples
RNG = np.random.default_rng(0)


def series(frequency, n, period):
    steps = np.arange(n)
    y = steps / n + 2 * np.sin(2 * np.pi * steps / period) + 0.3 * RNG.normal(size=n)
    return pd.DataFrame({"date": pd.date_range("2001-01-01", periods=n, freq=frequency), "y": y})


@pytest.mark.parametrize(("frequency", "period"), [("D", 7), ("MS", 12), ("h", 24)])
def test_an_absent_row_is_like_a_missing_value(frequency, period):
    rows = series(frequency, 360, period)
    is_kept = np.r_[True, RNG.random(358) > 0.15, True]
    absent = sb.timeseries_band("date", "y", data=rows[is_kept], season=period)
    missing = sb.timeseries_band("date", rows.y.where(is_kept), data=rows, season=period)
    np.testing.assert_allclose(absent.upper, missing.upper, atol=1e-3)
    np.testing.assert_allclose(absent.estimate, np.linspace(0, 1, 201), atol=0.25)


def test_a_week_of_working_days_has_five_steps():
    rows = series("B", 400, 5).drop(index=[31, 120, 121, 300])
    band = sb.timeseries_band("date", "y", data=rows, season=5)
    assert np.mean(band.upper - band.lower) < 0.35


def test_the_curve_averages_over_the_months_that_were_sampled():
    rows = series("MS", 360, 12)
    is_sampled = rows.date.dt.month.between(2, 7)
    band = sb.timeseries_band("date", rows.y.where(is_sampled), data=rows, season=12)
    level = 2 * np.sin(2 * np.pi * np.arange(1, 7) / 12).mean()
    assert band.estimate.mean() == pytest.approx(0.5 + level, abs=0.1)
    assert "averaged over the 6 sampled" in repr(band)
