"""Clues that the numbers give: by the coordinates, by the speeds, or by a second column."""

from collections.abc import Collection, Mapping

import numpy as np

from scenarios.cities.arrays import Floats, median, positive, ratios
from scenarios.cities.units.evidence import Clue, Weight
from scenarios.cities.units.names import MILES, MINUTES, MPH

LINK_DETOUR = (0.93, 1.45)
"""How many times as long as a straight line the median link is believed to be."""

_WIDEST_PLANE = 20_000
"""Coordinates beyond this can't be miles or kilometres, since the Earth is too small."""
_ROUNDING_OF_A_ROW = 0.05
_ROUNDING_OF_A_MEDIAN = 0.03


def clue_from_geometry(
    length: Floats,
    straight: Floats,
    geographic: bool,
    detour: tuple[float, float] = LINK_DETOUR,
    largest_coordinate: float = 0.0,
) -> Clue:
    """The units that make lengths a little longer than straight lines.

    Args:
        length: In the file's unit.
        straight: Miles if `geographic`, and else in a plane's own unit, which is unknown too.
        geographic: Whether the lines were measured on the globe.
        detour: The range of ratios between the two that is believed.
        largest_coordinate: Of a plane. A large one rules out a plane in miles or kilometres.
    """
    planes = ["mile"] if geographic else list(MILES)
    if not geographic and largest_coordinate > _WIDEST_PLANE:
        planes = ["m", "foot"]
    ratio = median(ratios(length, straight)) or np.nan
    least, most = detour
    fitting = tuple(
        unit
        for unit in MILES
        if any(least <= ratio * MILES[unit] / MILES[plane] <= most for plane in planes)
    )
    if geographic:
        return Clue(fitting, Weight.MEASURED, "the coordinates show")
    return Clue(fitting, Weight.HINT, "the coordinates suggest")


def clue_from_speeds(
    length: Floats,
    time: Floats,
    speed: Floats,
    time_units: Collection[str],
    speed_units: Collection[str],
) -> Clue:
    """The units in which each length over its time is the speed beside it."""
    factor = _shared_factor(ratios(ratios(length, time), speed))
    sizes = [MINUTES[of_time] * MPH[of_speed] for of_time in time_units for of_speed in speed_units]
    fitting = (
        unit for unit in MILES if any(_is_one(factor * 60 * MILES[unit] / size) for size in sizes)
    )
    return Clue(tuple(fitting), Weight.MEASURED, "the speeds beside the times show")


def unit_from_companion(
    values: Floats, companion: Floats, companion_unit: str, sizes: Mapping[str, float]
) -> str | None:
    """The unit of `values`, if they are the `companion`'s in the same unit or in another."""
    size = _shared_factor(ratios(values, companion)) / sizes[companion_unit]
    return next((unit for unit in sizes if _is_one(size * sizes[unit])), None)


def _shared_factor(factors: Floats) -> float:
    """The factor that most rows share but for rounding, or NaN."""
    middle, usable = median(factors) or np.nan, positive(factors)
    sharing = np.abs(usable / middle - 1) < _ROUNDING_OF_A_ROW
    return middle if 2 * sharing.sum() > len(usable) else np.nan


def _is_one(factor: float) -> bool:
    return abs(factor - 1) < _ROUNDING_OF_A_MEDIAN
