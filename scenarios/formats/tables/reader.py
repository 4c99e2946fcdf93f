"""The one reader of tables: CSV in any spelling, packed or not, Parquet, and Excel workbooks."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet
from numpy.typing import NDArray

from scenarios.errors import InputError
from scenarios.formats.parts import parts_of
from scenarios.formats.tables.blocks import Block, text_blocks
from scenarios.formats.tables.header import Header, Key
from scenarios.formats.tables.layout import Layout, find_layout
from scenarios.formats.tables.numbers import Mark
from scenarios.formats.tables.sheets import choose_sheet
from scenarios.formats.tables.table import Table
from scenarios.formats.tables.texts import as_text
from scenarios.formats.text import is_parquet, open_bytes
from scenarios.formats.workbooks import is_workbook

MAX_ROWS = 50_000_000

_PARQUET_BATCH_ROWS = 2**17
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.null())


class TableFile(Header):
    """A table whose header is known, and whose rows can be read whole or in batches."""

    def __init__(
        self, path: Path, expected: Collection[str] = (), decimal: Mark | None = None
    ) -> None:
        """`expected` holds names that the header may have, to tell it from a title."""
        self._source = choose_sheet(path, expected) if is_workbook(path) else path
        # Messages name the sheet where there is a choice of them.
        self.path = self._source if self._source != path and len(parts_of(path)) > 1 else path
        self._decimal = decimal
        self._layout: Layout | None = None
        if is_parquet(self._source):
            with self._parquet() as file:
                header = tuple(file.schema_arrow.names)
                self.rows_at_least = file.metadata.num_rows
        else:
            self._layout = find_layout(self._source, expected)
            header = self._layout.header
            # An estimate may be off, so it refuses only what is plainly too long.
            self.rows_at_least = self._layout.rows // 2
        super().__init__(self.path, header)

    def check_length(self) -> None:
        """Refuse a table that is plainly too long for any use, without reading its rows."""
        self._check_rows(self.rows_at_least, MAX_ROWS)

    def batches(
        self, columns: Mapping[Key, int], limit: int | None = None, pad: bool = False
    ) -> Iterator[Table]:
        """The columns at these positions, under these names."""
        limit = MAX_ROWS if limit is None else limit
        self._check_rows(self.rows_at_least, limit)
        keep = sorted(set(columns.values()))
        if self._layout is None:
            blocks = self._parquet_blocks(keep)
        else:
            blocks = text_blocks(self._source, self._layout, keep, pad)
        rows = 0
        for block in blocks:
            rows += len(block.lines) + len(block.ragged)
            self._check_rows(rows, limit)
            by_position = dict(zip(keep, block.columns, strict=True))
            cells = {str(name): by_position[position] for name, position in columns.items()}
            yield self._table(cells, block.lines, block.ragged)

    def head(self, columns: Mapping[Key, int]) -> Table | None:
        """The first batch, to judge the columns by. None if the table has no rows."""
        return next(self.batches(columns), None)

    def read(
        self, columns: Mapping[Key, int], limit: int | None = None, pad: bool = False
    ) -> Table:
        """All rows at once. One with too few or too many cells is an error."""
        parts = []
        for part in self.batches(columns, limit, pad):
            if part.ragged:
                raise InputError(
                    f"{self.path}, line {part.ragged[0]}: expected {len(self.header)} cells, as "
                    "in the header. Is the file cut off, or a separator in a cell not quoted?"
                )
            parts.append(part)
        no_cells = [pa.array([], pa.string())]
        cells = {
            str(name): pa.concat_arrays([part.cells[name] for part in parts] or no_cells)
            for name in columns
        }
        lines = np.concatenate([np.empty(0, np.int64), *(part.lines for part in parts)])
        return self._table(cells, lines)

    def _table(
        self, cells: Mapping[str, pa.Array], lines: NDArray[np.int64], ragged: Sequence[int] = ()
    ) -> Table:
        mark = self._decimal or (self._layout.mark if self._layout else "point")
        mark_is_set = self._decimal is not None
        return Table(self.path, cells, lines, mark, mark_is_set, ragged=tuple(ragged))

    def _check_rows(self, rows: int, limit: int) -> None:
        if rows > limit:
            raise InputError(
                f"{self.path} has more than {limit:,} rows, which is the limit for such a table. "
                "Cut it down to the area or the period that you need."
            )

    @contextmanager
    def _parquet(self) -> Iterator[pyarrow.parquet.ParquetFile]:
        try:
            with open_bytes(self._source) as stream, pyarrow.parquet.ParquetFile(stream) as file:
                yield file
        except (pa.ArrowException, OSError, UnicodeError):
            raise InputError(f"{self.path} is a damaged or cut-off Parquet file.") from None

    def _parquet_blocks(self, keep: Sequence[int]) -> Iterator[Block]:
        names = [self.header[position] for position in keep]
        row = 1
        if twice := [name for name in names if self.header.count(name) > 1]:
            raise InputError(f"{self.path} has two columns named '{twice[0]}'. Rename one.")
        with self._parquet() as file:
            for batch in file.iter_batches(_PARQUET_BATCH_ROWS, columns=names, use_threads=False):
                batch.validate(full=True)
                columns = [_plain(batch.column(name)) for name in names]
                yield Block(columns, np.arange(row, row + batch.num_rows), ragged=[])
                row += batch.num_rows


def _plain(cells: pa.Array) -> pa.Array:
    """Parquet's several kinds of text, as the one kind that a CSV file gives."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    if cells.type in (pa.binary(), pa.large_binary()) and _are_shapes(cells):
        cells = pa.array([(cell or b"").hex() for cell in cells.to_pylist()], pa.string())
    if cells.type in _TEXT_TYPES:
        return pc.utf8_trim_whitespace(as_text(cells))
    return cells


def _are_shapes(cells: pa.Array) -> bool:
    """Well-known binary starts with its byte order. A database writes it to CSV in hexadecimal."""
    return any(cell[:1] in (b"\0", b"\1") for cell in cells.drop_null()[:1].to_pylist())
