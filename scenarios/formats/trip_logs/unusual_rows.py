"""Columns that say a row is not simply one trip: it was cancelled, or it stands for several."""

from dataclasses import dataclass, field

import numpy as np

from scenarios.cities.arrays import Flags
from scenarios.errors import InputError
from scenarios.formats.csv_matrix import TRIPS
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import LONGEST_SHOWN
from scenarios.formats.tables.statuses import RowTest, failure_test
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.notes import WARNING

_COUNT_NAMES = (
    *(name for name in TRIPS if name != "total"),  # which is a fare
    *("n", "counts", "freq", "frequency", "rides", "n_rides", "num_rides", "ride_count"),
    *("trip_weight", "sample_weight", "survey_weight", "expansion_factor", "wttrdfin"),
)
_MOST_NOT_MADE = 0.9
"""A column that marks more of the rows means something else, as a deadline `cancel_by` does."""

_WERE_NOT_MADE = (
    "so those trips were taken to be asked for, but not made: they count as demand, and not for "
    "distances, travel times or fares. To leave them out of the demand too, delete them from the "
    "log. If they were made, delete that column."
)
_MAY_NOT_BE_MADE = (
    "yet they count for demand, travel times and fares as if those trips were made. To leave "
    "them out, delete them from the log."
)
_IS_ONE_TRIP = (
    "yet each row counts as one trip, whatever its '{}'. If it counts trips, give as `demand` a "
    "table of only `origin`, `destination` and `trips`."
)


@dataclass
class _Watched:
    """A column, and the rows that it has marked so far."""

    name: str
    position: int
    marks: RowTest
    batches: list[Flags] = field(default_factory=list)
    example: str | None = None


class UnusualRows:
    """Finds the rows that such columns mark, a batch at a time."""

    def __init__(self, columns: LogColumns) -> None:
        self._file = file = columns.file
        counts = file.find_all(*_COUNT_NAMES)
        self._watched: dict[str, _Watched] = {}
        for position, name in enumerate(file.header):
            if position in columns.places.values() or file.header.count(name) > 1:
                continue
            if marks := _is_not_one if position in counts else failure_test(name):
                self._watched[f"column {position}"] = _Watched(name, position, marks)

    @property
    def positions(self) -> dict[str, int]:
        """The columns that a batch must have, by the keys that it should have them under."""
        return {key: watched.position for key, watched in self._watched.items()}

    def add(self, table: Table) -> None:
        """Look through a batch."""
        for key, watched in self._watched.items():
            try:
                marked = watched.marks(table, key)
            except InputError:  # a column that is only a clue shouldn't stop the log
                marked = np.zeros(len(table), dtype=bool)
            if marked.any() and watched.example is None:
                cell = table.strings(key)[int(np.argmax(marked))].as_py()
                watched.example = "".join(filter(str.isprintable, cell[:LONGEST_SHOWN]))
            watched.batches.append(marked)

    def finish(self, notes: list[str]) -> dict[str, Flags]:
        """The log's column `not_made`, if it has such trips. Each marking column gets a warning."""
        not_made = []
        for watched in self._watched.values():
            if watched.example is None:
                continue
            marked = np.concatenate(watched.batches)
            if watched.marks is _is_not_one:
                consequence = _IS_ONE_TRIP.format(watched.name)
            elif marked.mean() > _MOST_NOT_MADE:
                consequence = _MAY_NOT_BE_MADE
            else:
                consequence = _WERE_NOT_MADE
                not_made.append(marked)
            notes.append(
                f"{WARNING}{marked.sum():,} of the {len(marked):,} rows of {self._file.path.name} "
                f"have a '{watched.name}' like '{watched.example}', {consequence}"
            )
        return {"not_made": np.logical_or.reduce(not_made)} if not_made else {}


def _is_not_one(table: Table, column: str) -> Flags:
    counts = table.loose_numbers(column)
    is_not_one: Flags = np.isfinite(counts) & (counts != 1)
    return is_not_one
