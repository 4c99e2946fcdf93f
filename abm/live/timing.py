"""The columns of a live table that hold minutes. They count from now, so no clock is needed."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from abm.live.tables import ColumnNames
from platform_policies.fleet import Fleet
from scenarios.formats.tables import Table
from scenarios.market.draws import Floats, Ints
from scenarios.market.market import Market
from scenarios.settings.scenario import MOST_PERIODS, Scenario


def supplier_time_names(scenario: Scenario) -> ColumnNames:
    names: dict[str, tuple[str, ...]]
    names = {"free_in_minutes": ("free_in_minutes", "minutes_until_free", "busy_minutes")}
    if scenario.is_working_day:
        names["shift_left_minutes"] = ("shift_left_minutes", "shift_ends_in_minutes")
    return names


def request_time_names(scenario: Scenario) -> ColumnNames:
    names: dict[str, tuple[str, ...]]
    names = {"waited_minutes": ("waited_minutes", "minutes_waited", "minutes_since_booking")}
    if scenario.is_working_day:
        names["ready_in_minutes"] = ("ready_in_minutes", "minutes_until_ready")
        names["quoted_minutes"] = ("quoted_minutes", "quote_minutes", "quoted_wait_minutes")
    return names


def numbers_or(table: Table, column: str, if_blank: Floats | float, signed: bool = False) -> Floats:
    """An optional column's numbers."""
    given = np.full(len(table), np.nan)
    if column in table:
        given = table.numbers(column, blanks=True, signed=signed)
    return np.where(np.isnan(given), if_blank, given)


def periods_waited(table: Table, market: Market) -> Ints:
    """From `waited`, or else from `waited_minutes`."""
    from_minutes = np.floor(market.in_periods(numbers_or(table, "waited_minutes", 0)))
    periods = numbers_or(table, "waited", from_minutes.clip(max=MOST_PERIODS))
    if "waited" in table:
        expected = f"a whole number of periods, up to {MOST_PERIODS:,}"
        table.refuse((periods % 1 != 0) | (periods > MOST_PERIODS), "waited", expected)
    return periods.astype(np.int64)


def fleet_of(table: Table, origin: Ints, market: Market, now: float) -> Fleet:
    """All the suppliers of the table, busy or not. Each one's number is their row."""
    free_in = numbers_or(table, "free_in_minutes", 0)
    to_the_end = market.day_minutes - now if market.scenario.is_working_day else np.inf
    # A trip that runs past the end of its driver's shift is finished.
    shift_left = numbers_or(table, "shift_left_minutes", to_the_end, signed=True)
    is_off_duty = (shift_left <= 0) & (free_in == 0)
    table.refuse(is_off_duty, "shift_left_minutes", "above 0 for a driver who isn't busy")
    return Fleet(
        driver=np.arange(len(table)),
        zone=origin.copy(),
        free_minute=now + free_in,
        shift_end=now + np.minimum(shift_left, to_the_end),
    )


def request_times(table: Table, waited: Ints, market: Market, now: float) -> dict[str, Any]:
    """The requests' minutes, as `MarketSide` takes them. Only a working day has any."""
    if not market.scenario.is_working_day:
        return {}
    from_periods = waited.astype(np.float64) * market.scenario.period_minutes
    booked = now - numbers_or(table, "waited_minutes", from_periods)
    ready = now + numbers_or(table, "ready_in_minutes", booked - now, signed=True)
    quoted = numbers_or(table, "quoted_minutes", np.nan)
    return {"booked_minute": booked, "ready_minute": ready, "quote_minutes": quoted}


def waiting_notes(table: Table, waited: Ints, side: str, market: Market) -> Iterator[str]:
    if columns := [column for column in ("waited", "waited_minutes") if column in table]:
        blank = np.all([table.blank(column) for column in columns], axis=0).sum()
        if blank:
            yield f"{blank:,} of the {side}s have a blank `{columns[0]}`, which is taken as 0."
    key, most_periods = _longest_stay(side, market)
    if overdue := int((waited >= most_periods).sum()):
        reminder = " `waited` counts periods." if "waited" in table else ""
        yield (
            f"{overdue:,} of the {side}s have waited as long as '{key}' lets anyone "
            f"stay, and are taken to leave after this period.{reminder}"
        )


def _longest_stay(side: str, market: Market) -> tuple[str, float]:
    """The key that limits how long this side waits, and its limit in periods."""
    scenario = market.scenario
    if side == "supplier":
        most = math.inf if scenario.is_working_day else market.traits.patience.max()
        return "supplier_patience", most
    if scenario.request_patience_minutes is None:
        return "request_patience", max(scenario.request_patience)
    most_minutes = max(scenario.request_patience_minutes)
    return "request_patience_minutes", math.ceil(market.in_periods(most_minutes))
