"""Workers of a Dask scheduler, which need share no files with us."""

import errno
import logging
import os
import pickle
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin

from abm.studies.running.engines.engine import WAIT_SECONDS
from abm.studies.running.tasks import Answer, Task, pack, run_task, unpack
from abm.studies.storage.versions import describe_versions, versions
from scenarios.cities.city import City
from scenarios.errors import InputError

CONNECT_SECONDS = 15
_CLOSE_SECONDS = 5
_RECOUNT_SECONDS = 1
"""How often the scheduler is asked for its workers."""
_TASKS_PER_WORKER = 3
"""Enough to keep a worker busy while answers and tasks cross the network."""
_PREFIX = "menumatch/"
_LOG = logging.getLogger("menumatch")
_CITIES: dict[str, City] = {}
_VERSIONS = versions()
_LACKING = f"has no menumatch, or other code than this machine's {_VERSIONS['menumatch']}"
_ONE_AT_A_TIME = threading.Lock()
"""A worker's threads would only contend for the interpreter, and spoil each other's timings."""


class _Delivery(WorkerPlugin):
    """Dask hands a plugin to each worker once, also to one that joins or restarts later."""

    def __init__(self, name: str, city: City) -> None:
        self.name, self.city = name, pickle.dumps(city, protocol=5)

    def setup(self, worker: Any) -> None:
        os.environ.setdefault("MENUMATCH_THREADS", "1")
        _CITIES[self.name], self.city = pickle.loads(self.city), b""

    def teardown(self, worker: Any) -> None:
        _CITIES.pop(self.name, None)


def _check_code(worker: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
    if theirs["code"] != ours["code"]:
        raise InputError(
            f"{worker} has other code: {describe_versions(theirs, ours)}, where this machine has "
            f"{describe_versions(ours, theirs)}. Install the same on both, and restart the worker."
        )


def _work(packed_task: bytes, city_name: str, client_versions: dict[str, str]) -> Answer:
    # A worker that has only just joined may get a task before it is asked for its code.
    _check_code("A worker", _VERSIONS, client_versions)
    with _ONE_AT_A_TIME:
        return run_task(unpack(packed_task), _CITIES[city_name])


def _left_behind(dask_scheduler: Any) -> list[str]:
    """The cities of sweeps that were killed, which would fill a long-lived cluster's memory."""
    ours = (name for name in dask_scheduler.worker_plugins if name.startswith(_PREFIX))
    return [name for name in ours if name.split("/")[1] not in dask_scheduler.clients]


class Cluster:
    """The engine that sends tasks to a Dask scheduler."""

    batches = True

    def __init__(self, address: str) -> None:
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at '{address}' ({error}). "
                "`dask scheduler` prints its address, such as tcp://127.0.0.1:8786."
            ) from None
        self._address, self._session = address, f"{_PREFIX}{self._client.id}"
        self._checked: set[str] = set()
        self._cities: list[str] = []
        self._under_way: dict[Any, Task] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._worker_count: int | None = None
        self._counted_at = 0.0
        self._warned_of_threads = False
        self._tidy()

    def room(self) -> int:
        if time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            self._count_workers()
        return _TASKS_PER_WORKER * (self._worker_count or 1)

    def submit(self, task: Task, city: City) -> None:
        city_name, packed_task = self._city_name(task), pack(task)
        with self._connection():
            if city_name not in self._cities:
                self._withdraw({self._city_name(other) for other in self._under_way.values()})
                self._cities.append(city_name)
                self._client.register_plugin(_Delivery(city_name, city), name=city_name)
            future = self._client.submit(_work, packed_task, city_name, _VERSIONS, pure=False)
        self._under_way[future] = task
        future.add_done_callback(self._ended.put)

    def take(self) -> tuple[Task, Answer | None] | None:
        try:
            future = self._ended.get(timeout=WAIT_SECONDS)
        except Empty:
            return None
        task = self._under_way.pop(future)
        with self._connection(), suppress(KilledWorker):
            return task, future.result()
        return task, None

    def close(self) -> None:
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel(list(self._under_way))
                self._withdraw(set())
        with suppress(Exception):
            self._client.close(timeout=_CLOSE_SECONDS)

    def _count_workers(self) -> None:
        with self._connection():
            threads = self._client.nthreads()
            self._check_workers(threads.keys() - self._checked)
        if not threads and self._worker_count != 0:
            _LOG.warning("The scheduler has no workers. Waiting for one to join.")
        if max(threads.values(), default=1) > 1 and not self._warned_of_threads:
            self._warned_of_threads = True
            _LOG.warning("A worker uses one core. Start them with --nworkers N --nthreads 1.")
        self._worker_count, self._counted_at = len(threads), time.monotonic()

    def _check_workers(self, addresses: set[str]) -> None:
        if not addresses:
            return
        answers = self._client.run(versions, workers=[*addresses], on_error="return")
        for address, theirs in answers.items():
            if isinstance(theirs, OSError):  # It has left.
                continue
            if not isinstance(theirs, dict):
                raise InputError(f"The worker at {address} {_LACKING}: {theirs}.")
            _check_code(f"The worker at {address}", theirs, _VERSIONS)
            if theirs != _VERSIONS:
                _LOG.warning(
                    f"The worker at {address} has {describe_versions(theirs, _VERSIONS)}, and this "
                    f"machine {describe_versions(_VERSIONS, theirs)}. Its figures may differ."
                )
        self._checked |= addresses

    def _tidy(self) -> None:
        with suppress(Exception):
            for name in self._client.run_on_scheduler(_left_behind):
                self._client.unregister_worker_plugin(name)

    def _city_name(self, task: Task) -> str:
        return f"{self._session}/{task.setting.city}"

    def _withdraw(self, needed: set[str]) -> None:
        for name in set(self._cities) - needed:
            self._cities.remove(name)
            self._client.unregister_worker_plugin(name)

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ImportError as error:
            raise InputError(f"The scheduler or a worker {_LACKING}: {error}.") from None
        except Exception as error:
            reason = f"the cluster failed ({type(error).__name__}: {error})"
            raise OSError(errno.EIO, reason, self._address) from error
