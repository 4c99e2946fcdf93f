"""The indicators that only a working day has, each declared once."""

import math
from functools import cache
from typing import Any

import numpy as np

from abm.records.events import Activity
from abm.records.indicators import INDICATORS, LESS, MORE, NEITHER, Indicator, Values, indicators
from abm.records.tally import Tally, ratio
from abm.records.working_day_totals import WorkingDayTotals


class WorkingDayTally(Tally):
    """A `Tally` with the drivers' time, up to the minute `now` of the day numbered `today`."""

    totals: WorkingDayTotals

    def __init__(self, totals: WorkingDayTotals, *, today: int, now: float, **more: Any) -> None:
        super().__init__(totals, **more)
        self.online_minutes = float(totals.online_minutes(now)[self._segments].sum())
        self.busy_minutes = totals.busy_minutes(today, now)[self._segments].sum(axis=0)

    def per_online_hour(self, amount: float) -> float | None:
        return ratio(60 * amount, self.online_minutes)

    def share_of_time(self, activity: Activity) -> float | None:
        return ratio(self.busy_minutes[activity], self.online_minutes)

    def idle_share(self) -> float | None:
        return ratio(max(self.online_minutes - self.busy_minutes.sum(), 0), self.online_minutes)

    def wait_p90(self) -> float | None:
        return float(np.percentile(self.totals.waits, 90)) if len(self.totals.waits) else None

    def surplus(self) -> float | None:
        known = self.totals.prices_matter and math.isfinite(self.totals.surplus)
        return self.per_day(self.totals.surplus) if known else None


WORKING_DAY_INDICATORS = {
    "trips": Indicator(
        "platform",
        MORE,
        "Requests that were carried. Money comes from these alone.",
        label="Trips per day",
        formula=lambda tally: tally.count_per_day(tally.trips),
        shown="headline",
        by_segment=True,
        is_sum=True,
    ),
    "bundled_share": Indicator(
        "platform",
        NEITHER,
        "Share of trips that were carried together with another.",
        label="Share of trips in bundles",
        formula=lambda tally: ratio(tally.sum("bundled"), tally.trips),
        shown="unless 0",
        of_trips=True,
    ),
    "online_hours": Indicator(
        "suppliers",
        NEITHER,
        "Sum of the hours on shift, busy or idle.",
        label="Online hours per day",
        formula=lambda tally: tally.per_day(tally.online_minutes / 60),
        shown="always",
        by_segment=True,
        is_sum=True,
    ),
    "pay_per_online_hour": Indicator(
        "suppliers",
        MORE,
        "`supplier_pay` / `online_hours`.",
        label="Pay per online hour",
        formula=lambda tally: tally.per_online_hour(tally.pay),
        unit="money",
        shown="headline",
        by_segment=True,
    ),
    "trips_per_online_hour": Indicator(
        "suppliers",
        MORE,
        "`trips` / `online_hours`.",
        label="Trips per online hour",
        formula=lambda tally: tally.per_online_hour(tally.trips),
        by_segment=True,
    ),
    "idle_share": Indicator(
        "suppliers",
        LESS,
        "Share of online time spent waiting for a match.",
        label="Share of online time idle",
        formula=WorkingDayTally.idle_share,
        shown="always",
        by_segment=True,
    ),
    "pickup_share": Indicator(
        "suppliers",
        LESS,
        "Share of it on the way to a pickup.",
        label="Share of online time on the way",
        formula=lambda tally: tally.share_of_time(Activity.PICKUP),
        by_segment=True,
    ),
    "occupied_share": Indicator(
        "suppliers",
        MORE,
        "Share of it from reaching an origin to the end of the last drop-off.",
        label="Share of online time occupied",
        formula=lambda tally: tally.share_of_time(Activity.OCCUPIED),
        by_segment=True,
    ),
    "moving_share": Indicator(
        "suppliers",
        NEITHER,
        "Share of it driving empty to wait elsewhere. The four shares add up to 1.",
        label="Share of online time moving",
        formula=lambda tally: tally.share_of_time(Activity.MOVING),
        shown="unless 0",
        by_segment=True,
    ),
    "acceptance_rate": Indicator(
        "suppliers",
        MORE,
        "Share of non-empty menus from which something was picked.",
        label="Share of menus with a pick",
        formula=lambda tally: ratio(tally.picks, tally.menus),
        shown="always",
        by_segment=True,
    ),
    "booked_share": Indicator(
        "requests",
        MORE,
        "Share of those who asked for a quote who booked.",
        label="Share of quotes booked",
        formula=lambda tally: ratio(tally.requests, tally.totals.quotes),
        shown="always",
    ),
    "late_cancel_share": Indicator(
        "requests",
        LESS,
        "Share of those who booked who cancelled after a match.",
        label="Share of bookings cancelled after a match",
        formula=lambda tally: ratio(tally.totals.late_cancels, tally.requests),
        shown="unless 0",
    ),
    "total_wait_minutes": Indicator(
        "requests",
        LESS,
        "Mean minutes from booking until the driver is there, over trips.",
        label="Total wait (minutes)",
        formula=lambda tally: ratio(tally.totals.waits.sum(), tally.trips),
        shown="headline",
        of_trips=True,
    ),
    "total_wait_p90_minutes": Indicator(
        "requests",
        LESS,
        "The 90th percentile of that wait.",
        label="90th percentile of total wait (minutes)",
        formula=WorkingDayTally.wait_p90,
        of_trips=True,
    ),
    "door_minutes": Indicator(
        "requests",
        LESS,
        "Mean minutes from booking to the drop-off.",
        label="Booking to drop-off (minutes)",
        formula=lambda tally: ratio(tally.totals.door_minutes, tally.trips),
        of_trips=True,
    ),
    "rider_surplus": Indicator(
        "requests",
        MORE,
        "Sum over trips of the rider's utility, in money. Missing where price has no weight.",
        label="Riders' surplus per day",
        formula=WorkingDayTally.surplus,
        unit="money",
        is_sum=True,
        of_trips=True,
    ),
}
BY_HOUR = ("revenue", "fares", "supplier_pay", "served_share", "pickup_minutes")
"""Those of every market that the table of hours has too."""
_STILL_SHOWN = (*BY_HOUR, "bonuses")
"""The other rows of a table of means are about one stay, and say little of a shift."""
_LABELS_OF_BOOKINGS = {
    "served_share": "Share of bookings served",
    "cancelled_share": "Share of bookings cancelled before a match",
}
"""These shares leave out whoever didn't book, so they are no shares of all requests."""


@cache
def declared_indicators(working_day: bool) -> dict[str, Indicator]:
    """All the indicators of a market, with `shown` and `label` set for it."""
    if not working_day:
        return INDICATORS
    of_every_market = {
        name: indicator._replace(
            label=_LABELS_OF_BOOKINGS.get(name, indicator.label),
            shown=indicator.shown if name in _STILL_SHOWN else "on request",
        )
        for name, indicator in INDICATORS.items()
    }
    return of_every_market | WORKING_DAY_INDICATORS


def all_indicators(tally: Tally) -> Values:
    """Those of every market, and then a working day's if the tally is of one."""
    values = indicators(tally)
    if isinstance(tally, WorkingDayTally):
        for name, indicator in WORKING_DAY_INDICATORS.items():
            if tally.segment is None or indicator.by_segment:
                values[name] = indicator.formula(tally)
    return values
