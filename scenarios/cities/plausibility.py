"""The check of a finished city, whatever its format: could these be a real city's trips?"""

from dataclasses import replace

import numpy as np

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.city import City
from scenarios.cities.draft import Draft
from scenarios.cities.units import PLURAL
from scenarios.formats.meal_instances.files import FORMAT as INSTANCE
from scenarios.notes import WARNING, warnings_first
from scenarios.settings.city_keys import CitySettings

MEAN_MPH = (4.0, 80.0)
"""The believable range of a city's mean speed, over all its trips."""
MEAN_MILES = (0.1, 100.0)
"""The believable range of its mean trip between two different zones."""
MOST_DROPPED = 0.1
"""The share of trips that may be dropped with a note. More is a warning."""

_MOST_APART = 0.25
"""Likewise for the pairs of zones with no path, whether or not they have trips."""
_MOST_WITHIN_ZONES = 0.25
"""Likewise for the trips that have no length, and so earn no fare by the mile."""
_DEFAULT_TRAFFIC = CitySettings().traffic


def checked(city: City, time_at_traffic_1: Floats) -> City:
    """The city with what the check found among its notes, and all its warnings first.

    Args:
        city: The city at the level of traffic that will be simulated.
        time_at_traffic_1: Its times with the volumes as the files give them.
    """
    if city.format == "built-in":
        return city
    notes = [*_doubts(city, time_at_traffic_1), *_traffic_note(city), *city.assumptions]
    return replace(city, assumptions=warnings_first(notes))


def within_zone_notes(city: City) -> list[str]:
    """What to say of a log's trips within a zone, if `intrazonal` doesn't give them a length."""
    inside = float(np.trace(city.demand)) if city.logs else 0.0
    if not inside:
        return []
    note = f"that start and end in one zone have no length here: {inside:,.0f}."
    advice = "They get one where `intrazonal` is true."
    share = inside / city.logs[0].used
    if share > _MOST_WITHIN_ZONES:
        return [f"{WARNING}trips {note} That is {share:.0%} of all trips. {advice}"]
    return [f"Trips {note} {advice}"]


def stranded_note(draft: Draft, apart: Flags, demand: Floats) -> str:
    """A sentence on the pairs of zones with no path, as a warning if they are many or busy."""
    zones, count, lost = len(apart), int(apart.sum()), float(demand.sum(where=apart))
    first = np.argmax(apart & (demand > 0)) if lost else np.argmax(apart)
    start, end = (draft.zone_ids[at] for at in divmod(int(first), zones))
    pairs = zones * (zones - 1)
    note = f"is no path for {count:,} of {pairs:,} pairs of zones, such as from {start} to {end}."
    share = lost / demand.sum() if lost else 0.0
    if lost:
        note += f" Their {lost:,.6g} trips were dropped."
    if share <= MOST_DROPPED and count <= _MOST_APART * pairs:
        return f"There {note}"
    of_all = f" That is {share:.0%} of all trips." if lost else ""
    return f"{WARNING}there {note}{of_all} The likely cause is {_why_apart(draft, apart)}."


def _why_apart(draft: Draft, apart: Flags) -> str:
    zones = len(apart)
    pairs = zones * (zones - 1)
    cause = "one-way links, or links that were left out"
    if draft.network is None:
        cause = "pairs that the files lack or mark as closed"
    cut_off = (apart.sum(axis=0) == zones - 1) | (apart.sum(axis=1) == zones - 1)
    if cut_off.any():
        example = draft.zone_ids[int(cut_off.argmax())]
        cause += f". Zones with no way in or no way out: {cut_off.sum():,}, such as {example}"
    if draft.network is None and np.count_nonzero(apart != apart.T) == pairs:
        cause += ". Each pair is there in one direction only, so add the other"
    elif draft.format == "CSV skims" and 2 * apart.sum() >= pairs:
        cause += ". If the rows are road links, save them as edges.csv beside a nodes.csv"
    return cause


