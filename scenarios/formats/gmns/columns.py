"""The columns of a link table and a node table, under GMNS's names and under plain ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.limits import LIMITS, MAX_MAGNITUDE
from scenarios.cities.osm_tags import BARRING_TAGS
from scenarios.cities.units import MILES, MINUTES, MPH, SPELLINGS, unit_in
from scenarios.errors import InputError
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import squash
from scenarios.settings.city_keys import CitySettings, column_mapping

Aliases = dict[str, tuple[str, ...]]
"""The names that each column may have."""

YES = frozenset({"1", "true", "t", "yes", "y", "wahr", "vrai"})
NO = frozenset({"0", "false", "f", "no", "n", "falsch", "faux"})
VOLUMES = ("volume", "total_volume", "ref_volume", "obs_volume", "flow")
UNITS: Mapping[str, Mapping[str, float]] = {"length": MILES, "time": MINUTES, "free_speed": MPH}
"""The measures of a link, and the units that each may be in."""


def _ends(words: str) -> tuple[str, ...]:
    return tuple(
        f"{word}{tail}" for tail in ("_node_id", "_node", "_id", "") for word in words.split()
    )


_ENDS = {
    "from_node_id": (*_ends("from source start origin tail init u a"), "node1", "src"),
    "to_node_id": (*_ends("to target end destination head term v b"), "node2", "dst"),
}
_LINK: Aliases = {
    **{
        name: (name,) for name in ("link_id", "directed", "dir_flag", "lanes", "capacity", *VOLUMES)
    },
    **{name: (name, f"{name}1") for name in ("vdf_fftt", "vdf_cap", "vdf_alpha", "vdf_beta")},
    "allowed_uses": ("allowed_uses", "allowed_use"),
    "facility_type": ("facility_type", "link_type_name"),
}
_EDGE: Aliases = {name: (name,) for name in (*BARRING_TAGS, "maxspeed", "oneway")}
_EDGE |= {"two_way": ("two_way", "bidirectional"), "facility_type": ("facility_type", "highway")}
_MEASURES = {
    "length": ("length", "vdf_length", "distance", "dist"),
    "time": ("free_flow_time", "fftt", "travel_time", "time", "duration"),
    "free_speed": ("free_speed", "vdf_free_speed"),
}
_EDGE_SPEEDS = ("speed", "free_flow_speed", "speed_limit")
_ROLES = {"origin": "from_node_id", "destination": "to_node_id"}
_ROLES |= {"distance": "length", "duration": "time"}
_NODE: Aliases = {
    "node_id": ("node_id", "node_index", "osmid", "id", "node", "n", "name"),
    "x_coord": ("x_coord", "x", "lon", "lng", "long", "longitude", "pos_x"),
    "y_coord": ("y_coord", "y", "lat", "latitude", "pos_y"),
    **{name: (name,) for name in ("zone_id", "node_type", "is_centroid", "is_stop_only")},
}


@dataclass(frozen=True)
class Links:
    """A link table, whose measures are under names like `length`, and `length (km)` for a unit."""

    table: Table
    plain: bool
    """Whether it is a plain table of edges, to which GMNS's conventions don't apply."""
    unread: Sequence[str]
    """The file's other columns."""


