"""Coverage and width of other 95% bands for the mean. Needs scbands[bench], and R with mgcv."""

import contextlib
import io
import subprocess
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from binsreg import binsreg

import scbands as sb
from benchmarks.designs import CORE, Design
from benchmarks.harness import command_line, generator, print_table

Samples = list[tuple[np.ndarray, np.ndarray]]


def mgcv_bands(samples: Samples) -> list[pd.DataFrame]:
    rows = pd.concat(
        pd.DataFrame({"replication": k, "x": x, "y": y}) for k, (x, y) in enumerate(samples)
    )
    script = Path(__file__).with_name("mgcv_band.R")
    output = subprocess.check_output(["Rscript", script], input=rows.to_csv(), text=True)
    return [band for _, band in pd.read_csv(io.StringIO(output)).groupby("replication")]


def binsreg_bands(samples: Samples) -> list[pd.DataFrame]:
    with contextlib.redirect_stdout(io.StringIO()):
        fits = [binsreg(y, x, cb=True, noplot=True, simsseed=1) for x, y in samples]
    bands = (fit.data_plot[0].cb for fit in fits)
    names = {"cb_l": "lower", "cb_r": "upper"}
    return [band.rename(columns=names).dropna(subset="lower") for band in bands if band is not None]


def linear_bands(samples: Samples) -> list[pd.DataFrame]:
    bands = []
    for x, y in samples:
        with contextlib.suppress(sb.InputError):
            bands.append(sb.mean_band(x, y, method="linear").to_frame())
    return bands


def score(bands: list[pd.DataFrame], design: Design, n_samples: int) -> str:
    covered = [design.mean(band.x).between(band.lower, band.upper).all() for band in bands]
    width = np.median([np.mean(band.upper - band.lower) for band in bands])
    failed = f" ({n_samples - len(bands)} gave no band)" if len(bands) < n_samples else ""
    return f"{np.mean(covered):.2f} / {width:.3f}{failed}"


def main() -> None:
    replications = command_line(__doc__, replications=200).parse_args().replications
    warnings.simplefilter("ignore")
    peers = {"mgcv": mgcv_bands, "binsreg": binsreg_bands, "Wang–Yang linear": linear_bands}
    rows = {}
    for n, (name, design) in product((100, 500), CORE.items()):
        seeds = generator(name, n).integers(2**63, size=replications)
        samples = [design.draw(n, rng=seed) for seed in seeds]
        rows[name, n] = {
            peer: score(bands(samples), design, replications) for peer, bands in peers.items()
        }
    print_table(pd.DataFrame(rows).T, "design, n")


if __name__ == "__main__":
    main()
