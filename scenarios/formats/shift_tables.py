"""The table that `shifts` names: each shift's start, end, place and driver."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.formats.places import SPELLINGS, place_columns, zones_of
from scenarios.formats.shift_times import shift_minutes
from scenarios.formats.sum_rows import refuse_sums
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.statuses import failure_test
from scenarios.formats.text import code_page_note
from scenarios.market.shifts import Shifts
from scenarios.notes import WARNING
from scenarios.settings.carried_file import CarriedFile
from scenarios.settings.scenario import Scenario

MOST_SHIFTS = 1_000_000


def _combined(fronts: str, endings: str) -> tuple[str, ...]:
    return tuple(
        f"{front}_{ending}".rstrip("_") for front in fronts.split() for ending in endings.split(",")
    )


_TIME_ENDINGS = ",time,datetime,timestamp,at"
_STARTS = "start shift_start on online started starts begin login clock_in from"
_ENDS = "end shift_end off offline ended ends stop finish logout clock_out to until"
_DRIVERS = "driver courier supplier rider vehicle"
_NAMES = {
    "start": _combined(_STARTS, _TIME_ENDINGS),
    "end": _combined(_ENDS, _TIME_ENDINGS),
    "start_date": ("start_date", "shift_date", "date", "day", "weekday", "day_of_week"),
    "end_date": ("end_date",),
    "driver": (*_combined(_DRIVERS, "id,,name"), "name", "id"),
    "count": (
        *("count", "drivers", "couriers", "vehicles", "headcount", "staff", "n", "quantity"),
        *("number_of_drivers", "num_drivers", "n_drivers", "driver_count"),
    ),
}
_PLACE_NAMES = {
    "origin": ("place", "start_place", *SPELLINGS["origin"], "location", "start_location", "depot"),
    "origin_x": SPELLINGS["origin_x"],
    "origin_y": SPELLINGS["origin_y"],
}

Reading = tuple[Shifts, tuple[str, ...]]
_READINGS: WeakKeyDictionary[City, dict[tuple[Any, ...], Reading]] = WeakKeyDictionary()
"""Every run asks for the shifts. They are kept for as long as their city is."""


def read_shifts(scenario: Scenario, city: City) -> Reading:
    """All the shifts of the scenario's table, also those outside its day, and what was assumed.

    Raises:
        InputError: If the table can't be read, or has a bad row.
    """
    assert scenario.shifts is not None
    file = CarriedFile.read(scenario.shifts, "shifts")
    how_to_read = (scenario.replay_start, scenario.date_order, scenario.decimal, scenario.crs)
    identity = (file.name, file.sha256, scenario.day_minutes, *how_to_read)
    readings = _READINGS.setdefault(city, {})
    if identity not in readings:
        readings[identity] = _read(file, scenario, city)
    return readings[identity]


def _read(carried: CarriedFile, scenario: Scenario, city: City) -> Reading:
    expected = [name for names in (_NAMES | _PLACE_NAMES).values() for name in names]
    file = TableFile(carried.local_path(), expected, scenario.decimal)
    positions = _find_columns(file)
    unused = {at: name for at, name in enumerate(file.header) if at not in positions.values()}
    statuses = {f"column {at}": at for at, name in unused.items() if failure_test(name)}
    positions |= statuses
    headers = {column: file.header[position] for column, position in positions.items()}
    table = replace(file.read(positions, MOST_SHIFTS, pad=True), headers=headers)
    if not len(table):
        raise InputError(f"{file.path} has no shifts, only a header.")

    notes = code_page_note(file.path)
    start, end = shift_minutes(table, scenario, notes)
    origin = zones_of(table, "origin", "shifts", city, scenario.crs, notes)
    rows = np.repeat(np.arange(len(table)), _counts(table, notes))
    if "driver" in table:
        driver = _named_drivers(table, start, end, notes)[rows]
    else:
        driver = np.arange(len(rows))
        notes += _repeat_notes(table, start, end, origin)
    notes += (note for column in statuses for note in _status_notes(table, column))
    if names := listed(filter(None, unused.values())):
        notes.append(f"Columns of the shifts that are not used: {names}.")

    shifts = Shifts(start=start[rows], end=end[rows], origin=origin[rows], driver=driver)
    for column in shifts:
        column.flags.writeable = False
    return shifts, tuple(notes)


def _find_columns(file: TableFile) -> dict[str, int]:
    """The position of each column to read. Times go first, as `from` may also name a place."""
    positions = file.places(_NAMES)
    for side in ("start", "end"):
        if side in positions:
            continue
        # Beside an hour, a minute is one of that hour, and not of the day.
        minutes = file.find(f"{side}_minute", f"{side}_minutes", f"{side}_min")
        if minutes is not None and not file.find_all(f"{side}_hour"):
            positions[side] = minutes
        elif "end_date" in positions and f"{side}_date" in positions:  # They may hold the times.
            positions[side] = positions[f"{side}_date"]
    free_names = {
        column: [name for name in names if not set(file.find_all(name)) & set(positions.values())]
        for column, names in _PLACE_NAMES.items()
    }
    places = place_columns(file, file.places(free_names), "origin")
    missing = [column for column in ("start", "end") if column not in positions]
    if not places:
        missing.append("place")
    if missing:
        raise InputError(
            f"{file.path} has no column {' or '.join(map(repr, missing))}. It has "
            f"{listed(filter(None, file.header))}. Shifts need a start, an end, and a place, or "
            "its x and y."
        )
    return positions | places


def _counts(table: Table, notes: list[str]) -> Ints:
    """How many drivers work each row's shift."""
    if "count" not in table:
        return np.ones(len(table), np.int64)
    counts = table.numbers("count")
    table.refuse(counts % 1 != 0, "count", "a whole number of drivers")
    if "driver" in table:
        table.refuse(
            counts > 1, "count", f"0 or 1, as `{table.headers['driver']}` names one driver"
        )
    if counts.sum() > MOST_SHIFTS:
        raise InputError(f"{table.path} has more than {MOST_SHIFTS:,} shifts, which is the limit.")
    notes.append(
        f"`{table.headers['count']}` was read as the number of drivers who work each row's shift: "
        f"{counts.sum():,.0f} in all."
    )
    return counts.astype(np.int64)


