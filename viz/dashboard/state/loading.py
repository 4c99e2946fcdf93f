"""Changes of settings, made in the background, since one may have to read a city."""

import logging
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from scenarios.errors import InputError
from viz.dashboard.state.form import Form


@dataclass(frozen=True)
class Change:
    """A change that was asked for."""

    make: Callable[[Form], Form]
    texts: dict[str, str]
    """What the controls show while it is under way."""
    then: Callable[[], None] | None = None
    """What to do once it is in force."""


class Loading:
    """Makes changes one after another, each on the form that the one before it left."""

    def __init__(self, form: Form) -> None:
        self._newest = form
        self._worker = ThreadPoolExecutor(1)
        self._queue: deque[tuple[Change, Future[Form]]] = deque()
        self._since = 0.0

    def __bool__(self) -> bool:
        return bool(self._queue)

    @property
    def seconds(self) -> float:
        """How long it has been at work."""
        return time.monotonic() - self._since

    @property
    def texts(self) -> dict[str, str]:
        """The texts that are neither in force nor refused yet."""
        return {name: text for change, _ in self._queue for name, text in change.texts.items()}

    def add(self, change: Change, seconds: float | None) -> None:
        """Start a change. A quick one should need no notice, so wait up to `seconds` for it."""
        future = self._worker.submit(self._make, change)
        was_idle = not self._queue
        self._queue.append((change, future))
        if was_idle:
            self._since = time.monotonic()
            wait([future], seconds)

    def take(self) -> tuple[Change, Form] | None:
        """The oldest change and the form that it made, if it has ended.

        Raises:
            InputError: If it was refused.
        """
        if not self._queue:
            return None
        change, future = self._queue[0]
        if not future.done():
            return None
        self._queue.popleft()
        return change, future.result()

    def close(self) -> None:
        """Drop the changes that haven't begun."""
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _make(self, change: Change) -> Form:
        try:
            self._newest = change.make(self._newest)
        except InputError:
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A change of settings failed.")
            raise InputError(f"The change failed: {type(error).__name__}: {error}") from None
        return self._newest
