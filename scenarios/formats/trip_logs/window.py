"""The stretch of time that a replay covers, and a log's trips in it."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta, timezone

import numpy as np

from scenarios.cities.city import TimedTrips
from scenarios.errors import InputError
from scenarios.formats.tables.times import DAY, EPOCH, HOUR, MINUTE, Seconds
from scenarios.formats.trip_logs.log import Log, LogFile
from scenarios.formats.trip_logs.roles import Role
from scenarios.notes import WARNING

_FEWEST_TO_JUDGE = 10
"""Trips. Fewer may well all start on the quarter hour, or many at midnight."""
_MOST_AT_MIDNIGHT = 0.25
_QUARTER_HOUR = 15 * MINUTE
_UNDATED = 2 * DAY
"""Fewer seconds than this are a time of day, which may run on past midnight."""


@dataclass(frozen=True)
class Window:
    """When a replay opens, and how long it lasts."""

    opening: float
    """In seconds since 1970 on the clock of the requests, or since midnight if it has no date."""
    minutes: float
    offset: float | None
    """Seconds that this clock is then ahead of UTC, if the log says."""

    def __str__(self) -> str:
        return f"the {self.minutes:g} minutes from {written(self.opening, seconds=True)}"

    def trips(self, log: Log, who: str, notes: list[str]) -> TimedTrips:
        """The log's trips in the window, in order of time. `who` is what they are replayed as."""
        for file, of_file in log.by_file():
            if of_file.stop > of_file.start:
                _require_times(file)
                self._check_times(file, log.columns["start"][of_file], notes)
        starts = self._on_own_clock(log, notes)
        minute = self._seconds_in(log, starts) / MINUTE
        inside = np.flatnonzero((minute >= 0) & (minute < self.minutes))
        if not len(inside):
            first, last, nearest = (
                written(starts[row])
                for row in (starts.argmin(), starts.argmax(), np.abs(minute).argmin())
            )
            raise InputError(
                f"{log.path} has no trip in {self}. Its trips start from {first} to {last}, and "
                f"the nearest at {nearest}. Change `replay_start` or `replay_minutes`."
            )
        trips, are = ("trip", "is") if len(inside) == 1 else ("trips", "are")
        notes.append(
            f"{len(inside):,} {trips} of {log.path.name} in {self} {are} replayed as {who}."
        )
        if len(inside) >= _FEWEST_TO_JUDGE and not (starts[inside] % _QUARTER_HOUR).any():
            notes.append(
                f"{WARNING}the times in {log.path.name} are rounded, so its trips arrive in bursts."
            )
        origin, destination = log.columns["zones"][inside].T.astype(np.int64)
        order = np.lexsort((destination, origin, minute[inside]))
        rows = inside[order]
        fare = log.columns["fare"][rows] if "fare" in log.columns else None
        ready_minute = None
        if "preparation" in log.columns:
            ready_minute = minute[rows] + np.nan_to_num(log.columns["preparation"][rows])
        return TimedTrips(origin[order], destination[order], minute[rows], fare, ready_minute)

    def _on_own_clock(self, log: Log, notes: list[str]) -> Seconds:
        starts: Seconds = log.columns["start"]
        if self.offset is None or "offset" not in log.columns:
            return starts
        shift = np.nan_to_num(self.offset - log.columns["offset"])
        if shift.any():
            clock = timezone(timedelta(seconds=self.offset))
            notes.append(
                f"The window opens on the clock of {clock}, and times in {log.path.name} that are "
                "on another were converted to it."
            )
        return np.asarray(starts + shift, dtype=np.float64)

    def _seconds_in(self, log: Log, starts: Seconds) -> Seconds:
        """From the opening to each start. A time with no date is the next one after the opening."""
        is_undated = np.zeros(len(log), dtype=bool)
        for file, rows in log.by_file():
            is_undated[rows] = file.is_undated
        seconds = starts - self.opening
        return np.where(is_undated, seconds % DAY, seconds)

    def _check_times(self, file: LogFile, starts: Seconds, notes: list[str]) -> None:
        name, at_midnight = file.names[Role.START], starts % DAY == 0
        if file.is_undated:
            notes.append(
                f"{WARNING}'{name}' has no dates, so all trips in {file.path.name} were taken to "
                f'be of one day. If a column has their dates, set `columns` = "start=DATE+{name}".'
            )
        elif at_midnight.all():
            raise InputError(
                f"{file.path}: '{name}' holds dates with no time of day, so every trip would "
                "arrive at midnight. If another column has times like 08:15, set `columns` = "
                f'"start={name}+THAT_COLUMN". Otherwise leave `replay_start` unset.'
            )
        elif np.ptp(starts) > 0 and np.ptp(starts % DAY) == 0:
            notes.append(
                f"{WARNING}every trip in {file.path.name} starts at the same time of day, so "
                f"'{name}' may hold only dates."
            )
        elif at_midnight.sum() >= _FEWEST_TO_JUDGE and at_midnight.mean() > _MOST_AT_MIDNIGHT:
            notes.append(
                f"{WARNING}{at_midnight.mean():.0%} of the trips in {file.path.name} start at "
                f"midnight sharp. Check that '{name}' has a time of day in every row."
            )
        closing = self.opening + MINUTE * self.minutes
        for change in file.clock_changes:
            if self.opening < change.hour_begins + HOUR and change.hour_begins < closing:
                effect = "an empty hour" if change.goes_forward else "an hour with the trips of two"
                notes.append(
                    f"{WARNING}the clocks went {change}, so the replay of {file.path.name} has "
                    f"{effect}. Choose another window, or give the times with their zone."
                )


