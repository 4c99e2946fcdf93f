"""The zones of a node table: which nodes are centroids, and which node serves each zone."""

from dataclasses import dataclass

import numpy as np

from scenarios.cities.arrays import Flags, Ints
from scenarios.cities.connectivity import joined, needed_junctions
from scenarios.cities.draft import Draft, in_order, places_among
from scenarios.cities.geometry import straight
from scenarios.cities.limits import check_count
from scenarios.formats.gmns.columns import NO, YES, cells_in
from scenarios.formats.tables import Table


@dataclass(frozen=True, eq=False)
class NodeZones:
    """What a node table says of zones."""

    names: list[str]
    zone: Ints
    """For each node, its zone's place among `names`, or -1."""
    marked: Flags
    """The nodes that the table calls centroids."""
    implied: Flags
    """The other nodes that are centroids by convention: each has its zone's number."""

    @property
    def centroids(self) -> Flags:
        """The nodes that stand for a zone, and are no junctions."""
        return self.marked | self.implied


def read_zones(nodes: Table, tail: Ints, head: Ints, notes: list[str]) -> NodeZones:
    """The zones and their centroids. There are no zones if no node has a `zone_id`.

    Raises:
        InputError: There are too many zones.
    """
    marked = cells_in(nodes, "node_type", {"centroid", "zonecentroid"})
    denied = cells_in(nodes, "is_centroid", NO)
    if "is_centroid" in nodes:
        marked |= ~denied & ~nodes.blank("is_centroid")
    names, zone = _zone_of_each(nodes, notes)
    namesakes = np.zeros(len(nodes), dtype=bool)
    if names:
        namesakes = (zone >= 0) & (zone == places_among(nodes.labels("node_id")[0], names))
    # A few nodes have their zone's number by chance, and those that link to each other are roads.
    convention = 2 * namesakes.sum() > len(names) and not _link_to_each_other(namesakes, tail, head)
    return NodeZones(names, zone, marked, namesakes & ~marked & ~denied & convention)


def serve_zones(
    draft: Draft, nodes: Table, zones: NodeZones, tail: Ints, head: Ints, notes: list[str]
) -> tuple[Flags, Ints, Ints]:
    """The nodes that paths may cross, and those where each zone's trips start and end.

    Args:
        draft: For the nodes' coordinates.
        nodes: The node table.
        zones: What it says of zones.
        tail: The first node of each link that cars may use, with two-way links both ways.
        head: The last node of each.
        notes: Gets a sentence on each choice.
    """
    marked = zones.marked
    if marked.mean() > 0.5 and _link_to_each_other(marked, tail, head):
        notes.append("Most nodes are centroids that link to each other, so paths may cross them.")
        marked = np.zeros_like(marked)
    elif marked.any():
        notes.append("Paths start and end at nodes marked as centroids, but never run through one.")
    through = ~(marked | zones.implied | cells_in(nodes, "is_stop_only", YES))
    if not zones.names or not len(tail):
        return through, np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    way_out, way_in = joined(tail, head, through)
    starts, ends = _serving_nodes(draft, zones, way_out, way_in, notes)
    if zones.implied.any():
        through |= zones.implied & needed_junctions(tail, head, through, starts, ends)
    if count := int((zones.implied & ~through).sum()):
        notes.append(
            f"Nodes whose `node_id` is their `zone_id` were taken to be centroids, which no path "
            f"runs through: {count:,}. Where one is a junction, give it `is_centroid` false."
        )
    return through, starts, ends


def _zone_of_each(nodes: Table, notes: list[str]) -> tuple[list[str], Ints]:
    if "zone_id" not in nodes:
        return [], np.full(len(nodes), -1)
    names, codes = nodes.labels("zone_id")
    sizes = dict(zip(names, np.bincount(codes[codes >= 0]).tolist(), strict=True))
    # Several tools write 0 or -1 for a node in no zone. A single 0 may be a real zone.
    fillers = {name for name, fewest in (("0", 2), ("-1", 1)) if sizes.get(name, 0) >= fewest}
    if fillers:
        notes.append(f"A `zone_id` of {' or '.join(sorted(fillers))} was taken to mean no zone.")
    zone_ids = in_order([name for name in names if name not in fillers])
    check_count(nodes.path, len(zone_ids), "zones")
    position = {name: at for at, name in enumerate(zone_ids)}
    return zone_ids, np.array([*(position.get(name, -1) for name in names), -1])[codes]


def _link_to_each_other(chosen: Flags, tail: Ints, head: Ints) -> bool:
    """Whether most of the chosen nodes have a link to another of them."""
    between = chosen[tail] & chosen[head] & (tail != head)
    return bool(2 * len(np.union1d(tail[between], head[between])) > chosen.sum())


def _serving_nodes(
    draft: Draft, zones: NodeZones, way_out: Flags, way_in: Flags, notes: list[str]
) -> tuple[Ints, Ints]:
    member = np.flatnonzero(zones.zone >= 0)
    zone, off_centre = zones.zone[member], np.zeros(len(member))
    if draft.nodes is not None:
        sums = np.column_stack([np.bincount(zone, axis) for axis in draft.nodes[member].T])
        middle = sums[zone] / np.bincount(zone)[zone, None]
        off_centre = straight(draft.nodes[member], middle, draft.geographic)

    def best(*musts: Flags) -> Ints:
        """Of each zone's nodes. The last of `musts` counts most."""
        wishes = [~wish[member] for wish in (zones.centroids, *musts)]
        order = np.lexsort((off_centre, *wishes, zone))
        chosen: Ints = member[order[np.unique(zone[order], return_index=True)[1]]]
        return chosen

    both_ways = way_out & way_in
    starts, ends = best(way_out, both_ways), best(way_in, both_ways)
    if len(member) > len(zones.names):
        notes.append("A zone with several nodes is served by its centroid, or its most central.")
    if moved := int(((starts != best()) | (ends != best())).sum()):
        notes.append(
            f"Zones are served by another of their nodes where that one is a dead end: {moved:,}."
        )
    return starts, ends
