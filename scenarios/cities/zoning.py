"""Zones for files that have none, and places for zones that have none, in one system."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.draft import Draft, match_names
from scenarios.cities.geometry import are_degrees, on_wgs84, straight, to_degrees
from scenarios.cities.network import Network
from scenarios.cities.points import cluster, nearest
from scenarios.errors import InputError
from scenarios.formats.tables.header import listed
from scenarios.formats.zone_files.features import DEGREES
from scenarios.formats.zone_files.reading import Zones, has_polygons, read_zone_file
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

DEFAULT_ZONES = 200

_FEWEST_DEFAULT_ZONES = 25
_NODES_A_ZONE = 5
"""In a small network, so that a zone is more than a junction."""
_FARTHEST_MILES = 2.0
"""From a zone to the node that serves it. On a plane of unknown unit, a share of the network."""
_FARTHEST_SHARE = 0.1
_SAMPLE = 100_000


def align(
    draft: Draft,
    points: Floats,
    name: str,
    crs: str | None,
    notes: list[str],
    degrees: bool = False,
) -> Floats:
    """A second file's points in the draft's own system, which becomes degrees if need be.

    `degrees` says that they are known to be degrees on WGS 84.
    """
    if not degrees and (are_degrees(points, crs) or _among_degrees(draft, points)):
        degrees, points = True, on_wgs84(points, crs, name, notes)
    if degrees == draft.geographic:
        if not degrees:
            notes.append(f"{name} was taken to be in the city's own projected coordinates.")
        return points
    crs = crs or (draft.crs if degrees else None)
    if crs is None:
        which, other = ("The city", name) if degrees else (name, "the city")
        raise InputError(
            f"{which} has projected coordinates, but {other} has degrees. "
            "Set `crs` to the projected system, like EPSG:2263."
        )
    if not degrees:
        notes.append(f"The coordinates of {name} were converted from {crs} to degrees.")
        return to_degrees(points, crs)
    notes.append(f"The city's coordinates were converted from {crs[:60]} to degrees.")
    if draft.nodes is not None:
        draft.nodes = to_degrees(draft.nodes, crs)
    if draft.coordinates is not None:
        draft.coordinates = to_degrees(draft.coordinates, crs)
    if draft.outlines is not None:
        draft.outlines = replace(draft.outlines, points=to_degrees(draft.outlines.points, crs))
    draft.geographic = True
    return points


def _among_degrees(draft: Draft, points: Floats) -> bool:
    """Whether the points lie in a city that is known to be in degrees, however it spreads."""
    if not draft.geographic or draft.coordinates is None or not len(points):
        return False
    low, high = draft.coordinates.min(axis=0), draft.coordinates.max(axis=0)
    middle = np.median(points[:: len(points) // _SAMPLE + 1], axis=0)
    return bool(((low - 1 < middle) & (middle < high + 1)).all())


def align_zones(draft: Draft, zones: Zones, crs: str | None, notes: list[str]) -> Zones:
    """Likewise for the zones of a zone file."""
    centres = align(draft, zones.centres, zones.path.name, crs, notes, zones.in_degrees)
    return zones if centres is zones.centres or crs is None else zones.converted(crs)


def make_zones(
    draft: Draft, zone_file: Path | None, settings: CitySettings, notes: list[str]
) -> None:
    """Give zones to a network that has none, at nodes that can all reach each other."""
    assert draft.network is not None
    if draft.nodes is None:
        raise InputError("The network has neither zones nor coordinates to make them from.")
    main = _main_part(draft.network, notes)
    if zone_file is None:
        serving = _cluster_nodes(draft, draft.nodes[main], settings.zones, notes)
    else:
        zones = align_zones(draft, read_zone_file(zone_file, settings, notes), settings.crs, notes)
        # The nodes are looked up only now, since aligning may have made degrees of them.
        serving = _serve_zones(draft, draft.nodes[main], zones, notes)
    draft.network = replace(draft.network, zone_nodes=main[serving])


def _main_part(network: Network, notes: list[str]) -> Ints:
    """The largest set of nodes that can all reach each other."""
    size = len(network.through)
    graph = csr_array((np.ones(len(network.tail)), (network.tail, network.head)), (size, size))
    part = connected_components(graph, connection="strong")[1]
    main = np.flatnonzero(part == np.bincount(part).argmax())
    if len(main) < 2:
        raise InputError("The network has no two nodes that a car can drive between both ways.")
    if len(main) < size:
        notes.append(
            f"{size - len(main):,} of {size:,} nodes can't be driven to and from the main part of "
            "the network, so no zone lies at one."
        )
    return main


def _cluster_nodes(draft: Draft, nodes: Floats, count: int | None, notes: list[str]) -> Ints:
    """Make a zone of each cluster of these nodes, and return the node that serves each."""
    count = count or min(DEFAULT_ZONES, max(len(nodes) // _NODES_A_ZONE, _FEWEST_DEFAULT_ZONES))
    centres = cluster(nodes, draft.geographic, count)
    serving = np.unique(nearest(centres, nodes, draft.geographic)[1])
    _, zone_of_node = nearest(nodes, nodes[serving], draft.geographic)
    draft.zone_ids = [str(zone + 1) for zone in range(len(serving))]
    draft.zone_sizes = np.bincount(zone_of_node, minlength=len(serving)).astype(np.float64)
    draft.named_zones = False
    notes.append(
        f"The network has no zones, so its nodes were clustered into {len(serving):,}, each "
        "served by its most central node. Set `zones` or `zone_file` for others."
    )
    return serving


def _serve_zones(draft: Draft, nodes: Floats, zones: Zones, notes: list[str]) -> Ints:
    """Adopt the file's zones that lie near these nodes, and return the node that serves each."""
    away, serving = nearest(zones.centres, nodes, draft.geographic)
    how = "its nearest node"
    if zones.outlines is not None:
        how = "the node inside it that is nearest its centre, or else by the nearest outside"
        zone_of_node = zones.outlines.zone_at(nodes)
        for zone in np.unique(zone_of_node[zone_of_node >= 0]):
            inside = np.flatnonzero(zone_of_node == zone)
            off_centre = straight(nodes[inside], zones.centres[zone], draft.geographic)
            away[zone], serving[zone] = 0.0, inside[off_centre.argmin()]
    extent = float(np.ptp(nodes, axis=0).max())
    near = away <= (_FARTHEST_MILES if draft.geographic else _FARTHEST_SHARE * extent)
    if near.sum() < 2:
        raise InputError(f"The zones of {zones.path} lie outside the network. Check `crs`.")
    draft.zone_ids = [name for name, kept in zip(zones.names, near, strict=True) if kept]
    draft.outlines, draft.used_zone_file = zones.outlines_of(np.flatnonzero(near)), True
    notes.append(f"Each zone of {zones.path.name} is served by {how}.")
    if far := [name for name, kept in zip(zones.names, near, strict=True) if not kept]:
        notes.append(
            f"{WARNING}zones of {zones.path.name} that lie far from any node were left out: "
            f"{len(far):,}, such as {listed(far, 5)}."
        )
    return serving[near]


