from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import scbands as sb
from scbands.cli import main
from tests.support import wave

COLUMNS = "--x times --y accel"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sb.datasets.motorcycle().to_csv("crash.csv", index=False)


@pytest.mark.parametrize("source", ["motorcycle", "crash.csv"])
def test_the_command_gives_the_librarys_band(source, capsys):
    options = "--level 0.9 --method linear --out band.csv --plot band.png"
    assert main(f"mean {source} {COLUMNS} {options}".split()) == 0
    band = sb.mean_band("times", "accel", data=sb.datasets.motorcycle(), level=0.9, method="linear")
    assert capsys.readouterr() == (f"{band}\n", "")
    np.testing.assert_allclose(pd.read_csv("band.csv"), band.to_frame())
    assert imread("band.png").std() > 0.01
    assert sorted(path.name for path in Path().iterdir()) == ["band.csv", "band.png", "crash.csv"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("mean crash.csv --x times", "--y"),
        (f"mean nowhere.csv {COLUMNS}", "no file or data set"),
        (f"mean . {COLUMNS}", "directory"),
        ("mean crash.csv --x time --y accel", "Did you mean 'times'"),
        (f"mean crash.csv {COLUMNS} --level 95", "use 0.95"),
        (f"mean crash.csv {COLUMNS} --level high", "--level"),
        (f"mean crash.csv {COLUMNS} --method loess", "'calibrated'"),
        (f"mean crash.csv {COLUMNS} --plot band.doc --out band.csv", ".png"),
        (f"mean crash.csv {COLUMNS} --out no/band.csv", "folder"),
        (f"mean crash.csv {COLUMNS} --out ./crash.csv", "replace the input"),
        (f"mean crash.csv {COLUMNS} --out a.png --plot a.png", "same file"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(command, message, capsys):
    before = Path("crash.csv").read_bytes()
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1 and message in err
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_a_warning_goes_to_standard_error(capsys):
    x, y = wave()
    pd.DataFrame({"x": x, "y": y})[np.abs(x - 0.5) > 0.05].to_csv("gap.csv")
    assert main(["mean", "gap.csv", "--x", "x", "--y", "y", "--method", "constant"]) == 0
    assert capsys.readouterr().err.startswith("scbands: warning: Gaps in x")
