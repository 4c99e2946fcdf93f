"""What a trip log's numbers show of their own units."""

import numpy as np

from scenarios.cities.arrays import Floats, median
from scenarios.cities.units import MILES, MINUTES, PLURAL, Clue, Weight
from scenarios.errors import InputError
from scenarios.formats.trip_logs.log import LogFile

DEFAULT_DETOUR = 1.3
USUAL_DETOUR = (0.98, 1.6)
"""Of a median trip over its straight line. Some logs give the straight line itself."""
_POSSIBLE_DETOUR = (0.9, 1.9)
_USUAL_MINUTES = (2, 90)
_CLOCK_SLACK = 7
"""The minutes from start to end may include a wait, but units of time are 60 times apart."""
_FITTING_SHARE = 0.8


def by_clock(duration: Floats, elapsed: Floats) -> Clue | None:
    """The unit in which durations fit the `elapsed` minutes. None if no trip has both."""
    both = (duration > 0) & np.isfinite(duration) & np.isfinite(elapsed)
    if not (elapsed[both] > 0).any():
        return None
    duration, elapsed = duration[both], elapsed[both]
    is_rounded = (elapsed == 0).mean() > 0.1 or not (elapsed % 15).any()
    if is_rounded:
        # Rounded times say little of one trip, but their errors cancel in a mean.
        usual = duration <= np.quantile(duration, 0.98, method="higher")
        shown = np.array([max(elapsed[usual].mean() / duration[usual].mean(), 1e-12)])
    else:
        shown = elapsed[elapsed > 0] / duration[elapsed > 0]
    fitting = tuple(
        unit
        for unit, size in MINUTES.items()
        if np.mean((shown > size / _CLOCK_SLACK) & (shown < size * _CLOCK_SLACK)) > _FITTING_SHARE
    )
    return Clue(fitting, Weight.MEASURED, "the starts and ends show")


def by_straight_lines(length: Floats, miles: Floats) -> Clue:
    """The units that make trips a little longer than the straight `miles` between their ends."""
    usable = (length > 0) & np.isfinite(length) & (miles > 0)
    if usable.any():
        # The ends of short trips are too rough to measure by.
        usable &= miles >= np.quantile(miles[usable], 0.25)
    ratio = median(length[usable] / miles[usable]) or np.nan
    detours = {unit: ratio * size for unit, size in MILES.items()}
    least, most = _POSSIBLE_DETOUR
    fitting = [unit for unit in MILES if least <= detours[unit] <= most]
    fitting.sort(key=lambda unit: abs(detours[unit] - DEFAULT_DETOUR))
    detail = " ".join(
        f"In {PLURAL[unit]} they would be {detours[unit]:.2f} times as long as the straight line "
        "between their ends."
        for unit in fitting
    )
    return Clue(tuple(fitting), Weight.ESTIMATED, "the coordinates show", detail)


def by_duration(file: LogFile, duration: Floats) -> Clue:
    """For a log with nothing but durations: the unit that gives a usual city trip.

    Raises:
        InputError: No unit does.
    """
    typical, name = median(duration), file.names["duration"]
    least, most = _USUAL_MINUTES
    fitting = tuple(
        unit for unit in MINUTES if typical and least <= typical * MINUTES[unit] <= most
    )
    if typical and not fitting:
        raise InputError(
            f"{file.path}: nothing shows the unit of '{name}', whose median is {typical:,.4g}. "
            "Set `time_unit`."
        )
    return Clue(fitting, Weight.HINT, f"the median of '{name}', {typical or 0:,.4g}, suggests")
