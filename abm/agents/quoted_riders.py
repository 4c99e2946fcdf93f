"""A working day's riders: they get a quote and may book, and they may cancel when matched."""

from typing import Any

import numpy as np

from abm.agents.request import Quote
from abm.agents.riders import Riders
from abm.plugins.scenario_code import AgentKind
from abm.records.events import Ending, Event
from platform_policies.market_side import MarketSide
from scenarios.market.day import Day
from scenarios.market.draws import Bools, Floats, Ints


class QuotedRiders(Riders):
    """The roster of a working day's requests."""

    def __init__(self, model: Any, kind: AgentKind, day: Day, first_id: int) -> None:
        super().__init__(model, kind, day, first_id)
        assert day.working is not None
        self.booked_minute = day.working.booked_minute
        self.ready_minute = day.working.ready_minute
        self._multipliers: Floats | None = None
        self.usual_fare, self._error = day.fare, day.working.rider_error
        self.appeal = np.zeros(len(day.requests))
        """Each one's utility of the trip with no wait, with their own error."""

    def arrive(self) -> None:
        """The platform sets its prices before it knows who will ask for a quote."""
        self._multipliers = self.model.platform.set_prices()
        self.last_quotes = self.last_quotes[:0]
        super().arrive()

    def as_seen(self, **more_columns: Any) -> MarketSide:
        service, riders = self.model.platform.runner.service, self.present
        if not service.has_deadlines:
            return super().as_seen()
        ride_minutes = self.model.market.pricing.time[self.trips(riders)]
        latest_pickup = service.latest_pickup(self.booked_minute[riders], ride_minutes)
        return super().as_seen(latest_pickup=latest_pickup)

    def confirm(self, riders: Ints, wait_minutes: Floats) -> Bools:
        """Each of these riders is matched, and hears the real wait. Returns who cancels."""
        with self.kind.guard(self.model.period):
            decisions = zip(self.agents(riders), wait_minutes.tolist(), strict=True)
            cancels = np.array([request.checked_cancelling(wait) for request, wait in decisions])
        self.ending[riders] = np.where(cancels, Ending.LATE_CANCEL, Ending.MATCHED)
        return cancels

    def _admit(self, riders: Ints) -> Ints:
        """Quote each newcomer a fare and a wait. Those who don't book leave at once."""
        self._quote(riders)
        quotes = map(
            Quote,
            self.fare[riders].tolist(),
            self.quote_minutes[riders].tolist(),
            self.multiplier[riders].tolist(),
        )
        with self.kind.guard(self.model.period):
            decisions = zip(self.agents(riders), quotes, strict=True)
            booked = np.array([request.checked_booking(quote) for request, quote in decisions])
        self.record(
            "quote",
            riders,
            minute=self.booked_minute[riders],
            origin=self.origin[riders],
            fare=self.fare[riders],
            multiplier=self.multiplier[riders],
            wait_minutes=self.quote_minutes[riders],
            booked=booked,
        )
        lost = riders[~booked]
        self.ending[lost] = Ending.NOT_BOOKED
        self._record_departures(lost)
        for request in self.agents(lost):
            request.remove()
        admitted: Ints = riders[booked]
        return admitted

    def _quote(self, riders: Ints) -> None:
        model, pricing = self.model, self.model.market.pricing
        origin, destination = self.trips(riders)
        self.last_quotes = origin
        if self._multipliers is not None:
            self.multiplier[riders] = self._multipliers[origin]
            self.fare[riders] *= self.multiplier[riders]
        since_asking = model.minute - self.booked_minute[riders]
        soonest = model.platform.checked_quotes(origin, model.drivers.fleet())
        self.quote_minutes[riders] = since_asking + soonest
        self.appeal[riders] = self._error[riders] + model.market.rider_utility.appeal(
            multiplier=self.multiplier[riders],
            fare=self.fare[riders],
            ride_miles=pricing.distance[origin, destination],
            ride_minutes=pricing.time[origin, destination],
        )

    def record(self, event: Event, riders: Ints, **columns: Any) -> None:
        """Each record also says when its rider asked for a quote."""
        if event == "arrival":
            columns["minute"] = self.booked_minute[riders]
            columns["ready_minute"] = self.ready_minute[riders]
        if len(riders):
            super().record(event, riders, booked_minute=self.booked_minute[riders], **columns)
