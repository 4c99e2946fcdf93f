"""A run on one of Grubhub's instances, as the three files that their evaluator reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scenarios.files import atomic
from scenarios.formats.meal_instances.files import instance_files
from scenarios.formats.meal_instances.instance import Instance, read_instance
from scenarios.settings.scenario import Scenario

_HEADERS = {
    "assignments": "assignment_time pickup_time courier orders",
    "orders": "order placement_time ready_time pickup_time dropoff_time courier",
    "couriers": "courier departure_time origin destination",
}
_OWN_START = "0"
"""What the format calls the place where a courier came on duty."""
_Row = Sequence[float | str]


def write_solution(folder: Path, scenario: Scenario, records: pd.DataFrame) -> list[str]:
    """Write the files, if the city is an instance. Returns a note if they can't be written."""
    if (files := instance_files(Path(scenario.city).expanduser())) is None:
        return []
    instance = read_instance(files, scenario.decimal)
    if obstacle := _obstacle(scenario, instance):
        return [f"The solution files aren't written, because {obstacle}."]
    courier_of_stay = _couriers(records, instance)
    deliveries = _deliveries(records, courier_of_stay)
    tables = {
        "assignments": _assignments(deliveries),
        "orders": deliveries[_HEADERS["orders"].split()].itertuples(index=False),
        "couriers": _legs(records, deliveries, courier_of_stay, scenario),
    }
    for name, rows in tables.items():
        _write(folder / f"solution_info_{name}.txt", _HEADERS[name], rows)
    return []


def _obstacle(scenario: Scenario, instance: Instance) -> str:
    if "shifts" not in scenario.keys_from_city:
        return "the couriers aren't the instance's own"
    if scenario.days > 1:
        return "they hold one day, and `days` is more"
    if spaced := [name for name in instance.place_names if len(name.split()) > 1]:
        return f"they can't hold a name with a space, such as '{spaced[0]:.40}'"
    return ""


def _events(records: pd.DataFrame, event: str, side: str) -> pd.DataFrame:
    """Those about a `supplier` or a `request`, by its id."""
    return records[records["event"] == event].dropna(subset=side).set_index(side)


def _couriers(records: pd.DataFrame, instance: Instance) -> dict[int, str]:
    """A day numbers its drivers in the order in which their shifts start."""
    names = [instance.courier_names[row] for row in instance.on_minute.argsort(kind="stable")]
    drivers = _events(records, "arrival", "supplier")["driver"].to_dict()
    return {int(str(stay)): names[driver] for stay, driver in drivers.items()}


def _deliveries(records: pd.DataFrame, courier_of_stay: dict[int, str]) -> pd.DataFrame:
    """A row for each order, with those of a trip together and in the order of their drop-offs."""
    dropoffs = _events(records, "dropoff", "request")
    arrivals, assignments, pickups = (
        _events(records, event, "request").loc[dropoffs.index]
        for event in ("arrival", "assignment", "pickup")
    )
    return pd.DataFrame(
        {
            "order": dropoffs["destination"].astype(str),  # Each has a zone of its own name.
            "restaurant": pickups["origin"].astype(str),
            "placement_time": arrivals["minute"],
            "ready_time": arrivals["ready_minute"],
            "assignment_time": assignments["minute"],
            "pickup_time": pickups["loaded_minute"],
            "dropoff_time": dropoffs["minute"],
            "courier": dropoffs["supplier"].map(courier_of_stay),
        }
    )


def _trips(deliveries: pd.DataFrame) -> Iterator[list[Any]]:
    """The rows of each trip's orders."""
    trips = defaultdict(list)
    for order in deliveries.itertuples(index=False):
        trips[order.courier, order.assignment_time].append(order)
    return iter(trips.values())


def _assignments(deliveries: pd.DataFrame) -> Iterator[_Row]:
    for orders in _trips(deliveries):
        first, names = orders[0], [order.order for order in orders]
        yield first.assignment_time, first.pickup_time, first.courier, *names


def _legs(
    records: pd.DataFrame,
    deliveries: pd.DataFrame,
    courier_of_stay: dict[int, str],
    scenario: Scenario,
) -> Iterator[_Row]:
    """Every drive, courier by courier. A stop's second half comes after its pickup or drop-off."""
    drives: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for orders in _trips(deliveries):
        first = orders[0]
        drives[first.courier].append((first.assignment_time, first.restaurant))
        departure = first.pickup_time + scenario.boarding_minutes / 2
        for order in orders:
            drives[first.courier].append((departure, order.order))
            departure = order.dropoff_time + scenario.dropoff_minutes / 2
    moves = records[records["activity"] == "moving"]
    for stay, minute, place in moves[["supplier", "minute", "destination"]].to_numpy():
        drives[courier_of_stay[stay]].append((minute, place))
    for courier, of_courier in drives.items():
        origin = _OWN_START
        for departure, destination in sorted(of_courier, key=lambda drive: drive[0]):
            yield courier, departure, origin, destination
            origin = destination


def _write(path: Path, header: str, rows: Iterable[_Row]) -> None:
    lines = [header, *(" ".join(map(_cell, row)) for row in rows)]
    with atomic(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else np.format_float_positional(value, 6, trim="-")
