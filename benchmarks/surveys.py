"""Surveys: coverage, width and the size of tests, beside svyglm's. It needs R's survey package.

There are 500 samples by default. The simulated designs have effects of strata and of units, and
favour rows with a high error. The others draw units with replacement from a real population, whose
own spline is the truth; the schools are `apipop` of R's survey package. The sizes are those of
`test_shape` with the curve taken out, and of `compare_groups` on two random halves.

`svyglm` has 200 samples and a natural spline of four degrees of freedom, and is given a
simultaneous band on the design's degrees of freedom.
"""

import io
import subprocess
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.interpolate import BSpline

import scbands as sb
from benchmarks import designs
from benchmarks.designs import Curve, Draw, flat, sine
from benchmarks.harness import generator
from benchmarks.peers import bands_from_r
from benchmarks.populations import hump, population
from benchmarks.report import report_beside_r
from scbands.common.errors import collected_doubts

QUANTILE = 0.75
BANDS = {
    "mean": sb.mean_band,
    "probability": sb.probability_band,
    "rate": sb.rate_band,
    "quantile": partial(sb.quantile_band, quantile=QUANTILE),
}


@dataclass(frozen=True)
class Simulated:
    """So many strata, units in each, and rows in each of those, about a latent `curve`.

    The sample is `tilted` towards high errors and `skewed_to` low x, and its weights undo both.
    """

    shape: tuple[int, int, int]
    outcome: str = "mean"
    curve: Curve = sine
    of_units: float = 0.4
    of_strata: float = 0.3
    slopes: float = 0
    tilted: float = 0.3
    skewed_to: float = 0
    is_x_of_units: bool = False
    errors: Draw = designs.normal

    def latent(self, rng, shape) -> pd.DataFrame:
        n_strata, n_units, n_rows = shape
        unit = np.repeat(np.arange(n_strata * n_units), n_rows)
        stratum, n = unit // n_units, len(unit)
        level, slope = rng.normal(size=(2, unit[-1] + 1))[:, unit]
        x = rng.random(n)
        x = (x[::n_rows][unit] if self.is_x_of_units else x) ** (1 + self.skewed_to)
        selected = rng.normal(self.tilted, size=n)
        error = (selected + self.errors(rng, n)) / np.sqrt(2) + self.of_units * level
        error += self.of_strata * np.sqrt(2) * np.cos(stratum) + self.slopes * slope * (2 * x - 1)
        weight = np.exp(-self.tilted * selected) * (1 + stratum % 3) * (0.1 + x) ** self.skewed_to
        columns = {"x": x, "error": error, "weight": weight, "stratum": stratum, "unit": unit}
        return pd.DataFrame(columns)

    def draw(self, rng) -> pd.DataFrame:
        rows = self.latent(rng, self.shape)
        y = self.curve(rows.x.to_numpy()) + rows.pop("error")
        if self.outcome == "rate":
            y = rng.poisson(np.exp(y / 2))
        return rows.assign(y=1 * (y > 0) if self.outcome == "probability" else y)

    @cached_property
    def law(self) -> tuple[np.ndarray, np.ndarray]:
        """The population's errors in order, and the share of it that each is."""
        shape = self.shape[0], 2_000_000 // self.shape[0], 1
        rows = self.latent(generator("law"), shape).sort_values("error")
        return rows.error.to_numpy(), (rows.weight / rows.weight.sum()).to_numpy()

    @cached_property
    def summary(self) -> tuple[float, float, np.ndarray]:
        errors, shares = self.law
        return errors @ shares, np.exp(errors / 2) @ shares, np.cumsum(shares)

    def truth(self, x):
        (errors, _), (mean, factor, beneath) = self.law, self.summary
        return {
            "mean": self.curve(x) + mean,
            "probability": 1 - np.interp(-self.curve(x), errors, beneath),
            "rate": np.exp(self.curve(x) / 2) * factor,
            "quantile": self.curve(x) + np.interp(QUANTILE, beneath, errors),
        }[self.outcome]

    def null(self) -> "Simulated":
        return replace(self, curve=flat(np.mean(self.curve(np.linspace(0, 1)))))


