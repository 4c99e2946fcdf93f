"""The rows of a trip log that are still in use, and a count of the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.city import RowCount
from scenarios.cities.plausibility import MOST_DROPPED
from scenarios.cities.units import Clue
from scenarios.errors import InputError
from scenarios.formats.trip_logs.clock_changes import ClockChange
from scenarios.notes import WARNING

MEASURES = ("elapsed", "duration", "distance", "fare")
"""The columns that say how a trip went."""


class Fault(StrEnum):
    """What a row was dropped with."""

    RAGGED = "too few or too many cells"
    REPEATED = "the id, start and places of an earlier row"
    NO_COORDINATES = "blank or unreadable coordinates"
    ZERO_COORDINATES = "zero coordinates"
    FAR_COORDINATES = "coordinates far from the rest"
    STRAY_DEGREES = "degrees among projected coordinates"
    BLANK_ZONE = "a blank zone"
    UNKNOWN_ZONE = "an unknown zone"
    NO_TIME = "a blank or unreadable time"
    STRAY_DATE = "a stray date"
    NEGATIVE_DURATION = "a negative duration"
    LONG_DURATION = "a duration over a day"
    NEGATIVE_DISTANCE = "a negative distance"
    OUTSIDE_CITY = "an end outside the city"
    OUTSIDE_ZONES = "an end outside every zone"
    LONE_ZONE = "a zone that no believable trip joins to another"
    NO_PATH = "no path between its zones"


_CHECK_DURATIONS = "Check `time_unit`, and the columns of the start and the end."
_CHECK_AREA = "Check that the city covers the log's area, that x is longitude, and `crs`."
_ADVICE: dict[str, str] = {
    Fault.RAGGED: "Check for separators inside cells that have no quotation marks.",
    Fault.REPEATED: "Each such trip counts once.",
    Fault.FAR_COORDINATES: "Check that the log is of one city, and that x is always longitude.",
    Fault.UNKNOWN_ZONE: "Check that the log and the city or `zone_file` name their zones alike.",
    Fault.NO_TIME: 'To keep the rows and do without their times, set `columns` = "start=".',
    Fault.STRAY_DATE: 'Check `date_order`. To do without the times, set `columns` = "start=".',
    Fault.NEGATIVE_DURATION: _CHECK_DURATIONS,
    Fault.LONG_DURATION: _CHECK_DURATIONS,
    Fault.OUTSIDE_CITY: _CHECK_AREA,
    Fault.OUTSIDE_ZONES: _CHECK_AREA,
    Fault.LONE_ZONE: "Set `zone_file` to place those zones.",
    Fault.NO_PATH: "Check the city for missing links.",
}
"""What to look at when many rows are dropped, by the commonest fault."""


@dataclass(eq=False)
class LogFile:
    """What one of a log's files says of its columns."""

    path: Path
    publisher: str | None
    names: dict[str, str]
    """Of the columns that are in use, by role."""
    stated: dict[str, list[Clue]] = field(default_factory=dict)
    """All that it says of the units of `distance` and of `duration`."""
    fare_fault: str = ""
    """Why its fares can't be read, if they can't."""
    currency: str = ""
    """The sign or code of its fares' currency, if it gives one."""
    passed_over: dict[str, str] = field(default_factory=dict)
    """A column that is named like a `distance` or a `duration`, where it has no other."""
    is_undated: bool = False
    """Whether its starts are only times of day, in seconds since midnight."""
    clock_changes: list[ClockChange] = field(default_factory=list)
    """Those that its starts don't allow for."""


@dataclass(eq=False)
class Log:
    """The trips of one file or several. Rows leave only through `drop`, so the counts add up."""

    files: list[LogFile]
    read: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    """Rows, by the words of their `Fault`."""
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """`points` (rows × 2 ends × (x, y)) or `zones` (rows × 2 ends, as positions in `zone_names`),
    and where the log has them `start` (seconds), its `offset` from UTC, `elapsed` (minutes of the
    ride), `preparation` (minutes), `duration`, `distance`, `fare`, `not_made`, and `file` (a
    position in `files`, in rising order)."""
    zone_names: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return self.read - sum(self.dropped.values())

    @property
    def path(self) -> Path:
        """What messages call the log."""
        first, *others = self.files
        return Path(f"{first.path} and {len(others):,} more") if others else first.path

    @property
    def publisher(self) -> str | None:
        """That of all its files, if they have the same."""
        first, *others = dict.fromkeys(file.publisher for file in self.files)
        return None if others else first

    @property
    def points(self) -> Floats:
        """Both ends of every trip, as one list of (x, y)."""
        return self.columns["points"].reshape(-1, 2)

    @property
    def not_made(self) -> Flags:
        """Which trips the log marks as cancelled or the like."""
        if "not_made" not in self.columns:
            return np.zeros(len(self), dtype=bool)
        return np.asarray(self.columns["not_made"] == 1)  # NaN in a file that marks none

    def sample_of_points(self, most: int) -> Floats:
        """About so many of `points` at most, with origins and destinations among them."""
        step = len(self.points) // most + 1
        return self.points[:: step if step % 2 else step + 1]

    def by_file(self) -> Iterator[tuple[LogFile, slice]]:
        """Each file, and the rows that are left of it."""
        if len(self.files) == 1:
            yield self.files[0], slice(0, len(self))
            return
        edges = np.searchsorted(self.columns["file"], np.arange(len(self.files) + 1)).tolist()
        yield from zip(self.files, map(slice, edges, edges[1:]), strict=True)

    def drop(self, fault: Fault, flags: Flags) -> None:
        """Leave out the rows that are flagged, at either end if each has a flag."""
        is_faulty = np.asarray(flags.reshape(len(self), -1).any(axis=1))
        if is_faulty.any():
            self.count_out(fault, int(is_faulty.sum()))
            for name, values in self.columns.items():
                self.columns[name] = values[~is_faulty]
            self.require_rows()

    def count_out(self, fault: Fault, rows: int) -> None:
        """Count rows that were read, but aren't in `columns`."""
        if rows:
            self.dropped[fault.value] = self.dropped.get(fault.value, 0) + rows

    def require_rows(self) -> None:
        """Refuse a log that has no row left."""
        if len(self):
            return
        why = f"Of its {self.read:,}: {self._faults()}. {self._advice()}" if self.read else ""
        raise InputError(f"{self.path} has no usable rows. {why}".rstrip())

    def count(self, notes: list[str]) -> RowCount:
        """The final tally, which the notes get too."""
        if lost := self.read - len(self):
            note = (
                f"{lost:,} of the {self.read:,} rows of {self.path.name} were dropped: "
                f"{self._faults()}."
            )
            if lost > MOST_DROPPED * self.read:
                advice = self._advice() or "The trips that are left may not be like them."
                note = f"{WARNING}{note} {advice}"
            notes.append(note)
        return RowCount(self.path.name, self.read, len(self), dict(self.dropped))

    def _faults(self) -> str:
        return "; ".join(f"{rows:,} with {fault}" for fault, rows in self.dropped.items())

    def _advice(self) -> str:
        return _ADVICE.get(max(self.dropped, key=self.dropped.__getitem__), "")
