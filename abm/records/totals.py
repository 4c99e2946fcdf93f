"""Running totals of the records, so that indicators cost the same in every period."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from abm.records.events import Batch, Ending, Outcome
from scenarios.market.draws import Bools, Floats, Ints

Columns = dict[str, NDArray[Any]]
Kind = tuple[str, bool]
"""Of a record: its event, and whether it names a supplier."""
Counter = Callable[[Columns], None]
_SUMMED = ("reward", "fare", "pay", "bonus", "pickup", "pickup_minutes", "ride_minutes")
"""Columns of the assignments."""
_MOST_PENDING = 200_000
"""Records. They are added up in bulk, which is quicker than period by period."""


class Counts:
    """A number for each of 0, 1, 2 and so on, such as ids. It grows as needed."""

    def __init__(self) -> None:
        self._values = np.zeros(0, np.int64)

    def add(self, keys: Ints, amounts: Ints | int = 1) -> None:
        needed = int(keys.max(initial=-1)) + 1
        if needed > len(self._values):
            room = np.zeros(max(needed, len(self._values)), np.int64)
            self._values = np.append(self._values, room)
        np.add.at(self._values, keys, amounts)

    def __getitem__(self, keys: Ints) -> Ints:
        self.add(keys, 0)
        values: Ints = self._values[keys]
        return values

    def nonzero(self) -> Ints:
        return np.flatnonzero(self._values)


class Totals:
    """The sums and counts that all indicators follow from."""

    def __init__(self, zones: int, segments: int, batches: Iterable[Batch] = ()) -> None:
        self.by_segment: dict[str, Floats] = defaultdict(partial(np.zeros, segments))
        """Sums over the suppliers of each segment, and over their matches."""
        self.outcomes = np.zeros((segments, len(Outcome)))
        self.supplier_waits = [Counts() for _ in range(segments)]
        """For each segment, how many have left after waiting each number of periods."""
        self.stays_of_driver, self.matches_of_driver = Counts(), Counts()
        self._driver_of_stay = Counts()

        self.requests = np.zeros(zones)
        """This and the next two are by the zone where requests start."""
        self.served = np.zeros(zones)
        self.request_waits = np.zeros(zones)
        self.left_after_waiting = Counts()
        """How many requests have left after waiting each number of periods."""
        self.offers = self.cancellations = 0

        self._pending: dict[Kind, list[Batch]] = defaultdict(list)
        self._pending_size = 0
        for batch in batches:
            self.add(batch)

    def add(self, batch: Batch) -> None:
        self._pending[_kind_of(batch)].append(batch)
        self._pending_size += batch.size
        if self._pending_size > _MOST_PENDING:
            self.up_to_date()

    def up_to_date(self) -> Self:
        """Count what has been added. Call it before reading any total."""
        if self._pending:
            for kind, count in self._counters().items():
                if batches := self._pending.get(kind):
                    count(_joined(batches))
            self._pending.clear()
            self._pending_size = 0
        return self

    def _counters(self) -> dict[Kind, Counter]:
        """What counts each kind of record. Arrivals come first, as the rest refer to them."""
        return {
            ("arrival", True): self._count_supplier_arrivals,
            ("arrival", False): self._count_request_arrivals,
            ("offer", True): self._count_offers,
            ("assignment", True): self._count_assignments,
            ("wait", True): self._count_supplier_waits,
            ("wait", False): self._count_request_waits,
            ("departure", True): self._count_supplier_departures,
            ("departure", False): self._count_request_departures,
        }

    def _count_supplier_arrivals(self, arrivals: Columns) -> None:
        self._sum("suppliers", arrivals["segment"], 1.0)
        self._driver_of_stay.add(arrivals["supplier"], arrivals["driver"])
        self.stays_of_driver.add(arrivals["driver"])

    def _count_request_arrivals(self, arrivals: Columns) -> None:
        np.add.at(self.requests, arrivals["origin"], 1.0)

    def _count_offers(self, offers: Columns) -> None:
        self.offers += len(offers["request"])

    def _count_assignments(self, matches: Columns) -> None:
        """In the paper's market each match is a trip, and its supplier's only one."""
        self._count_winning_picks(matches)
        self._count_trips(matches)
        self._sum("matches", matches["segment"], 1.0)
        self._sum("matched_suppliers", matches["segment"], 1.0)
        self._sum("top_choice_suppliers", matches["segment"], matches["top_choice"])

    def _count_winning_picks(self, matches: Columns) -> None:
        np.add.at(self.outcomes[:, Outcome.ASSIGNED], matches["segment"], 1.0)

    def _count_trips(self, trips: Columns) -> None:
        segment, has_detour = trips["segment"], np.isfinite(trips["detour"])
        self._sum("trips", segment, 1.0)
        for name in _SUMMED:
            self._sum(name, segment, trips[name])
        self._sum("detour", segment, np.where(has_detour, trips["detour"], 0))
        self._sum("detours", segment, has_detour)
        self._sum("top_choices", segment, trips["top_choice"])
        np.add.at(self.served, trips["origin"], 1.0)
        self.matches_of_driver.add(self._driver_of_stay[trips["supplier"]])

    def _count_supplier_waits(self, waits: Columns) -> None:
        np.add.at(self.outcomes, (waits["segment"], waits["outcome"]), 1.0)

    def _count_request_waits(self, waits: Columns) -> None:
        np.add.at(self.request_waits, waits["origin"], 1.0)

    def _count_supplier_departures(self, departures: Columns) -> None:
        self._sum("quits", departures["segment"], departures["ending"] == Ending.QUIT)
        for segment, waits in enumerate(self.supplier_waits):
            waits.add(departures["waited"][departures["segment"] == segment])

    def _count_request_departures(self, departures: Columns) -> None:
        self.cancellations += int((departures["ending"] == Ending.CANCELLED).sum())
        self.left_after_waiting.add(departures["waited"])

    def _sum(self, name: str, segment: Ints, amounts: Any) -> None:
        # Amounts of another type than the totals would take NumPy's slow path.
        np.add.at(self.by_segment[name], segment, np.asarray(amounts, np.float64))


class _OnDemand(Columns):
    """Columns that are made when they are first read."""

    def __init__(self, make: Callable[[str], NDArray[Any]]) -> None:
        self._make = make

    def __missing__(self, name: str) -> NDArray[Any]:
        self[name] = self._make(name)
        return self[name]


def selected(records: Columns, wanted: Bools) -> Columns:
    return _OnDemand(lambda name: records[name][wanted])


def in_bulk(batches: Iterable[Batch]) -> list[Batch]:
    """One batch for each kind of record, which several totals can take without joining them."""
    by_kind: dict[Kind, list[Batch]] = defaultdict(list)
    for batch in batches:
        by_kind[_kind_of(batch)].append(batch)
    bulk = []
    for first, *later in by_kind.values():
        columns = _joined([first, *later])
        names = (*first.columns, "day", "period")
        bulk.append(first._replace(columns={name: columns[name] for name in names}))
    return bulk


def of_drivers(bulk: list[Batch], drivers: Ints) -> list[Batch]:
    """Batches from `in_bulk`, less the records that name a stay of any other driver."""
    stays = [
        batch.columns["supplier"][np.isin(batch.columns["driver"], drivers)]
        for batch in bulk
        if _kind_of(batch) == ("arrival", True)
    ]
    kept = []
    for batch in bulk:
        if "supplier" in batch.columns:
            theirs = np.isin(batch.columns["supplier"], stays)
            columns = {name: column[theirs] for name, column in batch.columns.items()}
            batch = batch._replace(columns=columns)
        kept.append(batch)
    return kept


def _kind_of(batch: Batch) -> Kind:
    return batch.event, "supplier" in batch.columns


def _joined(batches: list[Batch]) -> Columns:
    """The columns of several batches of one kind, with their `day` and `period`."""

    def column(name: str) -> NDArray[Any]:
        if name not in batches[0].columns:
            values = [getattr(batch, name) for batch in batches]
            return np.array(values, np.int32).repeat([batch.size for batch in batches])
        parts = [batch.columns[name] for batch in batches]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return _OnDemand(column)