@dataclass(frozen=True, eq=False)
class Real:
    """Units drawn with replacement from each stratum of a real population, and then some rows.

    Large units may be drawn `by_size`. The truth is a spline fitted to the whole population.
    """

    rows: pd.DataFrame
    n_units: int
    most_rows: int = 10**6
    by_size: bool = False
    outcome: str = "mean"

    @cached_property
    def frame(self) -> list[list[np.ndarray]]:
        rows = self.rows.assign(place=np.arange(len(self.rows)))
        rows = rows if "unit" in rows else rows.assign(unit=rows.place)
        strata = rows.groupby(rows.get("stratum", np.zeros(len(rows))))
        return [
            [each.place.to_numpy()[k] for k in each.groupby("unit").indices.values()]
            for _, each in strata
        ]

    def draw(self, rng) -> pd.DataFrame:
        drawn = []
        for stratum, units in enumerate(self.frame):
            sizes = np.array(list(map(len, units)))
            chances = sizes / sizes.sum() if self.by_size else np.full(len(units), 1 / len(units))
            for unit, k in enumerate(rng.choice(len(units), self.n_units, p=chances)):
                places = rng.permutation(units[k])[: self.most_rows]
                weight = sizes[k] / len(places) / chances[k] / self.n_units
                drawn += [(place, weight, stratum, unit) for place in places]
        design = pd.DataFrame(drawn, columns=["place", "weight", "stratum", "unit"])
        return design.join(self.rows[["x", "y"]].reset_index(drop=True), on="place")

    @cached_property
    def truth(self) -> Curve:
        x, y = self.rows.x.to_numpy(), self.rows.y.to_numpy()
        knots = np.pad(np.unique(np.quantile(x, np.linspace(0, 1, 6))), 3, mode="edge")
        basis = BSpline(knots, np.eye(len(knots) - 4), 3)
        families = {"probability": sm.families.Binomial(), "rate": sm.families.Poisson()}
        if self.outcome == "quantile":
            fit = sm.QuantReg(y, basis(x)).fit(QUANTILE, max_iter=10_000)
        else:
            fit = sm.GLM(y, basis(x), families.get(self.outcome)).fit()
        return lambda points: fit.predict(basis(points))

    def null(self) -> "Real | None":
        if self.outcome in ("probability", "rate"):
            return None
        return replace(self, rows=self.rows.assign(y=self.rows.y - self.truth(self.rows.x)))


@cache
def api_population() -> pd.DataFrame:
    command = ["Rscript", "-e", "data(api, package = 'survey'); write.csv(apipop)"]
    return pd.read_csv(io.BytesIO(subprocess.check_output(command)))


def schools(**roles: str) -> pd.DataFrame:
    """Return California's 6,194 schools, with an expression for each role."""
    return pd.DataFrame(
        {role: api_population().eval(each) for role, each in roles.items()}
    ).dropna()


def rising(low: float, high: float) -> Curve:
    return lambda x: low + (high - low) * x * x


