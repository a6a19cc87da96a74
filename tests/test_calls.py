"""What surrounds every public call: its hints, its progress, and the package's own name plate."""

import io
import subprocess
import sys
import threading
from configparser import ConfigParser
from pathlib import Path

import pytest

import scbands as sb
from scbands.common import errors

CRASH = sb.datasets.motorcycle()


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        (lambda: sb.mean_band(CRASH, "times", "accel"), "mean_band('times', 'accel', data="),
        (lambda: sb.rate_band("times", "accel", CRASH), "rate_band('times', 'accel', data="),
        (lambda: sb.compare_groups(CRASH, "a", y="b"), "compare_groups('a', y='b', data="),
        (lambda: sb.heteroskedasticity_test(dict(CRASH), "a", "b"), "test('a', 'b', data="),
    ],
)
def test_a_table_in_the_wrong_place_is_pointed_to_data(call, shown):
    with pytest.raises(sb.InputError) as caught:
        call()
    assert shown in str(caught.value)


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.was_written = is_terminal, threading.Event()

    def isatty(self):
        return self.is_terminal

    def flush(self):
        self.was_written.set()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_slow_call_shows_progress_only_in_a_terminal(is_terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen(is_terminal))
    monkeypatch.setattr(errors, "QUIET_SECONDS", 0)

    class SlowTable(dict):
        def __getitem__(self, name):
            screen.was_written.wait(60 if is_terminal else 0.05)
            return CRASH[name]

    n_threads = threading.active_count()
    sb.mean_band("times", "accel", data=SlowTable(CRASH))
    shown = screen.getvalue()
    assert (
        (shown.startswith("\rmean_band: ") and shown.endswith(" \r")) if is_terminal else not shown
    )
    assert threading.active_count() <= n_threads


def test_a_quick_call_is_quiet_in_a_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen(is_terminal=True))
    monkeypatch.setattr(errors, "QUIET_SECONDS", 600)
    sb.mean_band("times", "accel", data=CRASH)
    assert screen.getvalue() == ""


def test_the_version_is_the_packages():
    root, settings = Path(__file__).parent.parent, ConfigParser()
    settings.read(root / "settings.ini")
    assert sb.__version__ == settings["DEFAULT"]["version"]
    assert f"\nversion: {sb.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")


def test_the_package_runs_as_a_module():
    done = subprocess.run([sys.executable, "-m", "scbands", "mean"], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("scbands: error:")
