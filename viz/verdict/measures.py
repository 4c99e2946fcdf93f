"""The indicators by which each party's outcome is judged, and the words for them."""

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


def measures_of(runs: pd.DataFrame, units: Units) -> list[Measure]:
    """In the order in which they decide: revenue, and then those that break a tie."""
    # A sweep may have other markets too, and then only what all of them measure will do.
    if units.working_day and "trips" in runs and runs["trips"].notna().all():
        return [REVENUE, PAY_PER_ONLINE_HOUR, TRIPS, TOTAL_WAIT]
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
