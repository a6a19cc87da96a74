"""The command line: every subcommand, and a large CSV beside pandas.read_csv and the same fit."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.jobs import seconds, table_for
from benchmarks.tables import print_table

MEASURED = """
import contextlib, io, re, time
import pandas as pd, scbands as sb
from scbands.cli import main
# getrusage would report the parent's peak, which a new process inherits.
peak = lambda: int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1])
before, start = peak(), time.perf_counter()
with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    {}
after = peak()
print(time.perf_counter() - start, 1024 * (after - before))
"""
OURS = "assert main(['mean', {path!r}, '--x', 'x', '--y', 'y']) == 0"
THEIRS = "sb.mean_band('x', 'y', data=pd.read_csv({path!r}, parse_dates={dates}))"


def measured(statement: str) -> np.ndarray:
    """The least seconds and extra bytes of three fresh processes."""
    command = [sys.executable, "-c", MEASURED.format(statement)]
    return np.min(
        [np.array(subprocess.check_output(command).split(), float) for _ in range(3)], axis=0
    )


# For each subcommand: the job whose table it reads, and its flags beyond --x.
SUBCOMMANDS = {
    **{name: (f"{name}_band", "--y y") for name in ("mean", "variance", "correlation")},
    **{name: (f"{name}_band", "--y y") for name in ("probability", "rate", "quantile")},
    "timeseries": ("timeseries_band, AR(1)", "--y y"),
    "centiles": ("centiles", "--y y"),
    "difference": ("difference_band", "--y y --group group"),
    "groups": ("difference_band", "--y y --group group"),
    "effect": ("effect_band", "--y y --treatment treatment"),
    "hazard": ("hazard_band", "--time y --event event"),
    "heteroskedasticity": ("heteroskedasticity_test", "--y y"),
}


def subcommands() -> None:
    """Print the time of a whole process, as the lesser of two runs."""
    times: dict[str, dict[str, str]] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for name, (job, flags) in SUBCOMMANDS.items():
            command = [sys.executable, "-m", "scbands", name, path, "--x", "x", *flags.split()]
            run = partial(subprocess.run, command, check=True, capture_output=True)
            for n in 200, 20_000, 10**6:
                table_for(job, n).to_csv(path, index=False, float_format="%.7f")
                times.setdefault(f"{n:,}", {})[name] = f"{min(seconds(run), seconds(run)):.1f}"
    print_table(pd.DataFrame(times), "seconds, by rows")


def reading() -> None:
    rng = np.random.default_rng(0)
    x, y = 100 * rng.random(10**6), rng.normal(size=10**6)
    numbers = pd.DataFrame({"x": x, "y": y})
    times = pd.Timestamp("2020") + pd.to_timedelta((x * 1e5).astype(int), "s")
    # For each case: a block of rows, and how many times it is written. Copies would show false
    # breaks, and the refits would hide the time of reading, so only the largest file has any.
    cases = {
        "two numbers": (numbers, 1),
        "six columns": (numbers.assign(a=1, b="some text", c=-x, d=x > 50), 1),
        "times and numbers": (numbers.assign(x=times), 1),
        "two numbers, near the limit": (numbers, 32),
    }
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for name, (block, copies) in cases.items():
            header, body = block.to_csv(index=False, float_format="%.4f").split("\n", 1)
            with path.open("w") as file:
                file.writelines([f"{header}\n", *[body] * copies])
            dates = ["x"] if "times" in name else False
            ours, theirs = (
                measured(each.format(path=str(path), dates=dates)) for each in (OURS, THEIRS)
            )
            size = path.stat().st_size
            rows[f"{name}, {len(block) * copies:,} rows"] = {
                "MB": f"{size / 1e6:.0f}",
                "seconds": f"{ours[0]:.2f}",
                "time over pandas'": f"{ours[0] / theirs[0]:.2f}",
                "memory over the file's size": f"{ours[1] / size:.1f}",
            }
    print_table(pd.DataFrame(rows).T, "file")


if __name__ == "__main__":
    reading()
    subcommands()
