"""Which sheet of a workbook holds the table."""

from collections.abc import Collection
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.parts import parts_of, split_part
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import find_layout, squash
from scenarios.formats.text import plain_size


def choose_sheet(path: Path, expected: Collection[str]) -> Path:
    """The only sheet with a table, or else the only one with two of the `expected` columns."""
    filled = [sheet for sheet in parts_of(path) if plain_size(sheet)]
    if not filled:
        raise InputError(f"{path} is empty.")
    headers = {sheet: find_layout(sheet, expected).header for sheet in filled}
    wanted = set(map(squash, expected))
    tables = [sheet for sheet in filled if sum(map(bool, headers[sheet])) > 1]
    fitting = [sheet for sheet in tables if len(wanted & set(map(squash, headers[sheet]))) > 1]
    candidates = fitting or tables or filled[:1]
    if len(candidates) > 1:
        names = listed(str(split_part(sheet)[1]) for sheet in candidates)
        raise InputError(
            f"{path} has several sheets that could be meant: {names}. Name one, as in "
            f"'{candidates[0].name}'. If they are all trip logs, '{path.name}#*' reads them as one."
        )
    return candidates[0]
