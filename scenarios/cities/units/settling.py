"""The units of distance and time together, since between them they have to give a road speed.

A reading is a unit of distance with a unit of time. `weigh` rules out most readings. What it leaves
open is guessed here, with a warning, or else refused.
"""

from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats, median, positive, ratios
from scenarios.cities.units.evidence import Evidence
from scenarios.cities.units.names import DEFAULT_MPH, MILES, MINUTES, PLURAL
from scenarios.cities.units.weighing import Finding, cite, either, weigh
from scenarios.errors import InputError
from scenarios.notes import WARNING

POSSIBLE_MPH = (2.5, 120.0)
"""A reading with such a median speed can't be ruled out. No two units of time fit at once."""
_ROAD_MPH = (4.0, 72.0)
"""A median speed outside this range is worth a warning, however the units are known."""
_USUAL_MPH = (6.0, 45.0)
"""A median speed in this range bears out hours or seconds, where nothing states them."""
_WIDEST_SPREAD = 1000
"""Times whose speeds differ more than this are a model's costs, and show no unit."""


class _Reading(NamedTuple):
    distance: str
    time: str

    def mph(self, pace: float) -> float:
        return 60 * pace * MILES[self.distance] / MINUTES[self.time]


def settle(
    length: Evidence | None,
    time: Evidence | None,
    notes: list[str],
    usual_miles: tuple[float, float] = (0.01, 30.0),
) -> dict[str, str]:
    """The units of `distance` and `time`, for those of the two that are there.

    Args:
        length: The file's lengths, if it has any.
        time: The time for each of them, likewise.
        notes: Gets a sentence on each unit, and a warning for a guess.
        usual_miles: The believable range of the median length.

    Raises:
        InputError: The clues disagree, or readings far apart fit equally well.
    """
    typical = median(length.values) if length else None
    pace = _pace(length.values, time.values) if length and time else None
    usual = [unit for unit in MILES if typical and _within(typical * MILES[unit], usual_miles)]
    distances = weigh(length, notes, usual) if length else Finding(["mile"], proven=True)
    times = weigh(time, notes) if time else Finding(["minute"], proven=True)

    readings = [
        _Reading(of_length, of_time) for of_length in distances.units for of_time in times.units
    ]
    if pace is not None:
        readings = [reading for reading in readings if _within(reading.mph(pace), POSSIBLE_MPH)]
    elif time is not None:
        readings = []
    if not readings:
        # The times say nothing, so the convention stands, unless a clue has ruled it out.
        has_clue = length and any(0 < len(clue.units) < len(MILES) for clue in length.clues)
        readings = [
            _Reading(unit, times.units[0]) for unit in (distances.units if has_clue else ["mile"])
        ]
    chosen = _choose(readings, typical, pace)
    mph = None if pace is None else chosen.mph(pace)

    if length and not distances.proven:
        rivals = [reading.distance for reading in readings if reading.distance != chosen.distance]
        notes.append(_guess(length, chosen.distance, rivals))
    if time and not times.proven:
        notes.append(_guess(time, chosen.time, []) if mph is None else _by_speed(chosen.time, mph))
    if typical is not None and (miles := typical * MILES[chosen.distance]) > usual_miles[1]:
        notes.append(f"{WARNING}the median length is {miles:,.0f} miles. Check `distance_unit`.")
    if mph is not None and times.proven and not _within(mph, _ROAD_MPH):
        notes.append(
            f"{WARNING}in these units the median speed is {mph:,.1f} mph, which is no road "
            "speed. Check `distance_unit` and `time_unit`."
        )
    return {given.quantity: getattr(chosen, given.quantity) for given in (length, time) if given}


def settle_speed(speed: Evidence, notes: list[str]) -> str:
    """The unit of a column of speeds."""
    finding = weigh(speed, notes)
    if not finding.proven:
        notes.append(_guess(speed, finding.units[0], []))
    return finding.units[0]


def complete(
    distance: Floats | None, time: Floats | None, mph: float | None, notes: list[str]
) -> tuple[Floats, Floats]:
    """Both skims, one of them made from the other at a steady speed if it is absent."""
    if distance is not None and time is not None:
        return distance, time
    mph = mph or DEFAULT_MPH
    absent, present = ("distances", "times") if distance is None else ("times", "distances")
    notes.append(
        f"There are no {absent}, so they were made from the {present} at {mph:g} mph. "
        "Set `speed` for another."
    )
    if distance is not None:
        return distance, distance * (60 / mph)
    assert time is not None
    return time * (mph / 60), time


def bears_out(time_unit: str, mph: float) -> bool:
    """Whether a median speed is reason enough to believe a unit of time that nothing states."""
    return _within(mph, _ROAD_MPH if time_unit == "minute" else _USUAL_MPH)


def _choose(readings: list[_Reading], typical: float | None, pace: float | None) -> _Reading:
    """The convention if it fits, or else the one reading that does.

    Miles and kilometres give speeds too alike to tell apart, so they count as one, with a warning.
    """
    large = [reading for reading in readings if reading.distance in ("mile", "km")]
    if conventional := [reading for reading in large if reading.time == "minute"]:
        return conventional[0]
    if len(readings) == 1 or (large == readings and len({reading.time for reading in large}) == 1):
        return readings[0]
    if pace is None:
        raise InputError(
            f"The files state no unit of distance, and the median of {typical or 0:,.4g} could be "
            f"{either(reading.distance for reading in readings)}. Set `distance_unit`."
        )
    choices = ", or ".join(
        f"{PLURAL[reading.distance]} and {PLURAL[reading.time]} ({reading.mph(pace):,.0f} mph)"
        for reading in readings
    )
    raise InputError(
        f"The files leave their units open, and several readings give a road speed: {choices}. "
        "Set `distance_unit` and `time_unit`."
    )


def _guess(evidence: Evidence, unit: str, rivals: list[str]) -> str:
    support = (cite(clue) for clue in evidence.clues if clue.units[:1] == (unit,))
    why = f"{either(rivals)} would fit too." if rivals else next(support, "")
    return (
        f"{WARNING}the files state no unit of {evidence.quantity}, so as a guess {PLURAL[unit]} "
        f"were assumed. Set `{evidence.quantity}_unit` to settle it. {why[:1].upper()}{why[1:]}"
    ).rstrip()


def _by_speed(time_unit: str, mph: float) -> str:
    assumed = f"files state no unit of time, so {PLURAL[time_unit]} were assumed"
    speed = f"a median speed of {mph:,.{0 if mph > 10 else 1}f} mph"
    if bears_out(time_unit, mph):
        return f"The {assumed}: they give {speed}, and no other unit gives a road speed."
    verdict = "unusual for a city" if _within(mph, _ROAD_MPH) else "no road speed"
    return (
        f"{WARNING}the {assumed}, as a guess. They give {speed}, which is {verdict}. "
        "Check `distance_unit` and `time_unit`."
    )


def _pace(length: Floats, time: Floats) -> float | None:
    """The median of length over time, in the files' own units."""
    paces = positive(ratios(length, time))
    if not len(paces):
        return None
    low, high = np.quantile(paces, [0.25, 0.75], method="nearest")
    return float(np.median(paces)) if high / _WIDEST_SPREAD < low else None


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]
