"""Every public function, and every method of a result, on a small, a middling and a large table."""

import argparse
import pickle
import warnings
from collections.abc import Callable
from functools import partial
from typing import get_args

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import scbands as sb
from benchmarks.jobs import Job, job_for, milliseconds, seconds, table_for
from benchmarks.laws import sine
from benchmarks.tables import print_table
from scbands.inference.shapes import Shape

PUBLISHED = {
    sb.mean_band: ("constant", "linear"),
    sb.variance_band: ("constant", "linear", "bootstrap"),
    sb.timeseries_band: ("constant", "linear"),
    sb.correlation_band: ("local-quadratic",),
}
POINTS = np.linspace(0.1, 0.9, 5)


def drawn(result: sb.Band | sb.Comparison | sb.Centiles) -> None:
    result.plot()
    plt.gcf().canvas.draw()
    plt.close()


def other_functions(n: int) -> dict[str, Job]:
    """Return the calls that are not in the table of every model."""
    table = table_for("mean_band", n)
    model = smf.ols("y ~ x + I(x**2) + I(x**3)", table).fit()
    parameters = model.params.to_numpy(), model.cov_params().to_numpy()

    def cubic(x: np.ndarray, *coefficients: float) -> np.ndarray:
        return np.polynomial.polynomial.polyval(x, coefficients)

    return {
        "mean_band, slope": partial(sb.mean_band, table.x, table.y, derivative=1),
        "model_band": partial(sb.model_band, model, "x"),
        "function_band": partial(sb.function_band, cubic, *parameters, (0, 1)),
        "joint_intervals": partial(sb.joint_intervals, *parameters),
        **{
            f"{function.__name__}, {method}": partial(function, table.x, table.y, method=method)
            for function, methods in PUBLISHED.items()
            for method in methods
        },
    }


OF_A_BAND: dict[str, Callable[[sb.Band], object]] = {
    "evaluate, 1,000 points": lambda band: band.evaluate(np.linspace(0.1, 0.9, 1000)),
    "pointwise": lambda band: band.pointwise(POINTS),
    "intervals": lambda band: band.intervals(POINTS),
    "to_frame": sb.Band.to_frame,
    "with_level": lambda band: band.with_level(0.99),
    "over": lambda band: band.over(0.2, 0.8),
    "relative_to": lambda band: band.relative_to(0.5),
    "term": lambda band: band.term("a"),
    "controls": lambda band: band.controls,
    "jumps": lambda band: band.jumps,
    "contains": lambda band: band.contains(sine),
    "test": lambda band: band.test(sine),
    "test_above": lambda band: band.test_above(0),
    "test_below": lambda band: band.test_below(0),
    "test_polynomial": lambda band: band.test_polynomial(1),
    **{f"test_shape, {each}": partial(sb.Band.test_shape, shape=each) for each in get_args(Shape)},
    "regions": sb.Band.regions,
    "locate": lambda band: band.locate("maximum"),
    "str": str,
    "pickle": pickle.dumps,
    "plot": drawn,
}


METHODS: dict[str, dict[str, Callable]] = {
    "five controls": OF_A_BAND,
    "five groups": {
        "test": sb.Comparison.test,
        "regions": sb.Comparison.regions,
        "intervals": lambda found: found.intervals(POINTS),
        "over": lambda found: found.over(0.2, 0.8).to_frame(),
        "relative_to": lambda found: found.relative_to(0.5).test(),
        "to_frame": sb.Comparison.to_frame,
        "str": str,
        "plot": drawn,
    },
    "centiles": {"to_frame": sb.Centiles.to_frame, "str": str, "plot": drawn},
}


def methods(n: int) -> dict[str, float]:
    """Return the least time of each method on three fresh results, since a result remembers."""
    times = {}
    for job, calls in METHODS.items():
        result = job_for(job, n)()
        stored = pickle.dumps(result)
        for name, call in calls.items():
            tries = (seconds(partial(call, pickle.loads(stored))) for _ in range(3))
            times[f"{type(result).__name__}: {name}"] = 1000 * min(tries)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", type=int, default=[200, 20_000, 10**6])
    warnings.simplefilter("ignore")
    plt.switch_backend("Agg")
    times = {
        f"{n:,}": {name: milliseconds(job, 0.2) for name, job in other_functions(n).items()}
        | methods(n)
        for n in parser.parse_args().rows
    }
    print_table(pd.DataFrame(times).map("{:,.0f}".format), "ms, by rows")


if __name__ == "__main__":
    main()
