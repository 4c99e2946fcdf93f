"""Coordinates: telling degrees from projected ones, and measuring with either."""

import re
from typing import Any

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.units import MILES
from scenarios.errors import InputError
from scenarios.extras import require
from scenarios.notes import WARNING

EARTH_MILES = 3958.7613
_WGS84 = re.compile(r"(.*EPSG:+)?4326|WGS ?84|.*CRS:?84", re.IGNORECASE)
_GPS_ERROR_METRES = 5
"""A datum that lies closer than this to WGS 84, as NAD83 and ETRS89 do, counts as the same."""
_WIDEST_ANGLES = (200, 100)
"""Longitude and latitude in grads, in which some French systems measure."""

_SAMPLE = 100_000
_WIDEST_REGION = 8
"""Degrees. A region's points spread over fewer, and a plane's over more miles or kilometres."""
_NEAR_ORIGIN = 3
_SPANS_FROM_ORIGIN = 4
"""A plane's origin lies in or beside its city, but 0°, 0° is in the ocean."""


def within_degrees(points: Floats) -> bool:
    """Whether all of these could be longitude and latitude."""
    return bool((np.abs(points) <= (180, 90)).all())


def are_degrees(points: Floats, crs: str | None = None) -> bool:
    """Whether most points lie close together on the globe and away from 0°, 0°, or `crs` says so.

    A plane whose unit is the mile or the kilometre has numbers as small as degrees, but they
    start near 0 or spread over tens of units.
    """
    if not len(points):
        return False
    # An odd step takes both ends of trips, whose points alternate.
    step = (len(points) // _SAMPLE + 1) | 1
    sample = points[::step]
    low, high = np.quantile(sample, [0.1, 0.9], axis=0, method="nearest")
    span = float((high - low).max())
    away = float(np.abs(low + high).max()) / 2
    declared = crs is not None and is_wgs84(crs)
    compact = span < _WIDEST_REGION and away > max(_SPANS_FROM_ORIGIN * span, _NEAR_ORIGIN)
    return within_degrees(np.array([low, high])) and (declared or compact)


def in_space(points: Floats, geographic: bool) -> Floats:
    """Points in a space where near means near: miles in 3-D for degrees, else as they are."""
    if not geographic:
        return points
    lon, lat = np.radians(points).T
    ring = np.cos(lat)
    sphere: Floats = np.column_stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)])
    return EARTH_MILES * sphere


def straight(start: Floats, end: Floats, geographic: bool) -> Floats:
    """Great-circle miles between degrees, or else the distance in the coordinates' own unit."""
    dx, dy = end[..., 0] - start[..., 0], end[..., 1] - start[..., 1]
    if not geographic:
        return np.hypot(dx, dy)
    rings = np.cos(np.radians(start[..., 1])) * np.cos(np.radians(end[..., 1]))
    haversine = np.sin(np.radians(dy) / 2) ** 2 + rings * np.sin(np.radians(dx) / 2) ** 2
    miles: Floats = 2 * EARTH_MILES * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return miles


def is_wgs84(crs: str) -> bool:
    """Whether this names the degrees of GPS, which every city on the globe is in."""
    return bool(_WGS84.fullmatch(crs))


def to_degrees(points: Floats, crs: str) -> Floats:
    """Coordinates in `crs` as longitude and latitude on WGS 84."""
    system = _system(crs)
    are_angles = system.is_geographic and (np.abs(points) <= _WIDEST_ANGLES).all()
    if not (system.is_projected or are_angles):
        raise InputError(
            f"The coordinates aren't degrees, but '{crs[:60]}' is no projected system. "
            "Set `crs` to the one that they are in, like EPSG:2263."
        )
    degrees = np.column_stack(_transformer(crs).transform(points[:, 0], points[:, 1]))
    if not within_degrees(degrees):
        raise InputError(f"Some coordinates lie outside the system '{crs[:60]}'. Check `crs`.")
    return degrees


def on_wgs84(degrees: Floats, crs: str | None, source: str, notes: list[str]) -> Floats:
    """Degrees of another datum, such as Tokyo's, as those of GPS. Else the very same array.

    Args:
        degrees: Longitudes and latitudes.
        crs: Their system. A projected one is meant for another file, and changes nothing.
        source: What to call them, such as `zones.shp`.
        notes: Gets how far they moved, or a warning if that can't be worked out.
    """
    if crs is None or is_wgs84(crs) or not len(degrees):
        return degrees
    try:
        system = _system(crs)
        if not system.is_geographic:
            return degrees
        # With no known way between two datums, PROJ would leave the numbers as they are.
        _transformer(crs, allow_ballpark=False)
        moved = to_degrees(degrees, crs)
    except InputError as error:
        notes.append(f"{WARNING}the degrees of {source} were taken to be those of GPS. {error}")
        return degrees
    metres = float(np.median(straight(degrees, moved, geographic=True))) / MILES["m"]
    if metres < _GPS_ERROR_METRES:
        return degrees
    notes.append(
        f"The degrees of {source} were converted from the system '{system.name}' to that of GPS "
        f"(WGS 84), which moved them {metres:,.0f} metres. Degrees that state no system are taken "
        "to be in `crs`, or else in WGS 84."
    )
    return moved


def _system(crs: str) -> Any:
    pyproj = require("pyproj", "formats", "Converting coordinates")
    try:
        return pyproj.CRS.from_user_input(f"EPSG:{crs}" if crs.isdigit() else crs)
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(
            f"Unknown coordinate system '{crs[:60]}'. Set `crs` to a code like EPSG:2263."
        ) from None


def _transformer(crs: str, allow_ballpark: bool = True) -> Any:
    pyproj, system = require("pyproj", "formats", "Converting coordinates"), _system(crs)
    try:
        return pyproj.Transformer.from_crs(
            system, "EPSG:4326", always_xy=True, allow_ballpark=allow_ballpark
        )
    except pyproj.exceptions.ProjError:
        raise InputError(f"No conversion from the system '{crs[:60]}' is known.") from None
