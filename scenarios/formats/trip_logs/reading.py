"""Reading one file of a trip log, a batch of rows at a time."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.arrays import Floats
from scenarios.cities.limits import check_count
from scenarios.cities.plausibility import MOST_DROPPED
from scenarios.formats.tables import Table
from scenarios.formats.tables.paths import leaves_order_open, path_ends
from scenarios.formats.trip_logs.clock import Clock
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.formats.trip_logs.fare_cells import FareCells
from scenarios.formats.trip_logs.log import Fault, Log, LogFile
from scenarios.formats.trip_logs.names import POINTS, ZONES
from scenarios.formats.trip_logs.roles import Role
from scenarios.formats.trip_logs.stated_units import SIZES, Measure
from scenarios.formats.trip_logs.unusual_rows import UnusualRows
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_LARGEST_LONGITUDE = 180
_ALL_LATITUDES = (-90, 90)
_LATITUDES_OF_CITIES = (-56, 72)
"""From south of Ushuaia to north of Hammerfest."""


def read_file(columns: LogColumns, settings: CitySettings, notes: list[str]) -> Log:
    """Every row that has the right number of cells. A file with none gives no columns."""
    source = LogFile(
        path=columns.file.path,
        publisher=columns.publisher,
        names={role: columns.name(role) for role in columns.places},
        passed_over=columns.passed_over,
        is_undated=columns.times.is_undated,
    )
    log = Log([source])
    clock, fares, unusual = (
        Clock(columns, settings.date_order),
        FareCells(columns),
        UnusualRows(columns),
    )
    measures = {role: Measure(columns, role) for role in SIZES if role in columns.places}
    twins = {
        f"{role}_twin": measure.twin
        for role, measure in measures.items()
        if measure.twin is not None
    }
    zone_positions: dict[str, int] = {}
    is_order_open = False
    batches: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)
    for table in columns.file.batches(columns.places | twins | fares.positions | unusual.positions):
        log.read += len(table) + len(table.ragged)
        log.count_out(Fault.RAGGED, len(table.ragged))
        if Role.ORIGIN in table:
            ends = [renumbered(*table.labels(end), zone_positions) for end in ZONES]
            batches["zones"].append(np.column_stack(ends))
            check_count(source.path, len(zone_positions), "zones")
        else:
            batches["points"].append(_points(table, columns))
        if Role.ORIGIN_POINT in table:
            is_order_open |= leaves_order_open(table.cells[Role.ORIGIN_POINT])
        for role, measure in measures.items():
            batches[role].append(measure.read(table))
        if Role.FARE in table:
            batches["fare"].append(fares.read(table))
        clock.add(table)
        unusual.add(table)
    source.fare_fault, source.currency = fares.fault, fares.currency.sign
    if not len(log):
        return log

    log.zone_names = list(zone_positions)
    log.columns = {name: np.concatenate(batches.pop(name)) for name in list(batches)}
    log.columns |= clock.finish(notes)
    source.clock_changes = clock.changes
    if Role.ORIGIN_POINT in columns.places:
        _put_longitude_first(log, is_order_open, notes)
    log.columns |= unusual.finish(notes)
    for measure in measures.values():
        _keep_if_numbers(log, measure, notes)
    return log


def renumbered(
    names: list[str], codes: NDArray[np.int32], zone_positions: dict[str, int]
) -> NDArray[np.int32]:
    """Codes among `names` as `zone_positions`, which gains those that are new. A blank stays -1."""
    positions = [zone_positions.setdefault(name, len(zone_positions)) for name in names]
    return np.array([*positions, -1], dtype=np.int32)[codes]


def _points(table: Table, columns: LogColumns) -> Floats:
    if Role.ORIGIN_POINT not in table:
        return np.column_stack([table.loose_numbers(role) for role in POINTS]).reshape(-1, 2, 2)
    ends = path_ends(table.cells[Role.ORIGIN_POINT])
    if columns.places[Role.DESTINATION_POINT] != columns.places[Role.ORIGIN_POINT]:
        ends[:, 1] = path_ends(table.cells[Role.DESTINATION_POINT])[:, 1]
    return ends


def _put_longitude_first(log: Log, is_order_open: bool, notes: list[str]) -> None:
    """Standards put it first, but many programs that write bare lists of numbers don't."""
    finite = log.points[np.isfinite(log.points).all(axis=1)]
    if not len(finite):
        return
    first, second = np.median(finite, axis=0)
    south, north = _LATITUDES_OF_CITIES if is_order_open else _ALL_LATITUDES
    if not south <= first <= north or abs(second) > _LARGEST_LONGITUDE:
        return
    if not south <= second <= north:
        log.columns["points"] = np.ascontiguousarray(log.columns["points"][..., ::-1])
        notes.append(
            "Points were read as latitude and then longitude, since no city lies at latitude "
            f"{second:.1f}."
        )
    elif is_order_open:
        notes.append(
            f"{WARNING}as a guess, points were taken to have their longitude first, which puts "
            f"the city at longitude {first:.1f} and latitude {second:.1f}. If it lies elsewhere, "
            "its distances are wrong: swap the two numbers in the log."
        )


def _keep_if_numbers(log: Log, measure: Measure, notes: list[str]) -> None:
    (source,) = log.files
    if np.isnan(log.columns[measure.role]).all():
        note = f"'{measure.name}' holds no numbers, so it was not used."
        # Starts and ends give durations just as well.
        is_replaced = measure.role == Role.DURATION and "elapsed" in log.columns
        notes.append(f"{WARNING}{note}" if measure.unreadable and not is_replaced else note)
        del log.columns[measure.role]
        return
    source.stated[measure.role] = measure.stated
    if measure.unreadable:
        note = (
            f"Cells of '{measure.name}' that are no number count as blank: "
            f"{measure.unreadable:,}. They are in {source.path.name}."
        )
        notes.append(f"{WARNING}{note}" if measure.unreadable > MOST_DROPPED * len(log) else note)
