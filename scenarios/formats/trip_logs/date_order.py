"""Whether a log's dates have the day or the month first, which may show only in its last row."""

from collections import Counter
from pathlib import Path

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.times import Order, Times
from scenarios.formats.trip_logs.names import CHICAGO, NEW_YORK

# A stray row or two shouldn't settle the matter, or block it.
_MAJORITY = 20
"""Times as many cells must need one order as need the other."""
_LEAST_SHARE = 0.01
"""Of the cells that either order can read, in number."""
_MOST_STRAYS = 2


class DateOrder:
    """Counts the cells that only one order can read, and those that the two read differently."""

    def __init__(self, path: Path, publisher: str | None, setting: Order | None) -> None:
        self._path, self._publisher, self._setting = path, publisher, setting
        self._votes: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._is_as_published = publisher in (NEW_YORK, CHICAGO)
        """Their portals write the month first, and AM or PM."""

    def add(self, table: Table, column: str, times: Times) -> None:
        """Count a batch of a column."""
        if times.day_first is times.month_first:
            return
        by_day, by_month = np.isfinite(times.day_first), np.isfinite(times.month_first)
        readable = {
            "day-first": by_day & ~by_month,
            "month-first": by_month & ~by_day,
            "either": by_day & by_month & (times.day_first != times.month_first),
        }
        for order, rows in readable.items():
            if rows.any():
                row = int(np.argmax(rows))
                cell = table.cells[column][row].as_py()
                self._votes[order] += int(rows.sum())
                self._examples.setdefault(order, f"'{cell}' on line {table.lines[row]}")
                self._is_as_published &= cell.endswith(("AM", "PM"))

    def settle(self, notes: list[str]) -> Order:
        """The order, once all batches are counted.

        Raises:
            InputError: If nothing shows it, or the cells contradict the user's.
        """
        if not self._votes:
            return self._setting or "month-first"
        by_day, by_month = self._votes["day-first"], self._votes["month-first"]
        likelier: Order = "day-first" if by_day > by_month else "month-first"
        fewer, more = sorted((by_day, by_month))
        is_shown = more > _MAJORITY * fewer and more >= _LEAST_SHARE * self._votes["either"]
        if self._setting is not None:
            if is_shown and likelier != self._setting and more > _MOST_STRAYS:
                raise InputError(
                    f"{self._path}: `date_order` is {self._setting}, but "
                    f"{self._examples[likelier]} and others can only be {likelier}."
                )
            return self._setting
        if is_shown:
            notes.append(f"Dates were read {likelier}, as {self._examples[likelier]} shows.")
            return likelier
        if self._is_as_published and not by_day:
            notes.append(f"Dates were read month-first, as {self._publisher} writes them.")
            return "month-first"
        if by_day and by_month:
            cause = f"{self._examples['day-first']} and {self._examples['month-first']} disagree"
        else:
            cause = f"{self._examples.get('either')} could have the day or the month first"
        raise InputError(
            f"{self._path}: {cause}. Set `date_order` to `day-first` or `month-first`."
        )
