"""A synthetic region, so that everything runs with no data.

It is a lakeside grid whose blocks grow with distance from a dense centre, with expressways, and
with roads that are fuller the nearer they are to that centre.
"""

import networkx as nx
import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import Draft
from scenarios.cities.gravity import gravity
from scenarios.cities.network import DEFAULT_B, DEFAULT_POWER, Network
from scenarios.cities.skims import skim

_WEST, _NORTH = 20, 18
"""Blocks from the centre to the western edge, and to the northern and the southern."""
_EAST = 9
"""The lake has begun by this block, all along the shore."""
_BYPASS = 9
"""Blocks from the centre to the two expressways that pass it, west and south."""
_MISSING_STREETS = 0.12
"""The chance that a street is left out, so that the grid has detours."""
_TRIPS = 1_000_000
_BETA = 0.078
"""As fitted to the Chicago region."""
_SUBURBS = ((-22.0, 14.0), (-26.0, -9.0), (-6.0, -26.0), (-12.0, 32.0))


def built_in(notes: list[str]) -> Draft:
    """The same city every time."""
    rng = np.random.default_rng(2022)
    streets = _streets(rng)
    blocks = np.array(streets.nodes)
    points = np.sign(blocks) * (np.abs(blocks) + 0.1 * blocks**2)
    points += rng.normal(size=points.shape) * (0.08 + 0.01 * np.hypot(*points.T))[:, None]
    roads = nx.convert_node_labels_to_integers(streets).to_directed()
    tail, head, express = np.array(list(roads.edges(data="express", default=False))).T

    miles = np.hypot(*(points[tail] - points[head]).T)
    urban = np.exp(-np.hypot(*((points[tail] + points[head]) / 2).T) / 25)
    mph = np.where(express, 62 - 10 * urban, 46 - 22 * urban)
    capacity = np.where(express, 6000.0, 1500.0)
    # Set so that traffic costs the platform about as much as it does in the Chicago region.
    fullness = (0.1 + 1.3 * urban + 0.1 * express) * rng.lognormal(0, 0.3, len(tail))
    each_link = np.ones_like(miles)
    load = np.array(
        [fullness * capacity, capacity, DEFAULT_B * each_link, DEFAULT_POWER * each_link]
    )
    zone_nodes = np.flatnonzero(blocks.sum(axis=1) % 2 == 0)
    through = np.ones(len(points), dtype=bool)
    minutes = 60 * miles / mph
    network = Network(tail, head, miles, minutes, through, zone_nodes, load)

    homes, jobs = _activity(points[zone_nodes], rng)
    notes.append("The built-in city is synthetic: its roads, traffic and trips are generated.")
    return Draft(
        "built-in",
        [str(zone + 1) for zone in range(len(zone_nodes))],
        network,
        demand=gravity(homes, jobs, skim(network, network.minutes_at(1.0)), _BETA),
        nodes=points,
        units={"distance": "mile", "time": "minute", "coordinates": "mile"},
    )


def _streets(rng: np.random.Generator) -> nx.Graph:
    """Nodes are (blocks east, blocks north) of the centre."""
    grid = nx.grid_2d_graph(range(-_WEST, _EAST), range(-_NORTH, _NORTH + 1))
    for east, north in list(grid):
        shore = 1 - 0.3 * north - 0.4 * min(north + 6, 0)
        if east > shore or np.hypot(east, north) > _WEST + 1:
            grid.remove_node((east, north))
    for start, end in list(grid.edges):
        if rng.random() < _MISSING_STREETS and min(grid.degree[start], grid.degree[end]) > 3:
            grid.remove_edge(start, end)
    spokes = [(-1, 0), (0, -1), (-1, 1), (-1, -1)]
    routes = [[(east * step, north * step) for step in range(_WEST)] for east, north in spokes]
    routes.append([(-_BYPASS, north) for north in range(-_BYPASS, _NORTH)])
    routes.append([(east, -_BYPASS) for east in range(-_BYPASS, _EAST)])
    for route in routes:
        nx.add_path(grid, [node for node in route if node in grid], express=True)
    return grid


def _activity(zones: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Trips that leave each zone, and trips that arrive in it."""
    radius = np.hypot(*zones.T)
    suburban = sum(np.exp(-np.hypot(*(zones - centre).T) / 7) for centre in _SUBURBS)
    homes = (np.exp(-radius / 28) + 0.8 * suburban) * rng.lognormal(0, 0.3, len(zones))
    jobs = homes * (1 + 1.5 * np.exp(-radius / 3))
    return homes * _TRIPS / homes.sum(), jobs
