"""The lengths and times of a TNTP net file's links, and which of them are open."""

import re
from dataclasses import dataclass, replace

import numpy as np

from scenarios.cities import units
from scenarios.cities.arrays import Flags, Floats, median, ratios
from scenarios.cities.catalogue import DOCUMENTED_UNITS
from scenarios.cities.nodes import StraightLines, fill_lengths
from scenarios.cities.units import MILES, MINUTES, PLURAL, Clue, Evidence, Weight
from scenarios.cities.units.measuring import clue_from_speeds
from scenarios.cities.units.settling import bears_out
from scenarios.formats.tables import Table
from scenarios.formats.tntp.syntax import TntpFile
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_MANY = 20
"""Among fewer links, a pattern in their times may be chance."""
_RETIME = "To time the links by their lengths instead, set `speed`."
_NEARLY_ALL = 0.95
_MOTORWAY_KPH = (100, 140)


@dataclass(frozen=True, eq=False)
class MeasuredLinks:
    """Each link's miles and minutes, whether cars can use it, and the units of the file."""

    miles: Floats
    minutes: Floats
    usable: Flags
    units: dict[str, str]


def measure_links(
    net: TntpFile, links: Table, lines: StraightLines, settings: CitySettings, notes: list[str]
) -> MeasuredLinks:
    """The links in miles and minutes.

    Raises:
        InputError: A cell is no number, or the units can't be settled.
    """
    speed = links.loose_numbers("speed") if "speed" in links else np.full(len(links), np.nan)
    length, time = _evidence(net, links, speed, lines, settings, notes)
    doubt = _why_no_times(length.values, time.values)
    unit_notes: list[str] = []
    read_in = units.settle(length, None if doubt else time, unit_notes)
    time_unit = read_in.setdefault("time", time.given or "minute")
    miles, minutes = length.values * MILES[read_in["distance"]], time.values * MINUTES[time_unit]
    mph = median(ratios(60 * miles, minutes))
    guessed = not (doubt or time.given or mph is None or bears_out(time_unit, mph))
    for note in unit_notes:
        if not (guessed and "`time_unit`" in note):
            notes.append(note)
        elif not settings.speed:
            notes.append(f"{note} {_RETIME}")
    are_copies = len(links) >= _MANY and np.mean(length.values == time.values) > _NEARLY_ALL
    if are_copies and not length.given:
        notes.append(
            f"{WARNING}`length` and `free_flow_time` hold the same numbers, so one may be only a "
            "copy of the other, and no measurement."
        )
    lines.check(length.values, read_in["distance"], notes)

    usable = _usable(links, length.values, time.values, speed, notes)
    miles = fill_lengths(miles, minutes, lines, usable, settings.speed, notes)
    if (doubt or guessed) and settings.speed:
        minutes = 60 * miles / settings.speed
        del read_in["time"]
        notes.append(
            f"Links were timed at the `speed` of {settings.speed:g} mph. `free_flow_time` was not "
            f"used, since {doubt or 'its unit is in doubt'}."
        )
    elif doubt:
        notes.append(
            f"{WARNING}`free_flow_time` was read as {PLURAL[time_unit]}, but {doubt}. {_RETIME}"
        )
    return MeasuredLinks(miles, minutes, usable, read_in)


def _evidence(
    net: TntpFile,
    links: Table,
    speed: Floats,
    lines: StraightLines,
    settings: CitySettings,
    notes: list[str],
) -> tuple[Evidence, Evidence]:
    """The links' lengths and times, with the clues to their units."""
    length = links.numbers("length", blanks=True)
    time = links.numbers("free_flow_time", blanks=True, infinite=True)
    time_clues = [units.certain(settings.time_unit), _said(net, len(links), "time")]
    if _upside_down(length, time, speed):
        notes.append(
            f"{WARNING}`free_flow_time` holds each link's speed over its length, which is no time. "
            "Times were taken to be the length over the speed, in hours."
        )
        time, time_clues = ratios(length, speed), [units.certain("hour")]
    clues = [units.certain(settings.distance_unit), _said(net, len(links), "length")]
    lengths = Evidence("distance", length, [*clues, lines.clue(length)], "`length`")
    if not lengths.given and _has_metric_limits(length, time, speed):
        by_limits = Clue(("km",), Weight.HINT, "the speed limits suggest")
        lengths = replace(lengths, clues=[*lengths.clues, by_limits])
    return lengths, Evidence("time", time, time_clues, "`free_flow_time`")


def _has_metric_limits(length: Floats, time: Floats, speed: Floats) -> bool:
    """Whether speeds are lengths an hour, and some are too high for miles an hour."""
    hourly = "km" in clue_from_speeds(length, time, speed, MINUTES, ["km/h"]).units
    slowest, fastest = _MOTORWAY_KPH
    return hourly and bool(np.mean((speed >= slowest) & (speed <= fastest)) > 0.01)


def _usable(links: Table, length: Floats, time: Floats, speed: Floats, notes: list[str]) -> Flags:
    # Some tools write the closed direction of a one-way street as a link with zeros.
    capacity = links.numbers("capacity", blanks=True)
    closed = (capacity == 0) & (time == 0) & (length > 0) & (capacity > 0).any()
    closed &= (speed == 0) & (speed > 0).any()
    if untimed := int(np.isnan(time).sum()):
        notes.append(f"{WARNING}links with no time were left out: {untimed:,}.")
    for left_out, reason in (
        (np.isinf(time), "an infinite time"),
        (closed, "a capacity, a speed and a time of 0"),
    ):
        if left_out.any():
            notes.append(f"Links with {reason} were left out: {left_out.sum():,}.")
    usable: Flags = np.isfinite(time) & ~closed
    return usable


def _said(net: TntpFile, links: int, column: str) -> Clue:
    """The unit of `length` or `time`, in a header like `Length (ft)` or as documented."""
    headers = " ".join([net.tags.get("ORIGINAL HEADER", ""), *reversed(net.headers)])
    names, sizes = ("length", MILES) if column == "length" else ("time|fftt", MINUTES)
    for word in re.findall(rf"(?:{names})(?: ?[(\[]|_)(\w+)", headers, re.IGNORECASE):
        if unit := units.unit_in(word, sizes):
            return units.stated(unit, "the header")
    documented = DOCUMENTED_UNITS.get((net.path.name, links), {})
    return units.declared(documented.get(column), "the public network's README")


def _upside_down(length: Floats, time: Floats, speed: Floats) -> bool:
    """Whether the times are speeds over lengths, as in the public network of Munich."""
    products = ratios(time, ratios(speed, length))[(length > 0) & (speed > 0)]
    # With one length for all, any steady speed could fit by chance.
    fitting = length[(length > 0) & (speed > 0)][np.abs(products - 1) < 0.01]
    return len(fitting) > 0.9 * len(products) and len(np.unique(fitting)) > 2


def _why_no_times(length: Floats, time: Floats) -> str | None:
    """A reason to take the times for placeholders or costs, which say nothing of any unit."""
    measured = (length > 0) & (time > 0) & np.isfinite(time)
    length, time = length[measured], time[measured]
    if len(length) < _MANY or length.max() < 2 * length.min():
        return None
    if np.mean(time == np.median(time)) > _NEARLY_ALL:
        return f"nearly every link takes {np.median(time):g}, whatever its length"
    correlation = np.corrcoef(np.log(length), np.log(time))[0, 1]
    return "longer links take less time" if correlation < -0.5 else None
