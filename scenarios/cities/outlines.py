"""The polygons of a city's zones: which zone a point lies in, and lines to draw."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.arrays import Floats, Ints

Shapes = NDArray[Any]
"""Shapely's geometries."""


@dataclass(frozen=True, eq=False)
class Outlines:
    """Each zone's polygons, in the system of the city's coordinates. A zone may have none.

    They are plain arrays, as in GeoArrow, so that they can be cached and sent to workers.
    """

    points: Floats
    ring_starts: Ints
    """Where each ring starts among the points, and last of all where the points end."""
    polygon_starts: Ints
    """Likewise for each polygon among the rings. Those after its first are holes."""
    zone_starts: Ints
    """Likewise for each zone among the polygons."""

    @classmethod
    def of(cls, shapes: Shapes) -> Self:
        """From a MultiPolygon for each zone."""
        import shapely

        _, points, starts = shapely.to_ragged_array(shapes, include_z=False)
        rings, polygons, zones = (np.asarray(level, dtype=np.int64) for level in starts)
        return cls(points, ring_starts=rings, polygon_starts=polygons, zone_starts=zones)

    def shapes(self) -> Shapes:
        """A MultiPolygon for each zone."""
        import shapely

        starts = self.ring_starts.copy(), self.polygon_starts.copy(), self.zone_starts.copy()
        multipolygon = shapely.GeometryType.MULTIPOLYGON
        shapes: Shapes = shapely.from_ragged_array(multipolygon, self.points.copy(), starts)
        return shapes

    def zone_at(self, points: Floats) -> Ints:
        """The position of the zone that each (x, y) lies in, or -1.

        Where zones overlap or meet, the point is in the smallest.
        """
        import shapely

        shapes, order = self.shapes(), np.argsort(points[:, 0], kind="stable")
        x, y = points[order, 0], points[order, 1]
        zones = np.full(len(points), -1)
        areas, bounds = shapely.area(shapes), shapely.bounds(shapes)
        shapely.prepare(shapes)
        for zone in np.argsort(-areas, kind="stable")[: np.count_nonzero(areas)]:
            west, south, east, north = bounds[zone]
            first, end = np.searchsorted(x, west), np.searchsorted(x, east, side="right")
            near = first + np.flatnonzero((y[first:end] >= south) & (y[first:end] <= north))
            zones[order[near[shapely.intersects_xy(shapes[zone], x[near], y[near])]]] = zone
        return zones

    def rings(self, steps: int = 2000) -> list[Floats]:
        """Closed lines to draw, each points × (x, y).

        Args:
            steps: Detail that is finer than the city's width over this is left out.
        """
        step = float(np.ptp(self.points, axis=0).max()) / steps
        cells = np.floor(self.points / step)
        kept = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
        kept[self.ring_starts[:-1]] = kept[self.ring_starts[1:] - 1] = True
        rings = (
            self.points[start:end][kept[start:end]]
            for start, end in pairwise(self.ring_starts.tolist())
        )
        return [ring for ring in rings if len(ring) > 3]
