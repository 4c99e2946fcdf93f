"""A live table, from a file or from a DataFrame."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from scenarios.errors import InputError
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.header import Header, listed
from scenarios.formats.text import code_page_note
from scenarios.settings.scenario import Scenario

TableLike = str | os.PathLike[str] | pd.DataFrame
ColumnNames = Mapping[str, tuple[str, ...]]
"""What a table may call each of the columns that are read."""


class FrameFile(Header):
    """A DataFrame that is read as a file's table is, so that both meet the same checks."""

    def __init__(self, frame: pd.DataFrame, who: str) -> None:
        named = [name for name in frame.index.names if name is not None and name not in frame]
        self.frame = frame.reset_index(named) if named else frame
        super().__init__(Path(f"The table of {who}"), tuple(map(str, self.frame.columns)))

    def read(self, columns: dict[str, int], limit: int, pad: bool) -> Table:
        if len(self.frame) > limit:
            raise InputError(f"{self.path} has more than {limit:,} rows, which is the limit.")
        cells = {}
        for column, position in columns.items():
            texts = self.frame.iloc[:, position].astype("string").fillna("")
            cells[column] = pa.array(map(str.strip, texts), pa.string())
        return Table(self.path, cells, np.arange(1, len(self.frame) + 1))


def open_table(
    source: TableLike, who: str, names: ColumnNames, scenario: Scenario, notes: list[str]
) -> TableFile | FrameFile:
    """`who` is what messages call the rows, such as `suppliers`."""
    if isinstance(source, pd.DataFrame):
        return FrameFile(source, who)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The {who} should be a DataFrame or a file's path, not {source!r}.")
    expected = [name for spellings in names.values() for name in spellings]
    file = TableFile(Path(source).expanduser(), expected, scenario.decimal)
    notes += code_page_note(file.path)
    return file


def unused_notes(file: Header, used: Collection[int], who: str) -> list[str]:
    """A note on the columns that are not at the `used` positions, if there are any."""
    unused = [name for position, name in enumerate(file.header) if name and position not in used]
    return [f"Columns of the {who} that are not used: {listed(unused)}."] if unused else []
