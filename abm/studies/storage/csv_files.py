"""CSV in which users' text stays text for a spreadsheet, and reads back unchanged."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from scenarios.errors import InputError
from scenarios.files import atomic

FIRST_ROW_LINE = 2
"""Lines count from 1, and the first is the header."""
_FORMULA = tuple("=+-@\t\r\n'")
_EXACT: dict[str, Any] = {}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    _EXACT["float_precision"] = "round_trip"  # Later releases are exact anyway.


def cell(value: Any) -> Any:
    """Text that could pass for a formula gets an apostrophe first. A missing value is empty."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA) else value
    return None if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value


def write_rows(stream: IO[str], rows: Iterable[Iterable[Any]]) -> None:
    # Told that lines end in a bare line feed, the writer would leave a carriage return unquoted.
    lines = SimpleNamespace(write=lambda line: stream.write(line.removesuffix("\r\n") + "\n"))
    csv.writer(lines).writerows(map(cell, row) for row in rows)


def write_frame(stream: IO[str], table: pd.DataFrame) -> None:
    write_rows(stream, [table.columns])
    write_rows(stream, table.itertuples(index=False))


@contextmanager
def new_csv(path: Path) -> Iterator[IO[str]]:
    """A file that appears once it is written whole."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def read_csv(path: Path, texts: Sequence[str], only: list[str] | None = None) -> pd.DataFrame:
    """One of our own files. The columns in `texts` stay text, even if they say NA or 007."""
    try:
        table: pd.DataFrame = pd.read_csv(
            path,
            usecols=only,
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
            **_EXACT,
        )
    except FileNotFoundError:
        raise InputError(f"{path} is missing.") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {str(error).strip()}.") from None
    for name in set(texts) & set(table.columns):
        table[name] = table[name].str.removeprefix("'")
    return table


def read_in_batches(path: Path, column_types: Mapping[str, str]) -> Iterator[pa.Table]:
    """Some columns of a file that may be larger than memory. Raises Arrow's own errors."""
    columns = pyarrow.csv.ConvertOptions(include_columns=[*column_types], column_types=column_types)
    lines = pyarrow.csv.ParseOptions(newlines_in_values=True)
    with pyarrow.csv.open_csv(path, parse_options=lines, convert_options=columns) as batches:
        for batch in batches:
            yield pa.Table.from_batches([batch])
