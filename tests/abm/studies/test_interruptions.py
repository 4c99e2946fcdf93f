"""The real command, stopped in every way, and then carried on."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import read_study
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from menumatch import InputError, run, sweep

RUNS = 140
STUDY = f"""
replications = {RUNS // 2}
policies = ["mine.py:Logged"]
[scenario]
periods = 1
suppliers = 6
[vary]
requests = [4, 5]
"""


def carry_on(out="out"):
    plan = plan_of(read_study(Path("study.toml"), ["mine.py"]))
    sweep_into(Path(out), plan, choose_engine(1))


@contextmanager
def started(jobs):
    def prepare():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    command = f"-m menumatch sweep study.toml --out out --plugin mine.py --jobs {jobs}".split()
    with subprocess.Popen(
        [sys.executable, *command], stderr=subprocess.PIPE, text=True, preexec_fn=prepare
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def saved_runs():
    """From a copy, so that the sweep finds the journal as it was left."""
    shutil.rmtree("copy", ignore_errors=True)
    with closing(sqlite3.connect(shutil.copytree("out", "copy") + "/progress.sqlite")) as journal:
        return set(journal.execute("SELECT setting, seed, row FROM runs"))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_no_saved_run_is_lost_or_repeated(runner, calls, until, untimed):
    (runner / "study.toml").write_text(STUDY)
    carry_on("undisturbed")
    (runner / "calls.log").unlink()

    (runner / "full").touch()
    with started(1) as full_disk:
        assert full_disk.wait() == 1
        message = full_disk.stderr.read()
    assert "Is the disk full?" in message
    assert "The same command carries on" in message
    after_full_disk = saved_runs()

    (runner / "full").rename("slow")
    with started(1) as interrupted:
        until(lambda: [pid for pid, _ in calls()].count(str(interrupted.pid)) > 3)
        with pytest.raises(InputError, match="Another sweep is writing"):
            carry_on()
        interrupted.send_signal(signal.SIGINT)
        assert interrupted.wait() == 130
        assert "Traceback" not in interrupted.stderr.read()
    after_ctrl_c = saved_runs()

    (runner / "calls.log").unlink()
    with started(2) as killed:
        until(lambda: len(calls()) > 20)
        workers = [child.pid for child in psutil.Process(killed.pid).children()]
        os.kill(killed.pid, signal.SIGKILL)
    assert len(workers) == 2
    until(lambda: all(map(has_ended, workers)))
    after_kill = saved_runs()

    assert set() < after_full_disk < after_ctrl_c < after_kill
    with pytest.raises(InputError, match="isn't finished"):
        read_folder("out")
    (runner / "calls.log").unlink()
    (runner / "slow").unlink()
    carry_on()
    assert 0 < len(calls()) == RUNS - len(after_kill)
    assert untimed("out") == untimed("undisturbed")
    assert sorted(os.listdir("out")) == [".lock", "manifest.json", "runs.csv"]


@pytest.mark.parametrize("instead", [None, SystemError])
def test_a_ctrl_c_that_a_library_swallows_still_stops_the_sweep(runner, instead):
    """Numba turns one into a SystemError, and a weak reference's callback drops it."""
    asked = []

    class Swallowing:
        def menus(self, view, rng):
            asked.append(view.period)
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            if instead:
                raise instead
            return [[] for _ in range(len(view.suppliers))]

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            sweep({"replications": 3, "policies": [Swallowing]}, "out", jobs=1, periods=1)
        assert (len(asked), saved_runs()) == (1, set())
        with pytest.raises(KeyboardInterrupt):
            run(policy=Swallowing, periods=1)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
