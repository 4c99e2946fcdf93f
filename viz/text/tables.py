"""Plain text tables that fit the terminal."""

import shutil
from collections.abc import Sequence

WIDTH = 80
_NARROWEST, _WIDEST = 60, 120
_GAP = 2
"""Spaces between columns."""
Rows = Sequence[Sequence[str]]


def width() -> int:
    """The terminal's columns, within limits. A file, a pipe and a notebook get 80."""
    return min(max(shutil.get_terminal_size((WIDTH, 24)).columns, _NARROWEST), _WIDEST)


def table(rows: Rows) -> str:
    """The first column on the left, the rest on the right. A row of one cell is a heading.

    Columns that don't fit go into a further table below, with the first column again.
    """
    widths = _widths(rows)

    def line(row: Sequence[str], columns: list[int]) -> str:
        cells = [row[column].rjust(widths[column] + _GAP) for column in columns if len(row) > 1]
        return (row[0].ljust(widths[0]) + "".join(cells)).rstrip()

    tables = ("\n".join(line(row, columns) for row in rows) for columns in pieces(rows))
    return "\n\n".join(text.lstrip("\n") for text in tables)


def pieces(rows: Rows) -> list[list[int]]:
    """The columns after the first, in groups that each fit the terminal beside it."""
    widths, room = _widths(rows), width()
    groups: list[list[int]] = [[]]
    for column in range(1, len(widths)):
        needed = widths[0] + sum(widths[member] + _GAP for member in [*groups[-1], column])
        if groups[-1] and needed > room:
            groups.append([])
        groups[-1].append(column)
    return groups


def _widths(rows: Rows) -> list[int]:
    full_rows = [row for row in rows if len(row) > 1]
    return [max(map(len, column)) for column in zip(*full_rows, strict=True)]
