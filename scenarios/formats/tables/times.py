"""Dates and times in their many spellings, as seconds since 1970 on the clock they were written."""

import functools
import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.formats.tables.numbers import to_numbers
from scenarios.formats.tables.texts import as_text, captured

Order = Literal["day-first", "month-first"]
Seconds = NDArray[np.float64]

EPOCH = datetime(1970, 1, 1)
MINUTE, HOUR, DAY = 60, 3_600, 86_400
PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
"""Arrow's units of time."""

_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d{1,9})?))?"
    r"[ \x{202f}\x{a0}]*(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?P<zone>(?:UTC|GMT)?[+-][01]?\d(?::?[0-5]\d)?|Z|UTC|[A-Z]{2,4}T)"
_ZONE_IN_WORDS = r"(?: ?\(.+\)| ?\[.+\]| [A-Z]+/[\w/+-]+| UTC| [A-Z]{2,4}T| [+-]\d{2,4})"
"""What Go, Java and JavaScript put after an offset: ` UTC`, `[Europe/Oslo]`, `(Pacific Time)`."""
_PARTS = rf"(?i)^(?P<date>.*?)(?:(?:[T_:]|,? +(?:at )?){_CLOCK} *{_ZONE}?{_ZONE_IN_WORDS}?)?$"

_DATE_IN_DIGITS = r"(?:199\d|20\d\d)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_RESPELLINGS = {
    # 20240314080023 and 20240314T0800. As Unix times these would be before 1977, or after 2600.
    rf"^({_DATE_IN_DIGITS})[T _-]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)(\D.*)?$": r"\1 \2:\3:\4\5",
    rf"^({_DATE_IN_DIGITS})[T _-]?([01]\d|2[0-3])([0-5]\d)(\D.*)?$": r"\1 \2:\3\4",
    # Thu Mar 14 08:00:23 UTC 2024
    r"^(\D+ \d\d?) (\d\d:\d\d.*) (\d{4})$": r"\1 \3 \2",
}
_NUMBER = r"^[\d.,' \x{a0}\x{202f}]+([eE]\+?\d+)?$"
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_HOURS_AHEAD = {
    **{"UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "WEST": 1, "BST": 1},
    **{"CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "CST": -6, "MST": -7, "PST": -8, "EDT": -4, "CDT": -5, "MDT": -6, "PDT": -7},
}
_SPREADSHEET_EPOCH = 25_569
"""A spreadsheet's number for 1 January 1970."""
_SPREADSHEET_1990, _SPREADSHEET_2100 = 32_874, 73_051
_UNIX_1973, _UNIX_2103 = 1e8, 4.2e9
_FIRST_YEAR_OF_1900S = 69
"""Of two-digit years, as POSIX has it."""
_LONGEST_DATE = 60
_TRIED_FIRST = 100


@dataclass(frozen=True)
class Times:
    """Both readings of each cell, or NaN. Only 01/02/2024 and its like have two that differ."""

    month_first: Seconds
    day_first: Seconds
    offset: Seconds | None = None
    """Seconds ahead of UTC if any cell says, with NaN for those that don't."""
    counted: Literal["unix", "spreadsheet"] | None = None
    """What most cells were taken for, if they were numbers."""

    @property
    def either(self) -> Seconds:
        """A reading of each cell that has any, where it doesn't matter which."""
        return np.fmax(self.day_first, self.month_first)

    def read(self, order: Order) -> Seconds:
        return self.day_first if order == "day-first" else self.month_first


class _Days(NamedTuple):
    """Both readings of a date, as days since 1970."""

    month_first: float = np.nan
    day_first: float = np.nan


def to_times(cells: pa.Array, order: Order | None = None) -> Times:
    """Read ISO 8601, bare digits, slashes, dots or month names, and Unix or spreadsheet numbers.

    Dates with dots have the day first, unless the user's `order` says otherwise.
    """
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        return _from_typed(cells)
    if not pa.types.is_string(cells.type):
        numbers = to_numbers(cells, "point")
        if not _are_dates_in_digits(numbers):
            return _from_numbers(numbers)
        digits = pc.cast(pa.array(numbers, from_pandas=True), pa.int64(), safe=False)
        cells = as_text(digits)
    try:
        filled = pc.if_else(pc.equal(cells, ""), None, cells)
        # Arrow goes through every cell before it fails, and slowly, so a few are tried first.
        pc.cast(filled[:_TRIED_FIRST], pa.timestamp("us"))
        return _from_typed(pc.cast(filled, pa.timestamp("us")))
    except pa.ArrowInvalid:
        pass  # not plain ISO 8601
    coded = pc.dictionary_encode(cells)
    distinct, index = _from_text(coded.dictionary, order), coded.indices.to_numpy()
    month_first = distinct.month_first[index]
    agree = np.array_equal(distinct.month_first, distinct.day_first, equal_nan=True)
    return Times(
        month_first=month_first,
        day_first=month_first if agree else distinct.day_first[index],
        offset=None if distinct.offset is None else distinct.offset[index],
        counted=distinct.counted,
    )


def _are_dates_in_digits(numbers: Seconds) -> bool:
    """Whether the first number is like 20240314, with or without hours, minutes and seconds."""
    first = numbers[np.isfinite(numbers)][:1]
    pattern = rf"{_DATE_IN_DIGITS}(\d{{4}}|\d{{6}})?"
    return any(re.fullmatch(pattern, f"{number:.0f}") for number in first)


def _from_typed(cells: pa.Array) -> Times:
    def seconds(stamps: pa.Array) -> Seconds:
        return to_numbers(stamps.view(pa.int64()), None) / PER_SECOND[stamps.type.unit]

    if pa.types.is_date(cells.type):
        cells = pc.cast(cells, pa.timestamp("s"))
    if not cells.type.tz:
        wall = seconds(cells)
        return Times(wall, wall)
    wall = seconds(pc.local_timestamp(cells))
    return Times(wall, wall, offset=wall - seconds(cells))


def _from_numbers(numbers: Seconds) -> Times:
    """The size of a number tells its unit, for any date from 1973 to 2100."""
    seconds = np.full(len(numbers), np.nan)
    for per_second in PER_SECOND.values():
        fits = (numbers >= _UNIX_1973 * per_second) & (numbers < _UNIX_2103 * per_second)
        seconds[fits] = numbers[fits] / per_second
    is_unix = np.isfinite(seconds)
    is_days = (numbers >= _SPREADSHEET_1990) & (numbers < _SPREADSHEET_2100)
    seconds[is_days] = np.round((numbers[is_days] - _SPREADSHEET_EPOCH) * DAY)
    if is_unix.sum() > is_days.sum():
        return Times(seconds, seconds, offset=np.where(is_unix, 0.0, np.nan), counted="unix")
    return Times(seconds, seconds, counted="spreadsheet" if is_days.any() else None)


def _from_text(cells: pa.Array, order: Order | None) -> Times:
    for spelling, plainly in _RESPELLINGS.items():
        cells = pc.replace_substring_regex(cells, spelling, plainly)
    parts = pc.extract_regex(cells, _PARTS)
    is_number = pc.match_substring_regex(cells, _NUMBER)
    numbers = _from_numbers(to_numbers(pc.if_else(is_number, cells, ""), "point"))
    is_spelt = np.isnan(numbers.day_first)

    dates = pc.dictionary_encode(pc.if_else(is_spelt, captured(parts, "date"), ""))
    distinct_days = [_days(cell[:_LONGEST_DATE], order) for cell in dates.dictionary.to_pylist()]
    days = np.reshape(distinct_days, (-1, 2))[dates.indices.to_numpy()]
    readings = days.T * DAY + _since_midnight(parts)
    month_first, day_first = np.where(is_spelt, readings, numbers.day_first)

    zones = pc.dictionary_encode(captured(parts, "zone"))
    distinct_offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    offset = numbers.offset
    if np.isfinite(distinct_offsets).any():
        written = distinct_offsets[zones.indices.to_numpy()]
        offset = written if offset is None else np.where(np.isnan(written), offset, written)
    return Times(month_first, day_first, offset, numbers.counted)


def _since_midnight(parts: pa.StructArray) -> Seconds:
    """0 for a cell with no time of day, and NaN for one that no clock shows."""
    hour, minute, second = (
        np.nan_to_num(to_numbers(pc.replace_substring(captured(parts, name), ",", "."), "point"))
        for name in ("hour", "minute", "second")
    )
    half = pc.utf8_lower(captured(parts, "half")).to_numpy(zero_copy_only=False)
    has_half = half != ""
    is_valid = (minute < 60) & (second < 61) & (hour <= np.where(has_half, 12, 23))
    hour = np.where(has_half, hour % 12 + np.where(half == "p", 12, 0), hour)
    return np.where(is_valid, HOUR * hour + MINUTE * minute + second, np.nan)


def _offset(zone: str) -> float:
    """Seconds ahead of UTC, or NaN for a name that doesn't say."""
    match = re.search(r"(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?$", zone)
    if match is None:
        return HOUR * _HOURS_AHEAD.get(zone.upper(), np.nan)
    seconds = HOUR * int(match["hours"]) + MINUTE * int(match["minutes"] or 0)
    return float(-seconds if match["sign"] == "-" else seconds)


@functools.lru_cache(maxsize=2**14)
def _days(cell: str, order: Order | None) -> _Days:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", cell.lower()))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"[a-z]+", text)
    numbers = re.findall(r"[0-9]+", text)
    if len(words) == 1 and len(numbers) == 2 and len(words[0]) >= 3:
        months = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(words[0]))
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        days = _day(year=year, month=str(next(months, 0)), day=day)
        return _Days(days, days)
    if words or len(numbers) != 3:
        return _Days()
    first, second, third = numbers
    if len(first) == 4:
        days = _day(year=first, month=second, day=third)
        return _Days(days, days)
    if ":" in text:  # a time of day with no date
        return _Days()
    day_first = _day(year=third, month=second, day=first)
    if "." in text and order is None:
        return _Days(day_first, day_first)
    return _Days(month_first=_day(year=third, month=first, day=second), day_first=day_first)


def _day(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4):
        return np.nan
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < _FIRST_YEAR_OF_1900S else 1900
    try:
        return date(full_year, int(month), int(day)).toordinal() - EPOCH.toordinal()
    except (ValueError, OverflowError):
        return np.nan
