"""How often the limits in `band.controls` hold, beside those of least squares.

Each row asks whether the limits for one level hold its true effect. The widths of ratios are on the
log scale. These designs were in view while the limits were written.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy import special, stats

import scbands as sb
from benchmarks.designs import autoregression, sine
from benchmarks.harness import command_line, generator, pool, print_table
from benchmarks.populations import population
from scbands.common.errors import collected_doubts

EFFECT = 0.5


def rows(rng, n: int, share: float = 0.3) -> pd.DataFrame:
    """An x, a control `z` of two levels that goes with it, and the true predictor."""
    x = rng.random(n)
    z = rng.random(n) < 2 * share * x
    return pd.DataFrame({"x": x, "z": z, "predictor": sine(x) + EFFECT * z})


def amounts(errors, n: int, share: float = 0.3, function=sb.mean_band):
    def band(rng):
        table = rows(rng, n, share)
        table["y"] = table.predictor + errors(rng, table.z.to_numpy())
        return table, function("x", "y", data=table, controls="z")

    return band


def normal(rng, z):
    return rng.normal(size=len(z))


def earnings(rng, z):
    values = population("AER/CPSSW8", y="earnings").y
    return rng.choice(values / values.std(), len(z))


def absorbed(rng):
    table = rows(rng, 900).assign(unit=(np.arange(900) // 3).astype(str))
    table["y"] = table.predictor + normal(rng, table.z) * (1 + table.z) + np.arange(900) // 3 % 5
    return table, sb.mean_band("x", "y", data=table, controls=["z", "unit"])


def between_clusters(rng):
    cluster = np.arange(400) // 10
    table = pd.DataFrame({"x": rng.random(400), "z": cluster < 12, "cluster": cluster})
    own = rng.normal(size=40)[cluster] * (1 + table.z)
    table["y"] = sine(table.x) + EFFECT * table.z + own + normal(rng, cluster)
    return table, sb.mean_band("x", "y", data=table, controls="z", cluster="cluster")


def series(rng):
    table = pd.DataFrame({"x": np.linspace(0, 1, 400), "z": np.arange(400) % 20 < 8})
    table["y"] = sine(table.x) + EFFECT * table.z + autoregression(0.6)(rng, 400)
    return table, sb.timeseries_band("x", "y", data=table, controls="z")


def successes(rng):
    table = rows(rng, 600)
    y = rng.random(600) < special.expit(table.predictor - 1)
    return None, sb.probability_band(table.x, y, controls=table.z)


def counts(rng):
    table = rows(rng, 600)
    y = rng.poisson(np.exp(table.predictor) * rng.exponential(size=600))
    return None, sb.rate_band(table.x, y, controls=table.z)


CASES = {
    "normal errors, 200": amounts(normal, 200),
    "a noisy tenth, 500": amounts(lambda rng, z: normal(rng, z) * (1 + 2 * z), 500, 0.1),
    "real earnings as errors, 500": amounts(earnings, 500),
    "300 absorbed levels, 900": absorbed,
    "between 40 clusters": between_clusters,
    "AR(1) errors, 400": series,
    "a median, 500": amounts(normal, 500, function=sb.quantile_band),
    "a median, a noisy level, 500": amounts(
        lambda rng, z: normal(rng, z) * (1 + z), 500, function=sb.quantile_band
    ),
    "an odds ratio, 600": successes,
    "an overdispersed rate ratio, 600": counts,
}


def least_squares(table: pd.DataFrame) -> tuple[float, float]:
    """Return the textbook limits, with a polynomial of degree 6 in x and dummies for any units."""
    columns = np.column_stack([table.z, np.vander(table.x, 7), table.y])
    df = len(table) - 8
    if "unit" in table:
        columns = columns - pd.DataFrame(columns).groupby(table.unit).transform("mean").to_numpy()
        df -= table.unit.nunique() - 1
    solver = np.linalg.pinv(columns[:, :-1])
    coefficients = solver @ columns[:, -1]
    variance = np.sum((columns[:, -1] - columns[:, :-1] @ coefficients) ** 2) / df
    return stats.t.interval(0.95, df, coefficients[0], np.sqrt(variance * solver[0] @ solver[0]))


def judged(name: str, replication: int) -> dict[str, float]:
    with collected_doubts():
        table, band = CASES[name](generator("control effects", name, replication))
    ours = band.controls.loc[0, ["lower", "upper"]].to_numpy(float)
    limits = {"": np.log(ours)} if table is None else {"": ours, "OLS: ": least_squares(table)}
    found = {}
    for who, (lower, upper) in limits.items():
        found |= {f"{who}coverage": lower <= EFFECT <= upper, f"{who}width": upper - lower}
    return found


def main() -> None:
    replications = range(command_line(__doc__).parse_args().replications)
    found = {
        name: pd.DataFrame(pool().map(partial(judged, name), replications, chunksize=20)).mean()
        for name in CASES
    }
    columns = list(found["normal errors, 200"].index)
    print_table(pd.DataFrame(found).T[columns].astype(object).fillna(""), "design")


if __name__ == "__main__":
    main()
