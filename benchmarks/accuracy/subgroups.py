"""Populations for ratios between groups, for crossed clusters, and for other packages' fits."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy.optimize import curve_fit
from scipy.special import ndtri

import scbands as sb
from benchmarks.accuracy.design import Population
from benchmarks.laws import Curve, autoregression, sine

OPTIONS = {
    "probability": {"scale": "ratio"},
    "rate": {"scale": "ratio", "outcome": "rate"},
}


def response(rng: np.random.Generator, outcome: str, predictor: np.ndarray) -> dict:
    """Draw the columns of an `outcome` that has this linear `predictor`."""
    n = len(predictor)
    if outcome == "hazard":
        lives, ends = rng.exponential(np.exp(-predictor)), rng.exponential(2, n)
        return {"y": np.minimum(lives, ends), "event": lives < ends}
    if outcome == "rate":
        return {"y": rng.poisson(np.exp(predictor))}
    if outcome == "probability":
        return {"y": 1 * (predictor + rng.logistic(size=n) > 0)}
    return {"y": predictor + rng.normal(size=n)}


def subgroups(
    outcome: str, shares: tuple[int, ...], curve: Curve, gap: Curve, has_control: bool = False
) -> Population:
    """Group k has the `curve` plus k times the `gap`, on the scale of the outcome's model."""

    def draw(rng, n):
        group = np.repeat(np.arange(len(shares)), n * np.array(shares) // sum(shares))
        rows = pd.DataFrame({"x": rng.random(len(group)), "group": group})
        predictor = curve(rows.x.to_numpy()) + group * gap(rows.x.to_numpy())
        if has_control:
            rows["z"] = rows.x + 0.3 * group + rng.normal(size=len(group))
            predictor += 0.5 * np.tanh(rows.z)
        return rows.assign(**response(rng, outcome, predictor))

    return Population(draw, gap, sb.compare_groups, OPTIONS.get(outcome, {}))


def several_series(
    n_groups: int, gap: Curve, memory: float, shared: float, season: int | None = None
) -> Population:
    """Series at the same times with so much `shared` noise; with none, at different times."""

    def draw(rng, n):
        common, tables = shared * autoregression(memory)(rng, n), []
        for k in range(n_groups):
            x = (np.arange(n) + (shared == 0) * k / n_groups) / n
            y = sine(x) + k * gap(x) + common + 0.4 * autoregression(memory)(rng, n)
            y += (k + 1) * sine(np.arange(n) / season) if season else 0
            tables.append(pd.DataFrame({"x": x, "y": y, "group": k}))
        return pd.concat(tables)

    return Population(draw, gap, sb.compare_groups, {"serial": True, "season": season})


def panel(
    n_years: int, sds: tuple[float, float], curve: Curve, tied: float = 1, is_binary: bool = False
) -> Population:
    """n firms, crossed with years. Each has a line of its own, and x is so much `tied` to both."""

    def draw(rng, n):
        firm, year = np.divmod(np.arange(n * n_years), n_years)
        x = (
            tied * (rng.random(n)[firm] + rng.random(n_years)[year]) / 4 + rng.random(len(firm))
        ) % 1
        shocks = rng.normal(size=len(x))
        for codes, sd in zip((firm, year), sds, strict=True):
            one, other = sd * rng.normal(size=(2, codes.max() + 1))[:, codes]
            shocks += one * np.cos(x) + other * np.sin(x)
        shocks /= np.linalg.norm([1, *sds])
        y = 1 * (shocks < ndtri(curve(x))) if is_binary else curve(x) + shocks
        return pd.DataFrame({"x": x, "y": y, "firm": firm, "year": year})

    def fit(x, y, firm, year, data):
        return sb.mean_band(x, y, cluster=[firm, year], data=data)

    return Population(draw, curve, fit)


def fitted(outcome: str, predictor: Curve, truth: Curve, fit: Callable) -> Population:
    """A model that is right, with a control z, and for a mean some clusters of five."""

    def draw(rng, n):
        rows = pd.DataFrame({"x": rng.random(n), "z": rng.normal(size=n), "id": np.arange(n) // 5})
        levels = rng.normal(size=n)[rows.id] if outcome == "clustered" else 0
        return rows.assign(**response(rng, outcome, predictor(rows.x) + rows.z / 2 + levels))

    def band(data, **_):
        found = sb.model_band(fit(data), "x", at={"z": 0}, domain=(0, 1))
        return found.relative_to(0) if outcome == "hazard" else found

    return Population(draw, truth, band)


CUBIC = "y ~ x + I(x**2) + I(x**3) + z"
FITS = {
    "least squares": lambda rows: smf.ols(CUBIC, rows).fit(),
    "a mixed model": lambda rows: smf.mixedlm(CUBIC, rows, groups="id").fit(),
    "GEE": lambda rows: smf.gee(CUBIC, "id", rows).fit(),
    "a median": lambda rows: smf.quantreg(CUBIC, rows).fit(),
    "a logit": lambda rows: smf.logit(CUBIC, rows).fit(disp=0),
    "Cox's model": lambda rows: smf.phreg(CUBIC, rows, status=1 * rows.event).fit(),
}


def nonlinear(function: Callable, params: tuple[float, ...], sd: float) -> Population:
    """A `function` of x in [0, 1], fitted by `curve_fit`."""

    def draw(rng, n):
        x = np.linspace(0, 1, n)
        return pd.DataFrame({"x": x, "y": function(x, *params) + sd * rng.normal(size=n)})

    def band(data, **_):
        found = curve_fit(function, data.x, data.y, params)
        return sb.function_band(function, *found, (0, 1), df=len(data) - len(params))

    return Population(draw, lambda x: function(x, *params), band)
