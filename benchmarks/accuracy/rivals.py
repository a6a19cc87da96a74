"""Other packages' bands, on the same samples as ours."""

import signal
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

import scbands as sb
from benchmarks import peers
from benchmarks.accuracy import questions
from benchmarks.accuracy.catalogue import BROKEN
from benchmarks.accuracy.design import Design

Bands = dict[int, pd.DataFrame]
MOST_SECONDS = 30
OUTCOMES = {sb.mean_band: "mean", sb.probability_band: "probability", sb.rate_band: "rate"}
MGCV_OUTCOMES = OUTCOMES | {sb.variance_band: "sd", sb.effect_band: "effect"}


@dataclass(frozen=True)
class Rival:
    """The designs that a package is run on, on how many samples, and how to get its bands."""

    suits: Callable[[Design], bool]
    n_samples: int
    bands: Callable[[Design, list[pd.DataFrame]], Bands]
    r_package: str | None = None


class TooSlow(BaseException):
    """Not an `Exception`, which a package might catch and carry on."""


def _give_up(*_: object) -> None:
    raise TooSlow


def in_python(fit: Callable, _: Design, samples: list[pd.DataFrame]) -> Bands:
    bands = {}
    signal.signal(signal.SIGALRM, _give_up)
    for k, sample in enumerate(samples):
        signal.alarm(MOST_SECONDS)
        try:
            bands[k] = fit(sample.x.to_numpy(float), sample.y.to_numpy(float))
        except ImportError:
            raise
        # A package may fail in any way, and the table counts that.
        except (Exception, TooSlow):
            continue
        finally:
            signal.alarm(0)
    return {k: band for k, band in bands.items() if band is not None}


def in_r(script: str, argument: str | dict, design: Design, samples: list[pd.DataFrame]) -> Bands:
    argument = argument if isinstance(argument, str) else argument[design.population.function]
    return {
        band.replication.iloc[0]: band for band in peers.bands_from_r(script, samples, argument)
    }


def _is_of(design: Design, *kinds: str) -> bool:
    return design.held_out and design.kind in kinds and design.question is questions.holds


def _is_a_small_mean(design: Design) -> bool:
    return _is_of(design, "mean") and design.n <= 1000


def _suits_mgcv(design: Design) -> bool:
    kinds = "mean", "variance", "probability or rate", "effect", BROKEN
    function = design.population.function
    if "cluster" not in (columns := design.sample(0)):
        return design.kind == "real curve" or (_is_of(design, *kinds) and function in MGCV_OUTCOMES)
    # Under a link, its random effects give a typical cluster's curve and not the population's.
    # They also need more than two rows to a cluster.
    return _is_of(design, "clusters") and function is sb.mean_band and len(columns) > 2 * design.n


def _suits(kind: str) -> Callable[[Design], bool]:
    return lambda design: _is_of(design, kind) and design.population.function in OUTCOMES


def _is_a_hazard(design: Design) -> bool:
    return _is_of(design, "hazard")


def _suits_cox_ph(design: Design) -> bool:
    return _is_a_hazard(design) and {"entry", "cluster", "survey"}.isdisjoint(design.sample(0))


RIVALS = {
    "mgcv": Rival(_suits_mgcv, 50, partial(in_r, "mgcv_band.R", MGCV_OUTCOMES), "mgcv"),
    "gamfit": Rival(_is_a_small_mean, 50, partial(in_python, peers.gamfit_band)),
    "whittaker": Rival(_is_a_small_mean, 50, partial(in_python, peers.whittaker_band)),
    "binsreg": Rival(_is_a_small_mean, 50, partial(in_python, peers.binsreg_band)),
    "mssm": Rival(_is_a_small_mean, 20, partial(in_python, peers.mssm_band)),
    "pynpiv": Rival(_is_a_small_mean, 20, partial(in_python, peers.pynpiv_band)),
    "locfit": Rival(_is_a_small_mean, 50, partial(in_r, "mean_band.R", "locfit"), "locfit"),
    "rms, ols": Rival(_is_a_small_mean, 20, partial(in_r, "mean_band.R", "rms"), "rms"),
    "rms, contrast": Rival(
        _suits("against a reference"), 20, partial(in_r, "rms_band.R", OUTCOMES), "rms"
    ),
    "rms, cph": Rival(_is_a_hazard, 50, partial(in_r, "cox_band.R", "rms"), "rms"),
    "coxph": Rival(_is_a_hazard, 50, partial(in_r, "cox_band.R", "coxph"), "rms"),
    "mgcv, cox.ph": Rival(_suits_cox_ph, 50, partial(in_r, "cox_band.R", "mgcv"), "rms"),
    "svyglm": Rival(_suits("survey"), 50, partial(in_r, "svyglm_band.R", OUTCOMES), "survey"),
}
