"""An instance's four tables, read and checked. Lengths are in metres, and times in minutes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.draft import places_among
from scenarios.cities.limits import MAX_MAGNITUDE, check_count
from scenarios.errors import InputError, unknown
from scenarios.formats.meal_instances.files import PARAMETERS
from scenarios.formats.sum_rows import refuse_sums
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.numbers import Mark
from scenarios.settings.key_types import MINUTES_IN_A_YEAR

_COLUMNS = {
    "restaurants": ("restaurant", "x", "y"),
    "orders": ("order", "x", "y", "placement_time", "restaurant", "ready_time"),
    "couriers": ("courier", "x", "y", "on_time", "off_time"),
}
"""The tables of places. Each one's first column holds the names."""


class Parameters(NamedTuple):
    """Named as their columns are. The target click-to-door binds nobody, and isn't read."""

    meters_per_minute: float
    pickup_service_minutes: float
    dropoff_service_minutes: float
    maximum_click_to_door: float
    pay_per_order: float
    guaranteed_pay_per_hour: float


@dataclass(frozen=True, eq=False)
class Instance:
    """Its places are the restaurants, the orders' doors and the couriers' starts, in that order."""

    place_names: list[str]
    points: Floats
    """Places × (x, y)."""
    restaurant: Ints
    """Each order's, as a place."""
    door: Ints
    placed_minute: Floats
    ready_minute: Floats
    courier_names: list[str]
    on_minute: Floats
    off_minute: Floats
    parameters: Parameters

    @property
    def minutes(self) -> float:
        """The day lasts until the last shift ends, and holds every order."""
        return float(max(self.off_minute.max(), self.placed_minute.max() + 1))


def read_instance(files: Mapping[str, Path], decimal: Mark | None) -> Instance:
    """`files` are those that `instance_files` found.

    Raises:
        InputError: With the file and the line, if a cell can't be right.
    """
    tables = {name: _read(files[name], columns, decimal) for name, columns in _COLUMNS.items()}
    orders, couriers = tables["orders"], tables["couriers"]
    check_count(orders.path, sum(map(len, tables.values())), "zones")
    names = _names_of_places(tables)
    placed, ready = _amounts(orders, "placement_time"), _amounts(orders, "ready_time")
    orders.refuse(ready < placed, "ready_time", "no earlier than the order's `placement_time`")
    on, off = _amounts(couriers, "on_time"), _amounts(couriers, "off_time")
    couriers.refuse(off <= on, "off_time", "later than the courier's `on_time`")
    return Instance(
        place_names=[name for of_table in names.values() for name in of_table],
        points=np.concatenate([_points(table) for table in tables.values()]),
        restaurant=_restaurants_of(orders, names["restaurants"], files["restaurants"]),
        door=len(names["restaurants"]) + np.arange(len(orders)),
        placed_minute=placed,
        ready_minute=ready,
        courier_names=names["couriers"],
        on_minute=on,
        off_minute=off,
        parameters=_parameters(_read(files[PARAMETERS], Parameters._fields, decimal)),
    )


def _read(path: Path, columns: Sequence[str], decimal: Mark | None) -> Table:
    file = TableFile(path, columns, decimal)
    positions = {column: file.need(column) for column in columns}
    table = file.read(positions, pad=True)
    if not len(table):
        raise InputError(f"{path} has only a header.")
    return replace(table, headers={column: file.header[at] for column, at in positions.items()})


def _names(table: Table, column: str) -> list[str]:
    names, codes = table.labels(column)
    table.refuse(codes < 0, column, "a name")
    return [names[code] for code in codes]


def _names_of_places(tables: Mapping[str, Table]) -> dict[str, list[str]]:
    """By table. A solution says where couriers go by these names, so no two may be alike."""
    for name, table in tables.items():
        refuse_sums(table, _COLUMNS[name][0])
    names = {name: _names(table, _COLUMNS[name][0]) for name, table in tables.items()}
    first_use: dict[str, tuple[Table, int]] = {}
    for table, of_table in zip(tables.values(), names.values(), strict=True):
        for row, name in enumerate(of_table):
            if name in first_use:
                other, other_row = first_use[name]
                raise table.error(
                    row,
                    f"the name '{name:.40}' is taken, in line {other.lines[other_row]} of "
                    f"{other.path.name}. Each restaurant, order and courier needs its own.",
                )
            first_use[name] = table, row
    return names


def _restaurants_of(orders: Table, known: list[str], their_file: Path) -> Ints:
    named = _names(orders, "restaurant")
    restaurant = places_among(named, known)
    if (restaurant < 0).any():
        row = int(restaurant.argmin())
        fault = unknown("restaurant", named[row][:40], known)
        raise orders.error(row, f"this order's restaurant isn't in {their_file.name}. {fault}")
    return restaurant


def _points(table: Table) -> Floats:
    axes = {axis: table.numbers(axis, signed=True) for axis in "xy"}
    for axis, metres in axes.items():
        table.refuse(abs(metres) >= MAX_MAGNITUDE, axis, "a place's coordinate in metres")
    return np.column_stack([*axes.values()])


def _amounts(table: Table, column: str) -> Floats:
    """No time, speed or pay of a real instance comes near the minutes of a year."""
    amounts = table.numbers(column)
    table.refuse(amounts > MINUTES_IN_A_YEAR, column, f"at most {MINUTES_IN_A_YEAR:,}")
    return amounts


def _parameters(table: Table) -> Parameters:
    if len(table) > 1:
        raise table.error(1, "expected one row of parameters, and this is a second.")
    for column in ("meters_per_minute", "maximum_click_to_door"):
        table.refuse(_amounts(table, column) == 0, column, "above 0")
    return Parameters(*(float(_amounts(table, column)[0]) for column in Parameters._fields))
