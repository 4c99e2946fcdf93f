"""Which column of a zone file names the zones, and which places them."""

from collections.abc import Sequence

from scenarios.errors import InputError, unknown
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import squash
from scenarios.notes import WARNING

NAMES = (
    *("zone_id", "location_id", "taz", "taz_id", "community_area", "id", "zone", "name"),
    *("station_id", "station_number", "zone_name", "geoid", "geoid20", "geoid10"),
)
"""Of a table of points, in which the first that is there names the zones."""
_NAMES_OF_SHAPES = (
    *("zone_id", "location_id", "taz", "taz_id", "community_area", "area_numbe", "area_number"),
    *("geoid", "geoid20", "geoid10", "station_id", "id", "zone", "zone_name", "name", "feature_id"),
)
AXES = {
    "x": ("x", "x_coord", "lon", "lng", "long", "longitude", "centroid_x", "centroid_lon"),
    "y": ("y", "y_coord", "lat", "latitude", "centroid_y", "centroid_lat"),
}
WKT = ("boundary", "geometry", "wkt", "the_geom", "geom", "shape", "polygon", "wkt_geom")
_MEASURES = ("shape", "area", "perim", "length")
_ROW_NUMBERS = ("objectid", "fid", "ogcfid", "gid")
"""How mapping programs start the names of columns that they fill in themselves."""


def naming_column(
    table: Table, wanted: str | None, key: str | None, notes: list[str]
) -> str | None:
    """The attribute that names a file's shapes, or None if they can only be numbered.

    `wanted` is the user's choice, and `key` is the file's primary key.
    """
    columns = {squash(name): name for name in reversed(table.columns)}
    if wanted is not None:
        if squash(wanted) not in columns:
            raise InputError(f"{table.path}: {unknown('column', wanted, table.columns)}")
        return columns[squash(wanted)]
    # Every GeoPackage has a key. One with a name like `id` is only a last resort.
    generic_key = key is not None and squash(key).startswith((*_ROW_NUMBERS, "id"))
    named = [name for name in table.columns if not (generic_key and name == key)]
    usual = [columns[name] for name in map(squash, _NAMES_OF_SHAPES) if columns.get(name) in named]
    # Mapping programs add an `Id` and leave it 0 in every row.
    usual = [name for name in usual if len(table.labels(name)[0]) > 1]
    chosen, *others = usual or _distinct(table, named) or [key or ""]
    if not chosen:
        notes.append(
            f"{WARNING}no column of {table.path.name} names its zones, so they were numbered "
            "from 1 in the file's order. Set `zone_column` if one does."
        )
    elif others and not usual:
        notes.append(
            f"{WARNING}as a guess, the zones of {table.path.name} are named by '{chosen}'. "
            f"Set `zone_column` to that, or to one of {listed(others, 6)}."
        )
    elif not usual and (chosen not in named or _numbers_rows(chosen)):
        notes.append(
            f"{WARNING}as a guess, the zones of {table.path.name} are named by '{chosen}', which "
            "may only number its rows. Set `zone_column` to it if it is right."
        )
    else:
        notes.append(f"The zones of {table.path.name} are named by '{chosen}'.")
    return chosen or None


def _distinct(table: Table, columns: Sequence[str]) -> list[str]:
    """Those that differ in every row, with a program's own row numbers last."""
    named = (name for name in columns if not squash(name).startswith(_MEASURES))
    distinct = [name for name in named if len(set(table.text(name)) - {""}) == len(table)]
    return sorted(distinct, key=_numbers_rows)


def _numbers_rows(column: str) -> bool:
    return squash(column).startswith(_ROW_NUMBERS)
