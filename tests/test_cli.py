import io
import json
import sys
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
        (f"mean crash.csv {COLUMNS} --out band.csv --polynomial 99", "degree"),
        (f"mean crash.csv {COLUMNS} --shape linear --method linear", "test_polynomial"),
        (f"mean crash.csv {COLUMNS} --locate peak --out band.csv", "'maximum'"),
        (f"mean crash.csv {COLUMNS} --bandwidth 3", "no use for bandwidth"),
        (f"mean crash.csv {COLUMNS} --sheet data", "workbooks"),
        (f"difference crash.csv {COLUMNS} --group accel", "accel"),
        ("timeseries crash.csv --lag 1", "--y"),
        ("fetch fossil", "unrecognized arguments"),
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


@pytest.fixture
def table():
    x, y = wave()
    table = pd.DataFrame({"x": x, "y": y, "w": 1 + x, "arm": np.resize(["None", "=1+1"], len(x))})
    table["day"] = pd.date_range("2020-01-01", periods=len(x))
    table.to_csv("table.csv", index=False)
    return table


@pytest.mark.parametrize(
    ("command", "function", "columns", "options"),
    [
        (
            "mean --x x --y y --derivative 1 --weights w",
            sb.mean_band,
            "x y",
            {"derivative": 1, "weights": "w"},
        ),
        (
            "variance --x x --y y --scale sd --method bootstrap --rng 3",
            sb.variance_band,
            "x y",
            {"scale": "sd", "method": "bootstrap", "rng": 3},
        ),
        ("timeseries --y y --lag 2 --detrend 1", sb.timeseries_band, "y", {"lag": 2, "detrend": 1}),
        (
            "timeseries --x day --y y --detrend none 1 --domain 2020-02-01 2021-01-01",
            sb.timeseries_band,
            "day y",
            {"detrend": (None, 1), "domain": ("2020-02-01", "2021-01-01")},
        ),
        (
            "correlation --x x --y y --method local-quadratic --undersmooth",
            sb.correlation_band,
            "x y",
            {"method": "local-quadratic", "undersmooth": True},
        ),
        (
            "difference --x x --y y --group arm --reference None",
            sb.difference_band,
            "x y arm",
            {"reference": "None"},
        ),
    ],
)
def test_each_subcommand_gives_the_librarys_band(
    table, capsys, command, function, columns, options
):
    name, *flags = command.split()
    assert main([name, "table.csv", *flags, "--json", "--regions", "0", "--out", "band.csv"]) == 0
    printed, band = (
        json.loads(capsys.readouterr().out),
        function(*columns.split(), data=table, **options),
    )
    np.testing.assert_allclose(printed["upper"], band.upper, rtol=1e-5)
    assert printed["n_obs"] == band.n_obs and len(printed["regions"]) == len(band.regions(0))
    assert "=" not in Path("band.csv").read_text()


def test_the_test_takes_several_covariates(table, capsys):
    arguments = "heteroskedasticity table.csv --x x day --y y --json --plot test.png"
    assert main(arguments.split()) == 0
    expected = sb.heteroskedasticity_test(["x", "day"], "y", data=table)
    assert json.loads(capsys.readouterr().out)["statistic"] == pytest.approx(expected.statistic)
    assert imread("test.png").std() > 0.01


def test_standard_input_is_read_and_never_overwritten(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("crash.csv").read_bytes())))
    assert main(f"mean - {COLUMNS}".split()) == 0 and "133 used" in capsys.readouterr().out
    with open("crash.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert main(f"mean - {COLUMNS} --out crash.csv".split()) == 2
    assert "replace the input" in capsys.readouterr().err


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError("No space left on device")

    Path("band.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert main(f"mean crash.csv {COLUMNS} --out band.csv".split()) == 2
    assert Path("band.csv").read_text() == "old" and len(list(Path().iterdir())) == 2


def test_the_questions_of_shape_and_place_have_flags(capsys):
    flags = f"mean motorcycle {COLUMNS} --shape convex --locate minimum --pointwise 10 20"
    band = sb.mean_band("times", "accel", data=sb.datasets.motorcycle())
    assert main([*flags.split(), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["shape"]["pvalue"] == band.test_shape("convex").pvalue
    assert found["locate"] == band.locate("minimum").to_dict("records")
    assert found["pointwise"] == band.pointwise([10, 20]).to_dict("records")
    assert main(f"mean motorcycle {COLUMNS} --locate -500 --pointwise --plot a.png".split()) == 0
    assert "Where the curve may reach -500\n  nowhere" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "function", "y", "options"),
    [
        ("probability", sb.probability_band, "answer", {}),
        ("mean", sb.mean_band, "answer", {}),
        ("probability", sb.probability_band, "count", {"trials": "size"}),
        ("rate", sb.rate_band, "count", {"exposure": "size"}),
        ("quantile", sb.quantile_band, "y", {"quantile": 0.8}),
    ],
)
def test_the_commands_for_other_responses(command, function, y, options, capsys):
    x, noisy = wave()
    count = np.random.default_rng(0).binomial(6, x)
    table = pd.DataFrame({"x": x, "y": noisy, "count": count, "size": 6})
    table["answer"] = pd.Series(np.where(noisy > 0, "Yes", "No")).mask(table.index == 3)
    table.to_csv("rows.csv", index=False)
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert main([command, "rows.csv", "--x", "x", "--y", y, "--json", *flags]) == 0
    expected = function("x", y, data=table, **options)
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["upper"], expected.upper, 1e-6)


def test_controls_clusters_and_groups_have_flags(capsys):
    x, y = wave()
    row = np.arange(len(x))
    table = pd.DataFrame({"x": x, "y": y, "z": np.sin(row), "id": row % 60, "site": row % 7})
    table["sex"] = np.where(row % 3, "f", "m")
    table["arm"] = np.array(["=1+1", "b", "c", "d"])[row % 4]
    table.to_csv("rows.csv", index=False)
    flags = "rows.csv --x x --y y --controls z sex --categories site --cluster id --json"
    options = {
        "controls": ["z", "sex", "site"],
        "cluster": "id",
        "data": table.astype({"site": "category"}),
    }

    assert main(f"mean {flags}".split()) == 0
    found = json.loads(capsys.readouterr().out)
    np.testing.assert_allclose(found["upper"], sb.mean_band("x", "y", **options).upper, atol=1e-6)

    assert main(f"groups {flags} --group arm --regions 5 --out all.csv --plot all.png".split()) == 0
    found, expected = (
        json.loads(capsys.readouterr().out),
        sb.compare_groups("x", "y", "arm", **options),
    )
    assert found["test"]["pvalue"] == pytest.approx(expected.test().pvalue, abs=1e-4)
    assert len(found["curves"]) == 4 and len(found["differences"]) == len(found["regions"]) == 6
    assert set(pd.read_csv("all.csv").reference) == {"'=1+1", "b", "c"}


def test_a_hazard_takes_several_strata_and_knows_its_null_value(capsys):
    x, _ = wave()
    life = np.random.default_rng(0).exponential(np.exp(-3 * x))
    table = pd.DataFrame(
        {"x": x, "life": life, "died": 1, "a": np.arange(400) % 2, "b": x * 99 % 1 > 0.5}
    )
    table.to_csv("rows.csv", index=False)
    flags = "--x x --time life --event died --strata a b --regions --json"
    assert main(["hazard", "rows.csv", *flags.split()]) == 0
    expected = sb.hazard_band("x", "life", "died", strata=["a", "b"], data=table).regions(1)
    pd.testing.assert_frame_equal(
        pd.DataFrame(json.loads(capsys.readouterr().out)["regions"]), expected
    )
