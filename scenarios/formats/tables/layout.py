"""How a text table is laid out: its separator, and the line that holds its header."""

import csv
import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.tables.numbers import Mark, decimal_mark
from scenarios.formats.text import open_text, plain_size

MAX_LINE = 2**22
"""Characters. A row of a 10,000-zone matrix fits many times over."""

_SEPARATORS = ",;\t|"
_SAMPLE_LINES = 200
_SAMPLE_COLUMNS = 200
"""Enough to judge a row by, where a matrix has thousands."""
_LOWEST_HEADER = 30
"""The header is looked for in this many filled rows."""


@dataclass(frozen=True)
class Layout:
    """What the start of a text table shows."""

    separator: str
    header: tuple[str, ...]
    """As written, less surrounding space."""
    header_line: int
    """The last line of the header, counted from 1."""
    header_text: str
    """That line, before it was split."""
    mark: Mark | None
    """The decimal mark, where the sample or the separator settles it."""
    rows: int
    """An estimate."""


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Fit(NamedTuple):
    """How well a separator suits the sample. An earlier field outweighs those after it."""

    expected_names: int = 0
    splits_the_header: bool = False
    rows_of_usual_width: int = 0
    usual_width: int = 0


class _Split(NamedTuple):
    """The sample as one separator splits it."""

    separator: str
    fit: _Fit
    rows: list[_Row]
    """From the header on."""


def normalise(name: str) -> str:
    """`Trip Start ` becomes `trip_start`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


@functools.lru_cache(maxsize=4096)  # A log is searched for a thousand names, many times over.
def squash(name: str) -> str:
    """The form in which names are compared: `PU Location_ID` and `pulocationid` are one."""
    return normalise(name).replace("_", "")


def find_layout(path: Path, expected: Collection[str] = ()) -> Layout:
    """The header is the line with the most expected names, or else the first of full width."""
    with open_text(path) as stream:
        head = stream.read(MAX_LINE)
    lines = _whole_lines(path, head)
    separators = _SEPARATORS
    # Excel's way to declare the separator.
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):
        separators = declared[1] if declared[1] in _SEPARATORS else _SEPARATORS
        lines[0] = ""
    wanted = {squash(name) for name in expected}
    splits = [_split(lines, separator, wanted) for separator in separators]
    best = max(splits, key=lambda split: split.fit)
    if not best.rows:
        raise InputError(f"{path} is empty.")
    header, *body = best.rows
    mark = decimal_mark(cell for row in body for cell in row.cells[: _SAMPLE_COLUMNS // 2])
    if mark is None and best.separator == ",":
        mark = "point"
    head_bytes = max(len(head.encode(errors="replace")), 1)
    return Layout(
        separator=best.separator,
        header=tuple(header.cells),
        header_line=header.line,
        header_text=lines[header.line - 1],
        mark=mark,
        rows=plain_size(path) * head.count("\n") // head_bytes,
    )


def _whole_lines(path: Path, head: str) -> list[str]:
    """The first lines, less the last one if the file goes on."""
    lines = head.split("\n", _SAMPLE_LINES)
    if len(lines) > _SAMPLE_LINES or len(head) == MAX_LINE:
        lines.pop()
        if not lines:
            raise InputError(f"{path} is no table: its first line has over {MAX_LINE:,} letters.")
    return lines


def _split(lines: Iterable[str], separator: str, wanted: set[str]) -> _Split:
    rows = _filled_rows(lines, separator)
    if not rows:
        return _Split(separator, _Fit(), rows)
    top = rows[:_LOWEST_HEADER]
    hits = [len(wanted.intersection(map(squash, row.cells[:_SAMPLE_COLUMNS]))) for row in top]
    header = hits.index(max(hits)) if max(hits) > 1 else _first_full_row(top)
    widths = Counter(len(row.cells) for row in rows)
    usual_width = max(widths, key=lambda width: (widths[width], width))
    fit = _Fit(
        expected_names=max(hits),
        splits_the_header=usual_width > 1 and len(rows[header].cells) > 1,
        rows_of_usual_width=widths[usual_width],
        usual_width=usual_width,
    )
    return _Split(separator, fit, rows[header:])


def _filled_rows(lines: Iterable[str], separator: str) -> list[_Row]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            if any(cell.strip(_SEPARATORS + " \u00a0") for cell in cells):
                rows.append(_Row(reader.line_num, [cell.strip() for cell in cells]))
    except csv.Error:
        pass  # reading the rows in earnest reports it, with its line
    return rows


def _first_full_row(rows: list[_Row]) -> int:
    """A title has a cell or two, and a matrix's header lacks at most its corner."""
    filled = [sum(map(bool, row.cells)) for row in rows]
    most = max(filled)
    enough = most if most <= 2 else most - 1
    return next(position for position, count in enumerate(filled) if count >= enough)
