"""Each trip's miles and minutes, in the units that all the evidence together points to."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import Draft
from scenarios.cities.units import Evidence, certain, settle
from scenarios.cities.units.measuring import clue_from_geometry
from scenarios.cities.units.names import SIZES
from scenarios.formats.trip_logs import unit_clues
from scenarios.formats.trip_logs.log import Log, LogFile
from scenarios.notes import WARNING, about
from scenarios.settings.city_keys import CitySettings

_USUAL_MILES = (0.2, 60)


def measures(
    log: Log, draft: Draft, lines: Floats | None, settings: CitySettings, notes: list[str]
) -> tuple[Floats | None, Floats | None]:
    """Miles and minutes, as far as the log has them. `lines` are the straight distances."""
    alike = defaultdict(list)
    for file, rows in log.by_file():
        if rows.stop > rows.start:
            names = [file.names.get(role) for role in ("distance", "duration", "end")]
            alike[str((names, file.stated))].append((file, rows))
    converted: dict[str, Floats] = {}
    for group in alike.values():
        files, slices = zip(*group, strict=True)
        file, kept = files[0], slices[0] if len(slices) == 1 else np.r_[slices]
        columns: dict[str, Floats] = {
            name: log.columns[name][kept]
            for name in ("distance", "duration", "elapsed")
            if name in log.columns and np.isfinite(log.columns[name][kept]).any()
        }
        if lines is not None:
            columns["lines"] = lines[kept]
        remarks = [
            f"{WARNING}'{name}' was not used. If it is a trip's {role}, set `columns` = "
            f'"{role}={name}". If not, "{role}=" ends this warning.'
            for role, name in file.passed_over.items()
        ]
        for quantity, values in _convert(file, columns, draft, settings, remarks).items():
            converted.setdefault(quantity, np.full(len(log), np.nan))[kept] = values
        notes += [about(file.path.name, note) for note in remarks] if len(alike) > 1 else remarks
    return converted.get("distance"), converted.get("time")


def _convert(
    file: LogFile,
    columns: dict[str, Floats],
    draft: Draft,
    settings: CitySettings,
    notes: list[str],
) -> dict[str, Floats]:
    """`distance` in miles and `time` in minutes. The draft learns the units that they were in."""
    length = paced_by = _lengths(file, columns, draft, settings.distance_unit)
    time = _times(file, columns, settings.time_unit, notes)
    if length is None and "lines" in columns and draft.geographic:
        paced_by = Evidence(
            "distance", columns["lines"] * unit_clues.DEFAULT_DETOUR, [certain("mile")]
        )
    if paced_by is None and time is not None and not any(clue.units for clue in time.clues):
        time = replace(time, clues=[unit_clues.by_duration(file, time.values)])
    units = settle(paced_by, time, notes, _USUAL_MILES)
    converted = {}
    for evidence in filter(None, (length, time)):
        quantity, unit = evidence.quantity, units[evidence.quantity]
        converted[quantity] = evidence.values * SIZES[quantity][unit]
        so_far = filter(None, draft.units.get(quantity, "").split(" and "))
        draft.units[quantity] = " and ".join(dict.fromkeys([*so_far, unit]))
    return converted


def _lengths(
    file: LogFile, columns: dict[str, Floats], draft: Draft, setting: str | None
) -> Evidence | None:
    length, lines = columns.get("distance"), columns.get("lines")
    if length is None:
        return None
    clues = [certain(setting), *file.stated.get("distance", [])]
    if lines is not None and draft.geographic:
        clues.append(unit_clues.by_straight_lines(length, lines))
    elif lines is not None and draft.coordinates is not None:
        detour, largest = unit_clues.USUAL_DETOUR, float(np.abs(draft.coordinates).max())
        clues.append(clue_from_geometry(length, lines, False, detour, largest))
    return Evidence("distance", length, clues, f"'{file.names['distance']}' of {file.path}")


def _times(
    file: LogFile, columns: dict[str, Floats], setting: str | None, notes: list[str]
) -> Evidence | None:
    """The durations, or else the minutes from start to end."""
    duration, elapsed = columns.get("duration"), columns.get("elapsed")
    if duration is not None:
        clock = None if elapsed is None else unit_clues.by_clock(duration, elapsed)
        clues = [certain(setting), *file.stated.get("duration", []), *filter(None, [clock])]
        name = file.names["duration"]
        durations = Evidence("time", duration, clues, f"'{name}' of {file.path}")
        if clock is None or clock.units:
            return durations
        if durations.given:
            notes.append(
                f"{WARNING}the durations in '{name}' don't fit the starts and ends. To use those "
                'in their place, set `columns` = "duration=".'
            )
            return durations
        notes.append(
            f"{WARNING}the durations in '{name}' fit the starts and ends in no one unit, so they "
            "were not used. To use them all the same, set `time_unit`."
        )
    if elapsed is None:
        return None
    timed = elapsed[np.isfinite(elapsed)]
    is_rounded = len(timed) >= 10 and not (timed % 5).any()
    if is_rounded and (instant := (timed == 0).mean()) > 0.1:
        notes.append(
            f"{WARNING}the starts and ends are rounded so far that {instant:.0%} of the trips take "
            "no time. The others give the speeds, which are therefore too low."
        )
    return Evidence("time", elapsed, [certain("minute")])
