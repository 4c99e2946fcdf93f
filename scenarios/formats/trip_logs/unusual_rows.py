"""Columns that say a row is not simply one trip: it was cancelled, or it stands for several."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.cities.arrays import Flags
from scenarios.errors import InputError
from scenarios.formats.csv_matrix import TRIPS
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import LONGEST_SHOWN
from scenarios.formats.tables.layout import normalise
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.notes import WARNING

_FAILURE = (
    r"cancel|no.?show|fail|reject|declin|expir|abandon|abort|void|timed?.?out|incomplete|"
    r"un(fulfil|serve|match|assign|deliver|success)|not?.?(car|driver|complet|deliver|serve|found)"
)
_STATUS_NAME = re.compile(r"(status|state|outcome|result)(_?(name|text|desc|description))?$")
_FAILED_NAME = re.compile(rf"(^|_|is)({_FAILURE})(?!.*(rate|count|policy|prob))")
_COMPLETED_NAME = re.compile(r"((is|was|trip|ride)_?)?(completed?|fulfilled|served|delivered)")
_NO = ("0", "0.0", "0.00", "false", "f", "no", "n")
_COUNT_NAMES = (
    *(name for name in TRIPS if name != "total"),  # which is a fare
    *("n", "counts", "freq", "frequency", "rides", "n_rides", "num_rides", "ride_count"),
    *("trip_weight", "sample_weight", "survey_weight", "expansion_factor", "wttrdfin"),
)

_WAS_NOT_MADE = (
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
    marks: Callable[[Table, str], Flags]
    consequence: str
    marked: int = 0
    example: str = ""


class UnusualRows:
    """Counts the rows that such columns mark, a batch at a time."""

    def __init__(self, columns: LogColumns) -> None:
        self._file = file = columns.file
        counts = file.find_all(*_COUNT_NAMES)
        self._watched: dict[str, _Watched] = {}
        for position, name in enumerate(file.header):
            if position in columns.places.values() or file.header.count(name) > 1:
                continue
            if position in counts:
                watched = _Watched(name, position, _is_not_one, _IS_ONE_TRIP.format(name))
            elif marks := _test_of_failure(normalise(name)):
                watched = _Watched(name, position, marks, _WAS_NOT_MADE)
            else:
                continue
            self._watched[f"column {position}"] = watched

    @property
    def positions(self) -> dict[str, int]:
        """The columns that a batch must have, by the keys that it should have them under."""
        return {key: watched.position for key, watched in self._watched.items()}

    def add(self, table: Table) -> None:
        """Count a batch."""
        for key, watched in self._watched.items():
            try:
                marked = watched.marks(table, key)
            except InputError:
                continue  # a column that is only a clue shouldn't stop the log
            if marked.any() and not watched.marked:
                cell = table.strings(key)[int(np.argmax(marked))].as_py()
                watched.example = "".join(filter(str.isprintable, cell[:LONGEST_SHOWN]))
            watched.marked += int(marked.sum())

    def warnings(self, rows: int) -> list[str]:
        """One for each column that marked any of the file's `rows`."""
        return [
            f"{WARNING}{watched.marked:,} of the {rows:,} rows of {self._file.path.name} have a "
            f"'{watched.name}' like '{watched.example}', {watched.consequence}"
            for watched in self._watched.values()
            if watched.marked
        ]


def _test_of_failure(name: str) -> Callable[[Table, str], Flags] | None:
    if _STATUS_NAME.search(name):
        return _says_failure
    if _FAILED_NAME.search(name):
        return _is_set
    return _says_no if _COMPLETED_NAME.fullmatch(name) else None


def _says_failure(table: Table, column: str) -> Flags:
    return np.asarray(pc.match_substring_regex(table.strings(column), _FAILURE, ignore_case=True))


def _says_no(table: Table, column: str) -> Flags:
    return np.asarray(pc.is_in(pc.utf8_lower(table.strings(column)), pa.array(_NO)))


def _is_set(table: Table, column: str) -> Flags:
    """A flag that is true, or a time or a reason that is filled in."""
    return ~table.blank(column) & ~_says_no(table, column)


def _is_not_one(table: Table, column: str) -> Flags:
    counts = table.loose_numbers(column)
    is_not_one: Flags = np.isfinite(counts) & (counts != 1)
    return is_not_one
