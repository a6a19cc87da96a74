"""Settings shared by the tests and the docstring examples."""

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time of their making, and parallel workers must agree on each name."""
    return argname if isinstance(val, bytes) else None
