"""Stretches of the day."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.market.draws import Bools, Floats

SAME_MINUTE = 1e-9
"""Two times that differ by less are one, whatever rounding has done to them."""


class Window(NamedTuple):
    """From the minute `start` up to, and not including, the minute `end`."""

    start: float
    end: float

    def holds(self, minute: Floats) -> Bools:
        return (minute >= self.start - SAME_MINUTE) & (minute < self.end - SAME_MINUTE)

    def clip(self, minute: Any) -> Any:
        return np.minimum(np.maximum(minute, self.start), self.end)

    def overlap(self, start: Floats, end: Floats) -> Floats:
        """How many minutes of each stretch lie in the window."""
        minutes: Floats = self.clip(end) - self.clip(start)
        return minutes


class Windows(NamedTuple):
    """Several windows that don't overlap, taken as one."""

    windows: tuple[Window, ...]

    def holds(self, minute: Floats) -> Bools:
        held: Bools = np.any([window.holds(minute) for window in self.windows], axis=0)
        return held

    def clip(self, minute: Any) -> Any:
        """The reading of a clock that runs only within the windows."""
        return sum(window.clip(minute) - window.start for window in self.windows)

    def overlap(self, start: Floats, end: Floats) -> Floats:
        minutes: Floats = self.clip(end) - self.clip(start)
        return minutes


Stretch = Window | Windows


def has_come(minute: Floats, now: float) -> Bools:
    return minute <= now + SAME_MINUTE
