"""The indicators by which each party's outcome is judged, and the words for them."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from viz.numbers import number
from viz.rows import in_minutes
from viz.units import Units

PLATFORM, SUPPLIERS, REQUESTS = "the platform", "suppliers", "requests"


class Measure(NamedTuple):
    """An indicator that a verdict ranks the policies by."""

    indicator: str
    party: str
    name: str
    best: str
    """As in "erm earned the most", in a sentence about the party."""
    feat: str
    """The same, for a sentence that doesn't name the party."""
    unit: str = ""
    more: str = "more"
    less: str = "less"
    dissent: str = ""
    """That a rival does better on it, where "Requests do better under {}" would say too much."""

    @property
    def is_share(self) -> bool:
        return self.indicator.endswith("_share")

    def figure(self, value: float, units: Units, scale: float | None = None) -> str:
        if self.is_share:
            return f"{value:z.1%}"
        return units.money(value, scale) if units.is_money(self.indicator) else number(value, scale)

    def amount(self, value: float, units: Units) -> str:
        """The figure with its unit."""
        return f"{self.figure(value, units)} {self.unit}".rstrip()

    def gaps(self, differences: Sequence[float], units: Units) -> str:
        """One difference, or the two ends of its interval, with the unit."""
        if self.is_share:
            return f"{' to '.join(f'{100 * gap:z.1f}' for gap in differences)} percentage points"
        scale = max(map(abs, differences))
        figures = " to ".join(self.figure(gap, units, scale) for gap in differences)
        return f"{figures} {self.unit}".rstrip()


REVENUE = Measure(
    "revenue", PLATFORM, "revenue", best="earned the most", feat="earned the most", unit="a day"
)
TOTAL_PAY = Measure(
    "supplier_pay",
    SUPPLIERS,
    "total pay",
    best="gave the highest total pay",
    feat="gave suppliers the highest total pay",
    unit="a day",
)
SUPPLIER_WAIT = Measure(
    "supplier_wait",
    SUPPLIERS,
    "the mean wait",
    best="had the shortest wait",
    feat="kept suppliers waiting least",
    unit="periods",
    more="longer",
    less="shorter",
)
MATCHED_SHARE = Measure(
    "matched_share",
    SUPPLIERS,
    "the share matched",
    best="matched the largest share",
    feat="matched the most suppliers",
    more="more suppliers",
)
SERVED_SHARE = Measure(
    "served_share",
    REQUESTS,
    "the share served",
    best="served the largest share",
    feat="served the most requests",
    more="more requests",
)


PAY_PER_ONLINE_HOUR = Measure(
    "pay_per_online_hour",
    SUPPLIERS,
    "pay",
    best="paid the most",
    feat="paid the most per online hour",
    unit="an online hour",
    dissent="An online hour pays more under {}.",
)
OCCUPIED_SHARE = Measure(
    "occupied_share",
    SUPPLIERS,
    "the share of online time occupied",
    best="had the largest share of online time occupied",
    feat="kept drivers occupied most",
    dissent="Drivers are occupied more under {}.",
)
TRIPS = Measure(
    "trips",
    REQUESTS,
    "the number of trips",
    best="made the most trips",
    feat="carried the most riders",
    unit="a day",
    less="fewer",
    dissent="{} carries the most riders.",
)
TOTAL_WAIT = Measure(
    "total_wait_minutes",
    REQUESTS,
    "the total wait",
    best="had the shortest total wait",
    feat="kept riders waiting least",
    unit="minutes",
    more="longer",
    less="shorter",
    dissent="Riders wait less under {}.",
)
DELIVERIES = TRIPS._replace(
    name="the number of deliveries",
    best="made the most deliveries",
    feat="delivered the most orders",
    dissent="{} delivers the most orders.",
)
TIME_TO_THE_DOOR = TOTAL_WAIT._replace(
    indicator="door_minutes",
    name="the time to the door",
    best="had the shortest time to the door",
    feat="was quickest to the door",
    dissent="Orders reach the door sooner under {}.",
)
WAITS_ON_SHIFTS = (TOTAL_WAIT, TIME_TO_THE_DOOR)


def measures_of(runs: pd.DataFrame, units: Units) -> list[Measure]:
    """In the order in which they decide: revenue, and then those that break a tie."""
    # A sweep may have other markets too, and then only what all of them measure will do.
    if units.working_day and "trips" in runs and runs["trips"].notna().all():
        # Pay that only covers the cost of pickups is highest where they are longest.
        for_drivers = PAY_PER_ONLINE_HOUR if units.paid else OCCUPIED_SHARE
        # The total wait ends when a courier reaches the restaurant, which no customer notices.
        for_requests = (DELIVERIES, TIME_TO_THE_DOOR) if units.delivery else (TRIPS, TOTAL_WAIT)
        return [REVENUE, for_drivers, *for_requests]
    return [REVENUE, _for_suppliers(runs, units), SERVED_SHARE]


def _for_suppliers(runs: pd.DataFrame, units: Units) -> Measure:
    def ever(indicator: str) -> bool:
        return indicator in runs and bool(runs[indicator].max() > 0)

    if units.paid and ever("supplier_pay"):
        return TOTAL_PAY
    if ever("quit_share"):
        return MATCHED_SHARE  # Those who quit stop waiting, so a short wait proves nothing.
    (wait,) = in_minutes([SUPPLIER_WAIT.indicator], runs)
    if wait == SUPPLIER_WAIT.indicator:
        return SUPPLIER_WAIT
    return SUPPLIER_WAIT._replace(indicator=wait, unit="minutes")
