"""A trip log as a city of its own: its zones, and skims fitted to its trips."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from scenarios.cities import units
from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.draft import Draft, in_order, match_names
from scenarios.cities.geometry import straight, within_degrees
from scenarios.cities.points import cluster, nearest
from scenarios.cities.zoning import DEFAULT_ZONES, adopt, adopt_zones
from scenarios.errors import InputError
from scenarios.formats.tables.names import same_numbers
from scenarios.formats.trip_logs.beside import place_log
from scenarios.formats.trip_logs.log import Fault, Log
from scenarios.formats.trip_logs.measures import measures
from scenarios.formats.trip_logs.names import BIKE_SHARE
from scenarios.formats.trip_logs.unit_clues import DEFAULT_DETOUR
from scenarios.formats.zone_files.reading import read_zone_file
from scenarios.settings.city_keys import CitySettings

_FEWEST = 5
"""Trips that a fit needs."""
_BLOCK_TRIPS = 500_000
_SLOWEST_MPH, _FASTEST_MPH = 1, 90
_MOST_MILES = 1e4
_LEAST_MILES_ALONE, _LEAST_MINUTES_ALONE, _MOST_OF_EITHER_ALONE = 0.01, 1, 360
"""What is believed of a trip that has only one of the two, and so no speed to judge it by."""
_LEAST_DETOUR, _MOST_DETOUR = 0.9, 3
_MOST_MILES_A_PLANE_UNIT = 20
"""A degree is 69 miles, and no plane has a unit above the mile."""
_LARGEST_RATIO = 1e6


def city_from_log(
    log: Log, zone_file: Path | None, settings: CitySettings, notes: list[str]
) -> Draft:
    """Zones and skims. The log's `zones` become positions among the draft's."""
    draft = Draft(f"{log.publisher} trip log" if log.publisher else "trip log", zone_ids=[])
    if zone_file is not None:
        ends = _adopt_zone_file(log, draft, zone_file, settings, notes)
        _skims_from_geometry(log, draft, ends, settings, notes)
    elif "points" in log.columns:
        ends = _cluster_ends(log, draft, settings, notes)
        _skims_from_geometry(log, draft, ends, settings, notes)
    else:
        _merge_respelt_zones(log, notes)
        _skims_from_trips(log, draft, settings, notes)
    if log.publisher == BIKE_SHARE and "time" in draft.units:
        notes.append(
            "Travel times are those of the bicycles. To drive these trips, give the log as "
            "`demand` beside a road network."
        )
    return draft


def _adopt_zone_file(
    log: Log, draft: Draft, zone_file: Path, settings: CitySettings, notes: list[str]
) -> Floats:
    """Give the draft the file's zones. Returns where each trip starts and ends."""
    zones = read_zone_file(zone_file, settings, notes)
    draft.zone_ids = zones.names
    adopt_zones(draft, zones, np.arange(len(zones.names)), settings.crs, notes)
    place_log(log, draft, None, settings, notes)
    assert draft.coordinates is not None
    # A polygon's centre can be miles from the trip's own end.
    if draft.outlines is not None and "points" in log.columns:
        return log.columns["points"]
    centres: Floats = draft.coordinates[log.columns["zones"]]
    return centres


def _cluster_ends(log: Log, draft: Draft, settings: CitySettings, notes: list[str]) -> Floats:
    """Give the draft zones where the trips are. Returns where each trip starts and ends."""
    points = adopt(draft, log.points, settings.crs, notes)
    centres = cluster(points, draft.geographic, settings.zones or DEFAULT_ZONES)
    draft.coordinates, draft.named_zones = centres, False
    draft.zone_ids = [str(number) for number in range(1, len(centres) + 1)]
    log.columns["zones"] = nearest(points, centres, draft.geographic)[1].reshape(-1, 2)
    notes.append(
        f"Pickups and drop-offs were clustered into {len(centres):,} zones. "
        "Set `zones` or `zone_file` for others."
    )
    return points.reshape(-1, 2, 2)


