"""A trip log's times, and the checks that they were read as they were meant."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from scenarios.cities.arrays import Flags, Floats, Ints
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import LONGEST_SHOWN
from scenarios.formats.tables.time_of_day import at_time_of_day, to_time_of_day
from scenarios.formats.tables.times import DAY, HOUR, MINUTE, Order, Seconds, Times, to_times
from scenarios.formats.trip_logs.clock_changes import ClockChange, changes_in, true_seconds
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.formats.trip_logs.date_order import DateOrder
from scenarios.formats.trip_logs.roles import END, PICKUP, READY, START, Moment, Role
from scenarios.formats.trip_logs.time_columns import holds_hours
from scenarios.notes import WARNING

_MOST_UNREADABLE = 0.1
"""The share of filled-in starts past which they are another spelling, and no stray damage."""
_FEW_UNREADABLE = 2
"""So many are stray damage even in a short log."""
_LONGEST_SPREADSHEET = 5 * 365 * DAY
"""Half an hour in seconds since midnight would span as many days."""
_LONGEST_FROM_MIDNIGHT = 3 * HOUR
"""If all trips start at midnight and some take longer, the starts are only dates."""
_LONGEST_WAIT = 90 * DAY
"""A request that is further from its pickup has a placeholder for a date, such as 1970-01-01."""


@dataclass
class _Stamps:
    """One moment of every trip."""

    seconds: Seconds
    """Since 1970, on the wall."""
    offset: NDArray[np.float32] | None
    """Seconds ahead of UTC, if any cell says."""

    def or_else(self, other: "_Stamps") -> "_Stamps":
        """These, with the other's wherever one is missing."""
        missing = np.isnan(self.seconds)
        seconds = np.where(missing, other.seconds, self.seconds)
        if self.offset is None or other.offset is None:
            return _Stamps(seconds, self.offset)
        return _Stamps(seconds, np.where(missing, other.offset, self.offset))

    def since(self, earlier: "_Stamps") -> Seconds:
        """The seconds that passed. A time with no zone is on the clock of the one beside it."""
        if self.offset is None or earlier.offset is None:
            return self.seconds - earlier.seconds
        clocks_apart: Seconds = np.nan_to_num(self.offset - earlier.offset)
        return self.seconds - earlier.seconds - clocks_apart


