"""Which of a trip log's columns is which."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import normalise
from scenarios.formats.trip_logs.names import (
    BIKE_SHARE,
    FARES,
    LOOSER_NAMES,
    MARKS,
    NAMES,
    NEW_YORK,
    POINTS,
    POINTS_IN_CELLS,
    STATIONS,
    TIMES,
    UNIT_COLUMNS,
    ZONES,
)
from scenarios.formats.trip_logs.place_columns import coordinate_pairs, find_places
from scenarios.formats.trip_logs.roles import Positions, Role, UserColumns, user_columns
from scenarios.formats.trip_logs.time_columns import TimeColumns, find_times
from scenarios.settings.city_keys import CitySettings

_NAMED_LIKE = {
    Role.DISTANCE: re.compile(r"dist(?!ri)|length|kilomet|miles|(^|_)kms?$"),
    Role.DURATION: re.compile(r"duration|elapsed|(minutes|seconds)$|_(mins?|secs?)$"),
}


@dataclass(frozen=True)
class LogColumns:
    """What a log's columns stand for."""

    file: TableFile
    places: Positions
    publisher: str | None
    times: TimeColumns
    fare_fault: str = ""
    """Why the fares can't be read, if they can't."""
    passed_over: dict[str, str] = field(default_factory=dict)
    """A column that is named like a `distance` or a `duration`, where the log has no other."""
    notes: tuple[str, ...] = ()
    """What was assumed in finding them."""

    def name(self, role: str) -> str:
        return self.file.header[self.places[role]]


def open_log(path: Path, settings: CitySettings) -> TableFile:
    """The table, with a log's names to tell its header from a title."""
    expected = [name for names in NAMES.values() for name in names]
    expected += filter(None, user_columns(settings).values())
    return TableFile(path, expected, settings.decimal)


def mapping_in(file: TableFile, settings: CitySettings) -> UserColumns:
    """The part of the user's `columns` that this file has the columns for."""
    return {
        role: name
        for role, name in user_columns(settings).items()
        if not name or file.find_all(name) or all(map(file.find_all, name.split("+")))
    }


def usual_positions(file: TableFile, mapping: UserColumns) -> Positions:
    """The columns that have a usual name for a role that isn't mapped, times aside."""
    unsettled = [role for role in NAMES if role not in mapping and role not in TIMES]
    return file.places({role: NAMES[role] for role in unsettled})


def publisher_of(file: TableFile) -> str | None:
    """Who published the log, if its columns show that."""
    publisher = next((name for name, marks in MARKS.items() if file.find_all(*marks)), None)
    if publisher == BIKE_SHARE and not file.find_all(*STATIONS[Role.ORIGIN]):
        return None
    return publisher


def has_stations(file: TableFile, positions: Positions) -> bool:
    """Whether the log's zones are the stations of bicycles."""
    return positions.get(Role.ORIGIN) in file.find_all(*STATIONS[Role.ORIGIN])


def find_columns(
    file: TableFile, settings: CitySettings, prefer_zones: bool, shared: bool = False
) -> LogColumns:
    """Either the coordinates or the two zones, and whatever else is there.

    A `shared` mapping holds only for the columns that the file has.
    """
    mapping = mapping_in(file, settings) if shared else user_columns(settings)
    mapped = {role: file.need(name) for role, name in mapping.items() if name and role not in TIMES}
    _refuse_coordinates_as_zones(file, mapped)
    claimed = {*mapped.values(), *file.find_all(*filter(None, map(mapping.get, TIMES)))}
    usual = usual_positions(file, mapping)
    positions = {role: at for role, at in usual.items() if at not in claimed} | mapped

    notes: tuple[str, ...] = ()
    if not (_has_all(positions, POINTS) or _has_all(positions, ZONES)):
        places = find_places(file)
        free = {role: at for role, at in places.positions.items() if at not in claimed}
        positions |= {role: at for role, at in free.items() if role not in mapping}
        notes = places.notes if free == places.positions else ()

    is_replayed = settings.replay_start is not None
    vague = is_replayed or has_stations(file, positions)
    times = find_times(file, mapping, positions.values(), vague, is_replayed)
    positions |= times.positions
    ends = _roles_of_ends(file, positions, mapped, prefer_zones)
    _add_looser_measures(file, positions, mapping)
    unused = {*POINTS, *POINTS_IN_CELLS, *ZONES} - {*ends}
    positions = {role: at for role, at in positions.items() if role not in unused}
    for measure, (role, names) in UNIT_COLUMNS.items():
        if measure in positions:
            positions |= file.places({role: names})
    fare_fault = "" if Role.FARE in mapping else _add_fare(file, positions)
    return LogColumns(
        file=file,
        places={role: positions[role] for role in Role if role in positions},
        publisher=publisher_of(file),
        times=times,
        fare_fault=fare_fault,
        passed_over=_passed_over(file, positions, mapping),
        notes=notes,
    )


