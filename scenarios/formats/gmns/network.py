"""A network from a table of links and one of nodes.

GMNS is the General Modeling Network Specification (github.com/zephyr-data-specs/GMNS). A plain
table of edges is read in the same way, under other names.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.draft import Draft, in_order, places_among
from scenarios.cities.limits import check_count
from scenarios.cities.network import Network
from scenarios.cities.nodes import StraightLines, place_nodes
from scenarios.cities.units import Clue, declared
from scenarios.cities.zoning import DEFAULT_ZONES
from scenarios.formats.gmns.access import find_connectors, open_to_cars, runs_backwards, two_way
from scenarios.formats.gmns.columns import Links, read_links, read_nodes
from scenarios.formats.gmns.config import read_config
from scenarios.formats.gmns.measures import miles_and_minutes, read_measures
from scenarios.formats.gmns.volumes import read_volumes
from scenarios.formats.gmns.zones import NodeZones, read_zones, serve_zones
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import squash
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

EDGE_TABLE = "edge table"
"""The format of a network in plain tables."""

_MEANINGFUL = (
    (
        {"dir", "direction", "isoneway", "istwoway", "isdirected", "bothways", "undirected"},
        "which way an edge runs",
        "replace it with a column `oneway`, true or false",
    ),
    (
        {"closed", "isclosed", "open", "isopen", "active", "isactive", "enabled", "mode", "modes"},
        "which edges cars can use",
        "delete the rows of the others",
    ),
)
"""Names of columns that aren't read, what each may say, and what to do then."""


def read_gmns(files: Mapping[str, Path], settings: CitySettings, notes: list[str]) -> Draft:
    """The network. It may have no zones yet.

    Args:
        files: A `node` and a `link` table, and any `config`, `use_group` and `link_performance`.
        settings: The keys that say how to read them.
        notes: Gets a sentence on all that was assumed or left out.

    Raises:
        InputError: A table is damaged, or the units can't be settled.
    """
    config = read_config(files.get("config"), settings)
    links = read_links(files["link"], settings)
    nodes = read_nodes(files["node"], links.plain, settings)
    node_ids, codes = nodes.labels("node_id")
    nodes.refuse(codes != np.arange(len(codes)), "node_id", "filled in, and used only once")
    tail = _ends(links.table, "from_node_id", nodes, node_ids)
    head = _ends(links.table, "to_node_id", nodes, node_ids)
    backwards = runs_backwards(links.table, notes)
    tail, head = np.where(backwards, head, tail), np.where(backwards, tail, head)
    measures = read_measures(links.table, _declared_units(config, nodes), settings, notes)
    if links.plain and links.unread:
        notes.append(_unread_note(links, measures.length.values))
        notes += _doubts_of_unread(links)

    draft = Draft(EDGE_TABLE if links.plain else "GMNS", [], crs=config.get("crs"))
    if (points := _points(nodes)) is not None:
        place_nodes(draft, points, tail, head, measures.length.values, settings.crs, notes)
    zones = read_zones(nodes, tail, head, notes)
    connectors = find_connectors(links.table, zones.centroids, tail, head)
    kept = open_to_cars(links.table, connectors, files.get("use_group"), settings, notes)
    lines = StraightLines.of(draft, draft.nodes, tail, head)
    miles, minutes, read_in = miles_and_minutes(links.table, measures, lines, kept, settings, notes)
    draft.units |= read_in
    kept &= np.isfinite(miles)
    back = two_way(links, tail, head, notes) & kept
    rows = np.concatenate([np.flatnonzero(kept), np.flatnonzero(back)])
    load = read_volumes(links.table, files.get("link_performance"), settings, notes)
    if load is not None and back.any():
        notes.append("A two-way link's volume and capacity were taken to be for each direction.")

    tail, head = np.concatenate([tail[kept], head[back]]), np.concatenate([head[kept], tail[back]])
    unzoned = not (zones.names or settings.zones or settings.zone_file)
    if links.plain and unzoned and (draft.nodes is None or len(nodes) <= DEFAULT_ZONES):
        zones = _a_zone_each(zones, nodes, node_ids, notes)
    draft.zone_ids, draft.node_ids = zones.names, node_ids
    through, starts, ends = serve_zones(draft, nodes, zones, tail, head, notes)
    draft.network = Network(
        tail=tail,
        head=head,
        miles=miles[rows],
        minutes=minutes[rows],
        through=through,
        zone_nodes=starts,
        load=None if load is None else load[:, rows],
        zone_ends=None if np.array_equal(starts, ends) else ends,
    )
    return draft


def _points(nodes: Table) -> Floats | None:
    """Each node's x and y, if any node has both."""
    if "x_coord" not in nodes or "y_coord" not in nodes:
        return None
    axes = [nodes.numbers(axis, signed=True, blanks=True) for axis in ("x_coord", "y_coord")]
    return np.column_stack(axes) if np.isfinite(axes).all(axis=0).any() else None


def _declared_units(config: Mapping[str, str], nodes: Table) -> dict[str, Clue]:
    if "is_stop_only" in nodes:
        source = "FleetPy's format"
        return {"distance": declared("m", source), "time": declared("second", source)}
    return {
        "distance": declared(config.get("long_length"), "config.csv"),
        "speed": declared(config.get("speed"), "config.csv"),
    }


def _unread_note(links: Links, length: Floats) -> str:
    """With no lengths, a column like `weight` probably holds them, or the times."""
    opening = f"{WARNING}these" if np.isnan(length).all() else "These"
    return (
        f"{opening} columns of {links.table.path.name} were not used: {listed(links.unread)}. If "
        'one holds lengths or times, set `columns` to "distance=NAME" or "duration=NAME".'
    )


def _doubts_of_unread(links: Links) -> list[str]:
    """A column like `direction` or `closed` changes what its rows mean."""
    return [
        f"{WARNING}`{name}` of {links.table.path.name} was not used, but may say {meaning}. "
        f"If it does, {advice}."
        for name in links.unread
        for words, meaning, advice in _MEANINGFUL
        if squash(name) in words
    ]


def _ends(links: Table, column: str, nodes: Table, node_ids: Sequence[str]) -> Ints:
    names, codes = links.labels(column)
    ends = np.append(places_among(names, node_ids), -1)[codes]
    links.refuse(ends < 0, column, f"a node of {nodes.path.name}")
    return ends


def _a_zone_each(
    zones: NodeZones, nodes: Table, node_ids: list[str], notes: list[str]
) -> NodeZones:
    check_count(nodes.path, len(node_ids), "zones")
    notes.append(f"{nodes.path.name} has no column `zone_id`, so each node is a zone.")
    names = in_order(node_ids)
    return replace(zones, names=names, zone=places_among(node_ids, names))
