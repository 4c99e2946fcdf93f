"""What a trip log itself says of its units: in its header, in a column, or by a second measure."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.cities.arrays import Floats
from scenarios.cities.units import MILES, MINUTES, Clue, Weight, unit_in
from scenarios.cities.units.measuring import unit_from_companion
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.layout import normalise, squash
from scenarios.formats.tables.time_of_day import to_span
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.formats.trip_logs.names import NAMES, NEW_YORK

SIZES = {"distance": MILES, "duration": MINUTES}
_WITH_WORD = r"^(?P<number>[\d.,]+) ?(?P<word>[A-Za-z]+)$"
_SAMPLE = 10_000
_LONGEST_MEDIAN_SECONDS = 3 * 3600
"""Longer spans are times of day, under a name like `trip_time`."""


class Measure:
    """Reads a log's `distance` or `duration`, and gathers what is stated of its unit."""

    def __init__(self, columns: LogColumns, role: str) -> None:
        self.role, self.name, self.sizes = role, columns.name(role), SIZES[role]
        self.stated: list[Clue] = []
        self.unreadable = 0
        self._milliseconds = role == "duration" and normalise(self.name).endswith("_ms")
        self._spans: bool | None = None
        self._suffix = ""
        if self._milliseconds:
            self._add("second", f"the milliseconds of '{self.name}' give")
        elif unit := _published_unit(columns, role):
            self._add(unit, f"the {columns.publisher} format says")
        else:
            unit = unit_in(self.name.removesuffix(" Uncapped"), self.sizes)
            self._add(unit, "the column's name says")
        header = columns.file.header
        twins = (at for at in columns.file.find_all(*NAMES[role]) if at != columns.places[role])
        self.twin = next((at for at in twins if unit_in(header[at], self.sizes)), None)
        """The place of another column of this quantity, whose name states a unit."""
        self._twin_name = "" if self.twin is None else header[self.twin]
        self._unit_name = columns.name(f"{role}_unit") if f"{role}_unit" in columns.places else ""

    def read(self, table: Table) -> Floats:
        """A batch's values, with NaN for what is no number."""
        cells = table.cells[self.role]
        if self._spans is None and not table.blank(self.role).all():
            self._spans = self.role == "duration" and _are_spans(cells)
            if self._spans:
                self.stated = [Clue(("second",), Weight.STATED, f"the times in '{self.name}' give")]
            elif unit := unit_in(word := _common_word(cells), self.sizes):
                self._suffix = rf" ?{word}$"
                self._add(unit, "its cells say")
        if self._suffix:
            numbers = pc.replace_substring_regex(cells, self._suffix, "")
            table = replace(table, cells={**table.cells, self.role: numbers})
        if self._spans:
            values = to_span(cells)
        elif pa.types.is_temporal(cells.type):
            values = np.full(len(table), np.nan)
        else:
            values = table.loose_numbers(self.role) / (1000 if self._milliseconds else 1)
        if (missing := ~np.isfinite(values)).any():
            self.unreadable += int((missing & ~table.blank(self.role)).sum())
        if self._unit_name:
            for word in table.labels(f"{self.role}_unit")[0]:
                self._add(unit_in(word, self.sizes), f"'{self._unit_name}' says")
        if self.twin is not None and not self._spans:
            self._compare(values, table)
        return values

    def _compare(self, values: Floats, table: Table) -> None:
        twin_unit, self.twin = unit_in(self._twin_name, self.sizes), None
        try:
            twins = table.loose_numbers(f"{self.role}_twin")
        except InputError:
            return  # a column that is only a clue shouldn't stop the log
        if twin_unit is not None:
            unit = unit_from_companion(values, twins, twin_unit, self.sizes)
            self._add(unit, f"'{self._twin_name}' beside it says")

    def _add(self, unit: str | None, source: str) -> None:
        if unit is not None and all(unit != clue.unit for clue in self.stated):
            self.stated.append(Clue((unit,), Weight.STATED, source))


def _common_word(cells: pa.Array) -> str:
    """The word after the number in most cells, as in `4.1 km`, if no cell has another."""
    if not pa.types.is_string(cells.type):
        return ""
    words = pc.struct_field(pc.extract_regex(cells[:_SAMPLE], _WITH_WORD), "word").drop_null()
    distinct = words.unique().to_pylist()
    return distinct[0] if len(distinct) == 1 and 2 * len(words) > len(cells[:_SAMPLE]) else ""


def _are_spans(cells: pa.Array) -> bool:
    if not (pa.types.is_string(cells.type) or pa.types.is_temporal(cells.type)):
        return False
    seconds = to_span(cells[:_SAMPLE])
    return bool(
        np.isfinite(seconds).mean() > 0.25 and np.nanmedian(seconds) < _LONGEST_MEDIAN_SECONDS
    )


def _published_unit(columns: LogColumns, role: str) -> str | None:
    if columns.publisher != NEW_YORK:
        return None
    length = squash(columns.name("distance")) if "distance" in columns.places else ""
    if role == "distance":
        return "mile" if length == "tripdistance" else None
    # Only the high-volume records have a duration. Users add their own, in any unit.
    return "second" if (length, squash(columns.name(role))) == ("tripmiles", "triptime") else None
