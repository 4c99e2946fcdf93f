"""The arrays that compiled loops take, and running the loops on several threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Item = TypeVar("Item")
Result = TypeVar("Result")

WORTH_THREADS = 500_000
"""Steps of a compiled loop. Less work than this is done before threads would have started."""
_MOST_THREADS = 8
_BLOCKS = 16


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def thread_count() -> int:
    """MENUMATCH_THREADS if it is set, else the cores that this process may use, up to 8."""
    asked = os.environ.get("MENUMATCH_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return min(_MOST_THREADS, usable_cores())


def in_parallel(task: Callable[[Item], Result], items: Iterable[Item], work: int) -> list[Result]:
    """`task` of each item, in order. Threads are used when `work` steps make them pay."""
    if work < WORTH_THREADS or thread_count() == 1:
        return [task(item) for item in items]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(task, items))


def in_background(task: Callable[[], Result]) -> Callable[[], Result]:
    """Start a task on another thread, if allowed. What is returned waits for its result."""
    if thread_count() == 1:
        return task
    pool = ThreadPoolExecutor(1)
    future = pool.submit(task)

    def result() -> Result:
        pool.shutdown()
        return future.result()

    return result


def in_blocks(task: Callable[[int, int], Result], rows: int, work: int) -> list[Result]:
    """`task(first, end)` over blocks of rows. The blocks don't depend on the number of threads."""
    blocks = 1 if work < WORTH_THREADS else _BLOCKS
    edges = [rows * block // blocks for block in range(blocks + 1)]
    return in_parallel(lambda block: task(edges[block], edges[block + 1]), range(blocks), work)
