"""Columns of money, whose cells may name their currency: `$12.50`, `12,50 €` or `40 PLN`."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.formats.tables.table import Table
from scenarios.formats.tables.texts import captured

_SIGN = r"[A-Z]{3}|[A-Z]{0,2}\p{Sc}|kr\.?|zł|Kč"
_AMOUNT = (
    rf"^(?P<minus>-?)(?P<before>{_SIGN})?[\s\p{{Z}}]*(?P<number>[-+−]?[.,]?\d(?:.*\d)?\.?)"
    rf"[\s\p{{Z}}]*(?P<after>{_SIGN}|(?i:c|ct|cts|cents?|p|pence))?$"
)
_HUNDREDTHS = ("¢", "c", "ct", "cts", "cent", "cents", "p", "pence")
_CODES_OF_SIGN = {
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP BRL TWD",
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "zł": "PLN",
    "Kč": "CZK",
    "kr": "SEK NOK DKK ISK",
}


class Currency:
    """The one currency of a column, which may be read in several batches or from several files."""

    def __init__(self) -> None:
        self.sign = ""
        """As it was first written. Empty while no cell has named one."""
        self._codes: set[str] = set()

    @property
    def as_the_others(self) -> str:
        """What a cell in another currency should be, for a message."""
        return f"in {self.sign}, as the others are. Convert them to one currency"

    def admit(self, sign: str) -> bool:
        """Take note of a sign or a code, and say whether it can mean the same as those before."""
        codes = set(_CODES_OF_SIGN.get(sign.removesuffix("."), sign.upper()).split())
        if not self.sign:
            self.sign, self._codes = sign, codes
        if not codes & self._codes:
            return False
        self._codes &= codes
        return True

    def strip(self, table: Table, column: str) -> Table:
        """That column alone, with 12.50 for `$12.50` or `12.50 USD`.

        Raises:
            InputError: If a cell is in cents, or in another currency than those before it.
        """
        cells = table.cells[column]
        if not pa.types.is_string(cells.type) or not _has_signs(cells):
            return replace(table, cells={column: cells})
        parts = pc.extract_regex(cells, _AMOUNT)
        for side in ("before", "after"):
            signs = captured(parts, side)
            for sign in filter(None, pc.unique(signs).to_pylist()):
                if sign.lower() in _HUNDREDTHS:
                    expected = "in whole units of money, as 9.50 is, and not in cents"
                elif not self.admit(sign):
                    expected = self.as_the_others
                else:
                    continue
                table.refuse(pc.equal(signs, sign).to_numpy(zero_copy_only=False), column, expected)
        minus, number = pc.struct_field(parts, "minus"), pc.struct_field(parts, "number")
        amounts = pc.coalesce(pc.binary_join_element_wise(minus, number, ""), cells)
        return replace(table, cells={column: amounts})


def read_money(table: Table, column: str, *, signed: bool = False) -> NDArray[np.float64]:
    """A column's amounts, with NaN for a blank.

    Raises:
        InputError: If a cell is no amount, is in cents, or is in another currency than the rest.
    """
    return Currency().strip(table, column).numbers(column, blanks=True, signed=signed)


def _has_signs(cells: pa.Array) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, r"[^\d.,+-]")).as_py())
