"""What a table holds: a row for each trip, or a matrix of pairs of zones."""

import re
from enum import Enum, auto

import numpy as np
import pyarrow as pa

from scenarios.formats.csv_matrix import COUNTS, TRIPS
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.layout import normalise
from scenarios.formats.tables.numbers import to_numbers
from scenarios.formats.trip_logs.columns import (
    has_stations,
    mapping_in,
    publisher_of,
    usual_positions,
)
from scenarios.formats.trip_logs.names import CHICAGO, FARES, NAMES, NEW_YORK, POINTS, ZONES
from scenarios.formats.trip_logs.place_columns import coordinate_pairs, find_places
from scenarios.formats.trip_logs.roles import Positions, Role, user_columns
from scenarios.formats.trip_logs.time_columns import find_times
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_MEASURES = (Role.DISTANCE, Role.DURATION)
_COUNTS_OR_SIZES = tuple(name for name in TRIPS if name != "total")
"""In a log, `total` is a fare."""
_MAYBE_COUNTS = ("n", "counts", "freq", "frequency", "weight", "jobs", "workers", "commuters")
_SERIAL = re.compile(r"(^|_)(id|no|nr|number|index|row)$")
_MOST_COLUMNS = 50
_MOSTLY_DISTINCT = 0.9
"""The share of rows with a pair of their own, from which on a table is taken for a matrix."""


class Content(Enum):
    """What a table's rows are."""

    TRIP_LOG = auto()
    """One trip each."""
    PLACELESS_LOG = auto()
    """Events with a time or the user's `columns`, but no known name for where a trip runs."""
    MATRIX = auto()
    """A pair of zones each, or a zone of a square matrix, unless their reader finds otherwise."""
    HEADERLESS = auto()
    """Unknown, since the first of them is no header."""


def classify(
    file: TableFile,
    settings: CitySettings,
    *,
    shared: bool,
    as_city: bool = False,
    named_like_a_matrix: bool = False,
) -> Content:
    """What the table holds, by its header, the user's keys, and if need be its first rows.

    Args:
        file: The table.
        settings: With `columns`, and keys like `demand_matrix` that name a column.
        shared: Whether `columns` may be meant for another table.
        as_city: Whether it is the city. Distances or times alone make no `demand`.
        named_like_a_matrix: Whether the file's name says so. Only what no matrix has outweighs
            that: dated rows, or coordinates in place of zones.
    """
    if _lacks_header(file):
        return Content.HEADERLESS
    if named_like_a_matrix and not _has_what_no_matrix_has(file, settings):
        return Content.MATRIX
    if not _rows_are_events(file, settings, shared, as_city):
        return Content.MATRIX
    mapping = mapping_in(file, settings)
    names = [name for role in (*ZONES, *POINTS) for name in (mapping.get(role), *NAMES[role])]
    has_places = file.find_all(*filter(None, names)) or find_places(file).positions
    return Content.TRIP_LOG if has_places else Content.PLACELESS_LOG


def _lacks_header(file: TableFile) -> bool:
    """Only a square matrix has numbers along its top, and none has times there."""
    if not file.header[0] or not file.looks_like_data() or len(file.header) > _MOST_COLUMNS:
        return False
    if any(re.search(r"\d:\d\d", name) for name in file.header):
        return True
    head = file.head({"side": 0})
    return head is not None and len(head) > len(file.header) + 1  # it may have a row of sums


def _has_what_no_matrix_has(file: TableFile, settings: CitySettings) -> bool:
    has_points = all(file.find_all(*NAMES[role]) for role in POINTS)
    if has_points and not file.find_all(*NAMES[Role.ORIGIN]):
        return True
    return find_times(file, mapping_in(file, settings), taken=(), vague=True).has_dates


