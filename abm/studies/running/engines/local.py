"""Worker processes on this machine.

They are plain subprocesses. A `multiprocessing` pool would run the caller's script again in each
worker, and break as a whole when one of them dies, with no word of the run that it held.
"""

import errno
import os
import pickle
import subprocess
import sys
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Lock

from abm.studies.running.engines.engine import WAIT_SECONDS
from abm.studies.running.tasks import Answer, Task, pack
from abm.studies.storage.versions import CODE
from scenarios.cities.city import City
from scenarios.errors import InputError

TASKS_PER_WORKER = 2
"""One to compute, and one to begin while the answer is being saved."""
_ONE_THREAD = dict.fromkeys(("MENUMATCH_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class _Worker:
    """A process that starts when it is first needed, and again after it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._city_digest: str | None = None
        """Of the city that the process holds."""
        self._lock = Lock()
        self._retired = False

    def ask(self, packed_task: bytes, city_digest: str, city: City) -> Answer | None:
        """None if the process was lost."""
        with self._lock:
            if self._retired:
                return None
            starting = self._process is None
            process = self._process = self._process or _start()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            if starting:
                _check_code(pickle.load(process.stdout))
                starting = False
            new_city = None if city_digest == self._city_digest else city
            pickle.dump((packed_task, new_city), process.stdin, protocol=5)
            process.stdin.flush()
            self._city_digest = city_digest
            answer: Answer | Exception = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            # Where no worker can start, trying every run three times would take for ever.
            cannot_start = starting and process.wait() > 0
            self.clear()
            if cannot_start:
                raise OSError(errno.EIO, "A worker can't start, for the reason above") from None
            return None
        except InputError:
            self.clear()
            raise
        if isinstance(answer, Exception):
            raise answer
        return answer

    def retire(self) -> None:
        with self._lock:
            self._retired = True
            if self._process is not None:
                self._process.kill()

    def clear(self) -> None:
        with self._lock:
            process, self._process, self._city_digest = self._process, None, None
        if process is not None:
            with suppress(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "abm.studies.running.engines.worker", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": paths},
        start_new_session=True,  # Ctrl-C is for the parent, which then stops its workers.
    )


def _check_code(workers_code: str) -> None:
    if workers_code != CODE:
        raise InputError(
            "menumatch was upgraded or edited after this process loaded it, so its "
            "workers would run other code. Start Python, or the command, again."
        )


class Local:
    """The engine that sends tasks to `jobs` worker processes on this machine."""

    batches = True

    def __init__(self, jobs: int) -> None:
        self._workers = [_Worker() for _ in range(jobs)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(jobs)
        self._under_way: dict[Future[Answer | None], Task] = {}
        self._closed = Event()

    def start_later(self, seconds: float, task: Task, city: City) -> list[Future[Answer | None]]:
        """Give every worker a first task after a while, unless the engine is closed by then."""
        packed_task = pack(task)

        def start() -> Answer | None:
            if self._closed.wait(seconds):
                return None
            return self._ask(packed_task, task.setting.city, city)

        return [self._threads.submit(start) for _ in self._workers]

    def room(self) -> int:
        return TASKS_PER_WORKER * len(self._workers)

    def submit(self, task: Task, city: City) -> None:
        future = self._threads.submit(self._ask, pack(task), task.setting.city, city)
        self._under_way[future] = task

    def has_answer(self) -> bool:
        """Whether `take` would return at once."""
        return any(future.done() for future in self._under_way)

    def take(self) -> tuple[Task, Answer | None] | None:
        for future in wait(self._under_way, WAIT_SECONDS, FIRST_COMPLETED).done:
            return self._under_way.pop(future), future.result()
        return None

    def close(self) -> None:
        self._closed.set()
        for worker in self._workers:
            worker.retire()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.clear()

    def _ask(self, packed_task: bytes, city_digest: str, city: City) -> Answer | None:
        worker = self._idle.get()
        try:
            return worker.ask(packed_task, city_digest, city)
        finally:
            self._idle.put(worker)
