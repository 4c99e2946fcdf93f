"""What a log's trips become once they have zones: a demand table, and a replay."""

from dataclasses import replace

import numpy as np

from scenarios.cities.city import Replay
from scenarios.cities.draft import Draft
from scenarios.formats.trip_logs.fares import estimate_fares
from scenarios.formats.trip_logs.log import Fault, Log
from scenarios.formats.trip_logs.roles import Role
from scenarios.formats.trip_logs.window import open_window
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings


def use_as_demand(log: Log, draft: Draft, settings: CitySettings, notes: list[str]) -> None:
    """Count the whole log's trips, and replay the window if one is set."""
    _close(log, draft, notes)
    estimate_fares(log, draft)
    size = len(draft.zone_ids)
    pair = log.columns["zones"] @ np.array([size, 1])
    draft.demand = np.bincount(pair, minlength=size * size).reshape(size, size).astype(np.float64)
    if settings.replay_start is None:
        return
    window = open_window(log, settings.replay_start, settings.replay_minutes)
    draft.replay_offset = window.offset
    requests = window.trips(log, "requests", notes)
    if requests.fare is None and draft.fares is not None:
        requests = replace(requests, fare=draft.fares.of(requests.origin, requests.destination))
    draft.replay = Replay(settings.replay_minutes, requests)


def use_as_suppliers(log: Log, draft: Draft, settings: CitySettings, notes: list[str]) -> None:
    """Add this log's trips in the window to the replay."""
    assert draft.replay is not None
    assert settings.replay_start is not None
    window = open_window(log, settings.replay_start, settings.replay_minutes)
    window = replace(window, offset=draft.replay_offset)
    log.columns.pop("fare", None)
    _close(log, draft, notes)
    if (window.offset is None) == ("offset" in log.columns):
        notes.append(
            f"{WARNING}only one of {draft.logs[0].file} and {log.path.name} states a time zone, "
            "so both were taken to be on the same clock."
        )
    if end := next((file.names[Role.END] for file in log.files if Role.END in file.names), None):
        notes.append(
            f"{WARNING}'{end}' in {log.path.name} doesn't end a driver's day: each row of "
            "`supplier_log` is a supplier who comes for one trip. For drivers who work from a "
            "start to an end, give the table as `shifts`."
        )
    draft.replay = replace(draft.replay, suppliers=window.trips(log, "suppliers", notes))


def _close(log: Log, draft: Draft, notes: list[str]) -> None:
    """Drop the last rows that the city can't use, and count them all."""
    assert draft.distance is not None
    origin, destination = log.columns["zones"].T
    log.drop(Fault.NO_PATH, np.isinf(draft.distance)[origin, destination])
    draft.logs.append(log.count(notes))
