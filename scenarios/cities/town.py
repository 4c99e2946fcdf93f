"""A synthetic town, small enough for rides and deliveries that take minutes.

It is a round grid of streets, twelve miles across, with a faster road every two miles. Traffic is
heaviest in the centre, where most jobs are.
"""

import networkx as nx
import numpy as np

from scenarios.cities.draft import Draft
from scenarios.cities.gravity import gravity
from scenarios.cities.network import DEFAULT_B, DEFAULT_POWER, Network
from scenarios.cities.skims import skim

_RADIUS = 12
"""In blocks."""
_BLOCK_MILES = 0.5
_MAIN_ROAD_EVERY = 4
_TRIPS = 100_000
_BETA = 0.08
"""Gives a mean trip of about four miles."""


def town(notes: list[str]) -> Draft:
    """The same town every time."""
    rng = np.random.default_rng(2024)
    span = range(-_RADIUS, _RADIUS + 1)
    grid = nx.grid_2d_graph(span, span)
    grid.remove_nodes_from([node for node in list(grid) if np.hypot(*node) > _RADIUS + 0.5])
    blocks = np.array(grid.nodes)
    points = _BLOCK_MILES * (blocks + rng.normal(0, 0.08, blocks.shape))
    tail, head = np.array(nx.convert_node_labels_to_integers(grid).to_directed().edges).T

    is_main = ((blocks[tail] == blocks[head]) & (blocks[tail] % _MAIN_ROAD_EVERY == 0)).any(axis=1)
    miles = np.hypot(*(points[tail] - points[head]).T)
    central = np.exp(-np.hypot(*((points[tail] + points[head]) / 2).T) / 3)
    mph = np.where(is_main, 32 - 14 * central, 21 - 8 * central)
    capacity, each_link = np.where(is_main, 1800.0, 600.0), np.ones_like(miles)
    volume = (0.3 + 0.4 * central) * capacity
    load = np.array([volume, capacity, DEFAULT_B * each_link, DEFAULT_POWER * each_link])
    zones = np.arange(len(points))
    minutes, through = 60 * miles / mph, np.ones(len(zones), dtype=bool)
    network = Network(tail, head, miles, minutes, through, zone_nodes=zones, load=load)

    radius = np.hypot(*points.T)
    homes = np.exp(-radius / 3) * rng.lognormal(0, 0.3, len(zones))
    jobs = homes * (1 + 2 * np.exp(-radius))
    trips = gravity(homes * _TRIPS / homes.sum(), jobs, skim(network, network.minutes), _BETA)
    notes.append("The built-in town is synthetic: its roads, traffic and trips are generated.")
    return Draft(
        "built-in",
        [str(zone + 1) for zone in zones],
        network,
        demand=trips,
        nodes=points,
        units={"distance": "mile", "time": "minute", "coordinates": "mile"},
    )
