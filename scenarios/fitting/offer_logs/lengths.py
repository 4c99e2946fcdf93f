"""The lengths of offers whose log has only zones or coordinates, from a city's skims."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.city import City
from scenarios.cities.draft import places_among
from scenarios.cities.geometry import are_degrees, on_wgs84, to_degrees
from scenarios.cities.points import zones_at
from scenarios.errors import InputError
from scenarios.fitting.offer_logs.columns import LEGS, LENGTHS
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.formats.tables import Table


def add_lengths(
    log: OfferLog, table: Table, city: City, crs: str | None, asked: Sequence[str]
) -> list[str]:
    """Give the log the lengths that it lacks, and that its places and the city settle.

    Args:
        log: Gains `numbers`, and `gaps` for the offers that can't be placed.
        table: The log's rows, with their places.
        city: Whose skims to use.
        crs: The system of the log's coordinates, if they are projected and the city's aren't.
        asked: The attributes that the user named.

    Returns:
        The lengths that were added.

    Raises:
        InputError: If coordinates can't be set on the city.
    """
    added = _lengths_to_add(log, table, asked)
    needed = dict.fromkeys(place for name in added for place in LEGS[_leg(name)])
    zones = {place: _zones(log, table, place, city, crs) for place in needed}
    for name in added:
        skim = city.distance if name.endswith("_miles") else city.time
        stops = [zones[place] for place in LEGS[_leg(name)]]
        length: Floats = np.sum([skim[start, end] for start, end in pairwise(stops)], axis=0)
        if _leg(name) == "detour":
            with np.errstate(invalid="ignore"):
                length = length - skim[stops[0], stops[-1]]
        log.numbers[name] = length
    if added:
        lost = ~np.isfinite(np.sum([log.numbers[name] for name in added], axis=0))
        log.gaps["places with no path between them"] = lost
        log.notes.append(f"{log.columns(added)} come from the city, between its zones.")
    return added


def _leg(length: str) -> str:
    """`pickup`, of `pickup_miles`."""
    return length.partition("_")[0]


def _has_points(table: Table, place: str) -> bool:
    return f"{place}_x" in table and f"{place}_y" in table


def _lengths_to_add(log: OfferLog, table: Table, asked: Sequence[str]) -> list[str]:
    """Those that are asked for or usual, that the log lacks, and whose places it has."""
    placed = {place for place in LEGS["detour"] if place in table or _has_points(table, place)}
    measured = {_leg(name) for name in log.numbers if name in LENGTHS}
    usual_legs = (set(LEGS) if log.simulated else {"pickup", "ride"}) - measured
    wanted = [name for name in LENGTHS if name in asked or _leg(name) in usual_legs]
    return [name for name in wanted if name not in log.numbers and placed >= {*LEGS[_leg(name)]}]


def _zones(log: OfferLog, table: Table, place: str, city: City, crs: str | None) -> Ints:
    on_a_map = city.coordinates is not None and city.format != "built-in"
    if place in table and not (_has_points(table, place) and on_a_map):
        names, codes = table.labels(place)
        zones = np.append(places_among(names, city.zone_ids), -1)[codes]
        log.notes.append("The log's zones were taken to be the city's own.")
        log.gaps[f"a blank or unknown zone in {log.column(place)}"] = zones < 0
        return zones
    if city.coordinates is None or not on_a_map:
        advice = "Give the city a node file or a `zone_file`."
        if city.format == "built-in":
            advice = "Give the log's own city with --city."
        raise InputError(
            f"The city's zones have no real coordinates, so {log.column(place + '_x')} can't be "
            f"placed on them. {advice}"
        )
    points = np.column_stack(
        [table.numbers(f"{place}_{axis}", blanks=True, signed=True) for axis in "xy"]
    )
    known, zones = np.isfinite(points).all(axis=1), np.full(len(table), -1)
    points = points[known]
    if city.geographic and crs is not None and not are_degrees(points, crs):
        points = to_degrees(points, crs)
    elif city.geographic:
        points = on_wgs84(points, crs, log.column(f"{place}_x"), log.notes)
    zones[known] = zones_at(points, city.coordinates, city.geographic, city.outlines)
    how = "put in the zone that holds it" if city.outlines else "snapped to the city's nearest zone"
    log.notes.append(f"Each of the log's points was {how}.")
    columns = log.columns([f"{place}_x", f"{place}_y"])
    log.gaps[f"a point in {columns} that is blank or outside the city"] = zones < 0
    return zones
