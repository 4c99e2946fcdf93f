"""The syntax of TNTP files, as github.com/bstabler/TransportationNetworks describes it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from scenarios.cities.arrays import Ints
from scenarios.cities.limits import check_count
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.layout import squash
from scenarios.formats.tables.numbers import Mark, decimal_mark
from scenarios.formats.text import read_text

_TAG = re.compile(r"<([^<>]*)>(.*)")
_PHRASE = re.compile(
    r"\b((init|term|tail|head) node|free flow time|speed limit|link type)\b", re.IGNORECASE
)
ORIGIN = re.compile(r"origin\s*(\d{1,18})\b(.*)", re.IGNORECASE | re.ASCII)
_MARK_SAMPLE = 500
"""Rows that are enough to tell the decimal mark by."""
_LARGEST_EXACT = 2**52
"""Larger node numbers could fall together as floats."""


@dataclass
class TntpFile:
    """A TNTP file's tags, such as `<NUMBER OF ZONES>`, and its other lines."""

    path: Path
    decimal: Mark | None = None
    tags: dict[str, str] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    """The comments and lines of words above the first row."""
    body: list[tuple[int, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        for number, raw in enumerate(read_text(self.path).split("\n"), start=1):
            line = raw.strip().strip('"').strip()
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = tag[2].strip()
            elif not line.strip("; \t"):
                continue
            elif line.startswith("~") or not (self.body or _starts_row(line)):
                if not self.body:
                    self.headers.append(line)
            else:
                self.body.append((number, line.partition("~")[0]))

    def count(self, tag: str) -> int | None:
        """The whole number after a tag. Some files write -1 for one that they don't know."""
        if tag not in self.tags:
            return None
        whole = re.fullmatch(r"(-?\d{1,18})(?:\.0*)?[\s;,]*(?:~.*)?", self.tags[tag], re.ASCII)
        if whole is None:
            given = self.tags[tag][:40]
            raise InputError(f"{self.path}: <{tag}> is '{given}', and should be a whole number.")
        return None if int(whole[1]) < 0 else int(whole[1])

    def table(self, columns: Mapping[str, Sequence[str]], required: int) -> Table:
        """The rows. Columns are found by the header's names, or else in their usual order."""
        check_count(self.path, len(self.body), "links")
        rows = [re.sub(r"[;:]", " ", line).split() for _, line in self.body]
        if not rows:
            raise InputError(f"{self.path} has no rows. Is it cut off?")
        width = math.ceil(np.median([len(row) for row in rows]))
        places = self._places(columns, required, width)
        width = max(width, *(places[name] + 1 for name in list(columns)[:required]))
        for (number, line), row in zip(self.body, rows, strict=True):
            if len(row) < width:
                row[:] = _with_blanks(line, width) or row
            if len(row) != width:
                raise InputError(
                    f"{self.path}, line {number}: expected {width} values, found {len(row)}. "
                    "Is the file cut off or damaged?"
                )
        cells = {name: [row[at] for row in rows] for name, at in places.items() if at < width}
        return self.as_table(cells, [number for number, _ in self.body])

    def as_table(self, cells: Mapping[str, list[str]], lines: list[int]) -> Table:
        """Cells of this file, ready to be read as numbers."""
        mark = decimal_mark(cell for column in cells.values() for cell in column[:_MARK_SAMPLE])
        if mark is None and not any("," in cell for column in cells.values() for cell in column):
            mark = "point"
        arrays = {name: pa.array(column, pa.string()) for name, column in cells.items()}
        return Table(
            self.path,
            arrays,
            lines=np.array(lines, np.int64),
            mark=self.decimal or mark,
            mark_is_set=self.decimal is not None,
        )

    def _places(
        self, columns: Mapping[str, Sequence[str]], required: int, width: int
    ) -> dict[str, int]:
        for line in reversed(self.headers):
            header = re.sub(r"\([^()]*\)", "", line.strip("~; \t"))
            joined = _PHRASE.sub(lambda phrase: squash(phrase[0]), header)
            words = header.split("\t") if "\t" in header else joined.split()
            # Old flow files have a colon among their names, which heads no column.
            names = [name for word in words if (name := squash(word))]
            places = {
                column: names.index(alias)
                for column, aliases in columns.items()
                for alias in aliases
                if alias in names
            }
            # Between spaces, a name of two words would put all later ones out of step.
            in_step = "\t" in header or len(names) <= width
            if in_step and all(column in places for column in list(columns)[:required]):
                return places
        return {column: place for place, column in enumerate(columns)}


def _with_blanks(line: str, width: int) -> list[str] | None:
    """A short row's cells, if tabs show which are blank, and it doesn't look cut off."""
    cells = [cell.strip() for cell in line.rstrip("; ").removesuffix("\t").split("\t")]
    return cells if len(cells) == width else None


def _starts_row(line: str) -> bool:
    return bool(re.match(r"[+-]?\d", line) or ORIGIN.match(line))


def node_numbers(table: Table, column: str) -> Ints:
    """A column of node numbers."""
    values = table.numbers(column)
    table.refuse(
        (values != np.floor(values)) | (values > _LARGEST_EXACT), column, "a node's number"
    )
    return values.astype(np.int64)
