"""Coverage and width of other 95% bands for the mean. Needs scbands[bench], and R's peers.

Each cell is coverage / width. The simulated designs have 200 rows. Those named `mean, ...` are
drawn from real tables, and their widths are shares of the curve's typical size. All are held out,
unless `--designs` names others. With 30 samples a rate has a standard error near 0.05.

- gamfit: `s(x, k=20)` with `noise_formula="s(x)"`. It gives no critical value for that model, and
  borrows its plain fit's.
- mssm: `GAMMLSS` with 20 basis functions for the mean and 9 for the noise, and
  `whole_interval=True`. A y that it fails on is rescaled, and a fit is stopped after 30 s.
- mgcv: `s(x, k=20, bs="cr")`, REML, and posterior simulation with the unconditional covariance.
- whittaker: `s(x, k=20)`, REML, `interval="simultaneous"` and `unconditional=True`.
- locfit: `scb` for a local quadratic, with its span chosen by generalised cross-validation.
- rms: `ols` on `rcs(x, 5)` with `robcov`, and `conf.type="simultaneous"` at 25 points.
- pynpiv: its adaptive band, with x as its own instrument and knots at quantiles. Its bootstrap
  takes no seed.
- binsreg: `cb=True`, on its own grid.
- Wang–Yang: the published linear band of 2009.
- ours at the best λ: our band, smoothed as the penalised splines are and with their Bayesian
  errors.
"""

import signal
import warnings
from collections.abc import Callable
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks import peers
from benchmarks.designs import CORE, HARD, HELD_OUT
from benchmarks.harness import command_line, generator, print_table
from benchmarks.real import judged, sample_of
from benchmarks.real_designs import is_held_out, real_designs
from scbands.engine import constants

Samples = list[pd.DataFrame]
SIMULATED = HELD_OUT | CORE | HARD
N_ROWS = 200
MOST_SECONDS = 30


def own_band(x: np.ndarray, y: np.ndarray, method: str = "calibrated") -> pd.DataFrame:
    return sb.mean_band(x, y, method=method).to_frame()


def best_smoothed_band(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Return our band as the spline peers make theirs: at the best λ, with the Bayesian errors."""
    with mock.patch.multiple(constants, LIKELIHOOD_MARGIN=0, MAX_DIVISOR=1, BIAS_SHARES=(1,)):
        return own_band(x, y)


class TooSlow(BaseException):
    """Not an `Exception`, which a peer might catch and carry on."""


def give_up(*_: object) -> None:
    raise TooSlow


def one_by_one(fit: Callable, samples: Samples, **options: str) -> dict[int, pd.DataFrame]:
    bands = {}
    signal.signal(signal.SIGALRM, give_up)
    for k, sample in enumerate(samples):
        # A peer may fail in any way, and the table counts that.
        try:
            signal.alarm(MOST_SECONDS)
            bands[k] = fit(sample.x.to_numpy(float), sample.y.to_numpy(float), **options)
        except (Exception, TooSlow):
            continue
        finally:
            signal.alarm(0)
    return {k: band for k, band in bands.items() if band is not None}


def in_r(script: str, argument: str, samples: Samples) -> dict[int, pd.DataFrame]:
    bands = peers.bands_from_r(script, samples, argument)
    return {band.replication.iloc[0]: band for band in bands}


PEERS = {
    "scbands": partial(one_by_one, own_band),
    "ours at the best λ": partial(one_by_one, best_smoothed_band),
    "gamfit": partial(one_by_one, peers.gamfit_band),
    "mssm": partial(one_by_one, peers.mssm_band),
    "mgcv": partial(in_r, "mgcv_band.R", "mean"),
    "whittaker": partial(one_by_one, peers.whittaker_band),
    "locfit": partial(in_r, "mean_band.R", "locfit"),
    "rms": partial(in_r, "mean_band.R", "rms"),
    "pynpiv": partial(one_by_one, peers.pynpiv_band),
    "binsreg": partial(one_by_one, peers.binsreg_band),
    "Wang–Yang": partial(one_by_one, own_band, method="linear"),
}


def samples_of(name: str, count: int) -> Samples:
    if name not in SIMULATED:
        return [sample_of(name, k) for k in range(count)]
    seeds = generator(name, N_ROWS).integers(2**63, size=count)
    draws = (SIMULATED[name].draw(N_ROWS, rng=seed) for seed in seeds)
    return [pd.DataFrame({"x": x, "y": y}) for x, y in draws]


def verdict(name: str, sample: pd.DataFrame, band: pd.DataFrame) -> dict[str, float]:
    if name not in SIMULATED:
        return judged(real_designs()[name], sample, band)
    truth = SIMULATED[name].mean(band.x)
    is_held = band.lower.le(truth) & band.upper.ge(truth)
    return {"wrong": not is_held.all(), "width": np.mean(band.upper - band.lower)}


def score(name: str, samples: Samples, bands: dict[int, pd.DataFrame]) -> str:
    if not bands:
        return "no band"
    found = pd.DataFrame([verdict(name, samples[k], band) for k, band in bands.items()])
    failed = f" ({len(samples) - len(bands)} gave no band)" if len(bands) < len(samples) else ""
    return f"{1 - found.wrong.mean():.2f} / {found.width.median():.3f}{failed}"


def main() -> None:
    parser = command_line(__doc__, replications=200)
    parser.add_argument("--designs", nargs="+", help="by default, all that are held out")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    real = [name for name in real_designs() if name.startswith("mean,") and is_held_out(name)]
    rows = {}
    for name in options.designs or [*HELD_OUT, *real]:
        samples = samples_of(name, options.replications)
        rows[name] = {peer: score(name, samples, PEERS[peer](samples)) for peer in options.peers}
    print_table(pd.DataFrame(rows).T, "design")


if __name__ == "__main__":
    main()
