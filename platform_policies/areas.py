"""A city's zones in a few groups, for decisions that are too costly or too noisy zone by zone."""

from typing import NamedTuple

import numpy as np

from platform_policies.core.parallel import Floats, Ints

_MOST_ROUNDS = 10
"""Of moving the centres. Later rounds hardly shorten the ways."""
_NO_PATH_MINUTES = 1e6


class Areas(NamedTuple):
    """Groups of zones that lie close together."""

    of_zone: Ints
    """The area of each zone."""
    centres: Ints
    """A zone in the middle of each area."""


def group_zones(minutes: Floats, trips: Floats, count: int) -> Areas:
    """Areas whose centres are a short drive from the trips, by k-medoids.

    Args:
        minutes: Zones × zones.
        trips: For each zone, how many start or end there.
        count: How many areas to make. They are fewer only if the zones are.
    """
    centres = _spread_out(minutes, trips, min(count, len(trips)))
    for _ in range(_MOST_ROUNDS):
        of_zone = _nearest(minutes, centres)
        members = [np.flatnonzero(of_zone == area) for area in range(len(centres))]
        middles = np.array([_middle(minutes, trips, zones) for zones in members])
        if (middles == centres).all():
            break
        centres = middles
    centres = np.sort(centres)
    areas = Areas(_nearest(minutes, centres), centres)
    for column in areas:
        column.flags.writeable = False
    return areas


def _spread_out(minutes: Floats, trips: Floats, count: int) -> Ints:
    """The busiest zone, and then each time the one whose trips are served worst."""
    centres: list[int] = []
    gap = np.full(len(trips), _NO_PATH_MINUTES)
    for _ in range(count):
        need = trips * gap
        need[centres] = -1
        centres.append(int(need.argmax()))
        gap = np.minimum(gap, minutes[centres[-1]])
    return np.array(centres)


def _nearest(minutes: Floats, centres: Ints) -> Ints:
    of_zone: Ints = minutes[centres].argmin(axis=0)
    of_zone[centres] = np.arange(len(centres))
    return of_zone


def _middle(minutes: Floats, trips: Floats, zones: Ints) -> int:
    busy = zones[trips[zones] > 0]
    if not len(busy):
        return int(zones[0])
    driving = np.minimum(minutes[np.ix_(busy, busy)], _NO_PATH_MINUTES) @ trips[busy]
    return int(busy[driving.argmin()])
