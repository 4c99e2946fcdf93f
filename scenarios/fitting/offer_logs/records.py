"""A run's own records, as the log of offers that its platform would have kept."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scenarios.cities.arrays import Flags, Ints
from scenarios.errors import InputError
from scenarios.fitting.offer_logs.offer_log import numbered
from scenarios.formats.tables import Table, TableFile

EVENT_COLUMNS = ("event", "day", "period", "supplier", "request", "driver", "outcome")
_RUN_COLUMNS = ("setting", "policy", "seed")
_TRIP_ENDS = ("origin", "destination")
BUNDLED = "in a bundle"
"""The column of offers that hold several orders. No heading or attribute has this name."""
_PRIVATE = ("utility", "threshold", "patience")


def is_records(file: TableFile) -> bool:
    """Whether the table is the records of one run or of several."""
    return all(file.find(name) is not None for name in EVENT_COLUMNS)


class _Events:
    """The records' own columns. In the table they have a prefix, as a role may share a name."""

    PREFIX = "record "

    def __init__(self, table: Table) -> None:
        self.table = table

    def codes(self, name: str) -> Ints:
        """A number for each value of a column, and -1 for a blank. All 0 if it isn't there."""
        if self.PREFIX + name not in self.table:
            return np.zeros(len(self.table), np.int64)
        return self.table.labels(self.PREFIX + name)[1].astype(np.int64)

    def value(self, name: str, row: int) -> str:
        labels, codes = self.table.labels(self.PREFIX + name)
        return labels[int(codes[row])]

    def where(self, name: str, value: str) -> Flags:
        labels, codes = self.table.labels(self.PREFIX + name)
        return np.isin(codes, [code for code, label in enumerate(labels) if label == value])

    def numbered_over_runs(self, name: str) -> Ints:
        """A number for each supplier's stay or each request, whose ids start again every day."""
        return numbered(*(self.codes(column) for column in (*_RUN_COLUMNS, "day", name)))

    def trip_ends(self, rows: Ints) -> dict[str, pa.Array]:
        """The zones in these `rows`, with a blank for the row -1."""
        indices = pa.array(rows, mask=rows < 0)
        ends = [end for end in _TRIP_ENDS if self.PREFIX + end in self.table]
        return {end: self.table.cells[self.PREFIX + end].take(indices) for end in ends}


def offers_in_records(
    file: TableFile, columns: Mapping[str, int], limit: int, notes: list[str]
) -> Table:
    """The rows of the offers, with what the other events say of each.

    Args:
        file: The records.
        columns: The indices of the columns to keep, by the names that they should get.
        limit: The most rows to read.
        notes: Gains a note if the records are of several settings or policies, as one is taken.

    Returns:
        Those columns, `picked`, `ignored`, `menu`, `supplier`, and the zones of both trips.

    Raises:
        InputError: If a column is private, there are no offers, arrivals are missing, or nothing
            tells several runs apart.
    """
    for name in _PRIVATE:
        if file.find(name) in columns.values():
            raise InputError(f"`{name}` is private: no platform could log it, so it isn't fitted.")
    names = (*EVENT_COLUMNS, *_RUN_COLUMNS, *_TRIP_ENDS, "orders")
    event_columns = file.places({_Events.PREFIX + name: [name] for name in names})
    table = file.read({**columns, **event_columns}, limit)
    events = _Events(table)
    offers = _offers_of_one_case(events, notes)

    stay, request = events.numbered_over_runs("supplier"), events.numbered_over_runs("request")
    menu = numbered(stay, events.codes("period"))
    pair = numbered(menu, request)
    arrivals = events.where("event", "arrival")
    stay_arrival = _arrival_rows(table, stay, arrivals & (events.codes("driver") >= 0))
    request_arrival = _arrival_rows(table, request, arrivals & (events.codes("request") >= 0))
    if (orphans := offers & (stay_arrival < 0)).any():
        raise table.error(
            int(orphans.argmax()), "this supplier has no arrival. Give the records whole."
        )
    driver = numbered(events.codes("seed"), events.codes("driver"))

    cells = {name: table.cells[name].filter(pa.array(offers)) for name in columns}
    cells["picked"] = pa.array(np.isin(pair[offers], pair[events.where("event", "selection")]))
    cells["ignored"] = pa.array(np.isin(menu[offers], menu[events.where("outcome", "ignored")]))
    cells["menu"] = pa.array(menu[offers])
    cells["supplier"] = pa.array(driver[stay_arrival[offers]])
    if _Events.PREFIX + "orders" in table:
        orders = table.numbers(_Events.PREFIX + "orders", blanks=True)
        cells[BUNDLED] = pa.array(orders[offers] > 1)
    cells |= events.trip_ends(request_arrival[offers])
    for end, zones in events.trip_ends(stay_arrival[offers]).items():
        cells[f"supplier_{end}"] = zones
    return replace(table, cells=cells, lines=table.lines[offers])


def _offers_of_one_case(events: _Events, notes: list[str]) -> Flags:
    """Which rows are offers of the setting and policy that made the most.

    The same days repeat the same random errors, which would pass for lasting tastes.
    """
    offers = events.where("event", "offer")
    if not offers.any():
        raise InputError(f"{events.table.path} holds a run's records, but no offer was made in it.")
    case = numbered(events.codes("setting"), events.codes("policy"))
    if case.any():
        offers &= case == np.bincount(case[offers]).argmax()
        varied = [name for name in ("setting", "policy") if np.ptp(events.codes(name))]
        fitted = ", ".join(f"{name} {events.value(name, int(offers.argmax()))}" for name in varied)
        notes.append(
            f"The records hold {case.max() + 1:,} settings or policies, which on the same days are "
            f"no new evidence. Only the one with the most offers was fitted: {fitted}."
        )
    return offers


def _arrival_rows(table: Table, subject: Ints, arrivals: Flags) -> Ints:
    """For each row, the row in which its `subject` arrived, or -1: a stay, or a request."""
    rows = np.flatnonzero(arrivals)
    arrival_of = np.full(subject.max() + 1, -1)
    arrival_of[subject[rows]] = rows
    if len(repeated := rows[arrival_of[subject[rows]] != rows]):
        raise table.error(
            int(arrival_of[subject[repeated[0]]]),
            "this id has already arrived on this day, so the records hold several runs that "
            "nothing tells apart. Add a column `seed` with each run's seed, and keep one run of "
            "each seed.",
        )
    return arrival_of[subject]
