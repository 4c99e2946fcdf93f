"""Each link's miles and minutes, from whichever lengths, times and speeds its table has."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.cities import units
from scenarios.cities.arrays import Flags, Floats, ratios
from scenarios.cities.nodes import StraightLines, fill_lengths
from scenarios.cities.osm_tags import speed_limit
from scenarios.cities.speeds import fill_speeds
from scenarios.cities.units import MILES, MINUTES, MPH, PLURAL, Clue, Evidence, Weight
from scenarios.cities.units.measuring import clue_from_speeds, unit_from_companion
from scenarios.formats.gmns.columns import UNITS, optional
from scenarios.formats.tables import Table
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_COLUMNS = {"distance": "length", "time": "time", "speed": "free_speed"}


class Measures(NamedTuple):
    """A link table's lengths, times and speeds, each with what is said of its unit."""

    length: Evidence
    time: Evidence
    speed: Evidence


def read_measures(
    links: Table, declared: Mapping[str, Clue], settings: CitySettings, notes: list[str]
) -> Measures:
    """`declared` is what the network's other files say of the unit of each quantity."""
    length = _read(links, "distance", settings.distance_unit, declared, notes)
    speed = _read(links, "speed", settings.speed_unit, declared, notes)
    fftt = optional(links, "vdf_fftt")
    if not (fftt > 0).any():
        return Measures(length, _read(links, "time", settings.time_unit, declared, notes), speed)
    convention = units.declared("minute", "the convention for `vdf_fftt`")
    time = Evidence("time", fftt, [units.certain(settings.time_unit), convention])
    return Measures(length, time, speed)


def miles_and_minutes(
    links: Table,
    measures: Measures,
    lines: StraightLines,
    kept: Flags,
    settings: CitySettings,
    notes: list[str],
) -> tuple[Floats, Floats, dict[str, str]]:
    """Each link's miles and minutes at free flow, and the units that they were read in.

    A link that isn't `kept`, or has nothing to measure it by, may have NaN for both.

    Raises:
        InputError: The evidence on the units disagrees, or leaves them open.
    """
    length, time, speed = measures
    by_speeds = clue_from_speeds(
        length.values,
        time.values,
        speed.values,
        time_units=[time.given] if time.given else MINUTES,
        speed_units=[speed.given] if speed.given else MPH,
    )
    length = replace(length, clues=[*length.clues, lines.clue(length.values), by_speeds])
    read_in = units.settle(_of_cars(length, kept), _of_cars(time, kept), notes)
    lines.check(length.values, read_in.get("distance", "mile"), notes)
    minutes = time.values * MINUTES[read_in.get("time", "minute")]
    miles = length.values * MILES[read_in.get("distance", "mile")]
    miles = fill_lengths(miles, minutes, lines, kept, settings.speed, notes)
    if (untimed := np.isnan(minutes) & kept).any():
        mph = speed.values
        if (mph > 0).any():
            clues = _speed_clues(measures, ratios(60 * miles, minutes), read_in.get("distance"))
            read_in["speed"] = units.settle_speed(replace(speed, clues=clues), notes)
            mph = mph * MPH[read_in["speed"]]
        if "maxspeed" in links:
            mph = np.where(mph > 0, mph, [speed_limit(tag) for tag in links.text("maxspeed")])
        road_class = np.full(len(links), -1)
        if "facility_type" in links:
            road_class[:] = links.labels("facility_type")[1]
        mph = fill_speeds(mph[kept], road_class[kept], settings.speed, notes)
        minutes[untimed] = 60 * miles[untimed] / mph[untimed[kept]]
    return miles, minutes, read_in


def _of_cars(evidence: Evidence, kept: Flags) -> Evidence | None:
    """A network's many footways would make its median speed that of a walk."""
    values = evidence.values[kept]
    return replace(evidence, values=values) if np.isfinite(values).any() else None


def _read(
    links: Table, quantity: str, setting: str | None, declared: Mapping[str, Clue], notes: list[str]
) -> Evidence:
    """From a bare column like `length`, or from one that names its unit, like `length_km`."""
    column, sizes = _COLUMNS[quantity], UNITS[_COLUMNS[quantity]]
    as_set, as_declared = units.certain(setting), declared.get(quantity, units.declared(None, ""))
    bare = optional(links, column)
    has_bare = (bare > 0).any()
    if quantity == "time" and not has_bare:
        bare = np.full(len(links), np.nan)
    by_unit = {
        unit: optional(links, f"{column} ({unit})")
        for unit in sizes
        if f"{column} ({unit})" in links
    }
    unit = max(by_unit, key=lambda unit: (by_unit[unit] > 0).sum(), default=None)
    if unit is None or not (by_unit[unit] > 0).any():
        return Evidence(quantity, bare, [as_set, as_declared])
    named, header = by_unit[unit], f"`{links.headers[f'{column} ({unit})']}`"
    as_named = units.stated(unit, header)
    if not has_bare:
        return Evidence(quantity, named, [as_set, as_named, as_declared])

    # Of the two columns, it is the bare one that the user's key and the other files speak of.
    bare_unit = unit_from_companion(bare, named, unit, sizes)
    shown = Clue((bare_unit,) if bare_unit else (), Weight.MEASURED, f"{header} beside them shows")
    if setting is not None:
        return Evidence(quantity, bare, [as_set, shown])
    if bare_unit is None:
        notes.append(
            f"{WARNING}`{links.headers[column]}` and {header} agree in no unit. {header} was used, "
            "since it names its own."
        )
        return Evidence(quantity, named, [as_named])
    if as_declared.units and as_declared.unit != bare_unit:
        notes.append(
            f"{WARNING}{as_declared.source} {PLURAL[as_declared.unit]}, but {header} shows "
            f"{PLURAL[bare_unit]}, and was followed."
        )
    filled = np.where(named > 0, named, bare * sizes[bare_unit] / sizes[unit])
    return Evidence(quantity, filled, [as_named, replace(shown, units=(unit,))])


def _speed_clues(measures: Measures, timed_mph: Floats, distance_unit: str | None) -> list[Clue]:
    """`timed_mph` holds the speeds of the links that have a time."""
    length, _, speed = measures
    hourly = ("km/h" if distance_unit in ("km", "m") else "mph",)
    by_length = Clue(hourly, Weight.HINT, "the lengths suggest")
    if speed.given:
        # A file that was wrong about the lengths may be wrong about the speeds too.
        wrong = {clue.source for clue in length.clues if clue.units and clue.unit != length.given}
        said = next(clue for clue in speed.clues if clue.units)
        return [*speed.clues, by_length] if said.source in wrong else [*speed.clues]
    if shown := unit_from_companion(speed.values, timed_mph, "mph", MPH):
        return [Clue((shown,), Weight.MEASURED, "the links that also have a time show")]
    # GMNS has speeds in its unit of length an hour, which settles nothing for metres and feet.
    if distance_unit in ("mile", "km"):
        detail = "The files state no unit of speed. Set `speed_unit` to settle it."
        return [replace(by_length, weight=Weight.ESTIMATED, detail=detail)]
    return [by_length]
