"""A large table gives the same result on any number of threads."""

import numpy as np
import pytest

import scbands as sb
from scbands import heteroskedasticity
from scbands.common.threads import in_threads, thread_count


def on_threads(count, monkeypatch, job):
    monkeypatch.setenv("OMP_NUM_THREADS", str(count))
    assert thread_count() == count
    return job()


def test_a_band_does_not_depend_on_the_threads(monkeypatch):
    x, y = sb.simulation.wang_yang_2009().draw(1_400_000)
    y[::1000] = np.nan
    one, three = (on_threads(k, monkeypatch, lambda: sb.mean_band(x, y)) for k in (1, 3))
    assert one.n_dropped == 1400
    np.testing.assert_array_equal(one.upper, three.upper)


def test_a_bootstrap_does_not_depend_on_the_threads(monkeypatch):
    x, y = sb.simulation.chown_mueller_2016().draw(21_000)
    one, three = (
        on_threads(k, monkeypatch, lambda: sb.heteroskedasticity_test(x, y)) for k in (1, 3)
    )
    assert one.critical_value == three.critical_value
    monkeypatch.setattr(heteroskedasticity, "MANY_ROWS", np.inf)
    sorted_draws = sb.heteroskedasticity_test(x, y, n_resamples=199)
    assert 0 <= sorted_draws.critical_value - one.critical_value < 0.02


def test_an_error_in_a_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        list(in_threads(lambda number: 1 / number, [3, 2, 1, 0, 5]))
