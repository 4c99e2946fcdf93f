"""The tables of the suppliers and the requests who are present."""

import os
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from abm.live.places import SPELLINGS, columns_of, zones_of
from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.errors import InputError, unknown
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.header import Header
from scenarios.formats.tables.money import read_money
from scenarios.formats.tables.names import one_spelling
from scenarios.formats.text import code_page_note
from scenarios.formats.trip_logs.names import FARES, ZONES
from scenarios.market.draws import Ints
from scenarios.market.market import Market
from scenarios.settings.scenario import MOST_PERIODS

TableLike = str | os.PathLike[str] | pd.DataFrame
Side = Literal["supplier", "request"]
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
    names = {"id": ("id", f"{side}_id", side, *_OTHER_IDS[side]), **SPELLINGS}
    names["waited"] = ("waited", "periods_waited")
    if side == "supplier" and scenario.segments_known:
        names["segment"] = ("segment",)
    if side == "request" and scenario.has_money:
        names["fare"] = FARES
    notes = []
    file: TableFile | _Frame
    if isinstance(source, pd.DataFrame):
        file = _Frame(source, side)
    elif isinstance(source, str | os.PathLike):
        expected = [name for spellings in names.values() for name in spellings]
        file = TableFile(Path(source).expanduser(), expected, scenario.decimal)
        notes += code_page_note(file.path)
    else:
        raise InputError(f"The {side}s should be a DataFrame or a file's path, not {source!r}.")
    header, places = file.header, _columns(file, names, side, needs_destination)
    table = file.read(places, MOST_ROWS, pad=True)
    optional = () if needs_destination else columns_of("destination", places)
    if any(table.blank(column).any() for column in optional):
        places = {key: place for key, place in places.items() if key not in optional}

    ids, waited = _ids(table), _waited(table)
    if isinstance(file, _Frame):
        ids = file.frame.iloc[:, places["id"]].reset_index(drop=True)
    ends = [end for end in ZONES if columns_of(end, places)]
    zones = [zones_of(table, end, f"{side}s", market.city, scenario.crs, notes) for end in ends]
    segment = np.full(len(table), UNKNOWN)
    if "segment" in table:
        segment = _segments(table, tuple(segment.name for segment in scenario.segments))
    fare = read_money(table, "fare") if "fare" in table else np.empty(0)
    agents = MarketSide(np.arange(len(table)), zones[0], zones[-1], waited, segment, fare)
    if side == "request" and market.scenario.has_money:
        no_path = ~np.isfinite(market.pricing.distance[zones[0], zones[1]])
        column = columns_of("destination", places)[0]
        table.refuse(no_path, column, "in a zone that can be reached from the origin")
    if own_fares := int(np.isfinite(fare).sum()):
        notes.append(f"{own_fares:,} of the requests pay their own `fare`, not the scenario's.")

    if unused := [
        name for place, name in enumerate(header) if name and place not in places.values()
    ]:
        notes.append(f"Columns of the {side}s that are not used: {', '.join(unused[:12])}.")
    if "waited" in table and (blank := int(table.blank("waited").sum())):
        notes.append(f"{blank:,} of the {side}s have a blank `waited`, which is taken as 0.")
    patience = market.traits.patience if side == "supplier" else market.scenario.request_patience
    if overdue := int((waited >= np.max(patience)).sum()):
        notes.append(
            f"{overdue:,} of the {side}s have waited as long as '{side}_patience' lets anyone "
            "stay, and are taken to leave after this period. `waited` counts periods."
        )
    if "segment" in names and (hidden := int((segment == UNKNOWN).sum())):
        notes.append(f"{hidden:,} of the suppliers have no `segment`, and may be of any.")
    return Present(agents, ids, notes, "destination" in ends)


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


def _columns(
    file: Header, names: dict[str, tuple[str, ...]], side: Side, needs_destination: bool
) -> dict[str, int]:
    """The places of those to read, with either a zone or a point for each end."""
    places = file.places(names) | {"id": file.need(*names["id"])}
    for end in ZONES:
        # Beside coordinates, a column like `zone` may well be of the platform's own zones.
        if {f"{end}_x", f"{end}_y"} <= set(places) and not file.find_all(end, f"{end}_zone"):
            places.pop(end, None)
        if columns_of(end, places) or (end == "destination" and not needs_destination):
            continue
        axes = [axis for axis in (f"{end}_x", f"{end}_y") if axis not in places]
        why = f" Give the {end}s as zones, or as `{end}_x` and `{end}_y`."
        if (side, end) == ("supplier", "destination"):
            why += " In this scenario, what an offer is worth to a supplier depends on them."
        try:
            file.need(axes[0] if len(axes) == 1 else end)
        except InputError as error:
            raise InputError(f"{error}{why}") from None
    used = [column for end in ZONES for column in columns_of(end, places)]
    return {key: place for key, place in places.items() if key in used or key not in SPELLINGS}


def _ids(table: Table) -> "pd.Series[Any]":
    ids = pd.Series(table.text("id"), dtype=str)
    table.refuse((ids == "").to_numpy(), "id", "a name or a number")
    table.refuse(ids.duplicated().to_numpy(), "id", "unlike all those before it")
    sums = ids.str.fullmatch("(grand )?(total|sum)s?:?", case=False).to_numpy()
    table.refuse(sums, "id", "a name. Delete the row if it holds sums")
    return ids


def _waited(table: Table) -> Ints:
    if "waited" not in table:
        return np.zeros(len(table), np.int64)
    periods = np.nan_to_num(table.numbers("waited", blanks=True))
    expected = f"a whole number of periods, up to {MOST_PERIODS:,}"
    table.refuse((periods % 1 != 0) | (periods > MOST_PERIODS), "waited", expected)
    return periods.astype(np.int64)


def _segments(table: Table, valid: tuple[str, ...]) -> Ints:
    """Each row's position among the `valid` names, or -1 for a blank."""
    names, codes = table.labels("segment")
    position = {one_spelling(name): place for place, name in enumerate(valid)}
    for code, name in enumerate(names):
        if name not in position:
            raise table.error(int(np.argmax(codes == code)), unknown("segment", name[:40], valid))
    return np.array([*map(position.get, names), UNKNOWN], np.int64)[codes]
