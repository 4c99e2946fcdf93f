"""The part of a city that a map should show, and the map's scale."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.city import City

_MILES_PER_DEGREE = 69.05
_LEAST_FRAMED = 0.85
"""The share of trips that start inside the frame, at the least."""
_PRICE = 5
"""Each 1% of trips that is left out must shrink the frame by this many percent."""
_LEAST_GAIN = 1.7
"""Nothing is left out unless that magnifies the rest this many times."""
_MEASURED_ZONES = 200


class Scale(NamedTuple):
    """How long a unit of y is."""

    miles: float
    by_road: bool
    """Whether that was estimated from road distances, as the coordinates have no stated unit."""


def map_aspect(city: City) -> float:
    """The height of a unit of y over the width of a unit of x, for a map without stretch."""
    if city.coordinates is None or not city.geographic:
        return 1.0
    return 1 / max(float(np.cos(np.radians(np.median(city.coordinates[:, 1])))), 0.05)


def busy_zones(city: City, positions: NDArray[np.float64]) -> NDArray[np.intp]:
    """The zones where the demand is. A few far trips must not shrink the rest to a strip."""
    positions, trips = positions * [1, map_aspect(city)], city.demand.sum(axis=1)
    centre = np.quantile(positions, 0.5, axis=0, weights=trips, method="inverted_cdf")
    zones = np.flatnonzero(trips)
    zones = zones[np.argsort(np.abs(positions[zones] - centre).max(axis=1), kind="stable")]
    share, points = trips[zones].cumsum() / trips.sum(), positions[zones]
    size = (np.maximum.accumulate(points) - np.minimum.accumulate(points)).max(axis=1)
    merit = share**_PRICE / np.where((size > 0) & (share >= _LEAST_FRAMED), size, np.inf)
    if not merit.any():
        return np.arange(len(trips))
    last = merit.argmax()
    return zones[: last + 1] if size[-1] >= _LEAST_GAIN * size[last] else zones


def needs_close_up(city: City, positions: NDArray[np.float64], zones: NDArray[np.intp]) -> bool:
    """Whether these zones take up little of a map of the whole city."""
    positions = positions * [1, map_aspect(city)]
    part, whole = (np.ptp(points, axis=0).max() for points in (positions[zones], positions))
    return bool(0 < _LEAST_GAIN * part <= whole)


def map_scale(city: City, positions: NDArray[np.float64]) -> Scale | None:
    """None where the coordinates have no unit, and don't go with the distances either."""
    if city.coordinates is None or city.units.get("coordinates") == "mile":
        return Scale(1.0, False)
    if city.geographic:
        return Scale(_MILES_PER_DEGREE, False)
    sample = np.unique(np.linspace(0, len(positions) - 1, _MEASURED_ZONES).astype(int))
    straight = np.linalg.norm(positions[sample, None] - positions[sample], axis=2)
    road = city.distance[np.ix_(sample, sample)]
    known = (straight > 0) & (road > 0) & np.isfinite(road)
    if not known.any():
        return None
    low, middle, high = np.percentile(road[known] / straight[known], [25, 50, 75])
    return Scale(float(middle), True) if high <= 2 * low else None