def _rows_are_events(file: TableFile, settings: CitySettings, shared: bool, as_city: bool) -> bool:
    """The first rule that applies decides."""
    positions = usual_positions(file, mapping={})
    if settings.columns and (not shared or _is_remapped(file, settings, positions)):
        return not _holds_pairs(file, settings, as_city)
    if any(role in positions for role in POINTS):
        return True
    if publisher_of(file) in (NEW_YORK, CHICAGO):
        # People count these logs into tables of pairs, and keep the names of the columns.
        return as_city or not _holds_pairs(file, settings, as_city)
    if file.find(*_named_matrices(settings, as_city=True)) is not None:
        return False
    if file.find_all(*NAMES[Role.START]):
        return True
    if any(role not in positions for role in ZONES):
        has_coordinates = Role.DESTINATION not in positions and len(coordinate_pairs(file)) > 2
        return has_coordinates or bool(find_places(file).positions)
    if file.find(*TRIPS) is not None:
        return False
    if sum(map(bool, file.header)) == len(ZONES):
        return True
    times = find_times(file, mapping={}, taken=positions.values(), vague=True).positions
    if Role.START_TIME in times or (Role.START in times and has_stations(file, positions)):
        return True
    is_measured = Role.START in times or any(role in positions for role in _MEASURES)
    return is_measured and _share_of_distinct_pairs(file, positions) < _MOSTLY_DISTINCT


def _is_remapped(file: TableFile, settings: CitySettings, usual: Positions) -> bool:
    """Whether `columns` gives a role to a column of this file that wouldn't have it anyway."""
    mapping = mapping_in(file, settings)
    return any(name and file.find_all(name) != [usual.get(role)] for role, name in mapping.items())


def _named_matrices(settings: CitySettings, as_city: bool) -> list[str]:
    skims = (settings.distance_matrix, settings.time_matrix) if as_city else ()
    return [name for name in (settings.demand_matrix, *skims) if name]


def _holds_pairs(file: TableFile, settings: CitySettings, as_city: bool) -> bool:
    """`columns` says which columns hold the zones, but not whether a row is one trip."""
    if (positions := _zones_and_measures(file, settings)) is None:
        return False
    if file.find_all(*_named_matrices(settings, as_city)):
        return True
    if _has_starts(file, positions) or file.find_all(*FARES):
        return False
    if file.find_all(*COUNTS):
        return True
    is_measured = as_city and any(role in positions for role in _MEASURES)
    has_values = is_measured or bool(file.find_all(*_COUNTS_OR_SIZES))
    return has_values and _share_of_distinct_pairs(file, positions) == 1


def doubts_of_counts(file: TableFile, settings: CitySettings) -> list[str]:
    """A warning, if this table is read as a log although a column may count its trips."""
    if settings.demand_matrix and file.find_all(settings.demand_matrix):
        return [
            f"{WARNING}{file.path.name} was read as a trip log, so each row counts as one trip, "
            f"whatever its '{settings.demand_matrix}'."
        ]
    positions = _zones_and_measures(file, settings) if settings.columns else None
    if positions is None or _has_starts(file, positions):
        return []
    each_pair_once = _share_of_distinct_pairs(file, positions) == 1
    spare = {
        name: position
        for position, name in enumerate(file.header[:_MOST_COLUMNS])
        if name and position not in positions.values() and not _SERIAL.search(normalise(name))
        if each_pair_once or normalise(name) in _MAYBE_COUNTS
    }
    if not spare or not (head := file.head(spare)):
        return []
    for name in spare:
        if (to_numbers(pa.array(head.text(name)), "point") >= 0).all():
            hint = ", but it has each pair of zones once" if each_pair_once else ""
            return [
                f"{WARNING}{file.path.name} was read as a trip log, with one trip a row{hint}. "
                f"If '{name}' counts trips, set `demand_matrix` to it."
            ]
    return []


def _has_starts(file: TableFile, positions: Positions) -> bool:
    """A column named `start` may be the user's origin."""
    return any(at not in positions.values() for at in file.find_all(*NAMES[Role.START]))


def _zones_and_measures(file: TableFile, settings: CitySettings) -> Positions | None:
    """Their columns, or None if the mapping or the table has others that only a log has."""
    mapping = {role: name for role, name in user_columns(settings).items() if name}
    if Role.ORIGIN not in mapping and any(file.find_all(*NAMES[role]) for role in POINTS):
        return None
    names: dict[str, tuple[str, ...]] = {
        role: (mapping[role],) if role in mapping else NAMES[role] for role in (*ZONES, *_MEASURES)
    }
    positions = file.places(names)
    return positions if all(role in positions for role in (*ZONES, *mapping)) else None


def _share_of_distinct_pairs(file: TableFile, positions: Positions) -> float:
    """Among the first rows. A matrix has each pair once. NaN if there are no rows."""
    head = file.head({role: positions[role] for role in ZONES})
    if not head:
        return np.nan
    pairs = np.unique([head.labels(role)[1] for role in ZONES], axis=1)
    return float(pairs.shape[1] / len(head))
