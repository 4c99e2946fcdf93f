"""The keys of a working day: drivers on shifts, time at the kerb, and riders who react."""

from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from scenarios.settings.declaration import Group, Needs, Plausible, Unit, WhatIf, key
from scenarios.settings.key_types import (
    MINUTES_IN_A_YEAR,
    Chance,
    MinuteRange,
    Minutes,
    PatienceInMinutes,
    Size,
    is_finite_number,
)
from scenarios.settings.market_keys import MOST_ARRIVALS, MOST_PERIODS
from scenarios.settings.money_keys import MoneyKeys
from scenarios.settings.paths import key_text
from scenarios.settings.utility_tables import RiderUtility


def _as_driver_counts(value: Any) -> int | tuple[int, ...]:
    is_list = isinstance(value, list | tuple)
    counts = value if is_list else [value]
    all_whole = all(is_finite_number(count) and count == int(count) for count in counts)
    if not all_whole or not 0 < len(counts) <= MOST_PERIODS:
        raise ValueError("should be a whole number of drivers, or a list such as [80, 120, 100]")
    if not 0 <= min(counts) <= max(counts) <= MOST_ARRIVALS:
        raise ValueError(f"should be from 0 to {MOST_ARRIVALS:,} drivers")
    return tuple(map(int, counts)) if is_list else int(value)


def _as_one_table(value: Any) -> str:
    path = None if isinstance(value, list | tuple | set) else key_text(value, "shifts")
    if not isinstance(path, str) or not path:
        raise ValueError("should be one table: a file's path, or a DataFrame")
    return path


DriverCounts = Annotated[int | tuple[int, ...], BeforeValidator(_as_driver_counts)]
TablePath = Annotated[str, PlainValidator(_as_one_table)]
"""Pydantic's own check of text would turn a `CarriedFile` into a plain path."""

_PLAUSIBLE_RIDER_WEIGHTS = {
    "constant": Plausible(-2, 5, 0.1),
    "surge": Plausible(-5, 0, 0.1),
    "wait_minutes": Plausible(-0.5, 0, 0.01),
    "fare": Plausible(-0.5, 0, 0.01),
    "ride_miles": Plausible(-0.5, 0.5, 0.01),
    "ride_minutes": Plausible(-0.5, 0.5, 0.01),
}


def _on_a_working_day(scenario: "WorkingDayKeys") -> bool:
    return scenario.is_working_day


