"""A run beside a stored one: what moved, and what got worse."""

import numpy as np
import pandas as pd

from benchmarks.accuracy.catalogue import BROKEN, POWER

RATES, SIZES = ["misses", "silent", "warned"], ["width", "ends", "error"]
KEY = ["method", "design"]
# With hundreds of comparisons, two standard errors would often be chance.
STANDARD_ERRORS = 3
# Both runs have the same samples, so a width or an error moves only if the method does.
GROWTH_OF_A_DESIGN, GROWTH_OF_A_KIND = 1.10, 1.02


def paired(run: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Return the designs of both runs, with the stored rates and each size over the stored one."""
    both = run.merge(
        stored[[*KEY, "samples", "failed", *RATES, *SIZES]], on=KEY, suffixes=("", "_0")
    )
    return both.assign(**{size: both[size] / both[f"{size}_0"] for size in SIZES})


def geometric_mean(ratios: pd.Series) -> float:
    return np.exp(np.log(ratios).mean())


def by_kind(both: pd.DataFrame) -> pd.DataFrame:
    rates = {f"{rate}{when}": "mean" for rate in [*RATES, "failed"] for when in ("_0", "")}
    how = {"samples": "sum", "samples_0": "sum"} | rates | dict.fromkeys(SIZES, geometric_mean)
    return both.groupby("kind", sort=False).agg(how).reset_index()


def _has_risen(row: pd.Series, rate: str) -> bool:
    pooled = (row[rate] + row[f"{rate}_0"]) / 2
    error = np.sqrt(pooled * (1 - pooled) * (1 / row.samples + 1 / row.samples_0))
    return row[rate] - row[f"{rate}_0"] > STANDARD_ERRORS * error


def _faults(row: pd.Series, most_growth: float) -> list[str]:
    # A sharper band may spend the 5% that it is allowed. A broken assumption should be warned of.
    rates = [rate for rate in ("misses", "silent") if row[rate] > 0.05 or row.kind == POWER]
    rates += [] if row.kind == BROKEN else ["warned"]
    risen = [rate for rate in rates if _has_risen(row, rate)]
    risen += ["failed"] if row.failed > row.failed_0 + 1e-6 else []
    return [
        *(f"{rate} from {row[f'{rate}_0']:.3f} to {row[rate]:.3f}" for rate in risen),
        *(f"{size} up by {row[size] - 1:.0%}" for size in SIZES if row[size] > most_growth),
    ]


def regressions(both: pd.DataFrame) -> list[str]:
    """Return a line for each design, and each kind of design, that is worse than it was."""
    found = {row.design: _faults(row, GROWTH_OF_A_DESIGN) for _, row in both.iterrows()}
    found |= {row.kind: _faults(row, GROWTH_OF_A_KIND) for _, row in by_kind(both).iterrows()}
    return [f"{name}: {'; '.join(faults)}" for name, faults in found.items() if faults]


def changes(both: pd.DataFrame) -> pd.DataFrame:
    """Return each kind's rates, before and after, and its sizes over the stored ones."""
    kinds = by_kind(both).set_index("kind")
    before, after = (
        kinds[[rate + when for rate in RATES]].map("{:.3f}".format) for when in ("_0", "")
    )
    return (before.set_axis(RATES, axis=1) + " → " + after).join(kinds[SIZES])
