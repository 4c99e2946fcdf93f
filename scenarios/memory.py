"""How much memory there is, and what to say when it runs out."""

import re
from contextlib import suppress
from pathlib import Path

OUT_OF_MEMORY = (
    "Out of memory. Lower the city's number of zones, or `suppliers`, `requests` or `days`, "
    "or run fewer jobs at once."
)

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int | None:
    """The bytes beyond which Linux would end this process without a word.

    Other systems swap or raise MemoryError, so for them it is None.
    """
    limits = []
    with suppress(OSError):
        sizes = re.findall(r"(?:Mem|Swap)Total: *(\d+) kB", Path("/proc/meminfo").read_text())
        if sizes:
            limits.append(1024 * sum(map(int, sizes)))
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits, default=None)
