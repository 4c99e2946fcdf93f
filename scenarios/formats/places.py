"""The zones of the places that a table gives by name or by coordinates."""

from collections.abc import Collection, Mapping

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.city import City
from scenarios.cities.draft import match_names
from scenarios.cities.geometry import on_wgs84, straight, to_degrees, within_degrees
from scenarios.cities.points import snap, zones_at
from scenarios.errors import InputError, unknown
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import LONGEST_SHOWN, Header
from scenarios.formats.trip_logs.names import NAMES, POINTS
from scenarios.formats.zone_files.columns import AXES
from scenarios.notes import WARNING

SPELLINGS: dict[str, tuple[str, ...]] = {
    "origin": ("origin", "origin_zone", *NAMES["origin"], "zone", "zone_id"),
    "destination": ("destination", "destination_zone", *NAMES["destination"]),
    **{str(role): (*NAMES[role], *AXES.get(role.removeprefix("origin_"), ())) for role in POINTS},
}
"""Those of a trip log. A zone or a point with no more to its name is an origin."""
_FAR_MILES = 2
"""A point this far from its zone's centre has pickups that are off by as much as they are long."""
_MOST_DEGREES = (180, 90)


def columns_of(end: str, present: Collection[str]) -> tuple[str, ...]:
    """Which of the `present` columns give this end: its zone, or else its x and y, or none."""
    if end in present:
        return (end,)
    axes = f"{end}_x", f"{end}_y"
    return axes if all(axis in present for axis in axes) else ()


def place_columns(file: Header, positions: Mapping[str, int], end: str) -> dict[str, int]:
    """Of the columns that were found by their `SPELLINGS`, those to read for this end."""
    present = set(positions)
    # Beside coordinates, a column like `zone` may well be of the platform's own zones.
    if {f"{end}_x", f"{end}_y"} <= present and not file.find_all(end, f"{end}_zone"):
        present.discard(end)
    return {column: positions[column] for column in columns_of(end, present)}


def zones_of(
    table: Table, end: str, who: str, city: City, crs: str | None, notes: list[str]
) -> Ints:
    """Each row's position among the city's zones.

    Args:
        table: With the columns that `place_columns` chose.
        end: `origin` or `destination`.
        who: What messages call the rows, such as `suppliers`.
        city: Whose zones they are.
        crs: The system of any coordinates that aren't the degrees of GPS.
        notes: Gets what was assumed.

    Raises:
        InputError: A zone is blank or unknown, or a point lies outside the city.
    """
    if end in table:
        return _by_name(table, end, who, city, notes)
    return _by_point(table, end, who, city, crs, notes)


def _by_name(table: Table, end: str, who: str, city: City, notes: list[str]) -> Ints:
    names, codes = table.labels(end)
    table.refuse(codes < 0, end, "a zone")
    zones = match_names(names, city.zone_ids, f"the {who}", "the city", notes)[codes]
    if (zones < 0).any():
        row = int(np.argmin(zones))
        name = names[codes[row]][:LONGEST_SHOWN]
        raise table.error(row, unknown("zone", name, city.zone_ids))
    if len(table) and not city.named_zones:
        notes.append(
            f"{WARNING}the {who} name zones, but the city's are clusters that menumatch numbered "
            "itself. If you mean other zones, set `zone_file`, or give coordinates in their place."
        )
    return zones


def _by_point(
    table: Table, end: str, who: str, city: City, crs: str | None, notes: list[str]
) -> Ints:
    centres = city.coordinates
    if centres is None or city.format == "built-in":
        raise InputError(
            f"The {who} are given by coordinates, but the zones of the city '{city.name}' have no "
            "real ones. Choose a city that has, such as a trip log, or set `zone_file`."
        )
    as_written = np.column_stack([table.numbers(f"{end}_{axis}", signed=True) for axis in "xy"])
    points = as_written
    if city.geographic and crs is not None and not within_degrees(as_written):
        points = to_degrees(as_written, crs)
    elif city.geographic:
        points = on_wgs84(as_written, crs, f"the {who}' {end}s", notes)
    zones = zones_at(points, centres, city.geographic, city.outlines)
    # A driver on a bridge is in no polygon, and shouldn't keep everybody from a menu.
    in_no_polygon = np.flatnonzero(zones < 0)
    zones[in_no_polygon] = snap(points[in_no_polygon], centres, city.geographic)
    if city.geographic:
        zones[(np.abs(points) > _MOST_DEGREES).any(axis=1)] = -1
    if (zones < 0).any():
        row = int(np.argmin(zones))
        x, y = as_written[row]
        advice = _advice(as_written[row], centres, city.geographic)
        raise table.error(row, f"the {end} at x {x:.9g}, y {y:.9g} is outside the city. {advice}")

    if (points != centres[zones]).any():
        how = "nearest zone" if city.outlines is None else "zone whose polygon holds it"
        notes.append(f"Each point was put in the {how}, and lengths are those between zones.")
    if len(in_no_polygon):
        notes.append(
            f"The {end}s of {len(in_no_polygon):,} of the {who} lie in no polygon, and were put in "
            "the zone with the nearest centre."
        )
    if city.geographic:
        miles_off = straight(points, centres[zones], geographic=True)
        if far := int((miles_off > _FAR_MILES).sum()):
            notes.append(
                f"{WARNING}the {end}s of {far:,} of the {who} lie over {_FAR_MILES} miles from "
                f"the centre of their zone, and up to {miles_off.max():,.1f}, so lengths are rough."
            )
    return zones


def _advice(point: Floats, centres: Floats, geographic: bool) -> str:
    if snap(point[None, ::-1], centres, geographic)[0] >= 0:
        return "It would be inside with the two swapped: x is longitude."
    if geographic != within_degrees(point):
        return "Of the point and the city, only one is in degrees. Set `crs` to the other's system."
    (west, south), (east, north) = centres.min(axis=0), centres.max(axis=0)
    return f"Its zones lie from x {west:.6g} to {east:.6g}, and y {south:.6g} to {north:.6g}."
