"""A city's roads and zones, in the map's own units."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.city import City
from viz.city_map import zone_positions
from viz.map_frame import busy_zones, map_aspect, map_scale

_SIZE = 20_000
"""The longer side of the frame. Whole numbers are then fine enough, and short to send."""
_MOST_ROADS = 80_000
"""More would make the map slow to send and to drag."""


class Ground:
    """What a map shows of a city under the suppliers and requests, and its frame and scale."""

    def __init__(self, city: City) -> None:
        positions = zone_positions(city)
        stretch = np.array([1, -map_aspect(city)])
        framed = positions[busy_zones(city, positions)]
        extent = np.ptp(framed * stretch, axis=0).max()
        self._corner = framed.min(axis=0)
        self._scale = stretch * _SIZE / (extent or 1)
        self.zones: list[list[int]] = self._placed(positions).tolist()
        self.frame = box_of(self._placed(framed).tolist())
        scale = map_scale(city, positions)
        self.view = {
            "roads": "" if city.roads is None else self._path(city.roads),
            "outlines": "".join(map(self._ring, city.outlines.rings())) if city.outlines else "",
            "zones": "".join(f"M{x} {y}h.01" for x, y in self.zones),
            "miles": scale and scale.miles / abs(float(self._scale[1])),
            "roughly": bool(scale and scale.by_road),
            "zone_width": float(
                np.sqrt(np.prod(np.ptp(self._placed(framed), axis=0)) / len(framed))
            ),
            "whole": box_of(self.zones),
            "note": _note(city),
        }

    def _placed(self, points: NDArray[np.floating]) -> NDArray[np.int64]:
        placed: NDArray[np.int64] = np.rint((points - self._corner) * self._scale).astype(np.int64)
        return placed

    def _ring(self, points: NDArray[np.float64]) -> str:
        placed = self._placed(points)
        steps = " ".join(map(str, np.diff(placed, axis=0).ravel().tolist()))
        return f"M{placed[0, 0]} {placed[0, 1]}l{steps}z"

    def _path(self, roads: NDArray[np.float32]) -> str:
        """Each road once, whichever way it runs. Of too many, the longest."""
        ends = self._placed(roads[np.isfinite(roads).all(axis=(1, 2))])
        dx, dy = (ends[:, 1] - ends[:, 0]).T
        runs_back = (dx < 0) | ((dx == 0) & (dy < 0))
        ends[runs_back] = ends[runs_back, ::-1]
        lines = np.unique(np.hstack([ends[:, 0], ends[:, 1] - ends[:, 0]]), axis=0)
        lengths = np.hypot(lines[:, 2], lines[:, 3])
        longest = lines[np.argsort(lengths)[-_MOST_ROADS:]]
        return "".join(f"M{x} {y}l{dx} {dy}" for x, y, dx, dy in longest.tolist())


_GROUNDS: WeakKeyDictionary[City, Ground] = WeakKeyDictionary()


def ground_of(city: City) -> Ground:
    """A city's ground, which is worked out once."""
    if city not in _GROUNDS:
        _GROUNDS[city] = Ground(city)
    return _GROUNDS[city]


def box_of(points: list[list[int]]) -> list[int]:
    """The left, top, right and bottom of some points."""
    return [*np.min(points, axis=0).tolist(), *np.max(points, axis=0).tolist()]


def _note(city: City) -> str:
    if city.coordinates is None:
        return "No coordinates: zones placed by their distances"
    return "Small dots are zones" if city.roads is None and city.outlines is None else ""
