"""The table of what was observed: for each row, the keys that it sets and its targets."""

import math
import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from abm.records.working_day_indicators import declared_indicators
from scenarios.errors import InputError, did_you_mean
from scenarios.formats.in_memory import saved_copy
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.layout import normalise, squash
from scenarios.formats.tables.money import read_money
from scenarios.market.draws import Floats
from scenarios.settings.files import from_file
from scenarios.settings.scenario import FILE_KEYS, Scenario
from scenarios.settings.toml_files import parse_value
from scenarios.settings.utility_tables import ENTRIES

TableLike = str | os.PathLike[str] | pd.DataFrame
Use = Literal["fit", "test"]
USES: tuple[Use, ...] = ("fit", "test")
KEYS = (*Scenario.model_fields, *ENTRIES)
_NAME, _USE = "name", "use"
_TOTALS = ("total", "totals", "grand_total", "sum")
_MOST_ROWS = 10_000
_A_DATAFRAME = Path("DataFrame")


class Observation(NamedTuple):
    """A row of the table: a day, a week or a city."""

    name: str
    where: str
    """The file and the line, for messages."""
    use: Use
    keys: dict[str, Any]
    targets: dict[str, float]
    """The indicators that were observed. A blank cell is left out."""


class Observed(NamedTuple):
    """The whole table."""

    name: str
    rows: list[Observation]
    notes: list[str]


def read_observed(
    source: TableLike, indicators: Collection[str], scenario: Scenario, plugins: Iterable[Path]
) -> Observed:
    """Read a file or a DataFrame, whose columns may be named after keys or these `indicators`.

    Raises:
        InputError: If a column is unknown, or a cell can't be used.
    """
    file = _open(source, [*indicators, *KEYS, _USE], scenario)
    columns = _columns(file, indicators)
    table = file.read(columns, _MOST_ROWS, pad=True)
    targets = {name: _targets(table, name) for name in columns if name in indicators}
    if not targets:
        raise InputError(
            f"{file.path} has no target: a column that is named after an indicator, such as "
            "`revenue` or `pickup_minutes`."
        )
    keys = {name: _values(table, name) for name in columns if name in KEYS and name not in targets}
    names = table.text(_NAME) if _NAME in table else [""] * len(table)
    if len(names) > 1 and normalise(names[-1]) in _TOTALS:
        raise table.error(len(names) - 1, "a row of totals is no observation. Remove it.")
    # A DataFrame's paths start from the working folder.
    origin = _A_DATAFRAME if isinstance(source, pd.DataFrame) else file.path
    rows = []
    for row, (line, use) in enumerate(zip(table.lines.tolist(), _uses(table), strict=True)):
        given = {key: values[row] for key, values in keys.items() if values[row] is not None}
        seen = {name: cells[row] for name, cells in targets.items() if not math.isnan(cells[row])}
        rows.append(
            Observation(
                name=names[row] or f"row {row + 1}",
                where=f"{file.path}, line {line}",
                use=use,
                keys=from_file(given, origin, plugins),
                targets=seen,
            )
        )
    notes = []
    if unnamed := len(file.header) - len(columns):
        notes.append(f"Columns of {file.path.name} that have no name were left out: {unnamed}.")
    for key, values in keys.items():
        if blanks := sum(value is None for value in values):
            notes.append(f"Rows with a blank `{key}` have the scenario's: {blanks}.")
    if empty := sum(not row.targets for row in rows):
        notes.append(f"Rows of {file.path.name} that have no target were left out: {empty}.")
    return Observed(file.path.name, [row for row in rows if row.targets], notes)


def _open(source: TableLike, expected: Sequence[str], scenario: Scenario) -> TableFile:
    if isinstance(source, pd.DataFrame):
        file = TableFile(Path(str(saved_copy(source, "observed"))), expected, scenario.decimal)
        file.path = _A_DATAFRAME  # Messages shouldn't name its copy in the cache.
        return file
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected observations as a file's path or a DataFrame, not {source!r}.")
    return TableFile(Path(os.path.expanduser(source)), expected, scenario.decimal)


def _columns(file: TableFile, indicators: Collection[str]) -> dict[str, int]:
    """Each column's position, under the name that it stands for."""
    known = {squash(name): name for name in (_NAME, _USE, *KEYS, *indicators)}
    columns: dict[str, int] = {}
    for position, head in enumerate(file.header):
        if not squash(head):
            continue
        if (name := known.get(squash(head))) is None:
            if file.looks_like_data():
                raise file.missing_header()
            hint = did_you_mean(normalise(head), known.values())
            advice = hint or f" Remove it, or call it `{_NAME}` if it labels the rows."
            raise InputError(
                f"{file.path}: the column '{head}' is neither a scenario key nor an indicator."
                f"{advice}"
            )
        if columns.setdefault(name, position) != position:
            raise InputError(f"{file.path} has two columns for '{name}'. Remove one.")
    return columns


def _targets(table: Table, column: str) -> list[float]:
    built_in = declared_indicators(working_day=True).get(column.rpartition(".")[2])
    if built_in and column.endswith(("_share", "_rate")):
        numbers = _shares(table, column)
    elif built_in and built_in.unit == "money":
        numbers = read_money(table, column, signed=True)
    else:
        numbers = table.numbers(column, blanks=True, signed=True)
    table.refuse(numbers == 0, column, "another number or blank, as errors are relative to it")
    return [*map(float, numbers)]


def _shares(table: Table, column: str) -> Floats:
    """A spreadsheet saves 0.31 as it shows it, which may be `31%`."""
    texts = table.text(column)
    in_percent = np.array([text.endswith("%") for text in texts], bool)
    bare = table
    if in_percent.any():
        bare = replace(table, cells={column: pa.array([text.rstrip("% \xa0") for text in texts])})
    shares = bare.numbers(column, blanks=True) / np.where(in_percent, 100, 1)
    table.refuse(shares > 1, column, "a share, such as 0.31 or 31%")
    return shares


def _values(table: Table, key: str) -> list[Any]:
    """Each cell as `--set` would read it, but with numbers in any spelling. A blank is None."""
    texts, blanks = table.text(key), table.blank(key)
    if key in FILE_KEYS:
        return [None if blank else text for text, blank in zip(texts, blanks, strict=True)]
    values: list[Any] = []
    for text, blank, number in zip(texts, blanks, table.loose_numbers(key).tolist(), strict=True):
        if not math.isnan(number):
            values.append(int(number) if number.is_integer() else number)
        elif text.lower() in ("true", "false"):
            values.append(text.lower() == "true")
        else:
            values.append(None if blank else parse_value(text))
    return values


def _uses(table: Table) -> list[Use]:
    if _USE not in table:
        return ["fit"] * len(table)
    words = pd.Series(table.text(_USE), dtype=str).str.lower()
    is_known = words.isin(USES).to_numpy() | table.blank(_USE)
    table.refuse(~is_known, _USE, "`fit`, `test` or blank")
    return ["test" if word == "test" else "fit" for word in words]
