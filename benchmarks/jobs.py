"""The jobs that are timed."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import scbands as sb
from benchmarks.laws import CORE, autoregression, sine

Job = Callable[[], object]
CONTROLS = list("abcde")
ROWS_PER_CLUSTER = 100
N_UNITS = 100


def table_for(name: str, n: int) -> pd.DataFrame:
    """Return the rows of a job: the "fan" design, or its curve with another kind of response."""
    rng = np.random.default_rng(1)
    x, y = CORE["fan"].draw(n)
    others = {}
    if name == "probability_band":
        y = 1.0 * (rng.random(n) < expit(2 * sine(x)))
    elif name == "rate_band":
        y = 1.0 * rng.poisson(np.exp(1 + sine(x)))
    elif name == "five controls":
        others = {control: x + rng.normal(size=n) for control in CONTROLS}
        y = y + sum(others.values())
    elif name == "clusters":
        others = {"cluster": rng.integers(n // ROWS_PER_CLUSTER, size=n)}
        y = y + 0.3 * rng.normal(size=n // ROWS_PER_CLUSTER)[others["cluster"]]
    elif name == "difference_band":
        others = {"group": rng.integers(2, size=n)}
    elif name == "effect_band":
        others = {"treatment": x + rng.normal(size=n)}
        y = y + x * others["treatment"]
    elif name == "hazard_band":
        life, study = rng.exponential(np.exp(-sine(x))), rng.exponential(size=n)
        y, others = np.minimum(life, study), {"event": 1 * (life < study)}
    elif name == "survey":
        others = {"weight": rng.lognormal(0, 0.5, n), "unit": rng.integers(N_UNITS, size=n)}
        y = y + 0.1 * rng.normal(size=N_UNITS)[others["unit"]]
    elif name == "timeseries_band, AR(1)":
        x = np.linspace(0, 1, n)
        y = sine(x) + autoregression(0.5)(rng, n)
    return pd.DataFrame({"x": x, "y": y, **others})


def job_for(name: str, n: int) -> Job:
    """Return a call with the default checks, which also works out the limits on the grid."""
    table = table_for(name, n)
    x, y = table.x.to_numpy(), table.y.to_numpy()
    if name == "one pass":
        return lambda: np.bincount((1000 * x).astype(np.intp), y)
    if name == "heteroskedasticity_test":
        return partial(sb.heteroskedasticity_test, x, y)
    if name == "five controls":
        fit = partial(sb.mean_band, x, y, controls=table[CONTROLS])
    elif name == "clusters":
        fit = partial(sb.mean_band, x, y, cluster=table.cluster)
    elif name == "difference_band":
        fit = partial(sb.difference_band, x, y, table.group)
    elif name == "effect_band":
        fit = partial(sb.effect_band, x, y, table.treatment)
    elif name == "hazard_band":
        fit = partial(sb.hazard_band, x, y, table.event)
    elif name == "survey":
        survey = sb.Survey(table.weight, strata=table.unit // 2, clusters=table.unit)
        fit = partial(sb.mean_band, x, y, survey=survey)
    else:
        fit = partial(getattr(sb, name.split(",")[0]), x, y)
    return lambda: fit().upper


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def milliseconds(job: Job, budget: float = 1.0) -> float:
    """Return the median time of `job` after a run to warm up, or that run's if it is very long."""
    first, times = seconds(job), []
    while first < 15 and (len(times) < 3 or sum(times) < budget):
        times.append(seconds(job))
    return 1000 * float(np.median(times or [first]))


def in_turns(jobs: dict[str, Job], rounds: int = 11) -> dict[str, float]:
    """Return each job's median time, taking turns so that a slow spell falls on all alike."""
    times = [[seconds(job) for job in jobs.values()] for _ in range(rounds)]
    return dict(zip(jobs, 1000 * np.median(times, axis=0), strict=True))
