"""Whether the shortcuts for large tables cost coverage or width.

A curve that 40 knots already fit gets 80, in place of up to 200. The spikes sit on a sine wave.
They are about 1.5% of the range wide, and their heights are in units of the noise. The last table
has two controls, one of them lognormal, and both correlated with x.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, Design, flat, sine
from benchmarks.harness import command_line, loop_options, print_table
from scbands.engine.terms import spare_knots
from scbands.simulation import replicate

N_ROWS = 300_000


def with_spike(height: float, x: np.ndarray) -> np.ndarray:
    return sine(x) + height * np.exp(-(((x - 0.37) / 0.006) ** 2) / 2)


DESIGNS = {
    "fan": CORE["fan"],
    "damped wave": HELD_OUT["damped wave"],
    "cubic on normal x": HELD_OUT["cubic on normal x"],
    # Around the height at which the spike starts to show.
    **{f"spike {each}": Design(partial(with_spike, each), flat(1)) for each in (0.03, 0.07, 0.2)},
}


def scores(band: sb.Band, truth: np.ndarray) -> tuple[bool, float]:
    return np.all((band.lower <= truth) & (truth <= band.upper)), np.mean(band.upper - band.lower)


def with_both_knots(name: str, x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    default, full = sb.mean_band(x, y), sb.mean_band(x, y, n_knots=spare_knots(len(x)))
    truth = DESIGNS[name].mean(default.x)
    (held, width), (held_in_full, full_width) = scores(default, truth), scores(full, truth)
    return {
        "given fewer knots": default.tuning["n_knots"] < full.tuning["n_knots"],
        "coverage": held,
        "with all the knots": held_in_full,
        "width ratio": width / full_width,
    }


def with_controls(are_events: bool, x: np.ndarray, noise: np.ndarray) -> dict[str, float]:
    rng = np.random.default_rng(int(x[0] * 2**50))
    others = np.column_stack([2 * x + rng.normal(size=len(x)), rng.lognormal(x, 0.5)])
    effect = np.sin(others[:, 0]) + np.log(others[:, 1])
    linked = sine(x) + effect - effect.mean()
    y = rng.random(len(x)) < expit(linked) if are_events else linked + noise
    band = sb.mean_band(x, y, controls=others)
    held, width = scores(band, expit(sine(band.x)) if are_events else sine(band.x))
    return {"coverage": held, "width": width}


def knots(replications: int) -> None:
    rows = {
        name: replicate(
            design, N_ROWS, partial(with_both_knots, name), **loop_options(replications, name)
        ).mean()
        for name, design in DESIGNS.items()
    }
    print_table(pd.DataFrame(rows).T.drop(columns="refused"), f"n = {N_ROWS:,}")


def controls(replications: int) -> None:
    noise = Design(flat(0), lambda x: 0.1 + 0.9 * x)
    rows = {
        name: replicate(
            noise, 60_000, partial(with_controls, are_events), **loop_options(replications, name)
        ).mean()
        for name, are_events in {"a mean": False, "a probability": True}.items()
    }
    print_table(pd.DataFrame(rows).T.drop(columns="refused"), "controls, n = 60,000")


def main() -> None:
    tables = {"knots": knots, "controls": controls}
    parser = command_line(__doc__, replications=200)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    options = parser.parse_args()
    for name in options.tables:
        tables[name](options.replications)


if __name__ == "__main__":
    main()
