"""Showing how far a long call is, in a terminal, a log or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from scenarios.errors import InputError

Progress = Callable[[int, int], None]
"""Told the work done and its total."""
ProgressLike = bool | Progress | None
"""True for a bar, or a function of your own."""
_LOG_LINES = 5
_BAR_WIDTH = 25


def progress_of(progress: ProgressLike, label: str) -> AbstractContextManager[Progress | None]:
    """What the `progress` argument of a Python function stands for."""
    if progress is True:
        return progress_bar(label)
    if progress is None or progress is False or callable(progress):
        return nullcontext(progress or None)
    raise InputError(
        f"'progress' is {progress!r}: expected True, False, or a function of done and total."
    )


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Yield a function that takes the work done and its total. A log gets a line per fifth."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    if in_notebook or not sys.stderr.isatty():
        yield _line(label) if in_notebook else _log(label)
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn
    from rich.progress import Progress as Bars

    columns = *Bars.get_default_columns(), MofNCompleteColumn()
    with Bars(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _log(label: str) -> Progress:
    lines = 0

    def log(done: int, total: int) -> None:
        nonlocal lines
        if total and (due := _LOG_LINES * done // total) > lines:
            lines = due
            print(f"{label}: {done:,} of {total:,}", file=sys.stderr, flush=True)

    return log


def _line(label: str) -> Progress:
    """A bar of text that redraws itself, which every notebook shows without widgets."""
    shown = -1

    def draw(done: int, total: int) -> None:
        nonlocal shown
        if total and (percent := 100 * done // total) > shown:
            shown = percent
            bar = ("█" * (_BAR_WIDTH * percent // 100)).ljust(_BAR_WIDTH, "·")
            end = "\n" if done == total else ""
            print(f"\r{label} {bar} {done:,} of {total:,}", end=end, flush=True)

    return draw
