"""Hazard ratios: coverage, width and the size of tests, beside coxph, rms and mgcv.

There are 500 samples of Weibull lives by default, and the ratio is against the median of x. A
design's name ends with its events and its rows. Some draw x, and a control, from a real table. The
sizes are those of `test_shape` at 5%, with a flat or a straight log hazard ratio.

The peers have 200 samples: `coxph` with `pspline`, rms with a restricted cubic spline of five
knots, and mgcv's `cox.ph`, which is left out where there are entries, clusters or weights. Each is
given a simultaneous band by simulation from its own covariance. Widths are medians on the log
scale.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

import scbands as sb
from benchmarks import designs
from benchmarks.designs import Curve, Draw, flat, sine
from benchmarks.harness import generator
from benchmarks.peers import bands_from_r
from benchmarks.populations import population
from benchmarks.report import report_beside_r
from scbands.common.errors import collected_doubts

UNIFORM = designs.uniform(0, 1)


@dataclass(frozen=True, eq=False)
class Cohort:
    """Weibull lives with a log hazard ratio `curve`, and so many events when censoring ends.

    The x of a real table's `rows` may be drawn, and its control z. Times may be rounded to so
    many `ticks`. Rows may enter late, or lie in strata or clusters of some size. The hazard of
    a cluster's rows is the same on the margin, and their lives are tied by a normal copula.
    """

    n_events: int
    censored: float = 0.5
    curve: Curve = sine
    x: Draw = UNIFORM
    rows: pd.DataFrame | None = None
    has_control: bool = False
    ticks: int | None = None
    enters_late: bool = False
    per_stratum: int | None = None
    per_cluster: int | None = None
    is_a_survey: bool = False

    def covariates(self, rng, n: int) -> pd.DataFrame:
        if self.rows is None:
            x = self.x(rng, n)
            table = pd.DataFrame({"x": x, "z": x + rng.normal(size=n)})
            return table if self.has_control else table[["x"]]
        scaled = (self.rows - self.rows.min()) / (self.rows.max() - self.rows.min())
        return scaled.iloc[rng.integers(len(scaled), size=n)].reset_index(drop=True)

    def draw(self, rng) -> pd.DataFrame:
        n = round(self.n_events / (1 - self.censored))
        table, normal = self.covariates(rng, n), rng.normal(size=n)
        if self.per_cluster:
            table["cluster"] = np.arange(n) // self.per_cluster
            shared = rng.normal(size=(2, n))[:, table.cluster]
            own = (shared[0] + shared[1] * (2 * table.x - 1)) / np.hypot(1, 2 * table.x - 1)
            normal = 0.5 * own + np.sqrt(0.75) * normal
        log_risk = self.curve(table.x.to_numpy()) + np.tanh(table.get("z", 0))
        if self.per_stratum:
            table["stratum"] = np.arange(n) // self.per_stratum
            log_risk = log_risk + rng.normal(size=n)[table.stratum]
        spent = -log_ndtr(normal) / np.exp(log_risk - np.mean(log_risk))
        entry = self.enters_late * rng.random(n)
        wait, study = (entry**1.5 + spent) ** (1 / 1.5) - entry, rng.uniform(0.3, 1, n)
        study *= np.quantile(wait / study, 1 - self.censored)
        table = table.assign(time=entry + np.minimum(wait, study), event=1 * (wait <= study))
        if self.ticks:
            table["time"] = np.ceil(table.time / study.max() * self.ticks)
        if self.is_a_survey:
            chance = np.where(table.event, 1, 0.1 + 0.3 * table.x)
            table = table.assign(weight=1 / chance)[rng.random(n) < chance]
        return table.assign(entry=entry) if self.enters_late else table


def u_shape(x):
    return 5 * (x - 0.4) ** 2


def line(x):
    return 1.5 * x


@cache
def cases(held_out: bool) -> dict[str, Cohort]:
    if held_out:
        wave, peaks = (designs.HELD_OUT[name].mean for name in ("damped wave", "two peaks"))
        blood = population("survival/mgus2", x="hgb", z="age")
        mass = population("survival/nafld1", x="bmi", z="age").query("15 < x < 60")
        chains = population("survival/flchain", x="kappa")
        receptors = population("survival/gbsg", x="pgr", z="age")
        return {
            "saturation, 60 of 75": Cohort(60, 0.2, lambda x: 2 * x / (0.2 + x)),
            "J, 60 of 600": Cohort(60, 0.9, lambda x: np.exp(2 * x) / 2 - 2 * x),
            "wave, 150 of 500": Cohort(150, 0.7, wave),
            "two peaks, 1000 of 2000": Cohort(1000, 0.5, peaks),
            "threshold, 400 of 4000": Cohort(400, 0.9, lambda x: np.logaddexp(0, 12 * x - 7) / 3),
            "20 distinct times, 500 of 1250": Cohort(500, 0.6, np.exp, ticks=20),
            "late entry, a control, 200 of 800": Cohort(
                200, 0.75, wave, has_control=True, enters_late=True
            ),
            "strata of 10, 300 of 500": Cohort(300, 0.4, np.exp, per_stratum=10),
            "40 clusters, 240 of 600": Cohort(240, 0.6, np.exp, per_cluster=15),
            "case-cohort, 150 of 1500": Cohort(150, 0.9, np.exp, is_a_survey=True),
            "real x: haemoglobin, 300 of 430": Cohort(
                300, 0.3, lambda x: np.cos(4 * x), rows=blood
            ),
            "real x: body mass, 200 of 2000": Cohort(200, 0.9, lambda x: 3 * x * x - x, rows=mass),
            "skewed x: light chains, 150 of 600": Cohort(
                150, 0.75, lambda x: 3 * x / (0.3 + x), rows=chains
            ),
            "skewed x: receptors, 120 of 200": Cohort(120, 0.4, lambda x: -2 * x, rows=receptors),
        }
    ages, nodes = (
        population("survival/flchain", x="age"),
        population("survival/rotterdam", x="nodes"),
    )
    return {
        "sine, 60 of 60": Cohort(60, 0),
        "line, 60 of 600": Cohort(60, 0.9, line),
        "U, 60 of 120": Cohort(60, 0.5, u_shape),
        "sine, 200 of 2000": Cohort(200, 0.9),
        "U, 1000 of 2000": Cohort(1000, 0.5, u_shape),
        "bump, 400 of 800": Cohort(400, 0.5, designs.CORE["bump"].mean),
        "a control, 100 of 300": Cohort(100, 2 / 3, has_control=True),
        "ties, 300 of 600": Cohort(300, ticks=10),
        "late entry, 200 of 400": Cohort(200, enters_late=True),
        "pairs, 300 of 600": Cohort(300, per_stratum=2),
        "20 clusters, 200 of 400": Cohort(200, per_cluster=20),
        "case-cohort, 200 of 2000": Cohort(200, 0.9, is_a_survey=True),
        "real x: age, 100 of 500": Cohort(100, 0.8, lambda x: 4 * x, rows=ages),
        "skewed x: nodes, 100 of 200": Cohort(100, 0.5, lambda x: np.log1p(8 * x), rows=nodes),
    }


def sample_of(design: Cohort, name: str, replication: int) -> pd.DataFrame:
    return design.draw(generator("hazards", name, replication))


def band_for(sample: pd.DataFrame) -> sb.Band:
    roles = {"controls": "z", "entry": "entry", "strata": "stratum", "cluster": "cluster"}
    options = {role: name for role, name in roles.items() if name in sample}
    options |= {"survey": sb.Survey("weight")} if "weight" in sample else {}
    return sb.hazard_band("x", "time", "event", data=sample, reference=sample.x.median(), **options)


def judged(design: Cohort, sample: pd.DataFrame, band: pd.DataFrame) -> dict[str, float]:
    """Judge limits that are on the log scale."""
    truth = design.curve(band.x.to_numpy()) - design.curve(np.array([sample.x.median()]))
    holds = np.all((band.lower - 1e-9 <= truth) & (truth <= band.upper + 1e-9))
    return {"coverage": holds, "width": np.median(band.upper - band.lower)}


def ours(held_out: bool, name: str, replication: int) -> dict[str, float]:
    design = cases(held_out)[name]
    sample = sample_of(design, name, replication)
    with collected_doubts() as doubts:
        band = band_for(sample).to_frame()
        found = judged(design, sample, np.log(band[["lower", "upper"]]).assign(x=band.x))
        found["warned"] = bool(doubts)
        no_effect = band_for(sample_of(replace(design, curve=flat(0)), name, replication))
        straight = band_for(sample_of(replace(design, curve=line), name, replication))
    for shape, band in ("constant", no_effect), ("increasing", no_effect), ("linear", straight):
        found[f"size: {shape}"] = band.test_shape(shape).pvalue <= 0.05
    return found


def theirs(held_out: bool, replications: int, name: str) -> list[dict[str, float]]:
    design = cases(held_out)[name]
    samples = [sample_of(design, name, k) for k in range(replications)]
    found: list[dict[str, float]] = [{} for _ in samples]
    for peer in "coxph", "rms", "mgcv":
        for band in bands_from_r("cox_band.R", samples, peer):
            k = band.replication.iloc[0]
            found[k] |= {f"{peer}: {key}": v for key, v in judged(design, samples[k], band).items()}
    return found


if __name__ == "__main__":
    report_beside_r(__doc__, cases, ours, "rms", theirs)
