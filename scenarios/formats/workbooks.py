"""Excel workbooks. A sheet is turned into CSV text, and then read as any other table is."""

import csv
import datetime
import functools
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import InputError, unknown

MAX_CELLS = 30_000_000
"""In the rectangle around a sheet's filled cells, all of which the library holds in memory."""
MAX_UNPACKED_BYTES = 2 * 2**30
ZIP_SIGNATURE = b"PK\x03\x04"

_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{1,3})(\d+)["'][^>/]*>(?!</)""")
_LONGEST_TAG = 200
"""Bytes of a cell's opening tag, which may straddle two blocks of a sheet's XML."""
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LARGEST_EXACT_WHOLE = 1e16

_Rows = list[list[Any]]


class _Merge(NamedTuple):
    """A merged cell, by its rows and columns within the sheet's filled rectangle."""

    rows: range
    columns: range


def is_workbook(path: Path) -> bool:
    """Whether the file is an .xlsx or .xls workbook, whatever its name."""
    try:
        with path.open("rb") as file:
            signature = file.read(len(ZIP_SIGNATURE))
            if signature != ZIP_SIGNATURE:
                return signature == _OLD_OFFICE_SIGNATURE
            return "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def sheet_names(path: Path) -> list[str]:
    """The workbook's sheets of cells, less the hidden ones."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with _opened(path) as book:
        return [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]


def sheet_as_csv(path: Path, sheet: str) -> bytes:
    """The sheet in UTF-8, with each row on the line of its own number."""
    status = path.stat()
    version = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _as_csv(path, sheet, version)


@functools.lru_cache(maxsize=4)
def _as_csv(path: Path, name: str, version: tuple[int, ...]) -> bytes:
    """`version` is there so that a file that has changed misses the cache."""
    with _opened(path) as book:
        _check_extent(path, version)
        spellings = {spelling.casefold(): spelling for spelling in book.sheet_names}
        if name.casefold() not in spellings:
            raise InputError(f"{path}: {unknown('sheet', name, book.sheet_names)}")
        sheet = book.get_sheet_by_name(spellings[name.casefold()])
        rows = sheet.to_python()
        top, left = sheet.start or (0, 0)
        merges = [
            _Merge(
                rows=range(first_row - top, min(last_row - top + 1, len(rows))),
                columns=range(first_column - left, min(last_column - left + 1, sheet.width)),
            )
            for (first_row, first_column), (last_row, last_column) in sheet.merged_cell_ranges or ()
            if 0 <= first_row - top < len(rows) and 0 <= first_column - left < sheet.width
        ]
        _fill_down(rows, merges)
        _flatten_header(rows, merges)
    text = io.StringIO()
    text.write("\n" * top)
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode()


def _fill_down(rows: _Rows, merges: list[_Merge]) -> None:
    """A cell that is merged down over several rows holds for each of them."""
    for merge in merges:
        column = merge.columns[0]
        for row in merge.rows[1:]:
            rows[row][column] = rows[merge.rows[0]][column]


def _flatten_header(rows: _Rows, merges: list[_Merge]) -> None:
    """Put a header that is merged over two rows into the lower one.

    A name that is there twice, as `lat` under `Pickup` and under `Dropoff`, gets its group's.
    """
    first = next((at for at, row in enumerate(rows[:-1]) if len(row) - row.count("") > 1), None)
    if first is None:
        return
    upper, lower = rows[first], rows[first + 1]
    merged_here = [merge for merge in merges if merge.rows[0] == first]
    is_merged_down = any(len(merge.rows) == 2 for merge in merged_here)
    groups = [merge.columns for merge in merged_here if len(merge.columns) > 1]
    if not (is_merged_down or len(groups) > 1) or not all(isinstance(name, str) for name in lower):
        return
    group_names = {column: upper[group[0]] for group in groups for column in group}
    uses = Counter(lower)
    for column, name in enumerate(lower):
        if not name:
            lower[column] = upper[column]
        elif uses[name] > 1 and name != upper[column]:
            lower[column] = f"{group_names.get(column, upper[column])} {name}"
    rows[first] = [""] * len(upper)


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return " ".join(cell.splitlines())
    if isinstance(cell, float):
        is_whole = cell.is_integer() and abs(cell) < _LARGEST_EXACT_WHOLE
        text = str(int(cell)) if is_whole else repr(cell)
        # With one more digit, no setting of `decimal` can take 1.234 for thousands.
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(cell, datetime.timedelta):
        sign = "-" if cell.days < 0 else ""
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineWorkbook

    try:
        _check_unpacked_size(path)
        with path.open("rb") as file:
            yield CalamineWorkbook.from_filelike(file)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, GeneratorExit):
        raise
    except BaseException:  # a panic in the library's Rust code is no Exception
        raise InputError(
            f"{path} is damaged, locked or no workbook, though it starts as an Office file. "
            "Save it as CSV, or as .xlsx with no password."
        ) from None


def _check_unpacked_size(path: Path) -> None:
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to over {MAX_UNPACKED_BYTES // 2**30} GiB, which is the "
                "limit for a workbook. Save the sheet as CSV."
            )


@functools.lru_cache(maxsize=4)
def _check_extent(path: Path, version: tuple[int, ...]) -> None:
    """One stray cell in a far corner would make the library end the whole process."""
    if not zipfile.is_zipfile(path):
        return  # the old format has no room for so many cells
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".xml") and "sheet" in name.lower():
                last_column, last_row = _last_cell(archive, name)
                if last_row * _column_number(last_column) > MAX_CELLS:
                    raise InputError(
                        f"{path} has a sheet that reaches row {last_row:,} and column "
                        f"{last_column.decode()}, and the limit is {MAX_CELLS:,} cells. Delete any "
                        "stray cells, or save the sheet as CSV."
                    )


def _last_cell(archive: zipfile.ZipFile, name: str) -> tuple[bytes, int]:
    """The letters of the sheet's last filled column, and the number of its last filled row."""
    last_column, last_row, overlap = b"", 0, b""
    with archive.open(name) as stream:
        while block := stream.read(2**22):
            if cells := _FILLED_CELL.findall(overlap + block):
                columns, rows = map(set, zip(*cells, strict=True))
                last_column = max(last_column, *columns, key=_column_number)
                last_row = max(last_row, *map(int, rows))
            overlap = block[-_LONGEST_TAG:]
    return last_column, last_row


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
