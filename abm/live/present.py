"""The tables of the suppliers and the requests who are present."""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from abm.live import timing
from abm.live.tables import ColumnNames, FrameFile, TableLike, open_table, unused_notes
from platform_policies.fleet import Fleet
from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.errors import InputError, unknown
from scenarios.formats.places import SPELLINGS, columns_of, place_columns, zones_of
from scenarios.formats.sum_rows import refuse_sums
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import Header
from scenarios.formats.tables.money import read_money
from scenarios.formats.tables.names import one_spelling
from scenarios.formats.trip_logs.names import FARES
from scenarios.market.draws import Floats, Ints
from scenarios.market.market import Market

Side = Literal["supplier", "request"]
MOST_ROWS = 200_000
ID_NAMES = {
    "supplier": ("supplier_id", "supplier", "driver_id", "driver", "courier_id", "courier"),
    "request": ("request_id", "request", "order_id", "order", "trip_id", "ride_id"),
}


class People(NamedTuple):
    """What the tables of both sides have. A person's number is their row."""

    table: Table
    ids: "pd.Series[Any]"
    """What the user calls each row."""
    origin: Ints
    destination: Ints
    """The origin, if destinations aren't needed and some aren't given."""
    destination_columns: tuple[str, ...]
    waited: Ints


class Suppliers(NamedTuple):
    """The suppliers of a live market."""

    people: People
    idle: MarketSide
    fleet: Fleet


class Requests(NamedTuple):
    """The requests of a live market."""

    people: People
    waiting: MarketSide


def read_suppliers(
    source: TableLike, market: Market, now: float, needs_destination: bool, notes: list[str]
) -> Suppliers:
    """`now` is the minute of the day, and `notes` gets what was assumed."""
    scenario = market.scenario
    names = dict(timing.supplier_time_names(scenario))
    if scenario.segments_known:
        names["segment"] = ("segment",)
    people = _read_people(source, "supplier", names, market, needs_destination, notes)
    segment = _segments(people.table, [segment.name for segment in scenario.segments])
    if scenario.segments_known and (hidden := int((segment == UNKNOWN).sum())):
        notes.append(f"{hidden:,} of the suppliers have no `segment`, and may be of any.")
    fleet = timing.fleet_of(people.table, people.origin, market, now)
    everyone = MarketSide(
        id=fleet.driver,
        origin=people.origin,
        destination=people.destination,
        age=people.waited,
        segment=segment,
        driver=fleet.driver,
        shift_end=fleet.shift_end,
    )
    is_idle = fleet.free_minute <= now
    if busy := int((~is_idle).sum()):
        notes.append(f"{busy:,} of the suppliers are busy, and get no menu.")
    return Suppliers(people, everyone.at(np.flatnonzero(is_idle)), fleet)


def read_requests(source: TableLike, market: Market, now: float, notes: list[str]) -> Requests:
    """`now` is the minute of the day, and `notes` gets what was assumed."""
    scenario = market.scenario
    names = dict(timing.request_time_names(scenario))
    has_fares = scenario.has_money or scenario.is_working_day
    if has_fares:
        names["fare"] = FARES
    if scenario.is_working_day:
        names["multiplier"] = ("multiplier", "price_multiplier", "surge_multiplier")
    people = _read_people(source, "request", names, market, needs_destination=True, notes=notes)
    table = people.table
    if has_fares:
        no_path = ~np.isfinite(market.pricing.distance[people.origin, people.destination])
        expected = "in a zone that can be reached from the origin"
        table.refuse(no_path, people.destination_columns[0], expected)
    multiplier = timing.numbers_or(table, "multiplier", 1)
    table.refuse(multiplier == 0, "multiplier", "above 0, and 1 for the usual price")
    waiting = MarketSide(
        id=np.arange(len(table)),
        origin=people.origin,
        destination=people.destination,
        age=people.waited,
        segment=np.full(len(table), UNKNOWN),
        fare=_fares(people, multiplier, market, notes),
        multiplier=multiplier,
        **timing.request_times(table, people.waited, market, now),
    )
    return Requests(people, waiting)