def _named_drivers(table: Table, start: Floats, end: Floats, notes: list[str]) -> Ints:
    """Each row's driver, numbered from 0. Nobody may be on two shifts at once."""
    refuse_sums(table, "driver")
    names, driver = table.labels("driver")
    table.refuse(driver < 0, "driver", "a name or a number")
    if len({name.casefold() for name in names}) < len(names):
        notes.append("Drivers whose names differ only in letter case were taken to be different.")
    in_turn = np.lexsort((start, driver))
    earlier, later = in_turn[:-1], in_turn[1:]
    overlaps = np.flatnonzero((driver[earlier] == driver[later]) & (start[later] < end[earlier]))
    if len(overlaps):
        other_row, row = sorted((earlier[overlaps[0]], later[overlaps[0]]))
        is_repeat = (start[row], end[row]) == (start[other_row], end[other_row])
        fault = "has this shift already" if is_repeat else "is then on another shift"
        raise table.error(
            row, f"the driver '{names[driver[row]]:.40}' {fault}, in line {table.lines[other_row]}."
        )
    return driver.astype(np.int64)


def _status_notes(table: Table, column: str) -> list[str]:
    """A roster may list the shifts that were cancelled, or that nobody came to."""
    marks = failure_test(table.headers[column])
    if marks is None or not len(marked := np.flatnonzero(marks(table, column))):
        return []
    return [
        f"{WARNING}rows of {table.path.name} with a `{table.headers[column]}` like "
        f"'{table.text(column)[marked[0]]:.40}' count as shifts that were worked: {len(marked):,}, "
        f"the first in line {table.lines[marked[0]]}. If they weren't, delete them."
    ]


def _repeat_notes(table: Table, start: Floats, end: Floats, origin: Ints) -> list[str]:
    """With no names, a row that comes twice may be two drivers, or two exports that overlap."""
    repeats = np.flatnonzero(pd.DataFrame({"start": start, "end": end, "at": origin}).duplicated())
    if not len(repeats):
        return []
    return [
        f"{WARNING}rows of {table.path.name} that repeat an earlier one's times and zone were "
        f"taken for further drivers: {len(repeats):,}, the first in line "
        f"{table.lines[repeats[0]]}. If they are, a column `driver` says so. Otherwise delete them."
    ]
