"""The nights on which clocks go forward or back, in a log whose times state no zone."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from scenarios.cities.arrays import Flags
from scenarios.formats.tables.times import DAY, EPOCH, HOUR, Seconds
from scenarios.formats.trip_logs.names import CHICAGO, NEW_YORK
from scenarios.notes import WARNING

_ZONE_OF_PUBLISHER = {NEW_YORK: "America/New_York", CHICAGO: "America/Chicago"}
_OTHER_ZONES = (
    *("America/New_York", "America/Mexico_City", "America/Santiago", "America/Sao_Paulo"),
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "Asia/Jerusalem"),
    *("Australia/Sydney", "Pacific/Auckland"),
)
"""One for each widespread rule. Zones with the same rule change at the same time of their day."""
_LAST_DAY = (datetime(2100, 1, 1) - EPOCH).days


@dataclass(frozen=True)
class ClockChange:
    """An hour that the clocks skip, or go through twice."""

    hour_begins: float
    """In seconds since 1970, on the wall."""
    goes_forward: bool

    def __str__(self) -> str:
        day = EPOCH + timedelta(seconds=self.hour_begins)
        return f"{'forward' if self.goes_forward else 'back'} on {day:%Y-%m-%d}"

    def holds(self, times: Seconds) -> Flags:
        """Which of these times are in that hour."""
        return (times >= self.hour_begins) & (times < self.hour_begins + HOUR)

    def is_inside(self, start: Seconds, end: Seconds) -> Flags:
        """Which trips began before that hour and ended after it."""
        return (start < self.hour_begins) & (end >= self.hour_begins + HOUR)

    def reverses(self, start: Seconds, end: Seconds) -> Flags:
        """Which trips seem to end before they start, within that hour."""
        return self.holds(start) & self.holds(end) & (end < start)


def changes_in(start: Seconds, end: Seconds | None, publisher: str | None) -> list[ClockChange]:
    """Those of the publisher's city, or else those of any city that the trips bear out."""
    days = (start[(start >= DAY) & (start < _LAST_DAY * DAY)] // DAY).astype(np.int32)
    days_with_trips = np.flatnonzero(np.bincount(days)).tolist()
    if publisher in _ZONE_OF_PUBLISHER:
        return _changes(_ZONE_OF_PUBLISHER[publisher], days_with_trips)
    if end is None:
        return []
    possible = (change for zone in _OTHER_ZONES for change in _changes(zone, days_with_trips))
    return [change for change in dict.fromkeys(possible) if _is_borne_out(change, start, end)]


def true_seconds(
    start: Seconds,
    end: Seconds,
    changes: list[ClockChange],
    publisher: str | None,
    notes: list[str],
) -> Seconds:
    """How long each trip took, with the hour that the clocks added or took away undone."""
    seconds = end - start
    for change in changes:
        crossed = change.is_inside(start, end)
        if not change.goes_forward:
            crossed |= change.reverses(start, end)
        if not crossed.any():
            continue
        seconds[crossed] = (end - start)[crossed] + (-HOUR if change.goes_forward else HOUR)
        direction = "shorter" if change.goes_forward else "longer"
        effect = (
            f"so trips that were under way count as an hour "
            f"{direction} than their times say: {crossed.sum():,}."
        )
        if publisher in _ZONE_OF_PUBLISHER:
            notes.append(f"The clocks went {change}, {effect}")
        else:
            notes.append(
                f"{WARNING}the clocks seem to have gone {change}, {effect} "
                "Times that state their zone would settle it."
            )
    return seconds


def _is_borne_out(change: ClockChange, start: Seconds, end: Seconds) -> bool:
    if not change.goes_forward:
        return bool(change.reverses(start, end).any())
    is_spanned = change.is_inside(start, end).any()
    return bool(is_spanned and not (change.holds(start) | change.holds(end)).any())


def _changes(zone_name: str, days: list[int]) -> list[ClockChange]:
    """Those in the nights before and after these days since 1970."""
    try:
        zone = ZoneInfo(zone_name)
    except ZoneInfoNotFoundError:
        return []  # a bare system may have no table of time zones
    changes = []
    for day in sorted({*days, *(day + 1 for day in days)}):
        noon = EPOCH + timedelta(days=day, hours=12)
        if zone.utcoffset(noon) == zone.utcoffset(noon - timedelta(days=1)):
            continue
        for wall in (noon - timedelta(hours=hours) for hours in range(24)):
            before, after = zone.utcoffset(wall), zone.utcoffset(wall.replace(fold=1))
            if before is not None and after is not None and before != after:
                changes.append(ClockChange((wall - EPOCH).total_seconds(), after > before))
    return changes