def read_links(path: Path, settings: CitySettings) -> Links:
    """The link table. `columns` may name the ends, length and time of a plain one.

    Raises:
        InputError: It has no rows, or no column for an end of a link.
    """
    by_role = column_mapping(settings.columns)
    mapping = {_ROLES[role]: name for role, name in by_role.items() if role in _ROLES}
    # A row that joins the nodes `a` and `b` must not look like the header.
    ends = [name for names in _ENDS.values() for name in names if name not in ("a", "b")]
    expected = [*ends, *_LINK, "length"]
    file = TableFile(path, [*expected, *filter(None, mapping.values())], settings.decimal)
    plain = file.find("from_node_id") is None or "edge" in path.name.lower()
    places = file.places(_LINK | _EDGE if plain else _LINK) | file.places(_ENDS)
    places |= _measures(file, "length", _MEASURES["length"])
    speed_names = _MEASURES["free_speed"] + _EDGE_SPEEDS if plain else _MEASURES["free_speed"]
    speeds = _measures(file, "free_speed", speed_names)
    # Beside a speed, GMNS tools keep the congested time of their last assignment under these names.
    times = _measures(file, "time", _MEASURES["time"]) if plain or not speeds else {}
    places |= speeds | times
    for column, name in mapping.items() if plain else ():
        if name and (place := file.find(name)) is not None:
            places = {key: at for key, at in places.items() if key.split()[0] != column}
            unit = unit_in(name, UNITS.get(column, {}))
            places[f"{column} ({unit})" if unit else column] = place
    if plain and not all(end in places for end in _ENDS):
        raise InputError(
            f"{path} has no columns like `from` and `to` for the ends of a link. It has "
            f'{listed(file.header)}. Name them: `columns` = "origin=NAME,destination=NAME".'
        )
    places |= {end: file.need(end) for end in _ENDS if end not in places}
    unread = [name for at, name in enumerate(file.header) if name and at not in places.values()]
    return Links(_rows(file, places, LIMITS["links"]), plain, unread)


def read_nodes(path: Path, plain: bool, settings: CitySettings) -> Table:
    """The node table.

    Raises:
        InputError: It has no rows, or no column that names the nodes.
    """
    columns = _NODE | {"zone_id": ("zone_id", "zone", "taz")} if plain else _NODE
    file = TableFile(path, [name for names in columns.values() for name in names], settings.decimal)
    places = file.places(columns) | {"node_id": file.need(*columns["node_id"])}
    return _rows(file, places, LIMITS["nodes"])


def open_table(
    path: Path, columns: Mapping[str, Sequence[str]], settings: CitySettings, limit: int
) -> Table:
    """Those of the columns that an optional table has. It may have none, and no rows."""
    file = TableFile(path, [name for names in columns.values() for name in names], settings.decimal)
    return file.read(file.places(columns), limit)


def optional(table: Table, column: str, default: float = np.nan) -> Floats:
    """A column of numbers that may be absent or have blanks."""
    if column not in table:
        return np.full(len(table), default)
    values = table.numbers(column, blanks=True)
    table.refuse(values > MAX_MAGNITUDE, column, "far smaller")
    return np.where(np.isnan(values), default, values)


def cells_in(table: Table, column: str, words: Collection[str]) -> Flags:
    """Which cells are one of these words, in any case. None are, if the column is absent."""
    if column not in table:
        return np.zeros(len(table), dtype=bool)
    names, codes = table.labels(column)
    matches: Flags = np.array([*(squash(name) in words for name in names), False])[codes]
    return matches


def _rows(file: TableFile, places: Mapping[str, int], limit: int) -> Table:
    table = file.read(places, limit)
    if not len(table):
        raise InputError(f"{file.path} has no rows.")
    return replace(table, headers={column: file.header[at] for column, at in places.items()})


def _measures(file: TableFile, column: str, names: Sequence[str]) -> dict[str, int]:
    """The first of these names that is there with no unit, and the first with each unit."""
    aliases = {column: list(names)}
    for unit in UNITS[column]:
        words = SPELLINGS[unit].split()
        suffixed = [f"{name}_{word}" for name in names for word in words]
        # A column may be called `metres`, but a short word like `m` or `s` could be anything.
        alone = [word for word in words if len(word) > 4 or word == "km"]
        aliases[f"{column} ({unit})"] = suffixed + alone
    places = file.places(aliases)
    # `times` is a plural, and no `time_s`.
    if "time (second)" in places and not unit_in(file.header[places["time (second)"]], MINUTES):
        places.setdefault(column, places.pop("time (second)"))
    return places
