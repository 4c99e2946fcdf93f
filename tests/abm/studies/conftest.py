import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

POLICIES = '''
import os
import resource
import signal
import time
from pathlib import Path


class Logged:
    """Offers the i-th request to the i-th supplier, and leaves a line in calls.log each time."""

    def menus(self, view, rng):
        with open("calls.log", "a") as log:
            log.write(f"{os.getpid()} {os.environ.get('MENUMATCH_THREADS')}\\n")
        # Not before the third run, when Python and Numba have written their caches.
        if Path("full").exists() and len(Path("calls.log").read_text().splitlines()) == 3:
            resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))
        if Path("slow").exists():
            time.sleep(0.1)
        suppliers, requests = view.shape
        return [[i] if i < requests else [] for i in range(suppliers)]


class Fussy(Logged):
    def menus(self, view, rng):
        if len(view.requests) == 5 and not Path("mended").exists():
            raise ValueError("five is too many")
        return super().menus(view, rng)


class Deadly(Logged):
    def menus(self, view, rng):
        if len(view.requests) == 5:
            os.kill(os.getpid(), signal.SIGKILL)
        return super().menus(view, rng)


class First:
    def choose(self, utilities, threshold, rng):
        return 0 if utilities[0] >= threshold - 1 else None
'''


@pytest.fixture
def runner(tmp_path, monkeypatch):
    """A working folder with some users' classes in mine.py."""
    (tmp_path / "mine.py").write_text(POLICIES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def stored(tmp_path):
    """A copy of a folder that a release wrote. Its journal is kept as text."""

    def copy(name):
        folder = shutil.copytree(Path(__file__).parent / name, tmp_path / name)
        if (script := folder / "progress.sql").exists():
            with closing(sqlite3.connect(folder / "progress.sqlite")) as journal:
                journal.executescript(script.read_text())
            script.unlink()
        return folder

    return copy


@pytest.fixture(scope="session")
def untimed():
    """The text of a folder's runs.csv, less the timings."""

    def read(folder):
        table = pd.read_csv(Path(folder) / "runs.csv", dtype=str, keep_default_na=False)
        return table.drop(columns=["policy_seconds", "simulation_seconds"]).to_csv(index=False)

    return read


@pytest.fixture(scope="session")
def calls():
    """The lines that `Logged` left in a folder."""

    def read(folder="."):
        log = Path(folder) / "calls.log"
        return [line.split() for line in log.read_text().splitlines()] if log.exists() else []

    return read


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + 240
        while not condition():
            assert time.monotonic() < deadline, "it never came about"
            time.sleep(0.02)

    return wait
