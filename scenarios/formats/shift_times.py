"""When shifts start and end, in minutes from the day's start, however a table writes it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.texts import text_or_blanks
from scenarios.formats.tables.time_of_day import to_time_of_day
from scenarios.formats.tables.times import DAY, Order, Seconds, Times, to_times
from scenarios.formats.trip_logs.window import opening_of, written
from scenarios.notes import WARNING
from scenarios.settings.scenario import Scenario

_SIDES = ("start", "end")
_ORDERS: tuple[Order, Order] = ("day-first", "month-first")
_LONGEST_NIGHT_SHIFT = 12 * 3600
"""In seconds. A longer one that seems to pass midnight more likely has its two times swapped."""
_LAST_HOUR = 36
"""Rosters that count in hours go on past 24 for a night shift."""


def shift_minutes(table: Table, scenario: Scenario, notes: list[str]) -> tuple[Floats, Floats]:
    """Each row's start and end. The first start shows whether they are minutes, times or dates.

    Raises:
        InputError: If a cell is of another kind, or a shift doesn't end after it starts.
    """
    first_start = table.cells["start"][:1]
    if np.isfinite(_time_of_day(first_start)[0]):
        start, end = _from_clock(table, scenario, notes)
    elif _is_date(_dates(first_start, scenario.date_order))[0]:
        moments = _read_dates(table, _SIDES, scenario, notes)
        start, end = _since_opening(moments["start"], moments["end"], scenario, notes)
    else:
        start, end = _from_minutes(table, scenario, notes)
    backwards = np.flatnonzero(end <= start)
    if len(backwards):
        row = int(backwards[0])
        start_text, end_text = (table.text(side)[row] for side in _SIDES)
        raise table.error(
            row, f"the end, {end_text:.40}, is not after the start, {start_text:.40}."
        )
    return start, end


def _from_minutes(table: Table, scenario: Scenario, notes: list[str]) -> tuple[Floats, Floats]:
    start, end = (table.loose_numbers(side) for side in _SIDES)
    expected = "minutes from the day's start"
    table.refuse(~np.isfinite(start[:1]), "start", f"{expected}, a time like 08:30, or a date-time")
    for side, minutes in (("start", start), ("end", end)):
        table.refuse(~np.isfinite(minutes), side, f"{expected}, as the first start is")
    _refuse_several_days(table)
    if doubt := _doubt_about_minutes(start, end, scenario.day_minutes):
        notes.append(
            f"{WARNING}the times in {table.path.name} were read as {expected}, but look like "
            f"{doubt}. If they are times of day, write them like 08:30."
        )
    return start, end


def _doubt_about_minutes(start: Floats, end: Floats, day_minutes: float) -> str:
    """What else the numbers look like, if anything."""
    numbers = np.concatenate([start, end])
    if numbers.max() <= _LAST_HOUR and numbers.max() < day_minutes:
        return "fractions of a day" if numbers.max() <= 1 else "hours"
    # 830 and 1700 are quarters on a clock, and no round numbers of minutes.
    on_quarters = np.isin(numbers % 100, (0, 15, 30, 45)).all() and numbers.max() <= 2400
    if on_quarters and (numbers % 15).any() and numbers.max() > day_minutes:
        return "hours and minutes with no colon"
    return ""


def _from_clock(table: Table, scenario: Scenario, notes: list[str]) -> tuple[Floats, Floats]:
    """From times of day, with their dates in other columns or with none."""
    start, end = (_time_of_day(table.cells[side]) for side in _SIDES)
    for side, seconds in (("start", start), ("end", end)):
        table.refuse(np.isnan(seconds), side, "a time of day like 08:30, as the first start is")
    has_dates = "start_date" in table and _is_date(_dates(table.cells["start_date"], None))[0]
    if has_dates and "end_date" in table:
        days = _read_dates(table, ("start_date", "end_date"), scenario, notes)
        start, end = start + _midnight(days["start_date"]), end + _midnight(days["end_date"])
        return _since_opening(start, end, scenario, notes)

    at_night = (end < start) & (end + DAY - start <= _LONGEST_NIGHT_SHIFT)
    if at_night.any():
        end = end + DAY * at_night
        notes.append(f"Shifts that were taken to end after midnight: {at_night.sum():,}.")
    if has_dates:
        midnight = _midnight(_read_dates(table, ("start_date",), scenario, notes)["start_date"])
        return _since_opening(start + midnight, end + midnight, scenario, notes)

    _refuse_several_days(table)
    if scenario.replay_start is None:
        return _since_opening(start, end, scenario, notes)
    return _in_window(start, end, opening_of(scenario.replay_start), scenario.day_minutes)


def _in_window(
    start: Seconds, end: Seconds, opening: float, day_minutes: float
) -> tuple[Floats, Floats]:
    """A shift with no date is the next one from the opening, or the one under way then.

    Of those two, it is the one that has more of its time in the window.
    """
    length, until_next = end - start, (start - opening) % DAY
    left_of_previous = until_next - DAY + length
    seen_of_next = np.minimum(length, 60 * day_minutes - until_next)
    start = until_next - DAY * (left_of_previous > np.maximum(seen_of_next, 0))
    return start / 60, (start + length) / 60


def _since_opening(
    start: Seconds, end: Seconds, scenario: Scenario, notes: list[str]
) -> tuple[Floats, Floats]:
    """The day opens at `replay_start`, or else with the first shift."""
    earliest = float(start.min())
    if scenario.replay_start is None:
        opening = earliest
        notes.append(f"The day starts with the earliest of the shifts, at {written(opening)}.")
    elif (opening := opening_of(scenario.replay_start)) < DAY:
        if np.ptp(_midnight(start)) > 0:
            raise InputError(
                "The `shifts` start on several days, so `replay_start` needs a date too, as in "
                f"{written(earliest // DAY * DAY + opening)}."
            )
        opening += earliest // DAY * DAY
    return (start - opening) / 60, (end - opening) / 60


def _read_dates(
    table: Table, columns: tuple[str, ...], scenario: Scenario, notes: list[str]
) -> dict[str, Seconds]:
    """These columns as seconds since 1970, on one clock."""
    times = {column: _dates(table.cells[column], scenario.date_order) for column in columns}
    expected = "a date like 2024-03-01 08:30, as the first start is"
    for column in columns:
        table.refuse(~_is_date(times[column]), column, expected)
    order = scenario.date_order or _only_order(table, times, notes)
    for column in columns:
        table.refuse(np.isnan(times[column].read(order)), column, f"a date that is {order}")
    first = times[columns[0]]
    if first.counted is not None:
        taken_for = "Unix times" if first.counted == "unix" else "a spreadsheet's dates"
        notes.append(f"The numbers in {table.path.name} were read as {taken_for}.")
    moments = {column: times[column].read(order) for column in columns}
    if first.offset is None:
        return moments

    # A night on which the clocks change has two offsets.
    clock = first.offset[moments[columns[0]].argmin()]
    for column in columns:
        if (offset := times[column].offset) is not None:
            moments[column] = moments[column] + np.nan_to_num(clock - offset)
    if scenario.replay_start is not None:
        notes.append(
            f"{WARNING}the times in {table.path.name} have a time zone, and `replay_start` was "
            "taken to be in it. Check that the trip log's times are on the same clock."
        )
    return moments


def _only_order(table: Table, times: dict[str, Times], notes: list[str]) -> Order:
    """Whether the day or the month comes first, where the user didn't say."""
    day_first, month_first = (
        np.concatenate([column.read(order) for column in times.values()]) for order in _ORDERS
    )
    if np.array_equal(day_first, month_first):
        return "day-first"
    if np.isfinite(day_first).all() == np.isfinite(month_first).all():
        row = int(np.argmax(day_first != month_first)) % len(table)
        raise table.error(
            row,
            "the dates don't show whether the day or the month comes first. Set `date_order` to "
            "`day-first` or `month-first`.",
        )
    order: Order = "day-first" if np.isfinite(day_first).all() else "month-first"
    notes.append(f"The dates in {table.path.name} were read {order}, as some can only be.")
    return order


