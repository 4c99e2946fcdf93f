"""A synthetic town, small enough for rides and deliveries that take minutes.

It is a round grid of streets, twelve miles across unless set, with a faster road at every sixth of
its width. Traffic is heaviest in the centre, where most jobs are.
"""

import math
from dataclasses import replace

import networkx as nx
import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import Draft
from scenarios.cities.gravity import fit_beta, gravity, mean_length
from scenarios.cities.network import DEFAULT_B, DEFAULT_POWER, Network
from scenarios.cities.skims import skim
from scenarios.errors import InputError
from scenarios.settings.city_keys import CitySettings

_USUAL = CitySettings()
# These two hold for the usual town, and follow its size and its number of zones.
_BLOCK_MILES = 0.5
_MAIN_ROAD_EVERY = 4
_TRIPS = 100_000
_BETA = 0.08
"""Gives the usual town a mean trip of about four miles."""
_RIDE_TOLERANCE = 0.01
"""The share by which the mean ride may miss the one that was asked for."""
_TOWN_KEYS = ("town_miles", "town_zones", "town_speed", "town_ride_miles", "town_balanced")


def refuse_town_keys(settings: CitySettings) -> None:
    """For any other city, which they would silently leave as it is."""
    for key in _TOWN_KEYS:
        if getattr(settings, key) != getattr(_USUAL, key):
            raise InputError(
                f"The key '{key}' shapes the built-in town, and the city is '{settings.city}'. "
                "Leave the key out, or set 'city' to town."
            )


def town(settings: CitySettings, notes: list[str]) -> Draft:
    """The same town every time, for the same keys."""
    if settings.demand is not None and (settings.town_ride_miles or settings.town_balanced):
        raise InputError(
            "'demand' replaces the town's trips, so leave out 'town_ride_miles' and "
            "'town_balanced'."
        )
    rng = np.random.default_rng(2024)
    stretch = settings.town_miles / _USUAL.town_miles
    fineness = math.sqrt(settings.town_zones / _USUAL.town_zones)
    grid = _round_grid(settings.town_zones)
    blocks = np.array(grid.nodes)
    # The layout is that of a town of the usual size, which is then stretched.
    points = _BLOCK_MILES / fineness * (blocks + rng.normal(0, 0.08, blocks.shape))
    tail, head = np.array(nx.convert_node_labels_to_integers(grid).to_directed().edges).T

    main_road_every = max(2, round(_MAIN_ROAD_EVERY * fineness))
    is_main = ((blocks[tail] == blocks[head]) & (blocks[tail] % main_road_every == 0)).any(axis=1)
    miles = stretch * np.hypot(*(points[tail] - points[head]).T)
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
    jobs = homes if settings.town_balanced else homes * (1 + 2 * np.exp(-radius))
    trips = _trips(homes * _TRIPS / homes.sum(), jobs, network, settings)
    notes.append("The built-in town is synthetic: its roads, traffic and trips are generated.")
    if settings.town_speed is not None:
        network = _at_speed(network, trips, settings.town_speed)
    return Draft(
        "built-in",
        [str(zone + 1) for zone in zones],
        network,
        demand=trips,
        nodes=stretch * points,
        units={"distance": "mile", "time": "minute", "coordinates": "mile"},
    )


def _round_grid(crossings: int) -> nx.Graph:
    """The crossings of a square grid that are nearest to its centre."""
    reach = math.isqrt(crossings)
    span = range(-reach, reach + 1)
    grid = nx.grid_2d_graph(span, span)
    outwards = sorted(grid, key=lambda node: node[0] ** 2 + node[1] ** 2)
    grid.remove_nodes_from(outwards[crossings:])
    return grid


def _trips(leaving: Floats, arriving: Floats, network: Network, settings: CitySettings) -> Floats:
    minutes, ride_miles = skim(network, network.minutes), settings.town_ride_miles
    if ride_miles is None:
        return gravity(leaving, arriving, minutes, _BETA)
    miles = skim(network, network.miles)
    beta = fit_beta(leaving, arriving, minutes, miles, ride_miles)
    trips = gravity(leaving, arriving, minutes, beta)
    nearest = mean_length(trips, miles)
    if not math.isclose(nearest, ride_miles, rel_tol=_RIDE_TOLERANCE):
        limit, remedy = (
            ("at most", "'town_miles'") if nearest < ride_miles else ("at least", "'town_zones'")
        )
        raise InputError(
            f"'town_ride_miles' is {ride_miles:g}, but the mean ride of a town that is "
            f"{settings.town_miles:g} miles across, in {settings.town_zones:,} zones, is {limit} "
            f"{nearest:.3g} miles. Change it, or raise {remedy}."
        )
    return trips


def _at_speed(network: Network, trips: Floats, mph: float) -> Network:
    """With all roads faster or slower by one factor, so that trips have this speed at traffic 1."""
    miles = mean_length(trips, skim(network, network.miles))
    minutes = mean_length(trips, skim(network, network.minutes_at(1.0)))
    return replace(network, minutes=network.minutes * (60 * miles / minutes) / mph)