def _read_people(
    source: TableLike,
    side: Side,
    more_names: ColumnNames,
    market: Market,
    needs_destination: bool,
    notes: list[str],
) -> People:
    who, scenario = f"{side}s", market.scenario
    names = {"id": ("id", *ID_NAMES[side]), "waited": ("waited", "periods_waited"), **SPELLINGS}
    names |= more_names
    file = open_table(source, who, names, scenario, notes)
    positions = _find_columns(file, names, side, needs_destination)
    table = file.read(positions, MOST_ROWS, pad=True)
    optional = () if needs_destination else columns_of("destination", positions)
    if any(table.blank(column).any() for column in optional):
        positions = {column: at for column, at in positions.items() if column not in optional}

    ids, waited = _ids(table), timing.periods_waited(table, market)
    if isinstance(file, FrameFile):  # They keep their type.
        ids = file.frame.iloc[:, positions["id"]].reset_index(drop=True)
    origin = zones_of(table, "origin", who, market.city, scenario.crs, notes)
    destination, destination_columns = origin, columns_of("destination", positions)
    if destination_columns:
        destination = zones_of(table, "destination", who, market.city, scenario.crs, notes)
    notes += unused_notes(file, positions.values(), who)
    notes += timing.waiting_notes(table, waited, side, market)
    return People(table, ids, origin, destination, destination_columns, waited)


def _find_columns(
    file: Header, names: ColumnNames, side: Side, needs_destination: bool
) -> dict[str, int]:
    """The position of each column to read, with either a zone or a point for each end."""
    present = file.places(names) | {"id": file.need(*names["id"])}
    positions = {column: at for column, at in present.items() if column not in SPELLINGS}
    for end in ("origin", "destination"):
        columns = place_columns(file, present, end)
        if not columns and (end == "origin" or needs_destination):
            _refuse_missing_place(file, present, end, side)
        positions |= columns
    return positions


def _refuse_missing_place(file: Header, present: Collection[str], end: str, side: Side) -> None:
    advice = f"Give the {end}s as zones, or as `{end}_x` and `{end}_y`."
    if (side, end) == ("supplier", "destination"):
        advice += " In this scenario, what an offer is worth to a supplier depends on them."
    missing_axes = [axis for axis in (f"{end}_x", f"{end}_y") if axis not in present]
    try:
        file.need(missing_axes[0] if len(missing_axes) == 1 else end)
    except InputError as error:
        raise InputError(f"{error} {advice}") from None


def _ids(table: Table) -> "pd.Series[Any]":
    ids = pd.Series(table.text("id"), dtype=str)
    table.refuse((ids == "").to_numpy(), "id", "a name or a number")
    table.refuse(ids.duplicated().to_numpy(), "id", "unlike all those before it")
    refuse_sums(table, "id")
    return ids


def _fares(people: People, multiplier: Floats, market: Market, notes: list[str]) -> Floats:
    """A request's own fare, or NaN for the scenario's. A multiplier is part of an own fare."""
    fare = np.full(len(people.table), np.nan)
    if "fare" in people.table:
        fare = read_money(people.table, "fare")
    if with_fare := int(np.isfinite(fare).sum()):
        notes.append(f"{with_fare:,} of the requests pay their own `fare`, not the scenario's.")
    if (surged := np.isnan(fare) & (multiplier != 1)).any():
        usual = market.pricing.fares(people.origin, people.destination)
        fare = np.where(surged, usual * multiplier, fare)
    return fare


def _segments(table: Table, valid: list[str]) -> Ints:
    """Each row's position among the `valid` names, or `UNKNOWN` if the table doesn't say."""
    if "segment" not in table:
        return np.full(len(table), UNKNOWN)
    names, codes = table.labels("segment")
    position_of = {one_spelling(name): position for position, name in enumerate(valid)}
    for code, name in enumerate(names):
        if name not in position_of:
            raise table.error(int(np.argmax(codes == code)), unknown("segment", name[:40], valid))
    # A blank has the code -1, and so gets the last entry.
    return np.array([*map(position_of.get, names), UNKNOWN], np.int64)[codes]
