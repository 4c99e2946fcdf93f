"""When and where drivers start their shifts, and when they stop."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from scenarios.market.draws import Floats, Ints

ANYWHERE = -1
"""The origin of a shift that starts wherever the day's draw puts it."""


class Shifts(NamedTuple):
    """Arrays with an entry for each shift. Times are minutes from the day's start."""

    start: Floats
    end: Floats
    origin: Ints
    driver: Ints
    """Numbered from 0. A driver may have several shifts, one after another."""

    def within(self, day_minutes: float, last_decision: float) -> "Shifts":
        """Those that a day sees, cut to it and in order of start, with drivers numbered likewise.

        A shift that starts after the day's `last_decision` could get no offer, and is left out.
        """
        seen = np.flatnonzero((self.end > 0) & (self.start <= last_decision))
        seen = seen[np.argsort(self.start[seen].clip(min=0), kind="stable")]
        _, first_shift, code = np.unique(self.driver[seen], return_index=True, return_inverse=True)
        return Shifts(
            start=self.start[seen].clip(min=0),
            end=self.end[seen].clip(max=day_minutes),
            origin=self.origin[seen],
            driver=first_shift.argsort().argsort()[code],
        )


def shifts_for(online: int | tuple[int, ...], minutes: float) -> Shifts:
    """The shifts that keep so many drivers online in each equal part of these `minutes`.

    When the number falls, those who started first stop. The last part's shifts have no end.
    """
    counts = online if isinstance(online, tuple) else (online,)
    starts: list[float] = []
    ends: list[float] = []
    working: deque[int] = deque()
    for part, count in enumerate(counts):
        minute = minutes * part / len(counts)
        while len(working) > count:
            ends[working.popleft()] = minute
        while len(working) < count:
            working.append(len(starts))
            starts.append(minute)
            ends.append(math.inf)
    return Shifts(
        start=np.array(starts, np.float64),
        end=np.array(ends, np.float64),
        origin=np.full(len(starts), ANYWHERE),
        driver=np.arange(len(starts)),
    )