def opening_of(replay_start: str) -> float:
    """In seconds since 1970, or since midnight if it has no date."""
    try:
        moment = datetime.fromisoformat(replay_start)
    except ValueError:
        moment = datetime.combine(EPOCH, time.fromisoformat(replay_start))
    return (moment - EPOCH).total_seconds()


def open_window(log: Log, replay_start: str, minutes: float) -> Window:
    """The window from `replay_start`, which may be a time of day alone, on this log's clock."""
    opening = opening_of(replay_start)
    starts = log.columns.get("start", np.empty(0))
    if opening < DAY and len(dated := starts[starts >= _UNDATED]):
        opening += _only_day(log, dated, opening)
    return Window(opening, minutes, _opening_offset(log, opening))


def _only_day(log: Log, starts: Seconds, time_of_day: float) -> float:
    """The midnight of the one day that these starts are in."""
    first, last = starts.min() // DAY * DAY, starts.max() // DAY * DAY
    if first != last:
        raise InputError(
            f"{log.path} has trips of several days, so `replay_start` needs a date too, as in "
            f"{written(first + time_of_day)}."
        )
    return float(first)


def _opening_offset(log: Log, opening: float) -> float | None:
    """That of the first trip from then on, so an hour that comes twice means its first time."""
    if "offset" not in log.columns or not (known := np.isfinite(log.columns["offset"])).any():
        return None
    ahead, offset = log.columns["start"][known] - opening, log.columns["offset"][known]
    nearest = np.abs(ahead).argmin()
    first = np.where(ahead >= 0, ahead - offset, np.inf).argmin() if ahead.max() >= 0 else nearest
    # The clocks may also have gone forward between the opening and that trip.
    return float(min(offset[first], offset[nearest]) if ahead[nearest] < 0 else offset[first])


def _require_times(file: LogFile) -> None:
    if Role.START not in file.names:
        raise InputError(
            f'{file.path} has no times to replay. Name them: `columns` = "start=NAME".'
        )


def written(moment: float, seconds: bool = False) -> str:
    """As `replay_start` takes it."""
    stamp = EPOCH + timedelta(seconds=float(moment))
    clock = f"{stamp:%H:%M:%S}" if seconds else f"{stamp:%H:%M}"
    return clock if moment < _UNDATED else f"{stamp:%Y-%m-%d} {clock}"
