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
FEWEST_CLUSTERS = 20
N_UNITS = 100
CUT_OFF = 0.4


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
    elif name in ("clusters", "clusters, random slopes", "crossed clusters"):
        n_clusters = max(n // ROWS_PER_CLUSTER, FEWEST_CLUSTERS)
        others = {"cluster": rng.integers(n_clusters, size=n)}
        level, slope = 0.3 * rng.normal(size=(2, n_clusters))[:, others["cluster"]]
        y = y + level + (name == "clusters, random slopes") * slope * (2 * x - 1)
        if name == "crossed clusters":
            others["year"] = rng.integers(FEWEST_CLUSTERS, size=n)
    elif name == "five groups":
        n_clusters = max(n // ROWS_PER_CLUSTER, 2 * FEWEST_CLUSTERS)
        cluster = rng.integers(n_clusters, size=n)
        others = {"cluster": cluster, "group": cluster % 5}
        y = 1.0 * rng.poisson(np.exp(1 + sine(x) + 0.3 * rng.normal(size=n_clusters)[cluster]))
    elif name == "discontinuity":
        y = y + (x >= CUT_OFF)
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
    match name:
        case "five controls":
            return partial(sb.mean_band, x, y, controls=table[CONTROLS])
        case "clusters" | "clusters, random slopes":
            return partial(sb.mean_band, x, y, cluster=table.cluster)
        case "crossed clusters":
            return partial(sb.mean_band, "x", "y", data=table, cluster=["cluster", "year"])
        case "five groups":
            return partial(
                sb.compare_groups, x, y, table.group, cluster=table.cluster, outcome="rate"
            )
        case "discontinuity":
            return lambda: sb.mean_band(x, y, breaks=[CUT_OFF]).jumps
        case "difference_band":
            return partial(sb.difference_band, x, y, table.group)
        case "effect_band":
            return partial(sb.effect_band, x, y, table.treatment)
        case "hazard_band":
            return partial(sb.hazard_band, x, y, table.event)
        case "survey":
            survey = sb.Survey(table.weight, strata=table.unit // 2, clusters=table.unit)
            return partial(sb.mean_band, x, y, survey=survey)
    return partial(getattr(sb, name.split(",")[0]), x, y)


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
