"""A comparison without `--jobs` is joined by workers if it lasts, and gives the same results."""

import os
from concurrent.futures import wait

import pandas as pd
import psutil
import pytest

from abm.studies.running.comparison import compare_policies
from abm.studies.running.engines import helped, local
from menumatch import InputError, Scenario, compare

SMALL = {"periods": 3, "suppliers": 12, "requests": 12}
POLICIES = ["sr", "cr"]
REPLICATIONS = 12


@pytest.fixture
def workers(monkeypatch):
    """Those that were started. The comparison waits for them, which it otherwise never does."""
    started, start, start_later = [], local._start, local.Local.start_later

    def noting_start():
        started.append(start())
        return started[-1]

    def start_now(self, seconds, task, city):
        starts = start_later(self, 0, task, city)
        wait(starts)
        return starts

    monkeypatch.setenv("MENUMATCH_THREADS", "2")
    monkeypatch.setattr(local, "_start", noting_start)
    monkeypatch.setattr(local.Local, "start_later", start_now)
    monkeypatch.setattr(os, "fork", None, raising=False)
    yield started
    assert not any(psutil.pid_exists(worker.pid) for worker in started)


def compared(policies=POLICIES, progress=None, **keys):
    scenario = Scenario(**SMALL | keys)
    return compare_policies(scenario, policies, REPLICATIONS, progress=progress, automatic=True)


def assert_as_in_one_process(comparison):
    alone = compare(SMALL, POLICIES, replications=REPLICATIONS)
    timings = ["policy_seconds", "simulation_seconds"]
    runs = (result.runs.drop(columns=timings) for result in (comparison, alone))
    pd.testing.assert_frame_equal(*runs, check_exact=True)
    pd.testing.assert_frame_equal(comparison.zones, alone.zones, check_exact=True)


def test_this_process_and_a_worker_share_the_runs(workers, monkeypatch):
    runs_here, run_task = [], helped.run_task

    def noting(task, city):
        runs_here.extend(task.runs)
        return run_task(task, city)

    monkeypatch.setattr(helped, "run_task", noting)
    assert_as_in_one_process(compared())
    assert len(workers) == 1
    assert 0 < len(runs_here) < len(POLICIES) * REPLICATIONS


def test_a_lost_worker_loses_no_run(workers):
    assert_as_in_one_process(compared(progress=lambda done, total: workers[0].kill()))


def test_a_worker_that_cannot_start_is_done_without(workers, runner, monkeypatch):
    (runner / "abm.py").write_text("raise SystemExit(3)")
    monkeypatch.syspath_prepend(runner)
    assert_as_in_one_process(compared())
    assert len(workers) == 1


def test_a_stop_leaves_no_process(workers):
    def interrupt(done, total):
        raise InputError("Stopped")

    with pytest.raises(InputError, match="Stopped"):
        compared(progress=interrupt)
    assert len(workers) == 1


def test_short_work_starts_no_worker(monkeypatch):
    started = []
    monkeypatch.setenv("MENUMATCH_THREADS", "2")
    monkeypatch.setattr(helped, "SECONDS_ALONE", 3600)
    monkeypatch.setattr(local, "_start", lambda: started.append("a worker"))
    assert_as_in_one_process(compared())
    assert started == []


@pytest.mark.parametrize(
    ("policy", "keys"),
    [("mine.py:Logged", {}), ("cr", {"choice": "mine.py:First"}), ("sr", {"requests": 5001})],
)
def test_users_code_and_large_markets_stay_in_this_process(workers, runner, policy, keys):
    compare_policies(Scenario(**SMALL | keys), [policy], replications=2, automatic=True)
    assert workers == []
