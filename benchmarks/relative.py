"""Bands against a reference: coverage, width and the size of tests, beside rms's.

There are 500 samples by default, with the reference in turn at the 10th, 30th, 50th, 70th and 90th
percentile of x. Coverage is judged at 101 points, or at each value of a discrete x. The real
designs are those of `benchmarks.real`, with real counts and successes thinned by a known curve. No
constant was chosen for `relative_to`. The widths of ratios are on the log scale. `right` is the
coverage, or for a test the share of samples that keep the true shape.

rms fits a restricted cubic spline with five knots, and gives simultaneous limits at 25 points. They
come from `contrast`, because in rms 8.1.1 `Predict` with `ref.zero` and simultaneous limits stops
with an error.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import special

import scbands as sb
from benchmarks import designs
from benchmarks.harness import generator
from benchmarks.peers import bands_from_r
from benchmarks.populations import RealDesign, hump, population, thinned
from benchmarks.real_designs import is_held_out, real_designs
from benchmarks.report import report_beside_r
from scbands.common.errors import collected_doubts

# The scale on which each kind of band is compared with its reference; the rest take differences.
LINKS = {sb.probability_band: special.logit, sb.rate_band: np.log, sb.variance_band: np.log}
RMS_OUTCOMES = {sb.mean_band: "mean", sb.probability_band: "probability", sb.rate_band: "rate"}


def simulated(design, n: int) -> RealDesign:
    def draw(rng):
        x, y = design.draw(n, rng=rng)
        return pd.DataFrame({"x": x, "y": y})

    return RealDesign(draw, sb.mean_band, design.mean)


def made(function, truth, response, n: int, **options) -> RealDesign:
    """A uniform x, and a `response` to the true curve at each row."""

    def draw(rng):
        x = rng.random(n)
        return pd.DataFrame({"x": x, "y": response(rng, truth(x))})

    return RealDesign(draw, function, truth, options)


def chance(linked, n: int) -> RealDesign:
    def truth(x):
        return special.expit(linked(x))

    return made(sb.probability_band, truth, lambda rng, p: rng.binomial(1, p), n)


def counts(linked, n: int, shape: float = 1e6) -> RealDesign:
    def response(rng, mean):
        return rng.poisson(mean * rng.gamma(shape, 1 / shape, n))

    return made(sb.rate_band, lambda x: np.exp(linked(x)), response, n)


def noise(linked, n: int, errors=designs.normal) -> RealDesign:
    def response(rng, sd):
        return sd * errors(rng, n)

    return made(sb.variance_band, lambda x: np.exp(linked(x)), response, n, scale="sd")


def asked(design: RealDesign, shape: str) -> RealDesign:
    return replace(design, truth=None, pvalue=lambda band: band.test_shape(shape).pvalue)


def falling(x):
    return np.exp(-1.5 * x)


@cache
def cases(held_out: bool) -> dict[str, RealDesign]:
    real = {
        name: design
        for name, design in real_designs().items()
        if design.truth and "correlation" not in name and is_held_out(name) == held_out
    }
    return real | (held_out_cases() if held_out else tuned_cases())


def tuned_cases() -> dict[str, RealDesign]:
    patents = population("Ecdat/PatentsRD", y="patent")
    unions = population("wooldridge/wagepan", y="union")
    sine = designs.sine
    return {
        **{
            f"mean, {name}, {n}": simulated(design, n)
            for name, design in designs.CORE.items()
            for n in (100, 1000)
        },
        "probability, sine, 150": chance(sine, 150),
        "probability, sine, 2000": chance(sine, 2000),
        "probability, rare, 1000": chance(lambda x: -5 + 3 * x, 1000),
        "probability, steep, 300": chance(lambda x: 10 * (x - 0.5), 300),
        "probability, unions, 1000": thinned(unions, 1000, sb.probability_band),
        "rate, sine, 200": counts(sine, 200),
        "rate, rare, 500": counts(lambda x: -3 + 2 * x, 500),
        "rate, overdispersed, 500": counts(lambda x: 1 + sine(x), 500, shape=0.5),
        "rate, thinned patents, 500": thinned(patents, 500, sb.rate_band),
        "sd, sine, 200": noise(lambda x: sine(x) / 2, 200),
        "sd, heavy tails, 1000": noise(lambda x: x, 1000, designs.student(5)),
        "test, linear log odds, 300": asked(chance(lambda x: 4 * x - 2, 300), "linear"),
        "test, linear log odds, rare, 1000": asked(chance(lambda x: 3 * x - 5, 1000), "linear"),
        "test, convex log odds, 1000": asked(chance(lambda x: 4 * x - 2, 1000), "convex"),
        "test, linear log rate, 200": asked(counts(lambda x: 3 * x - 1, 200), "linear"),
        "test, concave log rate, 500": asked(counts(lambda x: 3 * x - 2, 500, 1), "concave"),
        "test, convex log rate, 500": asked(counts(lambda x: 3 * x - 2, 500, 1), "convex"),
        "test, linear log rate, patents, 500": asked(
            thinned(patents, 500, sb.rate_band, falling), "linear"
        ),
        "test, linear log sd, 300": asked(noise(lambda x: 2 * x, 300), "linear"),
        "test, convex log sd, 300": asked(noise(lambda x: 2 * x, 300), "convex"),
        "test, no ratio, 300": asked(chance(np.zeros_like, 300), "zero"),
    }


def held_out_cases() -> dict[str, RealDesign]:
    visits = population("AER/NMES1988", y="visits")
    defaults = population("ISLR/Default", y="1 * (default == 'Yes')")
    smokers = population("wooldridge/smoke", y="1 * (cigs > 0)")
    return {
        **{f"mean, {name}, 400": simulated(each, 400) for name, each in designs.HELD_OUT.items()},
        "probability, U-shaped, 600": chance(lambda x: 8 * (x - 0.4) ** 2 - 2, 600),
        "probability, threshold, 3000": chance(lambda x: np.logaddexp(0, 12 * x - 7) / 2 - 3, 3000),
        "probability, defaults, 3000": thinned(defaults, 3000, sb.probability_band),
        "probability, smokers, 400": thinned(smokers, 400, sb.probability_band),
        "rate, hump, 300": counts(lambda x: 2 * hump(x) - 3, 300),
        "rate, visits, 1000": thinned(visits, 1000, sb.rate_band),
        "sd, skewed errors, 500": noise(lambda x: np.log(hump(x)), 500, designs.gamma(4)),
        "test, linear log odds, 2000": asked(chance(lambda x: 1 - 5 * x, 2000), "linear"),
        "test, concave log odds, 400": asked(chance(lambda x: 1 - 3 * x, 400), "concave"),
        "test, linear log rate, visits, 500": asked(
            thinned(visits, 500, sb.rate_band, falling), "linear"
        ),
        "test, linear log sd, skewed, 1000": asked(
            noise(lambda x: -x, 1000, designs.gamma(4)), "linear"
        ),
        "test, no ratio, defaults, 2000": asked(
            thinned(defaults, 2000, sb.probability_band, np.ones_like), "zero"
        ),
    }


def sample_of(design: RealDesign, name: str, replication: int) -> tuple[pd.DataFrame, float]:
    """Return a sample, and a reference: in turn, the 10th, 30th, … percentile of its x."""
    sample = design.draw(generator("relative", name, replication))
    wanted, points = sample.x.quantile(0.1 + 0.2 * (replication % 5)), design.points(sample)
    return sample, points[np.abs(points - wanted).argmin()]


def judged(design: RealDesign, reference: float, band: pd.DataFrame) -> dict[str, float]:
    """Return whether a band on the model's scale holds the truth, and its median width."""
    band = band[~np.isclose(band.x, reference)]
    heights = LINKS.get(design.function, np.asarray)(design.truth(np.append(band.x, reference)))
    truth = heights[:-1] - heights[-1]
    return {
        "right": np.all((band.lower <= truth) & (truth <= band.upper)),
        "width": np.median(band.upper - band.lower),
    }


