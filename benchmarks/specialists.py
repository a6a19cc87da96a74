"""Set the limits for a jump beside rdrobust's, and the test for an interaction beside rms's."""

import io
import sys
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from rdrobust import rdrobust

import scbands as sb
from benchmarks.accuracy.real import table
from benchmarks.accuracy.subgroups import subgroups
from benchmarks.laws import hump, sine
from benchmarks.peers import bands_from_r
from benchmarks.tables import print_table

N_SAMPLES = 300
# The coefficients to the left and to the right of the cut-off, in the three designs that Calonico,
# Cattaneo and Titiunik (2014) made customary. The first two were fitted to published studies.
POLYNOMIALS = {
    "Lee": ([0.48, 1.27, 7.18, 20.21, 21.54, 7.33], [0.52, 0.84, -3.00, 7.99, -9.01, 3.56]),
    "Ludwig and Miller": (
        [3.71, 2.30, 3.28, 1.45, 0.23, 0.03],
        [0.26, 18.49, -54.81, 74.30, -45.02, 9.83],
    ),
    "Lee, more curved": (
        [0.48, 1.27, -3.59, 14.147, 23.694, 10.995],
        [0.52, 0.84, -0.30, -2.397, -0.901, 3.56],
    ),
}
TABLES = {
    "earnings by age": ("AER/CPSSW8", "age", "earnings", 40),
    "weight by height": ("openintro/yrbss", "height", "weight", 1.69),
}


def discontinuity(name: str, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    """Draw x, y and the jump at zero. In a real table, one of a standard deviation is planted."""
    if name in POLYNOMIALS:
        x, (left, right) = 2 * rng.beta(2, 4, 500) - 1, POLYNOMIALS[name]
        mean = np.where(x < 0, polyval(x, left), polyval(x, right))
        return x, mean + 0.1295 * rng.normal(size=500), right[0] - left[0]
    source, x_name, y_name, cut = TABLES[name]
    rows = table(source, x=x_name, y=y_name).to_numpy(float)
    x, y = rng.choice(rows, 1000).T
    return x - cut, y / rows[:, 1].std() + (x >= cut), 1.0


def jump_scores(name: str) -> dict[str, float]:
    rng, scores = np.random.default_rng(zlib.crc32(name.encode())), []
    for _ in range(N_SAMPLES):
        x, y, jump = discontinuity(name, rng)
        ours = sb.mean_band(x, y, breaks=[0]).jumps.query("not found")[["lower", "upper"]]
        # It prints a notice whenever x has ties.
        with redirect_stdout(io.StringIO()):
            its = rdrobust(y, x).ci.loc["Robust"]
        lower, upper = np.vstack([ours, its]).T
        scores.append([*((lower < jump) & (jump < upper)), *(upper - lower)])
    names = "our coverage", "its coverage", "our width", "its width"
    return dict(zip(names, np.mean(scores, axis=0), strict=True))


GAPS = {
    "a tilt": lambda x: x,
    "a bend": lambda x: 3.5 * (x - 0.5) ** 2,
    "a threshold": lambda x: 2.5 * np.maximum(x - 0.6, 0),
    "a wave": lambda x: 0.4 * sine(x),
}
SIZES = {"mean": 300, "probability": 1400, "hazard": 500}


def interaction_power(case: tuple[str, str]) -> dict[str, float]:
    outcome, gap = case
    rng = np.random.default_rng(zlib.crc32(str(case).encode()))
    population = subgroups(outcome, (1, 1), lambda x: hump(x) - 0.5, GAPS[gap])
    samples = [population.draw(rng, SIZES[outcome]) for _ in range(N_SAMPLES)]
    ours = np.array([population.fit(each).relative_to(0.5).test().pvalue for each in samples])
    its = pd.concat(bands_from_r("rms_interaction.R", samples, outcome)).pvalue
    return {"our power": np.mean(ours < 0.05), "its power": np.mean(its < 0.05)}


def main() -> None:
    warnings.simplefilter("ignore")
    wanted = sys.argv[1:] or ["rdrobust", "rms"]
    with ProcessPoolExecutor() as pool:
        if "rdrobust" in wanted:
            names = [*POLYNOMIALS, *TABLES]
            jumps = pd.DataFrame(pool.map(jump_scores, names), names)
            print_table(jumps.round(3), "a jump, beside rdrobust")
        if "rms" in wanted:
            cases = [(outcome, gap) for outcome in SIZES for gap in GAPS]
            power = pd.DataFrame(pool.map(interaction_power, cases), list(map(": ".join, cases)))
            print_table(power.round(2), "an interaction, beside rms")


if __name__ == "__main__":
    main()