class WorkingDayKeys(MoneyKeys):
    """The keys of a working day. With none of them set, a supplier leaves after one trip."""

    online: DriverCounts | None = key(
        None,
        "Drivers on shift: a number, or a list over equal parts of the day. Makes a working day.",
        label="Drivers on shift",
        plausible=Plausible(10, 300, 10),
        group=Group.WORKING_DAY,
        what_if=WhatIf.ALWAYS,
    )
    shifts: TablePath | None = key(
        None,
        "In place of `online`, a table of shifts: start, end, place, and optionally the driver.",
        label="Table of shifts",
        is_path=True,
    )
    pickup_overhead_minutes: Minutes = key(
        0.0,
        "Added to every pickup, for setting off and finding the rider.",
        label="Minutes added to a pickup",
        unit=Unit.MINUTES,
        plausible=Plausible(0, 5, 0.25),
        group=Group.WORKING_DAY,
        listed_if=_on_a_working_day,
        what_if=WhatIf.UNLESS_CITED,
    )
    boarding_minutes: Minutes = key(
        0.0,
        "Spent at the origin of each trip.",
        label="Minutes of boarding",
        unit=Unit.MINUTES,
        plausible=Plausible(0, 5, 0.25),
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
        listed_if=_on_a_working_day,
        what_if=WhatIf.UNLESS_CITED,
    )
    dropoff_minutes: Minutes = key(
        0.0,
        "Spent at each destination. A drop-off counts as made halfway through.",
        label="Minutes of a drop-off",
        unit=Unit.MINUTES,
        plausible=Plausible(0, 5, 0.25),
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
        listed_if=_on_a_working_day,
        what_if=WhatIf.UNLESS_CITED,
    )
    request_patience_minutes: PatienceInMinutes | None = key(
        None,
        "Minutes that a request stays, in place of `request_patience`: a range, or one.",
        label="Minutes a request waits",
        unit=Unit.MINUTES,
        group=Group.WORKING_DAY,
        what_if=WhatIf.ALWAYS,
    )
    preparation_minutes: MinuteRange | None = key(
        None,
        "How long after booking an order is ready to be picked up: a range of minutes, or one.",
        label="Minutes until an order is ready",
        unit=Unit.MINUTES,
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
        what_if=WhatIf.UNLESS_CITED,
    )
    max_door_minutes: float | None = key(
        None,
        "No trip is offered that would make a drop-off later than this after its booking.",
        gt=0,
        le=MINUTES_IN_A_YEAR,
        label="Most minutes from booking to the door",
        unit=Unit.MINUTES,
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
    )
    strict_shifts: bool = key(
        False,
        "Whether no pickup may fall after a shift's end, and `min_pay_per_hour` stops there too.",
        label="Pickups only within the shift",
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
    )
    reoffer: bool | None = key(
        None,
        "Whether a request may be shown again to a supplier who rejected or ignored a menu with "
        "it. Unset, true, but false on a working day.",
        label="A declined request may be shown again",
        group=Group.WORKING_DAY,
        listed_if=_on_a_working_day,
        what_if=WhatIf.ALWAYS,
    )
    warm_up_minutes: Minutes = key(
        0.0,
        "The start of the day, which is left out of the indicators.",
        label="Minutes left out at the start",
        unit=Unit.MINUTES,
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
    )
    min_pay_per_hour: Size = key(
        0.0,
        "The platform tops up each shift's pay to this much an online hour.",
        label="Least pay an online hour",
        unit=Unit.MONEY,
        plausible=Plausible(0, 50, 1),
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
    )
    demand_spread: float = key(
        0.0,
        "Each day's `requests` is multiplied by a lognormal factor with mean 1 and this deviation.",
        ge=0,
        le=1,
        label="How much demand differs between days",
        unit=Unit.SHARE,
        plausible=Plausible(0, 0.5, 0.01),
        group=Group.WORKING_DAY,
        what_if=WhatIf.UNLESS_CITED,
    )
    reservation_wage: float | None = key(
        None,
        "Over several `days`, a day's experience is pay per online hour over this, and at most 1.",
        gt=0,
        le=1e12,
        label="Pay an hour that satisfies a driver",
        unit=Unit.MONEY,
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
        what_if=WhatIf.UNLESS_CITED,
    )
    follow_chance: Chance = key(
        1.0,
        "Chance that an idle driver follows a move that the platform suggests.",
        label="Chance that a driver moves as asked",
        unit=Unit.SHARE,
        plausible=Plausible(0, 1, 0.05),
        group=Group.WORKING_DAY,
        needs=Needs.SHIFTS,
        what_if=WhatIf.UNLESS_CITED,
    )
    rider_utility: RiderUtility | None = key(
        None,
        "What a trip is worth to a rider: a table of weights for `constant`, `surge`, "
        "`wait_minutes`, `fare`, `ride_miles` and `ride_minutes`. Unset, everybody books.",
        label="What trips are worth to riders",
        group=Group.WORKING_DAY,
        example="{constant = 1.2, surge = -1.8, wait_minutes = -0.05}",
        needs=Needs.SHIFTS,
        what_if=WhatIf.ALWAYS,
        weight_label="Appeal to riders of {}",
        weights=_PLAUSIBLE_RIDER_WEIGHTS,
    )

    @property
    def is_working_day(self) -> bool:
        """Whether drivers work shifts, and don't leave after a trip."""
        return self.online is not None or self.shifts is not None

    @property
    def reoffers(self) -> bool:
        """Whether a request may be shown again to a supplier who turned down a menu with it."""
        return not self.is_working_day if self.reoffer is None else self.reoffer

    @property
    def takes_first_offer(self) -> bool:
        """Whether drivers have no tastes: on a shift, the paper's utility has no place."""
        return self.is_working_day and not self.has_utility

    @property
    def has_period_length(self) -> bool:
        """Whether `period_minutes` is set, or its default has an effect."""
        in_minutes = self.is_working_day or self.request_patience_minutes is not None
        return in_minutes or super().has_period_length

    @property
    def day_minutes(self) -> float:
        """The length of a day, or of the window that is replayed."""
        return self.replay_minutes if self.replay_start else self.periods * self.period_minutes
