"""Rows of a table, and their cells as text, names or numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.errors import InputError
from scenarios.formats.tables.header import LONGEST_SHOWN
from scenarios.formats.tables.names import label
from scenarios.formats.tables.numbers import BLANKS, AmbiguousNumber, Mark, to_numbers
from scenarios.formats.tables.texts import as_text

_ROUNDED = r"^\d([.,]\d{1,5})?E\+(1[1-9]|[2-9]\d)$"
"""What a spreadsheet leaves of a number of twelve digits or more."""


@dataclass(frozen=True)
class Table:
    """Columns by normalised name, such as `trip_start`, and the line that each row came from."""

    path: Path
    cells: Mapping[str, pa.Array]
    lines: NDArray[np.int64]
    mark: Mark | None = "point"
    mark_is_set: bool = False
    """Whether the user gave the decimal mark."""
    ragged: tuple[int, ...] = ()
    """Lines that were left out for having too few or too many cells."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """What the file calls a column, for messages."""

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.cells)

    def only(self, kept: NDArray[np.bool_]) -> "Table":
        """The rows that are flagged."""
        if kept.all():
            return self
        cells = {name: column.filter(pa.array(kept)) for name, column in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[kept])

    def text(self, column: str) -> list[str]:
        """The cells, less surrounding space."""
        cells: list[str] = self.strings(column).to_pylist()
        return cells

    def labels(self, column: str) -> tuple[list[str], NDArray[np.int32]]:
        """The distinct names in a column, and each row's position among them, or -1 if blank."""
        coded = pc.dictionary_encode(self.strings(column))
        index = coded.indices.to_numpy()
        rounded = np.asarray(pc.match_substring_regex(coded.dictionary, _ROUNDED))
        self.refuse(rounded[index], column, "written in full: a spreadsheet has cut its digits")
        # Several spellings may give one name.
        positions: dict[str, int] = {}
        names = (label(cell, self.mark) for cell in coded.dictionary.to_pylist())
        codes = [positions.setdefault(name, len(positions)) if name else -1 for name in names]
        return list(positions), np.array(codes, dtype=np.int32)[index]

    def blank(self, column: str) -> NDArray[np.bool_]:
        """Which cells hold nothing, or a word for nothing such as NA."""
        return np.asarray(pc.is_in(pc.utf8_lower(self.strings(column)), pa.array(BLANKS)))

    def loose_numbers(self, column: str) -> NDArray[np.float64]:
        """The values, with NaN for a cell that is no number."""
        try:
            return to_numbers(self.cells[column], self.mark, self.mark_is_set)
        except AmbiguousNumber as error:
            raise self.error(error.row, f"in `{self._header(column)}`, {error}") from None
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            cell_type = self.cells[column].type
            raise InputError(f"{self.path}: `{column}` holds {cell_type}, not numbers.") from None

    def numbers(
        self, column: str, *, blanks: bool = False, signed: bool = False, infinite: bool = False
    ) -> NDArray[np.float64]:
        """The values, finite and not negative unless allowed. An allowed blank is NaN."""
        values = self.loose_numbers(column)
        bad = np.isnan(values) if infinite else ~np.isfinite(values)
        if blanks and bad.any():
            bad &= ~self.blank(column)
        self.refuse(bad, column, "a number")
        if not signed:
            self.refuse(values < 0, column, "0 or more")
        return values

    def refuse(self, bad: NDArray[np.bool_], column: str, expected: str) -> None:
        """Raise an error for the first of the `bad` rows, if there is one."""
        if bad.any():
            row = int(np.argmax(bad))
            cell = self.strings(column)[row].as_py()
            shown = f"'{cell[:LONGEST_SHOWN]}'" if cell else "blank"
            raise self.error(row, f"`{self._header(column)}` is {shown}, and should be {expected}.")

    def _header(self, column: str) -> str:
        return self.headers.get(column, column)[:LONGEST_SHOWN]

    def error(self, row: int, message: str) -> InputError:
        """An error that names the file and the row's line."""
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    def strings(self, column: str) -> pa.Array:
        """The cells as Arrow's text, whatever type they have."""
        cells = self.cells[column]
        try:
            return as_text(cells)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            raise InputError(f"{self.path}: `{column}` holds {cells.type}, not text.") from None
