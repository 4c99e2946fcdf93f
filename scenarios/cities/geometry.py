"""Coordinates: telling degrees from projected ones, and measuring with either."""

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.extras import require

EARTH_MILES = 3958.7613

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
    declared = (crs or "").upper() in ("EPSG:4326", "4326", "WGS84")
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


def to_degrees(points: Floats, crs: str) -> Floats:
    """Projected coordinates as longitude and latitude."""
    pyproj = require("pyproj", "formats", "Converting projected coordinates")
    try:
        system = pyproj.CRS.from_user_input(f"EPSG:{crs}" if crs.isdigit() else crs)
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(
            f"Unknown coordinate system '{crs[:60]}'. Set `crs` to a code like EPSG:2263."
        ) from None
    if not system.is_projected:
        raise InputError(
            f"The coordinates aren't degrees, but '{crs[:60]}' is no projected system. "
            "Set `crs` to the one that they are in, like EPSG:2263."
        )
    degrees = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    if not within_degrees(degrees):
        raise InputError(f"Some coordinates lie outside the system '{crs[:60]}'. Check `crs`.")
    return degrees
