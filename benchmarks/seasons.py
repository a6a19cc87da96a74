"""Persistent and seasonal series: coverage, and width beside a band that is told more.

The first table has a sine wave with AR(1) errors. Its width is over that of the same band when it
is told the errors' true covariance: the ratio's median, and its 90th percentile. In the second,
from half as many samples, the width is over that for the same series without its season. The last
column is how often a warning names the season when it is not given.
"""

from functools import partial

import numpy as np
from scipy import linalg

import scbands as sb
from benchmarks.designs import autoregression, flat, sine
from benchmarks.harness import by_size, command_line, loop_options, print_table
from scbands.common.errors import collected_doubts
from scbands.engine import constants
from scbands.engine.grid import Grid
from scbands.engine.penalty import Smoother, adapt_root, for_a_band
from scbands.engine.samples import curve_for
from scbands.inference.bands import tube_law
from scbands.inputs.sample import read_sample
from scbands.simulation import Design, replicate

SD = 0.4


def trend(coefficient):
    return Design(sine, flat(SD), lambda rng, n: np.linspace(0, 1, n), autoregression(coefficient))


def told_the_truth(x, y, coefficient):
    """The width of the same engine's band, given the errors' true covariance."""
    sample = read_sample(x, y)
    curve = curve_for(sample, Grid.of(sample), None)
    columns = np.column_stack([curve.basis.spline(np.eye(curve.basis.size))(sample.x), sample.y])
    covariances = (SD / sample.y_axis.span) ** 2 * coefficient ** np.arange(len(x))
    products = columns.T @ linalg.solve_toeplitz(covariances, columns)
    gram, moment, rule = products[:-1, :-1], products[:-1, -1], for_a_band()
    plain = Smoother(gram, curve.root, curve.n_free)
    pilot = plain.solve(moment, 1, plain.smoothing(moment, 1, margin=0))
    smoother = Smoother(gram, adapt_root(curve.root, pilot), curve.n_free)
    smoothing = smoother.smoothing(moment, 1, rule.margin) / rule.divisor(len(x))
    factor = smoother.solve(moment, 1, smoothing).error_factor(constants.BIAS_SHARES[0])
    path = curve.basis.spline(sample.y_axis.span * factor)
    critical_value = tube_law(path, curve.basis.breaks, constants.KNOWN_DF).critical_value(0.05)
    return 2 * critical_value * np.linalg.norm(path(np.linspace(0, 1, 201)), axis=1).mean()


def scored(band, other_width, doubts):
    has_held = np.all((band.lower <= sine(band.x)) & (sine(band.x) <= band.upper))
    return {
        "held": has_held,
        "ratio": np.mean(band.upper - band.lower) / other_width,
        "silent": not has_held and not doubts,
    }


def persistent(coefficient, x, y):
    with collected_doubts() as doubts:
        return scored(sb.timeseries_band(x, y), told_the_truth(x, y, coefficient), doubts)


# For each case: the periods, the rows, and the season as a function of the row.
SEASONS = {
    "12, a wave": (12, 144, lambda t: 2 * sine(t / 12)),
    "7, weekends": (7, 364, lambda t: 2 * ((t % 7 > 4) - 2 / 7)),
    "52, a sharp peak": (52, 312, lambda t: 3 * ((t % 52 > 48) - 3 / 52)),
    "7 and 365.25": ([7, 365.25], 1461, lambda t: (t % 7 > 4) - 2 / 7 + sine(t / 365.25)),
}


def seasonal(name, x, y):
    periods, n, season = SEASONS[name]
    with collected_doubts() as doubts:
        band = sb.timeseries_band(x, y + season(np.arange(n)), season=periods)
    plain = sb.timeseries_band(x, y)
    with collected_doubts() as unasked:
        sb.timeseries_band(x, y + season(np.arange(n)))
    is_named = any(
        f"season of {period:g} rows" in each
        for each in unasked
        for period in np.atleast_1d(periods)
    )
    return scored(band, np.mean(plain.upper - plain.lower), doubts) | {"named": is_named}


def main() -> None:
    replications, found = command_line(__doc__, replications=300).parse_args().replications, {}
    for coefficient in (0.5, 0.8, 0.9):
        for n in (100, 300):
            each = replicate(
                trend(coefficient),
                n,
                partial(persistent, coefficient),
                **loop_options(replications, coefficient, n),
            )
            found[coefficient, f"coverage, {n}"] = each.held.mean()
            found[coefficient, f"missed in silence, {n}"] = each.silent.mean()
            found[coefficient, f"width ratio, {n}"] = (
                f"{each.ratio.median():.2f}, {each.ratio.quantile(0.9):.1f}"
            )
    print_table(by_size(found).rename(index=str), "coefficient")
    found = {}
    for name, (_, n, _) in SEASONS.items():
        each = replicate(
            trend(0.5), n, partial(seasonal, name), **loop_options(replications // 2, name)
        )
        columns = {
            "coverage": each.held.mean(),
            "width ratio": each.ratio.median(),
            "named if not given": each.named.mean(),
        }
        found |= {(f"{name}; {n:,} rows", key): value for key, value in columns.items()}
    print_table(by_size(found), "season")


if __name__ == "__main__":
    main()
