"""A trip log on zones that came from elsewhere."""

from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Ints
from scenarios.cities.draft import Draft, match_names
from scenarios.cities.points import zones_at
from scenarios.cities.zoning import align, align_zones
from scenarios.errors import InputError
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.names import as_number, same_numbers
from scenarios.formats.trip_logs.log import Fault, Log
from scenarios.formats.zone_files.reading import read_zone_file
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings


def place_log(
    log: Log, draft: Draft, zone_file: Path | None, settings: CitySettings, notes: list[str]
) -> None:
    """Make the log's `zones` positions among the draft's, and drop the trips outside them.

    `zone_file` says where the log's zones are, if they aren't the draft's own.
    """
    name = log.path.name
    if "points" not in log.columns and zone_file is None:
        draft.require_named_zones(log.path)
        notes.append(f"The zone numbers in {name} were taken to be the city's own.")
        _match_zones(log, draft.zone_ids, "the city", notes)
        return
    if draft.coordinates is None or draft.format == "built-in":
        raise InputError(
            f"The city's zones have no real coordinates, so {log.path} can't be placed on them. "
            "Give the network a node file, or set `zone_file`."
        )
    if "points" in log.columns:
        points = align(draft, log.points, name, settings.crs, notes)
        log.columns["points"] = points.reshape(-1, 2, 2)
        zones = zones_at(points, draft.coordinates, draft.geographic, draft.outlines).reshape(-1, 2)
    else:
        assert zone_file is not None
        log_zones = read_zone_file(zone_file, settings, notes)
        log_zones = align_zones(draft, log_zones, settings.crs, notes)
        _match_zones(log, log_zones.names, zone_file.name, notes)
        in_city = zones_at(log_zones.centres, draft.coordinates, draft.geographic, draft.outlines)
        zones = in_city[log.columns["zones"]]
    log.columns["zones"] = np.asarray(zones)
    if draft.outlines is None:
        notes.append(f"Each end of a trip in {name} was snapped to the city's nearest zone.")
        log.drop(Fault.OUTSIDE_CITY, zones < 0)
    else:
        notes.append(f"Each end of a trip in {name} is in the zone whose polygon holds it.")
        log.drop(Fault.OUTSIDE_ZONES, zones < 0)


def _match_zones(log: Log, known: list[str], source: str, notes: list[str]) -> None:
    """Make the log's `zones` positions among the `known` names, which are those of `source`."""
    positions = match_names(log.zone_names, known, log.path.name, source, notes)
    _match_as_numbers(log, positions, known, notes)
    uses = np.bincount(log.columns["zones"].ravel(), minlength=len(positions))
    strangers = [
        log.zone_names[zone] for zone in np.argsort(-uses) if uses[zone] and positions[zone] < 0
    ]
    if (positions < 0).all():
        raise InputError(
            f"{log.path} has no usable rows: it has an unknown zone in each. Its zones are "
            f"{listed(strangers, 5)}, and those of {source} are {listed(known, 5)}. Check "
            "`columns`, and `zone_column` if there is a `zone_file`."
        )
    if strangers:
        notes.append(f"Zones of {log.path.name} that {source} lacks: {listed(strangers, 8)}.")
    log.columns["zones"] = positions[log.columns["zones"]]
    log.drop(Fault.UNKNOWN_ZONE, log.columns["zones"] < 0)


def _match_as_numbers(log: Log, positions: Ints, known: list[str], notes: list[str]) -> None:
    """Fill in the `positions` of names like 4101.1, where only 4101.10 is known, or the reverse."""
    if same_numbers(known):
        return
    by_number = {as_number(name): position for position, name in enumerate(known)}
    respelt = [
        zone
        for zone in np.flatnonzero(positions < 0)
        if as_number(log.zone_names[zone]) in by_number
    ]
    for zone in respelt:
        positions[zone] = by_number[as_number(log.zone_names[zone])]
    if respelt:
        notes.append(
            f"{WARNING}zones of {log.path.name} were taken to be those with the same number: "
            f"{len(respelt):,}, such as '{log.zone_names[respelt[0]]}' for "
            f"'{known[positions[respelt[0]]]}'."
        )
