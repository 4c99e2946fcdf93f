"""Columns of numbers: plain ones, money with its currency, and durations."""

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.fitting.offer_logs.columns import LENGTHS, MONEY
from scenarios.formats.tables import Table
from scenarios.formats.tables.money import Currency
from scenarios.formats.tables.time_of_day import to_span

_LARGEST = 1e15
"""Far beyond any amount or length, and small enough for sums of squares not to overflow."""


def numbers_in(table: Table, column: str) -> Floats:
    """The plain numbers of a `column`, with NaN for a blank. Raises `InputError` for other text."""
    values = table.numbers(column, blanks=True, signed=True)
    table.refuse(np.abs(values) > _LARGEST, column, "a smaller number")
    return values


def amounts_in(table: Table, role: str, factor: float) -> Floats:
    """A column of money or of lengths, in the model's units.

    Args:
        table: Rows of a log.
        role: Which column to read. Money may be written like `$12.50`, and minutes like `0:12:30`.
        factor: What turns the column's numbers into the model's. A duration needs none.

    Returns:
        A number for each row, or NaN for a blank.

    Raises:
        InputError: If a cell can't be read, or the column has several currencies.
    """
    try:
        return numbers_in(table, role) * factor
    except InputError:
        # A sign says that the amounts are whole units, which a factor would contradict.
        if role in MONEY and factor == 1:
            return numbers_in(Currency().strip(table, role), role)
        if role in LENGTHS and role.endswith("_minutes"):
            minutes = to_span(table.cells[role]) / 60
            if np.isfinite(minutes).any():
                table.refuse(np.isnan(minutes) & ~table.blank(role), role, "a time like 0:12:30")
                return minutes
        raise