@cache
def cases(held_out: bool) -> dict[str, Simulated | Real]:
    if held_out:
        wave, peaks = (designs.HELD_OUT[name].mean for name in ("damped wave", "two peaks"))
        staff = {"x": "meals", "y": "full"}
        wages = population("AER/CPS1988", x="experience", y="wage", stratum="region")
        pupils = population("nlme/MathAchieve", x="SES", y="MathAch", unit="School")
        visits = population("COUNT/rwm5yr", x="age", y="docvis", unit="id", stratum="edlevel")
        return {
            "mean, 15 df": Simulated((15, 2, 60), curve=peaks, skewed_to=0.5),
            "mean, skewed, 20 df": Simulated((4, 6, 25), curve=np.exp, errors=designs.gamma(1)),
            "mean, 50 df": Simulated((25, 3, 30), curve=wave, of_units=0.2, slopes=0.3),
            "mean, x of units, 36 df": Simulated((4, 10, 15), curve=np.exp, is_x_of_units=True),
            "probability, 16 df": Simulated((16, 2, 80), "probability", rising(-1.5, 0.5)),
            "rate, 24 df": Simulated((8, 4, 30), "rate", peaks),
            "quantile, 30 df": Simulated((30, 2, 20), "quantile", wave),
            "schools: stratified, 450": Real(schools(**staff, stratum="stype"), 150),
            "schools: 20 districts by size": Real(schools(**staff, unit="dnum"), 20, 15, True),
            "schools: 40 whole districts": Real(schools(x="api99", y="ell", unit="dnum"), 40),
            "schools: awards, 30 districts": Real(
                schools(x="api99", y="1 * (awards == 'Yes')", unit="dnum"),
                30,
                20,
                True,
                "probability",
            ),
            "wages: quantile, 4 regions": Real(
                wages.query("0 <= x <= 45"), 250, outcome="quantile"
            ),
            "pupils: 16 schools": Real(pupils.query("-2 < x < 1.7"), 16, 30),
            "visits: rate, 600 people": Real(visits, 150, outcome="rate"),
        }
    scores = {"x": "meals", "y": "api00"}
    return {
        "mean, 15 df": Simulated((15, 2, 40)),
        "mean, no cluster effect, 15 df": Simulated((15, 2, 40), of_units=0),
        "mean, strong clusters, 15 df": Simulated((1, 16, 40), of_units=1, slopes=0.5),
        "mean, x of units, 15 df": Simulated((1, 16, 20), curve=hump, is_x_of_units=True),
        "mean, x of units, 30 df": Simulated((30, 2, 20), is_x_of_units=True, of_units=1),
        "mean, 60 df": Simulated((30, 3, 20), curve=designs.CORE["bump"].mean),
        "mean, no clusters, 500": Simulated((5, 100, 1), tilted=0.7, skewed_to=1),
        "mean, skewed, 15 df": Simulated((15, 2, 20), errors=designs.gamma(0.3)),
        "probability, 15 df": Simulated((15, 2, 40), "probability"),
        "probability, rare, 1000": Simulated((4, 250, 1), "probability", rising(-2.8, -1.5)),
        "rate, 15 df": Simulated((15, 2, 40), "rate"),
        "quantile, 15 df": Simulated((15, 2, 40), "quantile"),
        "schools: stratified, 210": Real(schools(**scores, stratum="stype"), 70),
        "schools: 16 districts by size": Real(schools(**scores, unit="dnum"), 16, 15, True),
        "schools: 16 whole districts": Real(schools(**scores, unit="dnum"), 16),
        "schools: 50 whole districts": Real(schools(x="meals", y="full", unit="dnum"), 50),
        "schools: 40 districts, 5 each": Real(schools(**scores, unit="dnum"), 40, 5),
    }


def sample_of(design, name: str, replication: int) -> pd.DataFrame:
    return design.draw(generator("surveys", name, replication))


SURVEY = sb.Survey("weight", strata="stratum", clusters="unit")


def judged(design, band: pd.DataFrame) -> dict[str, float]:
    truth = design.truth(band.x.to_numpy())
    holds = np.all((band.lower <= truth) & (truth <= band.upper))
    return {"coverage": holds, "width": np.median(band.upper - band.lower)}


@cache
def null_of(design):
    return design.null()


def ours(held_out: bool, name: str, replication: int) -> dict[str, float]:
    design = cases(held_out)[name]
    band_for = partial(BANDS[design.outcome], "x", "y", survey=SURVEY)
    sample = sample_of(design, name, replication)
    with collected_doubts() as doubts:
        found = judged(design, band_for(data=sample).to_frame())
        found["warned"] = bool(doubts)
        found["missed in silence"] = not found["coverage"] and not doubts
        if null := null_of(design):
            band = band_for(data=sample_of(null, name, replication))
            for shape in "constant", "increasing":
                found[f"size: {shape}"] = band.test_shape(shape).pvalue <= 0.05
        if design.outcome != "quantile":
            halves = generator(name, replication).random(len(sample)) < 0.5
            roles = {"data": sample, "survey": SURVEY, "outcome": design.outcome}
            found["size: groups"] = (
                sb.compare_groups("x", "y", halves, **roles).test().pvalue <= 0.05
            )
    return found


def svyglms(held_out: bool, replications: int, name: str) -> list[dict[str, float]]:
    design = cases(held_out)[name]
    if design.outcome == "quantile":
        return []
    samples = [sample_of(design, name, k) for k in range(replications)]
    return [judged(design, band) for band in bands_from_r("svyglm_band.R", samples, design.outcome)]


if __name__ == "__main__":
    report_beside_r(__doc__, cases, ours, "survey", svyglms)
