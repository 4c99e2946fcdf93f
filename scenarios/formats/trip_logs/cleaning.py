"""Dropping the rows of a log that can't be right."""

import numpy as np

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.geometry import are_degrees, straight
from scenarios.cities.units import MINUTES
from scenarios.formats.tables.times import DAY
from scenarios.formats.trip_logs.log import MEASURES, Fault, Log
from scenarios.formats.trip_logs.names import NEW_YORK
from scenarios.formats.trip_logs.roles import Role
from scenarios.settings.city_keys import CitySettings

_NOWHERE_IN_NEW_YORK = ("0", "264", "265")
_MINUTES_A_DAY = 1440

_LARGEST_COORDINATE = 1e12
_LARGEST_DEGREES = (180, 90)
_PLAINLY_PROJECTED = 1000
"""In a plane whose middle lies this far out, a point as small as degrees is in degrees."""
_LEAST_REACH_MILES = 60
_REACH_IN_DEGREES, _REACH_IN_A_PLANE = 5, 20
"""Times the distance from the middle that holds nine tenths of the points. Airports lie far out,
and a plane's unit is unknown, so it has no least reach."""
_SAMPLE_POINTS = 100_000
_BLOCK_POINTS = 500_000

_YEAR_1990, _YEAR_2100 = 631_152_000, 4_102_444_800
_FEWEST_DATES = 5
_LEAST_MARGIN = 14 * DAY
_FEWEST_IN_A_MONTH = 50
"""So many rows, and a hundredth of all, show that a month far from the others is meant."""


def clean(log: Log, settings: CitySettings, time_unit: str | None) -> None:
    """A row counts under the first fault that it has."""
    # A cancelled trip ends when it is cancelled, and its fare is a fee.
    for name in log.columns.keys() & MEASURES:
        log.columns[name][log.not_made] = np.nan
    if "points" in log.columns:
        _clean_points(log, settings.crs)
    else:
        _clean_zones(log)
    if "start" in log.columns:
        _clean_starts(log)
    if "duration" in log.columns:
        _clean_durations(log, time_unit)
    if "elapsed" in log.columns:
        log.drop(Fault.NEGATIVE_DURATION, log.columns["elapsed"] < 0)
        log.drop(Fault.LONG_DURATION, log.columns["elapsed"] > _MINUTES_A_DAY)
    if "distance" in log.columns:
        log.drop(Fault.NEGATIVE_DISTANCE, log.columns["distance"] < 0)


def _clean_points(log: Log, crs: str | None) -> None:
    log.drop(Fault.NO_COORDINATES, ~(np.abs(log.points) < _LARGEST_COORDINATE))
    log.drop(Fault.ZERO_COORDINATES, log.points == 0)
    degrees = are_degrees(log.points, crs)
    if degrees:
        log.drop(Fault.FAR_COORDINATES, np.abs(log.points) > _LARGEST_DEGREES)
    sample = log.sample_of_points(_SAMPLE_POINTS)
    middle = np.median(sample, axis=0)
    if not degrees and np.abs(middle).min() > _PLAINLY_PROJECTED:
        log.drop(Fault.STRAY_DEGREES, np.abs(log.points).max(axis=1) <= max(_LARGEST_DEGREES))
    usual = float(np.quantile(straight(sample, middle, degrees), 0.9, method="lower"))
    if degrees:
        reach = max(_REACH_IN_DEGREES * usual, _LEAST_REACH_MILES)
    else:
        reach = _REACH_IN_A_PLANE * usual or np.inf
    blocks = np.array_split(log.points, len(log.points) // _BLOCK_POINTS + 1)
    is_far = np.concatenate([straight(block, middle, degrees) > reach for block in blocks])
    log.drop(Fault.FAR_COORDINATES, is_far)


def _clean_zones(log: Log) -> None:
    log.drop(Fault.BLANK_ZONE, log.columns["zones"] < 0)
    if any(file.publisher == NEW_YORK for file in log.files):
        nowhere = [zone for zone, name in enumerate(log.zone_names) if name in _NOWHERE_IN_NEW_YORK]
        log.drop(Fault.UNKNOWN_ZONE, np.isin(log.columns["zones"], nowhere))


def _clean_starts(log: Log) -> None:
    is_blank = np.isnan(log.columns["start"])
    for file, rows in log.by_file():
        is_blank[rows] &= Role.START in file.names
    log.drop(Fault.NO_TIME, is_blank)
    is_stray = np.zeros(len(log), dtype=bool)
    # File by file, since a small file of another month is no stray.
    for file, rows in log.by_file():
        if not file.is_undated:
            is_stray[rows] = stray_dates(log.columns["start"][rows])
    log.drop(Fault.STRAY_DATE, is_stray)


def _clean_durations(log: Log, time_unit: str | None) -> None:
    log.drop(Fault.NEGATIVE_DURATION, log.columns["duration"] < 0)
    is_long = np.zeros(len(log), dtype=bool)
    for file, rows in log.by_file():
        stated = [clue.unit for clue in file.stated.get(Role.DURATION, [])]
        if unit := time_unit or (stated[0] if len(stated) == 1 else None):
            is_long[rows] = log.columns["duration"][rows] * MINUTES[unit] > _MINUTES_A_DAY
    log.drop(Fault.LONG_DURATION, is_long)


def stray_dates(seconds: Floats) -> Flags:
    """Times far outside the span of the middle nine tenths, unless many others share their month.

    Far is half that span, and at least 14 days.
    """
    stray = (seconds < _YEAR_1990) | (seconds > _YEAR_2100)
    if (~stray).sum() < _FEWEST_DATES or np.isnan(seconds).all():
        return stray
    early = np.quantile(seconds[~stray], 0.05, method="higher")
    late = np.quantile(seconds[~stray], 0.95, method="lower")
    margin = max((late - early) / 2, _LEAST_MARGIN)
    outside = np.flatnonzero(~stray & ((seconds < early - margin) | (seconds > late + margin)))
    months = seconds[outside].astype("datetime64[s]").astype("datetime64[M]")
    _, month, sizes = np.unique(months, return_inverse=True, return_counts=True)
    stray[outside] = sizes[month] < max(_FEWEST_IN_A_MONTH, len(seconds) / 100)
    return stray
