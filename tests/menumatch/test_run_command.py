"""What `menumatch run` shows while it works, and what is left of it after Ctrl-C."""

import json
import signal

import pandas as pd
import pytest
from typer.testing import CliRunner

import menumatch
from abm import MarketModel
from abm.upper_bound import day_bound
from menumatch.cli.app import app
from tests.abm.stage import finish

KEYS = {"suppliers": 300, "requests": 300, "periods": 5, "days": 2}
COMMAND = ["run", "--policy", "cr", *(f"--set={key}={value}" for key, value in KEYS.items())]


def run(*more):
    return CliRunner().invoke(app, [*COMMAND, *map(str, more)])


@pytest.fixture
def ctrl_c():
    """Call it to press the keys."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_a_long_run_reports_the_day_and_then_the_bound(monkeypatch):
    monkeypatch.setattr("menumatch.cli.run_progress._QUIET_SECONDS", 0)
    done = run("--json")
    lines = done.stderr.splitlines()
    day = [lines.index(f"Periods of the day: {count} of 10") for count in (2, 10)]
    assert day[0] < day[1] < lines.index("Percent of the upper bound: 100 of 100")
    stepped = finish(MarketModel("cr", **KEYS)).indicators
    assert json.loads(done.stdout)["upper_bound"] == stepped["upper_bound"]


def test_a_short_run_writes_no_progress_to_a_log(monkeypatch):
    monkeypatch.setattr("menumatch.cli.run_progress._QUIET_SECONDS", 1e6)
    done = run()
    assert done.exit_code == 0
    assert "Periods of" not in done.stderr
    assert "Percent of" not in done.stderr


@pytest.mark.parametrize("days_bounded", [0, 1])
def test_ctrl_c_in_the_bound_leaves_the_figures_of_all_days(monkeypatch, ctrl_c, days_bounded):
    calls = iter([day_bound] * days_bounded + [ctrl_c])
    monkeypatch.setattr("abm.runs.day_bound", lambda *given: next(calls)(*given))
    done = run("--json")
    printed, whole = json.loads(done.stdout), menumatch.run(KEYS, "cr", bound=False).indicators
    assert done.exit_code == 130
    assert all(printed[name] == whole[name] for name in whole if "seconds" not in name)
    assert printed["revenue"] > 0
    assert printed["upper_bound"] is printed["gap"] is None
    assert "The upper bound was stopped" in done.stderr


def test_a_stopped_run_can_have_its_folder_again(monkeypatch, ctrl_c, tmp_path):
    with monkeypatch.context() as stopping:
        stopping.setattr("abm.runs.day_bound", ctrl_c)
        stopped = run("--out", tmp_path / "out")
    assert "revenue" in stopped.stdout
    assert "isn't saved" in stopped.stderr
    assert run("--out", tmp_path / "out").exit_code == 0
    assert pd.read_csv(tmp_path / "out" / "runs.csv")["upper_bound"][0] > 0


def test_ctrl_c_in_the_day_prints_no_figures(monkeypatch, ctrl_c):
    run()  # The first run of a process plays a small day of its own beforehand.
    monkeypatch.setattr("abm.model.MarketModel.begin_period", ctrl_c)
    done = run()
    assert (done.exit_code, done.stdout, done.stderr) == (130, "", "Stopped.\n")
