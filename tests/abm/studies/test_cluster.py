"""A real Dask scheduler and two worker processes, which can't see the client's files."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client, WorkerPlugin

from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.running.engines import cluster as engine
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from menumatch import InputError

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
STUDY = {
    "replications": 6,
    "policies": ["sr", "mine.py:Logged"],
    "scenario": {"city": "town", "periods": 1, "suppliers": 6},
    "vary": {"requests": [4, 6], "choice": ["rational", "mine.py:First"]},
}


@pytest.fixture
def cluster(tmp_path_factory, until):
    home = tmp_path_factory.mktemp("nodes")
    environment = {**os.environ, "MENUMATCH_CACHE_DIR": str(home / "cache")}
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, env=environment))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "at.json")
        until(lambda: (home / "at.json").exists() and (home / "at.json").read_text().endswith("}"))
        address = json.loads((home / "at.json").read_text())["address"]
        options = "--nthreads", "1", "--no-nanny", "--local-directory", "."
        workers = [start("worker", address, *options) for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
        yield SimpleNamespace(address=address, home=home, scheduler=scheduler, workers=workers)


@pytest.fixture
def town(runner):
    (runner / "town").mkdir()
    for name, scale in (("distance", 1), ("time", 2), ("demand", 5)):
        rows = [f"{a},{b},{scale * abs(a - b)}" for a in range(1, 9) for b in range(1, 9)]
        (runner / f"town/{name}.csv").write_text("\n".join([f"origin,destination,{name}", *rows]))


def swept(out, progress=None, **engine):
    sweep_into(Path(out), plan_of(study_of(STUDY)), choose_engine(**engine), progress)


def plugins(address):
    with Client(address, set_as_default=False) as client:
        names = client.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.worker_plugins])
    return [name for name in names if name.startswith("menumatch")]


def check_that_other_code_computes_nothing(cluster, calls, joins_late):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(engine._VERSIONS, "code", "edited")
        if joins_late:
            patch.setattr(engine.Cluster, "_check_workers", lambda *_: None)
        who = "A worker" if joins_late else "The worker at tcp://127.0.0.1:.*"
        with pytest.raises(InputError, match=f"{who} has other code.*code edited"):
            swept("out", scheduler=cluster.address)
    assert calls(cluster.home) == []


@pytest.mark.usefixtures("town")
def test_a_cluster_gives_the_same_runs_through_every_loss(cluster, untimed, calls):
    """One test, since a cluster is slow to start and doesn't outlive these steps."""
    check_that_other_code_computes_nothing(cluster, calls, joins_late=False)
    check_that_other_code_computes_nothing(cluster, calls, joins_late=True)

    swept("here", jobs=1)
    with Client(cluster.address, set_as_default=False) as killed_sweep:
        killed_sweep.register_plugin(WorkerPlugin(), name=f"menumatch/{killed_sweep.id}/city")

    swept("whole", scheduler=cluster.address)
    assert untimed("whole") == untimed("here")
    assert len(calls(cluster.home)) == 24
    assert {threads for _, threads in calls(cluster.home)} == {"1"}
    assert not (cluster.home / "cache").exists()
    assert plugins(cluster.address) == []

    working_day = {"replications": 2, "policies": ["sr"], "scenario": {"city": "town", "online": 3}}
    plan = plan_of(study_of(working_day, {"periods": 3, "period_minutes": 30, "requests": 6}))
    sweep_into(Path("day here"), plan, choose_engine(jobs=1))
    sweep_into(Path("day there"), plan, choose_engine(scheduler=cluster.address))
    assert Path("day there/hours.csv").read_bytes() == Path("day here/hours.csv").read_bytes()

    def killing(process):
        return lambda done, total: done > 10 and process.kill()

    (cluster.home / "slow").touch()
    swept("lost worker", killing(cluster.workers[0]), scheduler=cluster.address)
    assert cluster.workers[0].wait() < 0
    assert untimed("lost worker") == untimed("here")

    with pytest.raises(OSError, match="the cluster failed"):
        swept("lost scheduler", killing(cluster.scheduler), scheduler=cluster.address)
    resumed_at = []
    swept("lost scheduler", lambda done, total: resumed_at.append(done), jobs=1)
    assert resumed_at[0] > 10
    assert untimed("lost scheduler") == untimed("here")
    assert read_folder("lost scheduler").failures.empty


@pytest.mark.usefixtures("town")
def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr("abm.studies.running.engines.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            swept("out", scheduler=address)
        with pytest.raises(InputError, match="not both"):
            swept("out", scheduler=address, jobs=2)
