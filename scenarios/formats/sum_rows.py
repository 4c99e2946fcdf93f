"""A spreadsheet's last row of sums, which would pass for one more person."""

import pyarrow as pa
import pyarrow.compute as pc

from scenarios.formats.tables import Table


def refuse_sums(table: Table, column: str) -> None:
    """Raise `InputError` if a name in this column is a word such as "Total"."""
    names = pa.array(table.text(column), pa.string())
    is_sum = pc.match_substring_regex(names, "(?i)^(grand )?(total|sum)s?:?$")
    expected = "a name. Delete the row if it holds sums"
    table.refuse(is_sum.to_numpy(zero_copy_only=False), column, expected)
