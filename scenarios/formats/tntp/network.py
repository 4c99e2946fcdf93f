"""TNTP networks: a net file, and trips, flow and node files where present."""

from collections import defaultdict, deque
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.draft import Draft
from scenarios.cities.limits import check_count
from scenarios.cities.network import DEFAULT_B, DEFAULT_POWER, Network
from scenarios.cities.nodes import StraightLines, place_nodes
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tntp.links import measure_links
from scenarios.formats.tntp.syntax import TntpFile, node_numbers
from scenarios.formats.tntp.trips import read_trips
from scenarios.settings.city_keys import CitySettings

_ENDS = {
    "init_node": ("initnode", "tail", "tailnode", "from"),
    "term_node": ("termnode", "head", "headnode", "to"),
}
_NET = _ENDS | {
    "capacity": ("capacity",),
    "length": ("length",),
    "free_flow_time": ("freeflowtime", "fftt", "ftime"),
    "b": ("b", "alpha"),
    "power": ("power", "beta"),
    "speed": ("speed", "speedlimit", "ffspeed"),
}
_FLOW = _ENDS | {"volume": ("volume", "flow")}
_NODE = {"node": ("node", "nodeid"), "x": ("x", "xcoord"), "y": ("y", "ycoord")}


def read_tntp(files: Mapping[str, Path], settings: CitySettings, notes: list[str]) -> Draft:
    """The network, with its zones and any trips.

    Args:
        files: A `net`, and any of `trips`, `flow` and `node`.
        settings: The keys that say how to read them.
        notes: Gets a sentence on all that was assumed or left out.

    Raises:
        InputError: A file is cut off or damaged, or the units can't be settled.
    """
    net = TntpFile(files["net"], settings.decimal)
    zones, links = _zones_and_links(net)
    ends = np.array([node_numbers(links, column) for column in _ENDS])
    zone_numbers = _zone_numbers(net, np.unique(ends), zones, notes)
    numbers = np.union1d(ends, zone_numbers)
    check_count(net.path, len(numbers), "nodes")
    tail, head = np.searchsorted(numbers, ends)

    draft = Draft("TNTP", [str(number) for number in zone_numbers])
    if "node" in files:
        points = _read_nodes(TntpFile(files["node"], settings.decimal), numbers)
        length = links.numbers("length", blanks=True)
        place_nodes(draft, points, tail, head, length, settings.crs, notes)
    lines = StraightLines.of(draft, draft.nodes, tail, head)
    measured = measure_links(net, links, lines, settings, notes)
    draft.units |= measured.units
    usable, load = measured.usable, None
    if "flow" in files:
        volume = _read_flow(TntpFile(files["flow"], settings.decimal), ends, notes)
        load = np.array([volume, *_slowing(links, notes)])[:, usable]
    draft.network = Network(
        tail=tail[usable],
        head=head[usable],
        miles=measured.miles[usable],
        minutes=measured.minutes[usable],
        through=numbers >= (net.count("FIRST THRU NODE") or 0),
        zone_nodes=np.searchsorted(numbers, zone_numbers),
        load=load,
    )
    if "trips" in files:
        draft.demand = read_trips(files["trips"], draft.zone_ids, settings.decimal, notes)
    return draft


def _zones_and_links(net: TntpFile) -> tuple[int, Table]:
    """The number of zones and the rows of links, checked against the file's tags."""
    zones = net.count("NUMBER OF ZONES")
    if not zones:
        raise InputError(f"{net.path} needs a line like `<NUMBER OF ZONES> 24` above its links.")
    check_count(net.path, zones, "zones")
    check_count(net.path, net.count("NUMBER OF NODES") or 0, "nodes")
    links = net.table(_NET, required=5)
    declared = net.count("NUMBER OF LINKS")
    if declared not in (None, len(links)):
        raise InputError(
            f"{net.path} has {len(links):,} links, but its <NUMBER OF LINKS> is {declared:,}. "
            "Is it cut off? If you changed it, correct that tag."
        )
    return zones, links


def _zone_numbers(net: TntpFile, linked: Ints, zones: int, notes: list[str]) -> Ints:
    """Zones are the nodes 1 to n, except where every node is one, under a number of its own."""
    if net.count("NUMBER OF NODES") == zones == len(linked):
        return linked
    numbers = np.arange(1, zones + 1)
    if not np.isin(numbers, linked).any():
        raise InputError(f"{net.path}: zones are the nodes 1 to {zones}, but no link has one.")
    if net.count("FIRST THRU NODE") is None:
        notes.append("The net file has no <FIRST THRU NODE>, so paths may run through zones.")
    return numbers


def _slowing(links: Table, notes: list[str]) -> list[Floats]:
    """Each link's capacity, B and power."""
    capacity, b, power = (
        links.numbers(name, blanks=True) if name in links else np.full(len(links), np.nan)
        for name in ("capacity", "b", "power")
    )
    if np.isnan([b, power]).any():
        notes.append("Where the net file has no B or power, they are 0.15 and 4.")
    return [
        np.nan_to_num(capacity),
        np.nan_to_num(b, nan=DEFAULT_B),
        np.nan_to_num(power, nan=DEFAULT_POWER),
    ]


def _read_flow(file: TntpFile, ends: Ints, notes: list[str]) -> Floats:
    """Each link's volume. Parallel links take their rows in turn."""
    table = file.table(_FLOW, required=3)
    waiting: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for link, (tail, head) in enumerate(ends.T.tolist()):
        waiting[tail, head].append(link)
    volume = np.full(ends.shape[1], np.nan)
    tails, heads = (node_numbers(table, column).tolist() for column in _ENDS)
    values = table.numbers("volume", blanks=True)
    if blank := int(np.isnan(values).sum()):
        notes.append(f"Links with no volume were taken to be empty: {blank:,}.")
    for row, (tail, head, value) in enumerate(
        zip(tails, heads, np.nan_to_num(values), strict=True)
    ):
        if not waiting[tail, head]:
            raise table.error(row, f"the net file has no link, or no more, from {tail} to {head}.")
        volume[waiting[tail, head].popleft()] = value
    if np.isnan(volume).any():
        tail, head = ends[:, np.argmax(np.isnan(volume))]
        raise InputError(f"{file.path} lacks the link from {tail} to {head}. Is it cut off?")
    return volume


def _read_nodes(file: TntpFile, numbers: Ints) -> Floats:
    table = file.table(_NODE, required=3)
    listed = node_numbers(table, "node")
    if len(absent := np.setdiff1d(numbers, listed)):
        raise InputError(
            f"{file.path} lacks node {absent[0]}. Is it cut off? Without this file, the city "
            "loads with no coordinates."
        )
    points = np.column_stack([table.numbers(axis, signed=True, blanks=True) for axis in "xy"])
    if np.isnan(points).any(axis=1).all():
        raise InputError(f"{file.path} gives no node both its coordinates.")
    order = np.argsort(listed, kind="stable")
    return points[order[np.searchsorted(listed[order], numbers)]]
