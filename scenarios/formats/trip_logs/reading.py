"""Reading one file of a trip log, a batch of rows at a time."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.arrays import Floats
from scenarios.cities.limits import check_count
from scenarios.cities.plausibility import MOST_DROPPED
from scenarios.formats.tables import Table
from scenarios.formats.tables.paths import path_ends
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

_LARGEST_LATITUDE, _LARGEST_LONGITUDE = 90, 180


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
    batches: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)
    for table in columns.file.batches(columns.places | twins | fares.positions | unusual.positions):
        log.read += len(table) + len(table.ragged)
        log.count_out(Fault.RAGGED, len(table.ragged))
        if Role.ORIGIN in table:
            batches["zones"].append(_zones(table, zone_positions))
            check_count(source.path, len(zone_positions), "zones")
        else:
            batches["points"].append(_points(table, columns))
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
        _put_longitude_first(log, notes)
    notes += unusual.warnings(len(log))
    for measure in measures.values():
        _keep_if_numbers(log, measure, notes)
    return log


def _zones(table: Table, zone_positions: dict[str, int]) -> NDArray[np.int32]:
    """Each trip's two zones, or -1 for a blank. `zone_positions` gains the names that are new."""
    ends = []
    for end in ZONES:
        names, codes = table.labels(end)
        positions = [zone_positions.setdefault(name, len(zone_positions)) for name in names]
        ends.append(np.array([*positions, -1], dtype=np.int32)[codes])
    return np.column_stack(ends)


def _points(table: Table, columns: LogColumns) -> Floats:
    if Role.ORIGIN_POINT not in table:
        return np.column_stack([table.loose_numbers(role) for role in POINTS]).reshape(-1, 2, 2)
    ends = path_ends(table.cells[Role.ORIGIN_POINT])
    if columns.places[Role.DESTINATION_POINT] != columns.places[Role.ORIGIN_POINT]:
        ends[:, 1] = path_ends(table.cells[Role.DESTINATION_POINT])[:, 1]
    return ends


def _put_longitude_first(log: Log, notes: list[str]) -> None:
    """Standards put it first, but many programs don't, and only a size past 90° can tell."""
    finite = log.points[np.isfinite(log.points).all(axis=1)]
    if not len(finite):
        return
    first, second = np.median(np.abs(finite), axis=0)
    if first <= _LARGEST_LATITUDE < second <= _LARGEST_LONGITUDE:
        log.columns["points"] = np.ascontiguousarray(log.columns["points"][..., ::-1])
        notes.append("Points were read as latitude and then longitude, as their sizes show.")
    elif max(first, second) <= _LARGEST_LATITUDE:
        x, y = np.median(finite, axis=0)
        notes.append(
            f"Points were taken to have their longitude first, which puts the city at longitude "
            f"{x:.1f} and latitude {y:.1f}. If it lies elsewhere, swap them in the log."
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
