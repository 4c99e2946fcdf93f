"""Times with no date: a time of day, or a duration written like one."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.formats.tables.numbers import to_numbers
from scenarios.formats.tables.texts import as_text, captured
from scenarios.formats.tables.times import DAY, HOUR, MINUTE, PER_SECOND, Seconds, Times, to_times

_SPAN = (
    r"^(?:(?P<days>\d+) days?,? )?"
    r"(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?)$"
)
_NO_DATE = r"^(1899-12-3[01]|1900-01-01)[ T]"
"""What spreadsheets, and programs that read them, put before a time of day."""
_HOUR_AND_HALF = r"(?i)^(\d\d?) ?([ap]\.?m\.?)$"
_IN_DIGITS = {
    r"^([01]\d|2[0-3])([0-5]\d)$": r"\1:\2",
    r"^([01]\d|2[0-3])([0-5]\d)([0-5]\d)$": r"\1:\2:\3",
}


class TimesOfDay(NamedTuple):
    seconds: Seconds
    """Since midnight, or NaN."""
    offset: Seconds | None
    """Seconds ahead of UTC, if any cell says."""


def to_time_of_day(cells: pa.Array, hours: bool) -> TimesOfDay:
    """Read times like 08:15, 8 PM or 0815, and a spreadsheet's fractions of a day.

    Whole numbers up to 24 are read too, if they are `hours`.
    """
    if pa.types.is_duration(cells.type):
        return TimesOfDay(to_span(cells), offset=None)
    text = pc.replace_substring_regex(as_text(cells), _NO_DATE, "")
    numbers = to_numbers(pc.replace_substring(text, ",", "."), "point")
    text = pc.replace_substring_regex(text, _HOUR_AND_HALF, r"\1:00 \2")
    if np.isfinite(numbers).any():
        text = _with_colons(text)
    stamps = to_times(pc.binary_join_element_wise("1970-01-01", text, " "))
    has_colon = pc.match_substring(text, ":").to_numpy(zero_copy_only=False)
    seconds = np.where(has_colon, stamps.day_first, np.nan)
    # Timetables carry on past midnight, as in 25:10:00.
    spans = to_span(text)
    seconds = np.where(np.isnan(seconds) & (spans < 2 * DAY), spans, seconds)
    finite = numbers[np.isfinite(numbers)]
    are_fractions = ((finite >= 0) & (finite < 1)).all() and finite.any()
    if are_fractions:
        seconds = np.where(np.isnan(seconds), np.round(numbers * DAY), seconds)
    elif hours:
        seconds = np.where(np.isin(numbers, range(25)), HOUR * numbers, seconds)
    return TimesOfDay(seconds, stamps.offset)


def _with_colons(text: pa.Array) -> pa.Array:
    """08:15 for 0815, unless some number isn't such a time, as one of seconds soon wouldn't be."""
    numbers = text.filter(pc.utf8_is_digit(text))
    for spelling, plainly in _IN_DIGITS.items():
        if pc.all(pc.match_substring_regex(numbers, spelling)).as_py():
            return pc.replace_substring_regex(text, spelling, plainly)
    return text


def to_span(cells: pa.Array) -> Seconds:
    """Seconds, from a typed duration or from text like 0:12:30. NaN for anything else."""
    if pa.types.is_duration(cells.type):
        return to_numbers(cells.view(pa.int64()), None) / PER_SECOND[cells.type.unit]
    parts = pc.extract_regex(pc.cast(cells, pa.string()), _SPAN)
    days, hours, minutes, seconds = (
        to_numbers(captured(parts, name), "point")
        for name in ("days", "hours", "minutes", "seconds")
    )
    return DAY * np.nan_to_num(days) + HOUR * hours + MINUTE * minutes + seconds


def at_time_of_day(dates: Times, times: TimesOfDay, hours: bool) -> Times:
    """The dates at these times of day, which may be whole `hours`."""

    def joined(stamps: Seconds) -> Seconds:
        # A date's time may be more exact than the column of hours beside it.
        since_midnight = stamps % DAY
        is_in_that_hour = since_midnight // HOUR * HOUR == times.seconds
        return np.where(hours & is_in_that_hour, stamps, stamps - since_midnight + times.seconds)

    month_first = joined(dates.month_first)
    day_first = month_first if dates.day_first is dates.month_first else joined(dates.day_first)
    offset = dates.offset if times.offset is None else times.offset
    return Times(month_first, day_first, offset, dates.counted)
