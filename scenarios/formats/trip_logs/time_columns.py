"""Which columns hold a trip's request, pickup and end. A date and a time of day may be apart."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pyarrow as pa

from scenarios.errors import InputError
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.layout import squash
from scenarios.formats.tables.time_of_day import to_time_of_day
from scenarios.formats.tables.times import DAY, to_times
from scenarios.formats.trip_logs.names import (
    HOURS,
    NAMES,
    PICKUP_TIMES,
    RARER_TIMES,
    READY_TIMES,
    REQUEST_TIMES,
    TIMES,
    VAGUE_TIMES,
)
from scenarios.formats.trip_logs.roles import (
    END,
    PICKUP,
    READY,
    START,
    Moment,
    Positions,
    Role,
    UserColumns,
)

_SAMPLE = 2000


class _Content(Enum):
    """What most of a column's first cells hold."""

    DATE_AND_TIME = auto()
    DATE = auto()
    TIME_OF_DAY = auto()
    OTHER = auto()


@dataclass(frozen=True)
class TimeColumns:
    """The columns of a log's times."""

    positions: Positions = field(default_factory=dict)
    has_dates: bool = False
    """Whether the start's first cells are dates, with or without a time of day."""
    is_undated: bool = False
    """Whether they are times of day, with no date in any column."""
    start_is_mapped: bool = False
    start_is_request: bool = False


@dataclass(frozen=True)
class _Source:
    """The column that gives one moment, or the two."""

    date: int
    time: int | None = None

    @property
    def clock(self) -> int:
        """The one that has the time of day."""
        return self.date if self.time is None else self.time


def find_times(
    file: TableFile,
    mapping: UserColumns,
    taken: Collection[int],
    vague: bool,
    is_replayed: bool = False,
) -> TimeColumns:
    """The columns of the start and the end, and of the pickup if the start is the request.

    Args:
        file: The log.
        mapping: The user's columns. `day+clock` names a date and a time of day.
        taken: Positions that have another role.
        vague: Whether a column with a name like `date` may be the start by itself.
        is_replayed: Whether to look for the time at which an order is ready too.
    """
    return _Search(file, mapping, taken).run(vague, is_replayed)


def holds_hours(name: str) -> bool:
    """Whether whole numbers under this name can be hours of the day."""
    return squash(name).endswith(("hour", "hr"))


