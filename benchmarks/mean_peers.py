"""Coverage and width of other 95% bands for the mean. Needs scbands[bench], and R with mgcv."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import scbands as sb
from benchmarks.designs import CORE, HELD_OUT, Design
from benchmarks.harness import command_line, generator, print_table
from benchmarks.peers import binsreg_band, gamfit_band, mgcv_bands, mssm_band

Samples = list[tuple[np.ndarray, np.ndarray]]
DESIGNS = HELD_OUT | CORE


def own_band(x: np.ndarray, y: np.ndarray, method: str = "calibrated") -> pd.DataFrame:
    return sb.mean_band(x, y, method=method).to_frame()


def one_by_one(fit: Callable, samples: Samples) -> list[pd.DataFrame]:
    bands = []
    for x, y in samples:
        # A peer may fail in any way, and the table counts that.
        try:
            bands.append(fit(x, y))
        except Exception:
            continue
    return [band for band in bands if band is not None]


PEERS = {
    "scbands": partial(one_by_one, own_band),
    "mgcv": lambda samples: mgcv_bands([pd.DataFrame({"x": x, "y": y}) for x, y in samples]),
    "mssm": partial(one_by_one, mssm_band),
    "gamfit": partial(one_by_one, gamfit_band),
    "binsreg": partial(one_by_one, binsreg_band),
    "Wang–Yang linear": partial(one_by_one, partial(own_band, method="linear")),
}
MODELLING_NOISE = {
    "scbands": PEERS["scbands"],
    "mssm": partial(one_by_one, partial(mssm_band, models_noise=True)),
    "gamfit": partial(one_by_one, partial(gamfit_band, models_noise=True)),
}


def score(bands: list[pd.DataFrame], design: Design, n_samples: int) -> str:
    if not bands:
        return "no band"
    held = [band.lower.le(truth := design.mean(band.x)) & band.upper.ge(truth) for band in bands]
    width = np.median([np.mean(band.upper - band.lower) for band in bands])
    failed = f" ({n_samples - len(bands)} gave no band)" if len(bands) < n_samples else ""
    return f"{np.mean([each.all() for each in held]):.2f} / {width:.3f}{failed}"


def main() -> None:
    parser = command_line(__doc__, replications=200)
    parser.add_argument("--designs", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    parser.add_argument("--sizes", nargs="+", type=int, default=[200])
    parser.add_argument("--noise", action="store_true", help="let the peers model the noise too")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    peers, rows = MODELLING_NOISE if options.noise else PEERS, {}
    for n, name in product(options.sizes, options.designs):
        seeds = generator(name, n).integers(2**63, size=options.replications)
        samples = [DESIGNS[name].draw(n, rng=seed) for seed in seeds]
        rows[name, n] = {
            peer: score(bands(samples), DESIGNS[name], len(samples))
            for peer, bands in peers.items()
        }
    print_table(pd.DataFrame(rows).T, "design, n")


if __name__ == "__main__":
    main()