def _merge_respelt_zones(log: Log, notes: list[str]) -> None:
    """4101.1 is 4101.10 if a name like 4102.05 shows that all have so many decimals."""
    longer = {short: long for short, long in same_numbers(log.zone_names).items() if "." in short}
    padded = (name for name in log.zone_names if re.fullmatch(r"\d+\.0\d+", name))
    if not longer or (evidence := next(padded, None)) is None:
        return
    positions = {name: zone for zone, name in enumerate(log.zone_names)}
    merged = [positions[longer.get(name, name)] for name in log.zone_names]
    log.columns["zones"] = np.array(merged, dtype=np.int32)[log.columns["zones"]]
    short, long = next(iter(longer.items()))
    notes.append(
        f"Zones whose names lost a last zero were taken to be one: {len(longer):,}, such as "
        f"'{short}' and '{long}', since '{evidence}' shows that the decimals are padded."
    )


def _believable(miles: Floats, minutes: Floats) -> Flags:
    moved = (miles > 0) & (miles < _MOST_MILES)
    return moved & (60 * miles >= _SLOWEST_MPH * minutes) & (60 * miles <= _FASTEST_MPH * minutes)


def _skims_from_geometry(
    log: Log, draft: Draft, ends: Floats, settings: CitySettings, notes: list[str]
) -> None:
    """Distances are straight lines times a detour factor, driven at one speed."""
    centres, geographic = draft.coordinates, draft.geographic
    assert centres is not None
    blocks = np.array_split(ends, len(ends) // _BLOCK_TRIPS + 1)
    lines = np.concatenate([straight(block[:, 0], block[:, 1], geographic) for block in blocks])
    miles, minutes = measures(log, draft, lines, settings, notes)
    ratios = np.zeros(0) if miles is None else _usual_ratios(miles, lines)
    if len(ratios) >= _FEWEST:
        miles_per_unit = _fitted_miles_per_unit(log, draft, ratios, notes)
    else:
        miles_per_unit = _assumed_miles_per_unit(log, draft, miles is not None, settings, notes)
    between_centres = np.array([straight(centre, centres, geographic) for centre in centres])
    draft.distance = miles_per_unit * between_centres

    driven = miles_per_unit * lines
    if miles is not None:
        # Some meters record a tenth of the miles, or none.
        driven = np.where((miles > driven / 2) & (miles < 3 * driven), miles, np.nan)
    if minutes is not None and (timed := _believable(driven, minutes)).sum() >= _FEWEST:
        mph = 60 * float(driven[timed].sum() / minutes[timed].sum())
        notes.append(f"Times are distances at {mph:.1f} mph, the mean of {timed.sum():,} trips.")
        draft.time = 60 * draft.distance / mph
    else:
        draft.time = units.complete(draft.distance, None, settings.speed, notes)[1]


def _usual_ratios(miles: Floats, lines: Floats) -> Floats:
    """Trips' miles over their straight lines, less those that are far from the median."""
    if not (lines > 0).any():
        return np.zeros(0)
    # The ends of short trips are too rough to measure by.
    is_long = lines >= np.quantile(lines[lines > 0], 0.25)
    ratios: Floats = miles[is_long] / lines[is_long]
    ratios = ratios[(ratios > 0) & (ratios < _LARGEST_RATIO)]
    if len(ratios) < _FEWEST:
        return ratios
    median = np.median(ratios)
    return ratios[(ratios >= median / 2) & (ratios <= 2 * median)]


def _fitted_miles_per_unit(log: Log, draft: Draft, ratios: Floats, notes: list[str]) -> float:
    """Road miles for each unit of straight line."""
    assert draft.coordinates is not None
    median, basis = float(np.median(ratios)), f"the median of {len(ratios):,} trips"
    if draft.geographic:
        if not _LEAST_DETOUR <= median <= _MOST_DETOUR:
            raise InputError(
                f"{log.path}: trips are {median:.3g} times as long as the straight line between "
                "their ends. Check `distance_unit`, and `crs` if the coordinates aren't degrees. "
                'To do without the distances, set `columns` = "distance=".'
            )
        notes.append(f"Distances are straight lines times a detour of {median:.2f}, {basis}.")
        return median
    if within_degrees(draft.coordinates) and median > _MOST_MILES_A_PLANE_UNIT:
        raise InputError(
            f"{log.path} has coordinates that spread too far for one city's degrees, yet "
            "measure like degrees. If they are, set `crs` to EPSG:4326."
        )
    notes.append(
        f"The coordinates are projected, not degrees. A mile by road is {1 / median:,.4g} "
        f"of their units in a straight line, {basis}."
    )
    return median


def _assumed_miles_per_unit(
    log: Log, draft: Draft, has_distances: bool, settings: CitySettings, notes: list[str]
) -> float:
    """Road miles for each unit of straight line, where too few trips show that."""
    unit_miles = 1.0
    if not draft.geographic:
        if settings.distance_unit is None or has_distances:
            raise InputError(
                f"{log.path} has coordinates that don't look like degrees, and too few distances "
                "to measure them by. Set `crs` to their system (EPSG:4326 for degrees), or, for "
                "a log with no distances, `distance_unit` to their unit."
            )
        unit_miles = units.MILES[settings.distance_unit]
    notes.append(
        f"The log has too few distances to fit a detour, so roads were taken to be "
        f"{DEFAULT_DETOUR} times as long as straight lines."
    )
    return DEFAULT_DETOUR * unit_miles


def _skims_from_trips(log: Log, draft: Draft, settings: CitySettings, notes: list[str]) -> None:
    """Skims are the medians of the trips between two zones, and shortest paths where none ran."""
    miles, minutes = measures(log, draft, None, settings, notes)
    usable = _usable_for_skims(log, miles, minutes)
    joined = np.flatnonzero(np.bincount(log.columns["zones"][usable].ravel()))
    draft.zone_ids = in_order([log.zone_names[zone] for zone in joined])
    positions = match_names(log.zone_names, draft.zone_ids, log.path.name, "the city", notes)
    zones = positions[log.columns["zones"]]
    size = len(draft.zone_ids)
    pair = zones[usable] @ np.array([size, 1])

    def skim(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        medians = pd.Series(values[usable]).groupby(pair).median()
        table = np.zeros((size, size))
        table.flat[medians.index.to_numpy()] = medians.to_numpy()
        table = np.where(table > 0, table, table.T)
        return np.where(table > 0, table, shortest_path(table, method="D"))

    is_driven = np.zeros((size, size), dtype=bool)
    is_driven.flat[pair] = True
    driven, either_way = int(is_driven.sum()), int((is_driven | is_driven.T).sum())
    notes.append(
        f"Skims are estimated from {usable.sum():,} believable trips: the median for {driven:,} "
        f"pairs of zones, the way back for {either_way - driven:,}, and shortest paths through "
        f"those for the other {size * (size - 1) - either_way:,}."
    )
    draft.distance, draft.time = units.complete(skim(miles), skim(minutes), settings.speed, notes)
    log.columns["zones"] = zones
    log.drop(Fault.LONE_ZONE, zones < 0)


def _usable_for_skims(log: Log, miles: Floats | None, minutes: Floats | None) -> Flags:
    """The trips between two zones whose length can be believed."""
    if miles is not None and minutes is not None:
        usable = _believable(miles, minutes)
    elif miles is not None:
        usable = (miles >= _LEAST_MILES_ALONE) & (miles <= _MOST_OF_EITHER_ALONE)
    elif minutes is not None:
        usable = (minutes >= _LEAST_MINUTES_ALONE) & (minutes <= _MOST_OF_EITHER_ALONE)
    else:
        raise InputError(
            f"{log.path} has zone numbers, but no distances or durations. Set `zone_file` to a "
            "table of the zones' coordinates, or give the log as `demand` beside a network."
        )
    origin, destination = log.columns["zones"].T
    usable &= origin != destination
    if not usable.any():
        raise InputError(
            f"{log.path} has no trip between two zones with a believable distance and duration. "
            "Check `distance_unit` and `time_unit`."
        )
    return usable
