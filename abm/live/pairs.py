"""The table of pairs: what the platform knows of some suppliers with some requests."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.live.present import ID_NAMES, People
from abm.live.tables import TableLike, open_table, unused_notes
from abm.live.timing import numbers_or
from scenarios.errors import InputError, did_you_mean
from scenarios.formats.tables import Table, label
from scenarios.formats.tables.money import read_money
from scenarios.market.draws import Bools, Floats, Ints
from scenarios.notes import WARNING
from scenarios.settings.scenario import Scenario

MOST_PAIRS = 5_000_000
_FACTS = {
    "declined": ("declined", "rejected"),
    "pickup_minutes": ("pickup_minutes", "pickup_min", "eta_minutes"),
    "pay": ("pay", "driver_pay", "supplier_pay", "payout"),
}
_YES, _NO = ("true", "yes", "y", "t", "1"), ("false", "no", "n", "f", "0", "")


class KnownPairs(NamedTuple):
    """Arrays with an entry for each pair. A number that isn't given is NaN."""

    supplier: Ints
    """A row of the suppliers' table, as `request` is of the requests'."""
    request: Ints
    declined: Bools
    pickup_minutes: Floats
    pay: Floats


def read_pairs(
    source: TableLike, suppliers: People, requests: People, scenario: Scenario, notes: list[str]
) -> KnownPairs:
    """The pairs whose supplier and request are both present. `notes` gets what was assumed."""
    file = open_table(source, "pairs", ID_NAMES | _FACTS, scenario, notes)
    positions = {side: file.need(side, *names) for side, names in ID_NAMES.items()}
    if not (facts := file.places(_FACTS)):
        raise InputError(
            f"{file.path} says nothing of its pairs. Give it a column `declined`, "
            "`pickup_minutes` or `pay`."
        )
    table = file.read(positions | facts, MOST_PAIRS, pad=True)
    notes += unused_notes(file, (positions | facts).values(), "pairs")
    pairs = KnownPairs(
        supplier=_rows(table, "supplier", suppliers),
        request=_rows(table, "request", requests),
        declined=_declined(table),
        pickup_minutes=numbers_or(table, "pickup_minutes", np.nan),
        pay=read_money(table, "pay") if "pay" in table else np.full(len(table), np.nan),
    )
    is_present = (pairs.supplier >= 0) & (pairs.request >= 0)
    is_repeat = pd.DataFrame({"supplier": pairs.supplier, "request": pairs.request}).duplicated()
    expected = "another than in this supplier's earlier rows. Give each pair one row"
    table.refuse(is_repeat.to_numpy() & is_present, "request", expected)
    if not is_present.all():
        notes.append(_absent_note(table, pairs, is_present, suppliers, requests))
    return KnownPairs._make(np.compress(is_present, column) for column in pairs)


def _rows(table: Table, side: str, people: People) -> Ints:
    """Each pair's row in that side's table, or -1. A spreadsheet may have made 12.0 of 12."""
    ids = people.table.text("id")
    row_of = {label(name): row for row, name in enumerate(ids)}
    row_of |= {name: row for row, name in enumerate(ids)}
    table.refuse(table.blank(side) & ~np.isin(table.text(side), ids), side, f"a {side}'s id")
    codes, names = pd.factorize(np.array(table.text(side), dtype=object))
    rows = [row_of.get(name, row_of.get(label(name), -1)) for name in names]
    return np.array(rows, np.int64)[codes]


def _declined(table: Table) -> Bools:
    if "declined" not in table:
        return np.zeros(len(table), bool)
    names, codes = table.labels("declined")
    words = np.array([*(name.casefold() for name in names), ""])[codes]
    table.refuse(~np.isin(words, (*_YES, *_NO)), "declined", "true, false or blank")
    return np.isin(words, _YES)


def _absent_note(
    table: Table, pairs: KnownPairs, is_present: Bools, suppliers: People, requests: People
) -> str:
    """A platform's list may well hold people who have left. If it holds no others, ids differ."""
    row = int(np.argmin(is_present))
    side, people = ("supplier", suppliers) if pairs.supplier[row] < 0 else ("request", requests)
    name = table.text(side)[row]
    note = (
        f"{(~is_present).sum():,} of the {len(table):,} pairs name someone who is not present, "
        f"such as the {side} '{name:.40}' in line {table.lines[row]}, and are not used."
    )
    if is_present.any():
        return note
    return f"{WARNING}{note}{did_you_mean(name, people.table.text('id'))}"
