import csv
import gzip
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import engel, sunspots

import scbands as sb
from scbands import datasets
from scbands.cli import command, main
from tests.notebooks import NO_DATA, STUDIES, can_run

CONTENT = gzip.compress(b"age strontium.ratio\n1.5 0.25\n2.5 0.75\n")
FILES = [datasets.Upstream(f"a/{name}.gz", hashlib.sha256(CONTENT).hexdigest()) for name in "xyz"]


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve a made-up fossil file on the loopback address, with an empty cache."""
    state = SimpleNamespace(body=CONTENT, requests=0, statuses=[], cache=tmp_path / "cache")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            self.send_response(state.statuses.pop(0) if state.statuses else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(state.body)

        def log_message(self, *_):
            """Leave standard error to the command."""

    file = datasets.Upstream("a/b/fossil.txt.gz", hashlib.sha256(CONTENT).hexdigest())
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        monkeypatch.setattr(sb.datasets, "FOSSIL", file)
        monkeypatch.setattr(datasets, "BASE_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setattr(datasets, "cache_folder", lambda: state.cache)
        monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda seconds: None))
        monkeypatch.delenv("SCBANDS_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield state
        http.shutdown()


def test_a_file_is_downloaded_once(server):
    assert sb.datasets.fossil().values.tolist() == [[1.5, 0.25], [2.5, 0.75]]
    assert len(sb.datasets.fossil()) == 2 and server.requests == 1


def test_a_corrupt_copy_in_the_cache_is_replaced(server):
    sb.datasets.fossil()
    (server.cache / "fossil.txt.gz").write_bytes(b"rot")
    assert len(sb.datasets.fossil()) == 2 and server.requests == 2


@pytest.mark.parametrize("body", [CONTENT[::-1], CONTENT[:20]], ids=["corrupt", "interrupted"])
def test_a_bad_download_leaves_nothing_and_can_be_tried_again(server, body):
    server.body = body
    with pytest.raises(sb.InputError, match=r"Save http.* as .*fossil.txt.gz"):
        sb.datasets.fossil()
    assert not list(server.cache.iterdir())
    server.body = CONTENT
    assert len(sb.datasets.fossil()) == 2


def test_a_busy_server_is_tried_again(server):
    server.statuses = [503, 429]
    assert len(sb.datasets.fossil()) == 2 and server.requests == 3


def test_a_refusal_is_reported_with_its_status(server):
    server.statuses = [404] * 3
    with pytest.raises(sb.InputError, match="404"):
        sb.datasets.fossil()


def test_a_silent_server_times_out(server, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setattr(datasets, "BASE_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.setattr(datasets, "TIMEOUT", 0.1)
        with pytest.raises(sb.InputError, match=r"timed out.*SCBANDS_DATA"):
            sb.datasets.fossil()


def test_a_named_folder_replaces_the_network(server, tmp_path, monkeypatch):
    monkeypatch.setenv("SCBANDS_DATA", str(tmp_path))
    with pytest.raises(sb.InputError, match=r"fossil\.txt\.gz is missing"):
        sb.datasets.fossil()
    (tmp_path / "fossil.txt.gz").write_bytes(b"rot")
    with pytest.raises(sb.InputError, match="SHA-256"):
        sb.datasets.fossil()
    (tmp_path / "fossil.txt.gz").write_bytes(CONTENT)
    assert len(sb.datasets.fossil()) == 2 and server.requests == 0


@pytest.fixture
def offline(server, monkeypatch):
    """Point at a loopback port on which nothing listens, and list the files that are tried."""
    tried, download = [], datasets._download
    monkeypatch.setattr(datasets, "_download", lambda file: (tried.append(file), download(file)))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(datasets, "BASE_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield tried


def listed(message):
    return [line.strip() for line in str(message).splitlines() if line.startswith("  ")]


def directions(files, folder):
    return [f"Save {datasets.BASE_URL}/{file.place} as {folder / file.name}" for file in files]


@pytest.mark.parametrize("sulphur", ["ceds", "gapminder"])
@pytest.mark.parametrize("is_named", [False, True])
def test_one_message_has_all_four_files(server, offline, tmp_path, monkeypatch, is_named, sulphur):
    if is_named:
        monkeypatch.setenv("SCBANDS_DATA", str(tmp_path))
    with pytest.raises(sb.InputError, match="'scbands fetch'") as caught:
        sb.datasets.ekc(sulphur=sulphur)
    expected = directions(STUDIES["12_ekc"], tmp_path if is_named else server.cache)
    assert sorted(listed(caught.value)) == sorted(expected)
    assert offline == ([] if is_named else [sb.datasets.INCOME])


def test_offline_only_what_is_missing_is_listed_and_saving_it_is_enough(server, offline):
    server.cache.mkdir()
    (server.cache / "y.gz").write_bytes(CONTENT)
    with pytest.raises(sb.InputError) as caught:
        datasets.fetch(FILES[0], related=FILES[1:])
    assert listed(caught.value) == directions(FILES[::2], server.cache)
    (server.cache / "x.gz").write_bytes(CONTENT)
    assert datasets.fetch(FILES[0], related=FILES[1:]) == [server.cache / "x.gz"]


def test_a_related_file_is_not_downloaded(server):
    datasets.fetch(FILES[0], related=FILES[1:])
    assert server.requests == 1


def test_the_command_says_what_it_fetched_and_what_it_found(server, monkeypatch, capsys):
    monkeypatch.setattr(command, "DOWNLOADS", FILES)
    x, y, z = (server.cache / file.name for file in FILES)
    server.statuses = [200, 404, 404, 404]
    assert main(["fetch"]) == 2
    out, err = capsys.readouterr()
    assert out == f"Fetched {x}\nFetched {z}\n"
    assert listed(err) == directions([FILES[1]], server.cache)
    assert main(["fetch"]) == 0
    assert capsys.readouterr() == (f"Found {x}\nFetched {y}\nFound {z}\n", "")
    assert server.requests == 6


def test_offline_the_command_lists_the_files_of_every_study(server, offline, capsys):
    assert main(["fetch"]) == 2
    out, err = capsys.readouterr()
    everything = [file for files in STUDIES.values() for file in files]
    assert sorted(listed(err)) == sorted(directions(everything, server.cache))
    assert out == "" and err.count("scbands: error:") == 1 and len(offline) == 1


def test_the_command_only_checks_a_named_folder(server, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(command, "DOWNLOADS", FILES)
    monkeypatch.setenv("SCBANDS_DATA", str(tmp_path))
    (tmp_path / "x.gz").write_bytes(CONTENT)
    (tmp_path / "y.gz").write_bytes(b"rot")
    assert main(["fetch"]) == 2
    out, err = capsys.readouterr()
    assert out == f"Found {tmp_path / 'x.gz'}\n"
    assert "y.gz does not have the expected SHA-256; z.gz is missing" in err
    assert listed(err) == directions(FILES[1:], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["x.gz", "y.gz"]
    for file in FILES:
        (tmp_path / file.name).write_bytes(CONTENT)
    assert main(["fetch"]) == 0 and server.requests == 0


def test_another_subcommand_gives_the_list_in_one_line(offline, capsys):
    assert main(["mean", "ekc", "--x", "year", "--y", "so2"]) == 2
    err = capsys.readouterr().err
    assert err.count("\n") == 1 and err.count("Save http") == 4 and "'scbands fetch'" in err


@pytest.mark.parametrize("sulphur", ["Gapminder", "stern", None, ["ceds"]])
def test_an_unknown_sulphur_series_is_refused_before_any_download(server, sulphur):
    with pytest.raises(sb.InputError, match=r"no sulphur series.*'(ceds|gapminder)'"):
        sb.datasets.ekc(sulphur=sulphur)
    assert server.requests == 0


def need_data(study):
    if not can_run(study):
        pytest.skip(f"{study}: {NO_DATA}")


@pytest.mark.parametrize(
    ("study", "load", "shape"),
    [
        ("10_fossil", sb.datasets.fossil, (106, 2)),
        ("12_ekc", sb.datasets.ekc, (934, 5)),
        ("13_engel", sb.datasets.engel95, (1655, 10)),
    ],
)
def test_the_real_files_give_complete_tables(study, load, shape):
    need_data(study)
    assert load().dropna().shape == shape


def test_gapminders_series_is_that_of_its_file():
    need_data("12_ekc")
    (path,) = datasets.fetch(sb.datasets.GAPMINDER)
    with path.open(newline="") as file:
        kilograms = {(code, year): value for code, year, value in csv.reader(file)}
    codes = {
        "United States": "usa",
        "Japan": "jpn",
        "United Kingdom": "gbr",
        "France": "fra",
        "Germany": "deu",
        "Sweden": "swe",
    }
    expected = sb.datasets.ekc().query("year <= 2000").reset_index(drop=True)
    expected["so2"] = [
        float(kilograms[codes[row.country], str(row.year)]) * row.population / 500
        for row in expected.itertuples()
    ]
    table = sb.datasets.ekc(sulphur="gapminder")
    pd.testing.assert_frame_equal(table, expected, rtol=1e-12)
    assert len(table) == 886 and table.so2.min() > 0


@pytest.mark.parametrize(
    ("sulphur", "country", "logarithm", "trend"),
    [
        ("ceds", "United States", np.log10, [-0.00013, 0.0248, -2.268]),
        ("gapminder", "United States", np.log10, [-0.00014, 0.0259, -2.248]),
        ("gapminder", "Japan", np.log, [-0.00082, 0.1222, -9.038]),
    ],
)
def test_sulphur_has_the_trend_that_was_fitted_to_its_source(sulphur, country, logarithm, trend):
    need_data("12_ekc")
    rows = sb.datasets.ekc(sulphur=sulphur).query("country == @country and year <= 1990")
    rows = rows.query("not (country == 'Japan' and 1944 <= year <= 1955)")
    fitted = np.polyfit(1 + np.arange(len(rows)), logarithm(rows.so2 / 2 / rows.population), 2)
    assert [round(each, digits) for each, digits in zip(fitted, (5, 4, 3), strict=True)] == trend


def test_each_sulphur_series_does_without_the_others_file(tmp_path, monkeypatch):
    need_data("12_ekc")
    income, people, ceds, gapminder = datasets.fetch(*STUDIES["12_ekc"])
    for sulphur, own in {"ceds": ceds, "gapminder": gapminder}.items():
        (folder := tmp_path / sulphur).mkdir()
        for path in (income, people, own):
            (folder / path.name).write_bytes(path.read_bytes())
        monkeypatch.setenv("SCBANDS_DATA", str(folder))
        assert sb.datasets.ekc(sulphur=sulphur).country.nunique() == 6


def test_the_shipped_tables_are_those_of_their_source():
    for ours, theirs in [(sb.datasets.engel1857(), engel), (sb.datasets.sunspots(), sunspots)]:
        source = theirs.load_pandas().data.set_axis(ours.columns, axis=1)
        pd.testing.assert_frame_equal(ours, source, check_dtype=False)
