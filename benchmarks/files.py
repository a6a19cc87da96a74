"""The command line's time and memory on a large CSV, beside pandas.read_csv and the same fit."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import print_table

MEASURED = """
import contextlib, io, resource, time
import pandas as pd, scbands as sb
from scbands.cli import main
before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    {}
after = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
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


def main() -> None:
    rng = np.random.default_rng(0)
    x, y = 100 * rng.random(100_000), rng.normal(size=100_000)
    numbers = pd.DataFrame({"x": x, "y": y})
    times = pd.Timestamp("2020") + pd.to_timedelta((x * 1e5).astype(int), "s")
    # For each case: a block of rows, and how many times it is written.
    cases = {
        "two numbers": (numbers, 10),
        "six columns": (numbers.assign(a=1, b="some text", c=-x, d=x > 50), 10),
        "times and numbers": (numbers.assign(x=times), 10),
        "two numbers, near the limit": (numbers, 320),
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
    main()
