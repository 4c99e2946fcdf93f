"""A working day's drivers, whose stay is a shift with any number of trips."""

import math
from typing import Any

import numpy as np

from abm.agents.offers import PeriodOffers
from abm.agents.roster import STAYING
from abm.fleet.drivers import Drivers
from abm.fleet.trips import carry_out
from abm.records.events import Activity, Ending
from platform_policies.fleet import Fleet
from platform_policies.market_side import MarketSide
from scenarios.market.day import Day
from scenarios.market.draws import Bools, Floats, Ints
from scenarios.market.window import has_come


class DriversOnShifts(Drivers):
    """Those `present` are the idle ones, longest idle first. A busy driver's `origin` is where
    they will be free."""

    def __init__(self, model: Any, day: Day) -> None:
        super().__init__(model, day)
        assert day.working is not None
        self._shifts, people = day.working.shifts, len(self.id)
        self.patience = np.full(people, math.inf)
        self.destination = self.origin  # A driver on a shift is bound nowhere.
        self.on_shift = np.zeros(people, bool)
        self.shift_start = np.zeros(people)
        self.shift_end = np.zeros(people)
        self.shift_pay = np.zeros(people)
        self.shift_trips = np.zeros(people, np.int64)
        self.free_minute = np.zeros(people)
        self._is_busy = np.zeros(people, bool)
        self._is_moving = np.zeros(people, bool)
        self._counted_pay = np.zeros(people)
        """The part of `shift_pay` that is for requests from after the warm-up."""
        self._shifts_to_come: Ints = np.empty(0, np.int64)
        self._first_period = model.market.first_period_from(self._shifts.start)

    def start_day(self, day: Day, number: int) -> None:
        super().start_day(day, number)
        self.free_minute[:], self._is_busy[:] = 0, False
        self._shifts_to_come = np.flatnonzero(self.attendance.attending[self._shifts.driver])

    def arrive(self) -> None:
        """Trips end, and shifts end and start."""
        self._end_trips()
        self._end_shifts_that_are_over()
        # A shift may be over before any period starts in it, and the driver's next one due.
        while self._start_shifts():
            self._end_shifts_that_are_over()

    def as_seen(self, **more_columns: Any) -> MarketSide:
        return super().as_seen(shift_end=self.shift_end[self.present])

    def fleet(self) -> Fleet:
        drivers = np.flatnonzero(self.on_shift)
        return Fleet(
            driver=drivers,
            zone=self.trips(drivers)[0],
            free_minute=np.maximum(self.free_minute[drivers], self.model.minute),
            shift_end=self.shift_end[drivers],
        )

    def start_trips(self, offers: PeriodOffers) -> None:
        if not offers.assigned.any():
            return
        trips = carry_out(self.model, offers)
        drivers = trips.driver
        now = np.full(len(drivers), self.model.minute)
        self._record_activity(
            Activity.PICKUP, drivers, now, trips.arrival_minute, self.origin[drivers], trips.origin
        )
        self._record_activity(
            Activity.OCCUPIED,
            drivers,
            start_minute=trips.arrival_minute,
            end_minute=trips.free_minute,
            origin=trips.origin,
            destination=trips.destination,
        )
        self.origin[drivers], self.free_minute[drivers] = trips.destination, trips.free_minute
        self.shift_pay[drivers] += trips.pay
        self._counted_pay[drivers] += trips.counted_pay
        self.shift_trips[drivers] += trips.orders
        self.waited[drivers] = 0
        self._is_busy[drivers], self._is_moving[drivers] = True, False

    def move(self) -> None:
        suggestions = self.model.platform.suggest_moves()
        if suggestions is None and not self.kind.is_subclass:
            return
        drivers, origin = self.present, self.trips(self.present)[0]
        destination = self._where_to_wait(origin if suggestions is None else suggestions)
        end = self.model.minute + self.model.market.pricing.time[origin, destination]
        goes = (destination != origin) & (end < self.shift_end[drivers])
        movers, now = drivers[goes], np.full(int(goes.sum()), self.model.minute)
        self._record_activity(
            Activity.MOVING, movers, now, end[goes], origin[goes], destination[goes]
        )
        self.origin[movers], self.free_minute[movers] = destination[goes], end[goes]
        self._is_busy[movers] = self._is_moving[movers] = True
        self.present = drivers[~goes]

    def _where_to_wait(self, suggestions: Ints) -> Ints:
        """What each idle driver decides. Without a suggestion, the built-in rule stays."""
        destination = self.origin[self.present]
        is_new = suggestions != destination
        asked = np.flatnonzero(is_new | self.kind.is_subclass)
        with self.kind.guard(self.model.period):
            for row, supplier in zip(asked.tolist(), self.agents(self.present[asked]), strict=True):
                suggestion = suggestions.item(row) if is_new[row] else None
                destination[row] = supplier.checked_zone_to_wait(suggestion)
        return destination

    def _still_waiting(self) -> Bools:
        return super()._still_waiting() & ~self._is_busy[self.present]

    def _end_stays(self) -> None:
        period_end = self.model.market.minute_of(self.model.period + 1)
        self._leaving = self.present[self.ending[self.present] != STAYING]
        if self.model.is_last_period:
            self._leaving = np.flatnonzero(self.on_shift)
            working = self._leaving[self.ending[self._leaving] == STAYING]
            to_the_end = self.shift_end[working] >= period_end
            self.ending[working] = np.where(to_the_end, Ending.END_OF_DAY, Ending.END_OF_SHIFT)
        self._clock_off(self._leaving, stop_minute=period_end)

    def _end_trips(self) -> None:
        """Those who are free become idle, unless they decide to stop."""
        freed = np.flatnonzero(self._is_busy & has_come(self.free_minute, self.model.minute))
        if not len(freed):
            return
        self._is_busy[freed] = False
        freed = freed[self.free_minute[freed].argsort(kind="stable")]
        if self.kind.is_subclass:  # The built-in `stays` is always true after a trip.
            self.ask_to_stay(freed[~self._is_moving[freed]])
            stops = self.ending[freed] != STAYING
            self._leave_now(freed[stops], stop_minute=-math.inf)  # As their trip ended.
            freed = freed[~stops]
        self.present = np.append(self.present, freed)

    def _end_shifts_that_are_over(self) -> None:
        is_over = has_come(self.shift_end[self.present], self.model.minute)
        if is_over.any():
            leaving, self.present = self.present[is_over], self.present[~is_over]
            self.ending[leaving] = Ending.END_OF_SHIFT
            self._leave_now(leaving, stop_minute=self.model.minute)

    def _start_shifts(self) -> bool:
        """Start those that are due, but for drivers whose last one goes on. Says if any did."""
        shifts, to_come = self._shifts, self._shifts_to_come
        if not len(to_come) or self._first_period[to_come[0]] > self.model.period:
            return False
        due = to_come[self._first_period[to_come] <= self.model.period]
        due = due[~self.on_shift[shifts.driver[due]]]
        _, earliest_of_driver = np.unique(shifts.driver[due], return_index=True)
        due = np.sort(due[earliest_of_driver])
        self._shifts_to_come = np.setdiff1d(to_come, due, assume_unique=True)
        drivers = shifts.driver[due]
        # A trip that ran past the end of one shift puts off the start of the next.
        start = np.maximum(shifts.start[due], self.free_minute[drivers])
        self.shift_start[drivers] = self.free_minute[drivers] = start
        self.shift_end[drivers] = shifts.end[due]
        self.shift_pay[drivers] = self._counted_pay[drivers] = self.shift_trips[drivers] = 0
        self.on_shift[drivers] = True
        self._begin_stays(drivers, shifts.origin[due], minute=start)
        return len(due) > 0

    def _leave_now(self, drivers: Ints, stop_minute: float) -> None:
        self._clock_off(drivers, stop_minute)
        for supplier in self.agents(drivers):
            supplier.remove()

    def _clock_off(self, drivers: Ints, stop_minute: float) -> None:
        """End shifts at `stop_minute` at the latest, though a trip under way is finished."""
        if not len(drivers):
            return
        start = self.shift_start[drivers]
        end = np.minimum(self.shift_end[drivers], stop_minute).clip(min=self.free_minute[drivers])
        self.free_minute[drivers] = end
        market = self.model.market
        counted_hours = guaranteed_hours = market.counted.overlap(start, end) / 60
        if market.scenario.strict_shifts:
            booked_end = np.minimum(end, self.shift_end[drivers])
            guaranteed_hours = market.counted.overlap(start, booked_end) / 60
        pay = self._counted_pay[drivers]
        top_up = self.model.platform.checked_top_ups(pay, guaranteed_hours) * (counted_hours > 0)
        self.attendance.add_shifts(drivers, pay + top_up, counted_hours)
        self.on_shift[drivers] = False
        self.model.record(
            "departure",
            supplier=self.id[drivers],
            segment=self.day.segment[drivers],
            ending=self.ending[drivers],
            waited=self.waited[drivers],
            minute=end,
            start_minute=start,
            end_minute=end,
            top_up=top_up,
        )

    def _record_activity(
        self,
        activity: Activity,
        drivers: Ints,
        start_minute: Floats,
        end_minute: Floats,
        origin: Ints,
        destination: Ints,
    ) -> None:
        self.model.record(
            "activity",
            supplier=self.id[drivers],
            segment=self.day.segment[drivers],
            activity=np.full(len(drivers), activity),
            minute=start_minute,
            start_minute=start_minute,
            end_minute=end_minute,
            origin=origin,
            destination=destination,
        )