def mean_trip(table: Floats, demand: Floats) -> float:
    """The mean of a skim over all trips."""
    # A row at a time, since a copy of a large city's table takes most of a gigabyte.
    total = sum(
        float(np.sum(row[trips > 0] * trips[trips > 0]))
        for row, trips in zip(table, demand, strict=True)
    )
    return total / float(demand.sum())


def _traffic_note(city: City) -> list[str]:
    if city.traffic in (None, 1):
        return []
    effect = f"is {city.traffic:g}, which multiplies the link volumes in the files by that"
    if city.traffic == _DEFAULT_TRAFFIC:
        effect = "is at its default of 3, which triples the link volumes in the files"
    return [f"`traffic` {effect}. Set `traffic` to 1 to use them as they are."]


def _doubts(city: City, time_at_traffic_1: Floats) -> list[str]:
    miles, minutes = mean_trip(city.distance, city.demand), mean_trip(city.time, city.demand)
    moving_share = 1 - float(np.trace(city.demand) / city.demand.sum())
    if moving_share < 1e-12:
        return [f"{WARNING}every trip starts and ends in one zone. The zones may be too large."]
    trip = f"the mean trip is {_number(miles)} miles in {_duration(minutes)}"
    doubts = []
    if not MEAN_MILES[0] <= miles / moving_share <= MEAN_MILES[1]:
        size = "short" if miles / moving_share < MEAN_MILES[0] else "long"
        # Skims with no distances have them made from their times.
        cause = _unit_cause(city, "distance" if "distance" in city.units or city.links else "time")
        doubts.append(f"{WARNING}{trip}, which is too {size} for a city. {cause}")
    mph = _mph(miles, minutes)
    if not MEAN_MPH[0] <= mph <= MEAN_MPH[1]:
        speed = f"{_number(mph)} mph" if minutes else "an endless speed"
        cause = _speed_cause(city, mph, time_at_traffic_1)
        doubts.append(f"{WARNING}{trip}, or {speed}, which is no road speed. {cause}")
    return doubts


def _speed_cause(city: City, mph: float, time_at_traffic_1: Floats) -> str:
    """The level of traffic, if that is what slows the city, and else a unit."""
    units = _unit_cause(city, "distance", "time", "speed")
    if city.traffic is None or mph >= MEAN_MPH[0]:
        return units
    calm = _mph(mean_trip(city.distance, city.demand), mean_trip(time_at_traffic_1, city.demand))
    if not (city.traffic > 1 and (calm >= MEAN_MPH[0] or calm > 2 * mph)):
        return f"{units} Check too that link volumes and capacities are for the same hours."
    level = "the default `traffic` of 3, which triples the link volumes"
    if city.traffic != _DEFAULT_TRAFFIC:
        level = f"the `traffic` of {city.traffic:g}, which multiplies the link volumes"
    return f"The likely cause is {level}: `traffic` = 1 gives {_number(calm)} mph."


def _unit_cause(city: City, *quantities: str) -> str:
    if city.format == INSTANCE:  # It refuses the keys that set units.
        return "Check that `x` and `y` are in metres, and the speed in metres a minute."
    read = {quantity: city.units[quantity] for quantity in quantities if quantity in city.units}
    if not read:
        return "The likely cause is in the coordinates. Check `crs` and `speed`."
    how = " and ".join(
        f"{quantity}s in {PLURAL.get(unit, unit)}" for quantity, unit in read.items()
    )
    keys = " and ".join(f"`{quantity}_unit`" for quantity in read)
    return f"The likely cause is a wrong unit: it was read with {how}. Check {keys}."


def _mph(miles: float, minutes: float) -> float:
    return 60 * miles / minutes if minutes else np.inf


def _duration(minutes: float) -> str:
    return f"{_number(minutes)} minutes" if minutes < 120 else f"{_number(minutes / 60)} hours"


def _number(value: float) -> str:
    return f"{value:,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"
