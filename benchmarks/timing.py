"""What the benchmarks of the model share."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

DEFAULT_CITY = "built-in"
WARM_UP = {"suppliers": 5000, "requests": 20, "periods": 1}
"""A small first day. It loads the city and draws the believed thresholds, as any sweep's does."""

Result = TypeVar("Result")


def city() -> str:
    """The city named on the command line, or the one that needs no download."""
    return sys.argv[1] if len(sys.argv) > 1 else DEFAULT_CITY


def side_by_side(*tasks: Callable[[], object], repeats: int) -> list[float]:
    """Each task's median seconds. They take turns, so that a busy spell slows all alike."""
    seconds_by_task: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats):
        for seconds, task in zip(seconds_by_task, tasks, strict=True):
            started = time.perf_counter()
            task()
            seconds.append(time.perf_counter() - started)
    return [statistics.median(seconds) for seconds in seconds_by_task]


def in_fresh_process(measure: Callable[..., Result], **arguments: Any) -> Result:
    """Call a function in a process of its own, whose peak memory is then that call's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, **arguments).result()


def peak_gigabytes() -> float:
    """This process's peak resident memory."""
    # On Linux, getrusage also counts the parent as it was when it forked.
    status = Path("/proc/self/status")
    if status.exists():
        kibibytes = int(status.read_text().partition("VmHWM:")[2].split()[0])
        return 1024 * kibibytes / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