class Clock:
    """Reads a log's times a batch at a time, and at the end gives its starts and durations."""

    def __init__(self, columns: LogColumns, order: Order | None) -> None:
        self.changes: list[ClockChange] = []
        """Those that the times don't allow for, once `finish` has been called."""
        self._columns, self._order = columns, order
        self._date_order = DateOrder(columns.file.path, columns.publisher, order)
        moments = (START, READY, PICKUP, END) if Role.START in columns.places else ()
        self._batches: dict[Moment, list[Times]] = {
            moment: [] for moment in moments if moment.date in columns.places
        }
        has_fallback = PICKUP in self._batches and not columns.times.start_is_mapped
        self._needed = PICKUP if has_fallback else START
        """The moment that must be readable. A pickup can stand in for its request."""
        self._readable_starts = self._unreadable_starts = 0
        self._first_unreadable = ""
        self._lines: list[Ints] = []
        """Of the rows, if they have ready times."""

    def add(self, table: Table) -> None:
        """Read a batch."""
        if READY in self._batches:
            self._lines.append(table.lines)
        for moment, batches in self._batches.items():
            try:
                times = self._read(table, moment)
            except pa.ArrowException:
                name = self._columns.name(moment.date)
                raise InputError(f"{table.path}: '{name}' holds no times.") from None
            batches.append(times)
            self._date_order.add(table, moment.date, times)
            if moment is self._needed:
                self._count_starts(table, np.isnan(times.either))

    def finish(self, notes: list[str]) -> dict[str, NDArray[Any]]:
        """The log's columns `start`, `offset`, `preparation` and `elapsed`, if it has them."""
        if not self._batches:
            return {}
        order = self._date_order.settle(notes)
        stamps = {moment: _joined(batches, order) for moment, batches in self._batches.items()}
        self._check(stamps[self._needed].seconds)
        self._tell_of_spellings(notes)
        self._batches.clear()
        self._pass_midnight(stamps)
        arrival, ride_start = self._arrival_and_ride_start(stamps, notes)
        columns: dict[str, NDArray[Any]] = {"start": arrival.seconds}
        if arrival.offset is not None:
            columns["offset"] = arrival.offset
        if READY in stamps:
            columns["preparation"] = self._preparation(stamps[READY], arrival, notes)
        end = stamps.get(END)
        if end is not None and not _have_times_of_day(ride_start.seconds, end.seconds):
            end = None
        publisher = self._columns.publisher
        if ride_start.offset is None:
            self.changes = changes_in(ride_start.seconds, end.seconds if end else None, publisher)
        if end is not None and self.changes:
            seconds = true_seconds(ride_start.seconds, end.seconds, self.changes, publisher, notes)
            columns["elapsed"] = seconds / MINUTE
        elif end is not None:
            columns["elapsed"] = end.since(ride_start) / MINUTE
        return columns

    def _read(self, table: Table, moment: Moment) -> Times:
        if self._columns.times.is_undated:
            if moment.time not in table and moment is not START:
                return _without_dates(to_times(table.cells[moment.date], self._order))
            dates = Times(month_first=(zeros := np.zeros(len(table))), day_first=zeros)
        else:
            dates = to_times(table.cells[moment.date], self._order)
            if moment.time not in table:
                return dates
        clock = moment.time if moment.time in table else moment.date
        are_hours = holds_hours(self._columns.name(clock))
        times = to_time_of_day(table.cells[clock], are_hours)
        if moment.minute in table:
            minutes = table.loose_numbers(moment.minute)
            minutes = np.where((minutes >= 0) & (minutes < 60), minutes, np.nan)
            on_the_hour = times.seconds % HOUR == 0
            times.seconds[on_the_hour] += MINUTE * minutes[on_the_hour]
        return at_time_of_day(dates, times, are_hours)

    def _count_starts(self, table: Table, missing: Flags) -> None:
        self._readable_starts += int((~missing).sum())
        if not missing.any():
            return
        roles = [role for role in self._needed if role in table]
        unreadable = missing & ~np.any([table.blank(role) for role in roles], axis=0)
        if unreadable.any() and not self._first_unreadable:
            row = int(np.argmax(unreadable))
            cell = " ".join(str(table.cells[role][row].as_py()) for role in roles)
            self._first_unreadable = f"'{cell[:LONGEST_SHOWN]}' on line {table.lines[row]}"
        self._unreadable_starts += int(unreadable.sum())

    def _check(self, start: Seconds) -> None:
        """Refuse what would drop, or misdate, a whole part of the day or of the year."""
        filled = self._readable_starts + self._unreadable_starts
        tolerated = max(_MOST_UNREADABLE * filled, _FEW_UNREADABLE)
        if np.isnan(start).all() or self._unreadable_starts > tolerated:
            cause = f", but has {self._first_unreadable}" if self._first_unreadable else ""
        elif (
            any(times.counted == "spreadsheet" for times in self._batches[self._needed])
            and np.ptp(np.nanquantile(start, [0.05, 0.95], method="nearest")) > _LONGEST_SPREADSHEET
        ):
            cause = ", but has numbers that look more like seconds than dates"
        else:
            return
        raise InputError(
            f"{self._columns.file.path}: '{self._columns.name(self._needed.date)}' should hold "
            f"dates and times like 2024-03-01 08:15{cause}. If the date and the time are apart, "
            'set `columns` = "start=DATE+TIME" with their names. To do without times, set it to '
            '"start=".'
        )

    def _tell_of_spellings(self, notes: list[str]) -> None:
        every = [times for batches in self._batches.values() for times in batches]
        if any(times.counted == "unix" for times in every):
            notes.append("Times given as numbers were read as Unix times, on the clock of UTC.")
        if any(times.counted == "spreadsheet" for times in every):
            notes.append("Times given as numbers were read as a spreadsheet's dates.")
        if any(times.offset is not None and times.counted != "unix" for times in every):
            notes.append("Times with a time zone were read on that zone's clock.")

    def _pass_midnight(self, stamps: dict[Moment, _Stamps]) -> None:
        """Where two moments share a date, one that seems half a day early is in the next day."""
        positions = self._columns.places
        for earlier, later in ((START, READY), (START, PICKUP), (START, END), (PICKUP, END)):
            if earlier not in stamps or later not in stamps:
                continue
            if self._columns.times.is_undated or positions[earlier.date] == positions[later.date]:
                crossed = stamps[later].seconds - stamps[earlier].seconds < -DAY / 2
                if later.time in positions or self._columns.times.is_undated:
                    stamps[later].seconds[crossed] += DAY
                else:  # the date is the later one's
                    stamps[earlier].seconds[crossed] -= DAY

    def _arrival_and_ride_start(
        self, stamps: dict[Moment, _Stamps], notes: list[str]
    ) -> tuple[_Stamps, _Stamps]:
        """A request arrives when it is made, but its ride starts at the pickup."""
        columns, start = self._columns, stamps[START]
        start_name = self._clock_name(START)
        if PICKUP not in stamps:
            is_timed_by_end = END in stamps and Role.DURATION not in columns.places
            if columns.times.start_is_request and is_timed_by_end:
                notes.append(
                    f"{WARNING}trips are timed from their request in '{start_name}', so travel "
                    "times include the wait. If a column has the time of the pickup, call it "
                    "`pickup_time`."
                )
            return start, start
        pickup, pickup_name = stamps[PICKUP], self._clock_name(PICKUP)
        is_out_of_order = pickup.since(start) < 0
        if columns.times.start_is_mapped and END in stamps:
            is_out_of_order |= stamps[END].since(pickup) < 0
        if 2 * is_out_of_order.sum() <= np.isfinite(pickup.since(start)).sum():
            notes.append(f"Requests arrive at '{start_name}', and rides start at '{pickup_name}'.")
            start.seconds[np.abs(pickup.since(start)) > _LONGEST_WAIT] = np.nan
            return start.or_else(pickup), pickup
        kept, kept_name = (
            (start, start_name) if columns.times.start_is_mapped else (pickup, pickup_name)
        )
        notes.append(
            f"{WARNING}most times in '{pickup_name}' can't be the pickups of requests at "
            f"'{start_name}', so only '{kept_name}' was used."
        )
        return kept, kept

    def _preparation(self, ready: _Stamps, arrival: _Stamps, notes: list[str]) -> Floats:
        """Minutes until each order is ready. A faulty time costs no row, as the trip was real."""
        seconds = ready.since(arrival)
        is_usable = (seconds >= 0) & (seconds <= _LONGEST_WAIT)
        if len(faulty := np.flatnonzero(~is_usable & np.isfinite(arrival.seconds))):
            notes.append(
                f"{WARNING}orders whose '{self._clock_name(READY)}' is blank, unreadable, or no "
                f"time after they were placed count as ready at once: {len(faulty):,}, the first "
                f"in {self._columns.file.path.name}, line {np.concatenate(self._lines)[faulty[0]]}."
            )
        return np.where(is_usable, seconds / MINUTE, 0.0)

    def _clock_name(self, moment: Moment) -> str:
        has_own_column = moment.time in self._columns.places
        return self._columns.name(moment.time if has_own_column else moment.date)


def _joined(batches: list[Times], order: Order) -> _Stamps:
    seconds = np.concatenate([times.read(order) for times in batches])
    if all(times.offset is None for times in batches):
        return _Stamps(seconds, offset=None)
    offsets = [
        np.full(len(times.day_first), np.nan) if times.offset is None else times.offset
        for times in batches
    ]
    return _Stamps(seconds, np.concatenate(offsets, dtype=np.float32))


def _without_dates(times: Times) -> Times:
    seconds = times.either % DAY
    return Times(seconds, seconds, times.offset)


def _have_times_of_day(start: Seconds, end: Seconds) -> bool:
    """Dates with no time of day say nothing of how long a trip took."""
    if not (end % DAY > 0).any():
        return False
    return bool((start % DAY > 0).any() or not (end - start > _LONGEST_FROM_MIDNIGHT).any())