def _has_all(positions: Positions, roles: tuple[Role, ...]) -> bool:
    return all(role in positions for role in roles)


def _refuse_coordinates_as_zones(file: TableFile, mapped: Positions) -> None:
    for axes in coordinate_pairs(file).values():
        for end in ZONES:
            if mapped.get(end) in axes.values():
                raise InputError(
                    f"{file.path}: '{file.header[mapped[end]]}' holds a coordinate, and `{end}` "
                    f"is for zones. In `columns`, give "
                    f'"{end}_x={file.header[axes["x"]]},{end}_y={file.header[axes["y"]]}".'
                )


def _add_looser_measures(file: TableFile, positions: Positions, mapping: UserColumns) -> None:
    for role in _open_measures(positions, mapping):
        free = [at for at in file.find_all(*LOOSER_NAMES[role]) if at not in positions.values()]
        if free:
            positions[role] = free[0]


def _add_fare(file: TableFile, positions: Positions) -> str:
    """Returns why the fares can't be read, if they can't. Most runs do without them."""
    try:
        positions |= file.places({Role.FARE: FARES})
    except InputError as error:
        return str(error).replace(str(file.path), file.path.name)
    return ""


def _open_measures(positions: Positions, mapping: UserColumns) -> list[Role]:
    """Those that the log lacks so far, and that the user hasn't turned off."""
    wanted = [Role.DISTANCE] if Role.END in positions else [Role.DISTANCE, Role.DURATION]
    return [role for role in wanted if role not in positions and role not in mapping]


def _passed_over(file: TableFile, positions: Positions, mapping: UserColumns) -> dict[str, str]:
    unused = [name for at, name in enumerate(file.header) if at not in positions.values()]
    passed_over: dict[str, str] = {}
    for role in _open_measures(positions, mapping):
        if alike := [name for name in unused if _NAMED_LIKE[role].search(normalise(name))]:
            passed_over[role] = alike[0]
    return passed_over


def _roles_of_ends(
    file: TableFile, positions: Positions, mapped: Positions, prefer_zones: bool
) -> tuple[Role, ...]:
    """The roles that say where the log's trips run: coordinates or zones, and never both."""
    complete = [ends for ends in (POINTS, ZONES, POINTS_IN_CELLS) if _has_all(positions, ends)]
    if not complete:
        raise _no_ends(file, positions)
    if len(complete) == 1:
        return complete[0]
    if any(role in mapped for role in POINTS):
        return POINTS
    if any(role in mapped for role in ZONES):
        return ZONES
    # New York's portal has both kinds of column for 2016, and fills in one.
    if head := file.head({role: positions[role] for role in (Role.ORIGIN, Role.ORIGIN_X)}):
        lacks_points = head.blank(Role.ORIGIN_X).all()
        if lacks_points != head.blank(Role.ORIGIN).all():
            return ZONES if lacks_points else POINTS
    # A station's number may well be some zone's number too, in another place.
    return ZONES if prefer_zones and not has_stations(file, positions) else POINTS


def _no_ends(file: TableFile, positions: Positions) -> InputError:
    if publisher_of(file) == NEW_YORK and file.find("location_id") is not None:
        return InputError(
            f"{file.path} gives only pickups, as the for-hire records of 2015 and 2016 do. "
            "A trip needs both ends, which later records have."
        )
    has_points = any(role in positions for role in POINTS)
    has_a_zone = any(role in positions for role in ZONES)
    by_points = has_points or (not has_a_zone and bool(coordinate_pairs(file)))
    absent = [role for role in (POINTS if by_points else ZONES) if role not in positions]
    advice = f'`columns` = "{",".join(f"{role}=NAME" for role in absent)}"'
    if by_points:
        advice += ", where x is longitude"
    elif not has_a_zone:
        advice += f' for zones, or "{",".join(f"{role}=NAME" for role in POINTS)}" for coordinates'
    return InputError(
        f"{file.path} has no column for a trip's {' or '.join(absent)}. It has "
        f"{listed(file.header)}. If it has other names for them, set {advice}."
    )