def place_zones(draft: Draft, path: Path, settings: CitySettings, notes: list[str]) -> None:
    """Give coordinates to zones that have none."""
    zones = read_zone_file(path, settings, notes)
    positions = match_names(draft.zone_ids, zones.names, "the city", path.name, notes)
    if (positions < 0).any():
        raise InputError(
            f"{path} lacks the city's zone {draft.zone_ids[int(np.argmin(positions))]}. It has "
            f"{listed(zones.names, 5)}. If another column names the zones, set `zone_column`."
        )
    adopt_zones(draft, zones, positions, settings.crs, notes)


def adopt_zones(
    draft: Draft, zones: Zones, positions: Ints, crs: str | None, notes: list[str]
) -> None:
    """Give the draft's zones the centres and polygons at these places, and their system."""
    centres = zones.centres[positions]
    draft.coordinates = adopt(draft, centres, DEGREES if zones.in_degrees else crs, notes)
    if draft.coordinates is not centres and crs is not None:
        zones = zones.converted(crs)
    draft.outlines, draft.used_zone_file = zones.outlines_of(positions), True


def outline_zones(draft: Draft, path: Path, settings: CitySettings, notes: list[str]) -> None:
    """Give zones that have coordinates the file's polygons, if those are the same zones.

    Names alone don't show it, since two sets of zones may both be numbered from 1.
    """
    assert draft.coordinates is not None
    notes_if_used: list[str] = []
    if not has_polygons(path, settings) or not draft.named_zones or draft.format == "built-in":
        return
    zones = align_zones(draft, read_zone_file(path, settings, notes_if_used), settings.crs, notes)
    positions = match_names(draft.zone_ids, zones.names, "the city", path.name, notes_if_used)
    outlines = zones.outlines_of(positions)
    each_zone = np.arange(len(positions))
    if outlines is None or np.mean(outlines.zone_at(draft.coordinates) == each_zone) < 0.5:
        notes.append(
            f"The polygons of {path.name} are not the city's zones: most of those don't lie in "
            "the polygon of their name. If another column has the names, set `zone_column`."
        )
        return
    draft.outlines, draft.used_zone_file = outlines, True
    notes += notes_if_used
    if lacking := int((np.diff(outlines.zone_starts) == 0).sum()):
        notes.append(f"Zones of the city that have no polygon in {path.name}: {lacking:,}.")


def adopt(draft: Draft, points: Floats, crs: str | None, notes: list[str]) -> Floats:
    """Make these points' system the draft's own: degrees, if they are or `crs` can make them so."""
    draft.geographic = are_degrees(points, crs)
    draft.units["coordinates"] = "degrees" if draft.geographic else crs or "projected"
    if draft.geographic or crs is None:
        return on_wgs84(points, crs, "the city", notes)
    draft.geographic = True
    notes.append(f"Coordinates were converted from {crs} to degrees.")
    return to_degrees(points, crs)