def ours(held_out: bool, name: str, replication: int) -> dict[str, float]:
    design = cases(held_out)[name]
    sample, reference = sample_of(design, name, replication)
    with collected_doubts() as doubts:
        band = design.result(sample).relative_to(reference)
    if design.truth is None:
        return {"right": design.pvalue(band) > 0.05, "width": np.nan}
    table = band.evaluate(design.points(sample))
    if design.function in LINKS:
        table[["lower", "upper"]] = np.log(table[["lower", "upper"]])
    found = judged(design, reference, table)
    return found | {"or warned": found["right"] or bool(doubts)}


def rmss(held_out: bool, replications: int, name: str) -> list[dict[str, float]]:
    """Return rms's figures, if it has a band for the same curve."""
    design = cases(held_out)[name]
    samples, references = zip(
        *(sample_of(design, name, k) for k in range(replications)), strict=True
    )
    outcome = RMS_OUTCOMES.get(design.function)
    if not (design.truth and outcome) or design.is_known_at_rows or samples[0].shape[1] > 2:
        return []
    samples = [each.assign(reference=x0) for each, x0 in zip(samples, references, strict=True)]
    bands = bands_from_r("rms_band.R", samples, outcome)
    return list(map(partial(judged, design), references, bands))


if __name__ == "__main__":
    report_beside_r(__doc__, cases, ours, "rms", rmss)
