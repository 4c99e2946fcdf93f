"""Arrow's columns as text, in which a missing cell is an empty one."""

import pyarrow as pa
import pyarrow.compute as pc


def as_text(cells: pa.Array) -> pa.Array:
    """Raises Arrow's own error for cells that have no text, such as lists."""
    return pc.fill_null(pc.cast(cells, pa.string()), "")


def text_or_blanks(cells: pa.Array) -> pa.Array:
    """Cells that have no text count as blank."""
    try:
        return as_text(cells)
    except pa.ArrowException:
        return pa.repeat("", len(cells))


def captured(matches: pa.StructArray, group: str) -> pa.Array:
    """One group of `extract_regex`. It is empty where the cell didn't match."""
    return pc.fill_null(pc.struct_field(matches, group), "")
