"""The tables of the suppliers and the requests who are present."""

import math
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.errors import InputError, unknown
from scenarios.formats.places import SPELLINGS, columns_of, place_columns, zones_of
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.header import Header, listed
from scenarios.formats.tables.money import read_money
from scenarios.formats.tables.names import one_spelling
from scenarios.formats.text import code_page_note
from scenarios.formats.trip_logs.names import FARES
from scenarios.market.draws import Ints
from scenarios.market.market import Market
from scenarios.settings.scenario import MOST_PERIODS, Scenario

TableLike = str | os.PathLike[str] | pd.DataFrame
Side = Literal["supplier", "request"]
ColumnNames = dict[str, tuple[str, ...]]
"""What a table may call each of the columns that are read."""
MOST_ROWS = 200_000
_OTHER_IDS = {
    "supplier": ("driver_id", "driver", "courier_id", "courier"),
    "request": ("order_id", "order", "trip_id", "ride_id"),
}


class Present(NamedTuple):
    """One side of a live market, as it was read."""

    agents: MarketSide
    ids: "pd.Series[Any]"
    """What the user calls each row."""
    notes: list[str]
    has_destinations: bool


def read_present(
    source: TableLike, side: Side, market: Market, needs_destination: bool = True
) -> Present:
    """Where destinations aren't needed and some aren't given, each is taken to be the origin."""
    scenario = market.scenario
    names = _column_names(side, scenario)
    file = _open(source, side, names, scenario)
    notes = code_page_note(file.path) if isinstance(file, TableFile) else []
    positions = _find_columns(file, names, side, needs_destination)
    table = file.read(positions, MOST_ROWS, pad=True)
    optional = () if needs_destination else columns_of("destination", positions)
    if any(table.blank(column).any() for column in optional):
        positions = {column: at for column, at in positions.items() if column not in optional}

    ids, waited = _ids(table), _waited(table)
    if isinstance(file, _Frame):  # They keep their type.
        ids = file.frame.iloc[:, positions["id"]].reset_index(drop=True)
    origin = zones_of(table, "origin", f"{side}s", market.city, scenario.crs, notes)
    destination, destination_columns = origin, columns_of("destination", positions)
    if destination_columns:
        destination = zones_of(table, "destination", f"{side}s", market.city, scenario.crs, notes)
    segment = _segments(table, [segment.name for segment in scenario.segments])
    fare = read_money(table, "fare") if "fare" in table else np.empty(0)
    if side == "request" and scenario.has_money:
        no_path = ~np.isfinite(market.pricing.distance[origin, destination])
        expected = "in a zone that can be reached from the origin"
        table.refuse(no_path, destination_columns[0], expected)

    if with_fare := int(np.isfinite(fare).sum()):
        notes.append(f"{with_fare:,} of the requests pay their own `fare`, not the scenario's.")
    taken = set(positions.values())
    if unused := [name for at, name in enumerate(file.header) if name and at not in taken]:
        notes.append(f"Columns of the {side}s that are not used: {listed(unused)}.")
    notes += _waiting_notes(table, waited, side, market)
    if "segment" in names and (hidden := int((segment == UNKNOWN).sum())):
        notes.append(f"{hidden:,} of the suppliers have no `segment`, and may be of any.")
    agents = MarketSide(np.arange(len(table)), origin, destination, waited, segment, fare)
    return Present(agents, ids, notes, has_destinations=bool(destination_columns))


class _Frame(Header):
    """A DataFrame that is read as a file's table is, so that both meet the same checks."""

    def __init__(self, frame: pd.DataFrame, side: Side) -> None:
        named = [name for name in frame.index.names if name is not None and name not in frame]
        self.frame = frame.reset_index(named) if named else frame
        super().__init__(Path(f"The table of {side}s"), tuple(map(str, self.frame.columns)))

    def read(self, columns: dict[str, int], limit: int, pad: bool) -> Table:
        if len(self.frame) > limit:
            raise InputError(f"{self.path} has more than {limit:,} rows, which is the limit.")
        texts = {
            key: self.frame.iloc[:, at].astype("string").fillna("") for key, at in columns.items()
        }
        cells = {key: pa.array(map(str.strip, text), pa.string()) for key, text in texts.items()}
        return Table(self.path, cells, np.arange(1, len(self.frame) + 1))


def _column_names(side: Side, scenario: Scenario) -> ColumnNames:
    names = {"id": ("id", f"{side}_id", side, *_OTHER_IDS[side]), **SPELLINGS}
    names["waited"] = ("waited", "periods_waited")
    if side == "supplier" and scenario.segments_known:
        names["segment"] = ("segment",)
    if side == "request" and scenario.has_money:
        names["fare"] = FARES
    return names


def _open(
    source: TableLike, side: Side, names: ColumnNames, scenario: Scenario
) -> TableFile | _Frame:
    if isinstance(source, pd.DataFrame):
        return _Frame(source, side)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The {side}s should be a DataFrame or a file's path, not {source!r}.")
    expected = [name for spellings in names.values() for name in spellings]
    return TableFile(Path(source).expanduser(), expected, scenario.decimal)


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
    is_sum = ids.str.fullmatch("(grand )?(total|sum)s?:?", case=False).to_numpy()
    table.refuse(is_sum, "id", "a name. Delete the row if it holds sums")
    return ids


def _waited(table: Table) -> Ints:
    if "waited" not in table:
        return np.zeros(len(table), np.int64)
    periods = np.nan_to_num(table.numbers("waited", blanks=True))
    expected = f"a whole number of periods, up to {MOST_PERIODS:,}"
    table.refuse((periods % 1 != 0) | (periods > MOST_PERIODS), "waited", expected)
    return periods.astype(np.int64)


def _waiting_notes(table: Table, waited: Ints, side: Side, market: Market) -> Iterator[str]:
    if "waited" in table and (blank := int(table.blank("waited").sum())):
        yield f"{blank:,} of the {side}s have a blank `waited`, which is taken as 0."
    key, most_periods = _longest_stay(side, market)
    if overdue := int((waited >= most_periods).sum()):
        yield (
            f"{overdue:,} of the {side}s have waited as long as '{key}' lets anyone "
            "stay, and are taken to leave after this period. `waited` counts periods."
        )


def _longest_stay(side: Side, market: Market) -> tuple[str, float]:
    """The key that limits how long this side waits, and its limit in periods."""
    scenario = market.scenario
    if side == "supplier":
        most = math.inf if scenario.is_working_day else market.traits.patience.max()
        return "supplier_patience", most
    if scenario.request_patience_minutes is None:
        return "request_patience", max(scenario.request_patience)
    most_minutes = max(scenario.request_patience_minutes)
    return "request_patience_minutes", math.ceil(market.in_periods(most_minutes))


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
