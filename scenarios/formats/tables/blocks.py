"""Splitting a text table into cells, a block at a time, with the line of every row."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from scenarios.errors import InputError
from scenarios.formats.decoding import DOS_END_OF_FILE
from scenarios.formats.tables.header import Header
from scenarios.formats.tables.layout import MAX_LINE, Layout
from scenarios.formats.text import MAX_STREAM_BYTES, check_size, open_text

BLOCK = 2**23
"""Characters that are split at once."""

_ARROW_BLOCK_BYTES = 2**26
"""More than any block's, so that Arrow doesn't cut it further."""
_BYTE_ORDER_MARK = "\ufeff"

# The default is below the size of a long road's geometry in a GMNS link table.
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))


@dataclass(frozen=True)
class Block:
    """Some rows of a table. Empty rows are left out, and so is a header that comes again."""

    columns: list[pa.Array]
    lines: NDArray[np.int64]
    ragged: list[int]
    """The lines of rows that were left out for having too few or too many cells."""


def text_blocks(path: Path, layout: Layout, keep: Sequence[int], pad: bool) -> Iterator[Block]:
    """The columns at the positions `keep`. With `pad`, a short row ends in blank cells."""
    with open_text(path) as stream:
        for _ in range(layout.header_line):
            stream.readline()
        next_line, size = layout.header_line + 1, 0
        while text := stream.read(BLOCK):
            text += _read_line(path, stream)
            size += len(text)
            check_size(path, size, MAX_STREAM_BYTES)
            text = text.removesuffix(DOS_END_OF_FILE).removesuffix("\n") + "\n"
            block = split_fast(text, layout, keep, next_line)
            if block is None:
                block, next_line = split_plainly(path, text, stream, layout, keep, next_line, pad)
            else:
                next_line += len(block.lines)
            yield block


def split_fast(text: str, layout: Layout, keep: Sequence[int], first_line: int) -> Block | None:
    """Arrow's parser, for a block in which each line is one full row. Otherwise None."""
    last_line = text[text.rfind("\n", 0, -1) + 1 :]
    ends_inside_quotes = last_line.count('"') % 2 == 1
    # Arrow keeps a quotation mark that follows a space, and drops a leading byte-order mark.
    if ends_inside_quotes or ' "' in text or text.startswith(_BYTE_ORDER_MARK):
        return None
    if not keep or f"{layout.header_text}\n" in text:
        return None
    names = [str(position) for position in range(len(layout.header))]
    kept = [names[position] for position in keep]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode()),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=_ARROW_BLOCK_BYTES
            ),
            pyarrow.csv.ParseOptions(delimiter=layout.separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                include_columns=kept, column_types=dict.fromkeys(kept, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != text.count("\n"):
        return None
    columns = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
    blank = np.logical_and.reduce([pc.binary_length(cells).to_numpy() == 0 for cells in columns])
    # Whether such a row is empty depends on cells that weren't kept.
    if blank.any() or any(pc.any(pc.match_substring(cells, "\n")).as_py() for cells in columns):
        return None
    return Block(columns, np.arange(first_line, first_line + table.num_rows), ragged=[])


def split_plainly(
    path: Path,
    text: str,
    rest: IO[str],
    layout: Layout,
    keep: Sequence[int],
    first_line: int,
    pad: bool,
) -> tuple[Block, int]:
    """Any block, and the line that follows it. A quoted cell may run on into `rest`."""
    ran_out = False

    def source() -> Iterator[str]:
        nonlocal ran_out
        yield from io.StringIO(text)
        while more := _read_line(path, rest):
            yield more
        ran_out = True

    reader = csv.reader(source(), delimiter=layout.separator, skipinitialspace=True)
    width, line_count = len(layout.header), text.count("\n")
    named_width = max((at + 1 for at, name in enumerate(layout.header) if name), default=0)
    # A matrix with no names may well have a row that is the same as its first.
    has_names = not Header(path, layout.header).looks_like_data()
    columns: list[list[str]] = [[] for _ in keep]
    lines, ragged = [], []
    while reader.line_num < line_count:
        line = first_line + reader.line_num
        try:
            cells = next(reader)
        except csv.Error:
            raise _open_quote(path, line) from None
        spans_lines = first_line + reader.line_num > line + 1
        if ran_out or (spans_lines and len(cells) != width):
            raise _open_quote(path, line)
        if not "".join(cells).strip() or (has_names and _repeats(layout.header, cells)):
            continue
        if len(cells) != width:
            if (len(cells) < named_width and not pad) or "".join(cells[width:]).strip():
                ragged.append(line)
                continue
            cells += [""] * (width - len(cells))
        lines.append(line)
        for column, position in zip(columns, keep, strict=True):
            column.append(cells[position])
    arrays = [pc.utf8_trim_whitespace(pa.array(column, pa.string())) for column in columns]
    return Block(arrays, np.array(lines, dtype=np.int64), ragged), first_line + reader.line_num


def _repeats(header: tuple[str, ...], cells: list[str]) -> bool:
    """Whether this row is the header again, as where files were pasted together."""
    if len(header) < 2 or cells[-1].strip() != header[-1]:
        return False
    return tuple(cell.strip().lstrip(_BYTE_ORDER_MARK).strip('"') for cell in cells) == header


def _read_line(path: Path, stream: IO[str]) -> str:
    line = stream.readline(MAX_LINE)
    if len(line) == MAX_LINE:
        raise InputError(f"{path} is no table: it has a line of over {MAX_LINE:,} letters.")
    return line


def _open_quote(path: Path, line: int) -> InputError:
    return InputError(f"{path}, line {line}: a quotation mark opens a cell that never closes.")
