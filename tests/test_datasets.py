import gzip
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pandas as pd
import pytest
from statsmodels.datasets import engel, sunspots

import scbands as sb
from scbands.files import downloads
from tests.notebooks import can_run

CONTENT = gzip.compress(b"age strontium.ratio\n1.5 0.25\n2.5 0.75\n")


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

    file = downloads.Upstream("a/b/fossil.txt.gz", hashlib.sha256(CONTENT).hexdigest())
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        monkeypatch.setattr(sb.datasets, "FOSSIL", file)
        monkeypatch.setattr(downloads, "BASE_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setattr(downloads, "cache_folder", lambda: state.cache)
        monkeypatch.setattr(downloads, "PAUSES", (0, 0))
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


@pytest.mark.parametrize(("status", "requests"), [(404, 1), (502, 3)])
def test_a_refusal_is_reported_with_its_status(server, status, requests):
    server.statuses = [status] * 5
    with pytest.raises(sb.InputError, match=f"HTTP {status}"):
        sb.datasets.fossil()
    assert server.requests == requests


def test_a_silent_server_times_out(server, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setattr(downloads, "BASE_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.setattr(downloads, "TIMEOUT", 0.1)
        with pytest.raises(sb.InputError, match=r"Timeout.*SCBANDS_DATA"):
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


@pytest.mark.parametrize(
    ("study", "load", "shape"),
    [
        ("10_fossil", sb.datasets.fossil, (106, 2)),
        ("12_ekc", sb.datasets.ekc, (934, 5)),
        ("13_engel", sb.datasets.engel95, (1655, 10)),
    ],
)
def test_the_real_files_give_complete_tables(study, load, shape):
    if not can_run(study):
        pytest.skip(f"the data for {study} are not cached, and SCBANDS_DATA is not set")
    assert load().dropna().shape == shape


def test_the_shipped_tables_are_those_of_their_source():
    for ours, theirs in [(sb.datasets.engel1857(), engel), (sb.datasets.sunspots(), sunspots)]:
        source = theirs.load_pandas().data.set_axis(ours.columns, axis=1)
        pd.testing.assert_frame_equal(ours, source, check_dtype=False)
