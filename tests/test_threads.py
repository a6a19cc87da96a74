"""A result does not depend on the threads, and a call leaves them as it found them."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import scbands as sb
from scbands.common.streams import in_threads, thread_count
from tests.support import wave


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


def test_an_error_in_a_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        list(in_threads(lambda number: 1 / number, [3, 2, 1, 0, 5]))


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def limited_to(count):
    with threadpool_limits(count, "blas"):
        return blas_threads()


class Waiting:
    """A column that holds its call open until it is released."""

    def __init__(self):
        self.has_begun, self.is_released = threading.Event(), threading.Event()

    def __array__(self, *_, **__):
        self.has_begun.set()
        assert self.is_released.wait(30)
        return wave()[0]

    def call_in(self, pool):
        future = pool.submit(sb.mean_band, self, wave()[1])
        assert self.has_begun.wait(30)
        return lambda: (self.is_released.set(), future.result())


@pytest.fixture
def pool():
    """Give BLAS three threads, from a thread that then ends and so gives up control of them."""
    with ThreadPoolExecutor(1) as brief:
        limits = brief.submit(threadpool_limits, 3, "blas").result()
    with ThreadPoolExecutor(3) as workers:
        yield workers
    with ThreadPoolExecutor(1) as brief:
        brief.submit(limits.restore_original_limits).result()


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_overlapping_calls_leave_blas_as_they_found_it(pool, order):
    ends = [Waiting().call_in(pool) for _ in range(2)]
    assert blas_threads() == {1}
    for place in order:
        ends[place]()
    assert blas_threads() == {3} and limited_to(2) == {2}


def test_a_call_does_not_prolong_another_threads_limit(pool):
    with threadpool_limits(2, "blas"):
        end = Waiting().call_in(pool)
    end()
    assert blas_threads() == {3}
