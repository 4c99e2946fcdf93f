"""Points and zones: clusters of points, and the zone that a point belongs to."""

import numpy as np
from scipy.spatial import KDTree

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.geometry import in_space
from scenarios.cities.outlines import Outlines

_SAMPLE = 100_000
_ROUNDS = 25
_LEAST_REACH_MILES = 0.5


def cluster(points: Floats, geographic: bool, count: int) -> Floats:
    """At most `count` centres, by k-means on a sample. The same points give the same centres."""
    if len(points) > _SAMPLE:
        points = points[np.random.default_rng(0).choice(len(points), _SAMPLE, replace=False)]
    distinct, weight = np.unique(points, axis=0, return_counts=True)
    if len(distinct) <= count:
        return distinct
    # SciPy's k-means takes no weights, and compares every point with every centre.
    centres = distinct[_far_apart(in_space(distinct, geographic), weight, count)]
    for _ in range(_ROUNDS):
        member = np.unique(nearest(distinct, centres, geographic)[1], return_inverse=True)[1]
        sums = [np.bincount(member, weight * axis) for axis in distinct.T]
        centres = np.column_stack(sums) / np.bincount(member, weight)[:, None]
    return centres


def _far_apart(points: Floats, weight: Ints, count: int) -> Ints:
    """Where k-means++ starts. Points drawn evenly would split busy places and merge others."""
    axes = np.ascontiguousarray(points.T)
    chosen, squared = [int(weight.argmax())], np.full(len(points), np.inf)
    for draw in np.random.default_rng(0).random(count - 1):
        np.minimum(squared, sum((axis - axis[chosen[-1]]) ** 2 for axis in axes), out=squared)
        odds = np.cumsum(weight * squared)
        chosen.append(int(np.searchsorted(odds, draw * odds[-1])))
    return np.unique(chosen)


def nearest(points: Floats, centres: Floats, geographic: bool) -> tuple[Floats, Ints]:
    """For each point, how far its nearest centre is (in miles, for degrees), and which it is."""
    tree = KDTree(in_space(centres, geographic))
    away, which = np.empty(len(points)), np.empty(len(points), dtype=np.int64)
    for start in range(0, len(points), _SAMPLE):
        rows = slice(start, start + _SAMPLE)
        away[rows], which[rows] = tree.query(in_space(points[rows], geographic))
    return away, which


def snap(points: Floats, centres: Floats, geographic: bool) -> Ints:
    """Each point's nearest centre, or -1 if it lies outside the area that the centres cover.

    A centre reaches twice as far as its second-nearest neighbour, and at least half a mile.
    """
    space = in_space(centres, geographic)
    # A centre's nearest is itself, so its second-nearest neighbour comes third.
    spacing = KDTree(space).query(space, k=[min(3, len(space))])[0][:, 0]
    away, which = nearest(points, centres, geographic)
    reach = np.maximum(2 * spacing, _LEAST_REACH_MILES if geographic else 0.0)
    which[away > reach[which]] = -1
    return which


def zones_at(points: Floats, centres: Floats, geographic: bool, outlines: Outlines | None) -> Ints:
    """The zone whose polygon holds each point, or `snap` where zones have none. -1 if outside."""
    if outlines is None:
        return snap(points, centres, geographic)
    zones, lacks_polygon = outlines.zone_at(points), np.diff(outlines.zone_starts) == 0
    if lacks_polygon.any() and len(outside := np.flatnonzero(zones < 0)):
        near = snap(points[outside], centres, geographic)
        zones[outside] = np.where(lacks_polygon[near], near, -1)
    return zones