def _refuse_several_days(table: Table) -> None:
    """A week's roster with no dates would put all its drivers on one day."""
    if "start_date" in table:
        _, day = table.labels("start_date")
        expected = "the same in every row. Keep one day's shifts, or give dates and times of day"
        table.refuse(day != day[0], "start_date", expected)


def _time_of_day(cells: pa.Array) -> Seconds:
    """Seconds since midnight, and NaN for any other cell, a bare number included."""
    if pa.types.is_duration(cells.type):
        return to_time_of_day(cells, hours=False)[0]
    text = text_or_blanks(cells)
    # The hours after midnight may go on from 24:00, and are read only if they have seconds.
    text = pc.replace_substring_regex(text, r"^((?:2[4-9]|3\d):\d\d)$", r"\1:00")
    is_clock = pc.match_substring_regex(text, r"(?i):|[ap]\.?m\.?$")
    return to_time_of_day(pc.if_else(is_clock, text, ""), hours=False)[0]


def _dates(cells: pa.Array, order: Order | None) -> Times:
    is_typed = pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type)
    return to_times(cells if is_typed else text_or_blanks(cells), order)


def _is_date(times: Times) -> NDArray[np.bool_]:
    return np.isfinite(times.either)


def _midnight(moments: Seconds) -> Seconds:
    return moments // DAY * DAY
