"""Where a network's nodes are, and what that says about the lengths of its links."""

import contextlib
from dataclasses import dataclass

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints, median, ratios
from scenarios.cities.draft import Draft
from scenarios.cities.geometry import are_degrees, on_wgs84, straight, to_degrees, within_degrees
from scenarios.cities.limits import MAX_MAGNITUDE
from scenarios.cities.units import DEFAULT_MPH, MILES, PLURAL, Clue
from scenarios.cities.units.measuring import LINK_DETOUR, clue_from_geometry
from scenarios.cities.zoning import adopt
from scenarios.errors import InputError
from scenarios.notes import WARNING

_FARTHEST_NEIGHBOUR = 100
"""Links between a node with no coordinates and the nearest that has some."""
_SMALL_PLANE = 10
"""Coordinates up to this are likelier miles or kilometres than degrees."""


def place_nodes(
    draft: Draft,
    points: Floats,
    tail: Ints,
    head: Ints,
    length: Floats,
    crs: str | None,
    notes: list[str],
) -> None:
    """Give the draft its nodes' coordinates. A node with NaN for them lies among its neighbours.

    Raises:
        InputError: The coordinates are no places, or are in two systems.
    """
    points = _fill_points(points, tail, head, notes)
    if np.abs(points).max() > MAX_MAGNITUDE:
        raise InputError("A node has a coordinate beyond 10^12, which is no place.")
    # Degrees are in the system that their files state, since `crs` may be meant for another file.
    if within_degrees(points) and (crs is None or draft.crs is not None):
        # A whole country spreads too far to look like degrees, but its links bear them out.
        lines = straight(points[tail], points[head], geographic=True)
        borne_out = clue_from_geometry(length, lines, geographic=True).units
        if are_degrees(points) or (borne_out and np.abs(points).max() > _SMALL_PLANE):
            points, crs = on_wgs84(points, draft.crs, "the nodes", notes), "EPSG:4326"
    elif crs is None and np.isnan(length).any():
        crs = draft.crs  # absent lengths are measured on the globe
    draft.nodes = adopt(draft, points, crs, notes)
    if draft.geographic and not within_degrees(draft.nodes):
        raise InputError("The nodes mix degrees with coordinates that can't be degrees.")


@dataclass(frozen=True, eq=False)
class StraightLines:
    """The straight line between the ends of each link, or NaN if the nodes have no places."""

    length: Floats
    in_miles: bool = False
    """If not, they are in the unknown unit of a plane."""
    largest_coordinate: float = 0.0

    @classmethod
    def of(cls, draft: Draft, points: Floats | None, tail: Ints, head: Ints) -> "StraightLines":
        """Between these of the draft's points: on the globe, if the files say where on it."""
        if points is None:
            return cls(np.full(len(tail), np.nan))
        on_globe = draft.geographic
        if not on_globe and draft.crs is not None:
            # Without the extra, or with a system that doesn't fit, a plane is still evidence.
            with contextlib.suppress(InputError):
                points, on_globe = to_degrees(points, draft.crs), True
        lines = straight(points[tail], points[head], on_globe)
        return cls(lines, on_globe, float(np.abs(points).max()))

    def clue(self, length: Floats, detour: tuple[float, float] = LINK_DETOUR) -> Clue:
        """The units that `length` can be in."""
        return clue_from_geometry(
            length, self.length, self.in_miles, detour, self.largest_coordinate
        )

    def check(self, length: Floats, unit: str, notes: list[str]) -> None:
        """Warn of lengths that fit the lines in no unit at all."""
        ratio = median(ratios(length, self.length))
        if self.in_miles and ratio is not None and not self.clue(length).units:
            notes.append(
                f"{WARNING}read as {PLURAL[unit]}, the median link is {ratio * MILES[unit]:,.3g} "
                "times as long as the straight line between its ends."
            )


def fill_lengths(
    miles: Floats,
    minutes: Floats,
    lines: StraightLines,
    kept: Flags,
    mph: float | None,
    notes: list[str],
) -> Floats:
    """A blank length is the straight line, or else follows from the time, or else stays NaN.

    Args:
        miles: Each link's length, or NaN.
        minutes: Each link's time, or NaN.
        lines: The straight line of each link.
        kept: The links that matter. Only they are counted.
        mph: The user's speed for links that have none.
        notes: Gets a sentence on each way of filling in.

    Raises:
        InputError: No link has a length, or anything to work one out from.
    """
    scale = 1.0 if lines.in_miles else median(ratios(miles, lines.length)) or np.nan
    speed = mph or median(ratios(60 * miles, minutes)) or DEFAULT_MPH
    for estimate, how in (
        (scale * lines.length, "were taken to be straight"),
        (minutes * speed / 60, f"got one from their time at {speed:.3g} mph, or at `speed` if set"),
    ):
        if (filled := kept & np.isnan(miles) & np.isfinite(estimate)).any():
            notes.append(f"Links with no length {how}: {filled.sum():,}.")
            miles = np.where(filled, estimate, miles)
    blank = kept & np.isnan(miles)
    if 2 * blank.sum() > kept.sum():
        raise InputError(
            f"{blank.sum():,} links have no length. Give them one, or give the nodes degrees to "
            "measure it by: for projected coordinates, set `crs`."
        )
    if blank.any():
        notes.append(
            f"{WARNING}links with neither a length nor a time were left out: {blank.sum():,}."
        )
    return miles


def _fill_points(points: Floats, tail: Ints, head: Ints, notes: list[str]) -> Floats:
    blank: Flags = np.isnan(points[:, 0]) | np.isnan(points[:, 1])
    if not blank.any():
        return points
    notes.append(f"Nodes with no coordinates were placed among their neighbours: {blank.sum():,}.")
    points, size = points.copy(), len(points)
    node, neighbour = np.concatenate([tail, head]), np.concatenate([head, tail])
    for _ in range(_FARTHEST_NEIGHBOUR):
        node, neighbour = node[blank[node]], neighbour[blank[node]]
        placed = ~blank[neighbour]
        count = np.bincount(node[placed], minlength=size)
        sums = [np.bincount(node[placed], axis, size) for axis in points[neighbour[placed]].T]
        points[count > 0] = np.column_stack(sums)[count > 0] / count[count > 0, None]
        blank &= count == 0
        if not placed.any():
            break
    points[blank] = np.median(points[~blank], axis=0)
    return points