class _Search:
    """Gives out a log's columns to its moments, each column once."""

    def __init__(self, file: TableFile, mapping: UserColumns, taken: Collection[int]) -> None:
        self.file, self.mapping, self.taken = file, mapping, set(taken)
        names = [mapping.get(role, "") for role in TIMES]
        names += [part for name in names for part in name.split("+")]
        for usual in (NAMES, RARER_TIMES, HOURS, VAGUE_TIMES):
            names += [name for role in TIMES for name in usual.get(role, ())]
        names += READY_TIMES
        self.contents = _contents(file, file.find_all(*filter(None, names)))

    def run(self, vague: bool, is_replayed: bool) -> TimeColumns:
        start = self._find(Role.START, vague, start=None)
        end = self._find(Role.END, vague or start is not None, start)
        if start is None:
            return TimeColumns(self._positions(END, end))
        is_mapped = Role.START in self.mapping
        is_usual = bool(self.file.find_all(*NAMES[Role.START]))
        if not (is_mapped or is_usual or vague) and end is None:
            return TimeColumns()  # nothing needs these times, so their faults shouldn't cost rows
        pickup = None
        if is_mapped or self._is_request(start):
            pickup = self._beside(start, PICKUP_TIMES)
        elif request := self._beside(start, REQUEST_TIMES):
            start, pickup = request, start
        ready = self._ready(start) if is_replayed else None
        content = self.contents[start.date]
        return TimeColumns(
            self._positions(START, start)
            | self._positions(READY, ready)
            | self._positions(PICKUP, pickup)
            | self._positions(END, end),
            has_dates=content in (_Content.DATE_AND_TIME, _Content.DATE),
            is_undated=content is _Content.TIME_OF_DAY,
            start_is_mapped=is_mapped,
            start_is_request=self._is_request(start),
        )

    def _find(self, role: Role, vague: bool, start: _Source | None) -> _Source | None:
        name = self.mapping.get(role)
        if name == "":
            return None
        if name is not None and "+" in name and self.file.find(name) is None:
            date, _, time = name.partition("+")
            return self._take(_Source(self.file.need(date), self.file.need(time)))
        named = self._free(NAMES.get(role, ()))
        others = self._free((*HOURS.get(role, ()), *VAGUE_TIMES.get(role, ())))
        if name is not None:
            return self._take(self._complete(self.file.need(name), [*named, *others], start))
        if named:
            self.file.find(self.file.header[named[0]])  # refuses a name that is there twice
        else:
            rarer = self._free(RARER_TIMES[role])
            named = [at for at in rarer if self.contents[at] is not _Content.OTHER]
        if not named and not vague:
            return None
        return self._take(self._choose(named, others, start))

    def _ready(self, start: _Source) -> _Source | None:
        if Role.READY in self.mapping:
            return self._find(Role.READY, vague=False, start=start)
        return self._beside(start, READY_TIMES)

    def _complete(self, mapped: int, others: list[int], start: _Source | None) -> _Source:
        """The user's column, with the date or the time of day that it lacks."""
        if self.contents[mapped] in (_Content.DATE_AND_TIME, _Content.OTHER):
            return _Source(mapped)
        return self._in_parts([mapped, *others], start) or _Source(mapped)

    def _choose(self, named: list[int], others: list[int], start: _Source | None) -> _Source | None:
        """The likeliest column that has a whole time, or else a date and a time of day."""
        whole = self._first([*named, *others], _Content.DATE_AND_TIME)
        # A column that is plainly named for the role, but unreadable, should be refused as such.
        if whole is not None and not (named and self.contents[named[0]] is _Content.OTHER):
            return _Source(whole)
        return self._in_parts([*named, *others], start) or (_Source(named[0]) if named else None)

    def _in_parts(self, candidates: list[int], start: _Source | None) -> _Source | None:
        """A time of day that has no date of its own shares that of the `start`."""
        date = self._first(candidates, _Content.DATE)
        time = self._first(candidates, _Content.TIME_OF_DAY)
        if date is not None:
            return _Source(date, time)
        return None if start is None or time is None else _Source(start.date, time)

    def _beside(self, start: _Source, names: Iterable[str]) -> _Source | None:
        """Another moment near the start, which is of use only if it has a time of day."""
        candidates = self._free(names)
        if (whole := self._first(candidates, _Content.DATE_AND_TIME)) is not None:
            return self._take(_Source(whole))
        source = self._in_parts(candidates, start)
        return None if source is None or source.time is None else self._take(source)

    def _is_request(self, source: _Source) -> bool:
        return source.clock in self.file.find_all(*REQUEST_TIMES)

    def _free(self, names: Iterable[str]) -> list[int]:
        return [at for at in self.file.find_all(*names) if at not in self.taken]

    def _first(self, candidates: list[int], content: _Content) -> int | None:
        return next((at for at in candidates if self.contents[at] is content), None)

    def _take(self, source: _Source | None) -> _Source | None:
        if source is not None:
            self.taken |= {source.date, source.clock}
        return source

    def _positions(self, moment: Moment, source: _Source | None) -> Positions:
        if source is None:
            return {}
        positions: Positions = {moment.date: source.date}
        if source.time is not None:
            positions[moment.time] = source.time
        if holds_hours(name := self.file.header[source.clock]):
            front = squash(name).removesuffix("hour").removesuffix("hr")
            if minutes := self.file.find_all(f"{front}minute", f"{front}min"):
                positions[moment.minute] = minutes[0]
        return positions


def _contents(file: TableFile, positions: list[int]) -> dict[int, _Content]:
    contents = dict.fromkeys(positions, _Content.OTHER)
    try:
        head = file.head({str(position): position for position in positions}) if positions else None
    except InputError:
        return contents  # reading the rows in earnest reports it
    if head is None:
        return contents
    for position in positions:
        try:
            filled = head.cells[str(position)].filter(pa.array(~head.blank(str(position))))
            contents[position] = _content(filled[:_SAMPLE], file.header[position])
        except (InputError, pa.ArrowException):
            continue
    return contents


def _content(cells: pa.Array, name: str) -> _Content:
    half = len(cells) / 2
    if np.isfinite(to_time_of_day(cells, holds_hours(name)).seconds).sum() > half:
        return _Content.TIME_OF_DAY
    seconds = to_times(cells).either
    if np.isfinite(seconds).sum() <= half:
        return _Content.OTHER
    return _Content.DATE_AND_TIME if (seconds % DAY > 0).any() else _Content.DATE
