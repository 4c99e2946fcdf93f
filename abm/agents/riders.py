"""One day's requests: they arrive, wait, and leave."""

from typing import Any

import numpy as np

from abm.agents.request import Request
from abm.agents.roster import STAYING, Roster
from abm.plugins.scenario_code import AgentKind
from abm.records.events import Ending, Event
from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.market.day import Day
from scenarios.market.draws import Floats, Ints


class Riders(Roster[Request]):
    """The roster of a day's requests. A *rider* is a request's position among the day's."""

    def __init__(self, model: Any, kind: AgentKind, day: Day, first_id: int) -> None:
        self._arrivals = day.requests
        super().__init__(model, kind, people=len(day.requests))
        self.id[:] = first_id + np.arange(len(day.requests))
        self.origin[:] = day.requests.origin
        self.destination[:] = day.requests.destination
        self.patience[:] = day.requests.patience
        self.fare = day.fare.copy()
        self.multiplier = np.ones(len(day.requests))
        self.booked_minute: Floats = model.market.minute_of(day.requests.period)
        self.ready_minute = self.booked_minute
        self.quote_minutes = np.full(len(day.requests), np.nan)
        self.last_quotes: Ints = np.empty(0, np.int64)
        """The origins of those who asked for a quote in the latest period."""

    def arrive(self) -> None:
        """This period's newcomers join those who wait."""
        riders = self._arrivals.arriving_in(self.model.period)
        if not len(riders):
            return
        self.record(
            "arrival",
            riders,
            origin=self.origin[riders],
            destination=self.destination[riders],
            patience=self.patience[riders],
        )
        with self.kind.guard(self.model.period):
            for rider in riders.tolist():
                self.agent_of[rider] = self.kind.make(self.model, self, rider)
        self.present = np.append(self.present, self._admit(riders))

    def as_seen(self, **more_columns: Any) -> MarketSide:
        """What the platform knows of those who wait."""
        riders = self.present
        origin, destination = self.trips(riders)
        return MarketSide(
            id=self.id[riders],
            origin=origin,
            destination=destination,
            age=self.waited[riders],
            segment=np.full(len(riders), UNKNOWN),
            fare=self.fare[riders],
            booked_minute=self.booked_minute[riders],
            ready_minute=self.ready_minute[riders],
            quote_minutes=self.quote_minutes[riders],
            multiplier=self.multiplier[riders],
            **more_columns,
        )

    def leave_or_wait(self) -> None:
        """Those who weren't matched decide whether to stay."""
        if not len(self.present):
            return
        unmatched = self.present[self.ending[self.present] == STAYING]
        self.record("wait", unmatched, origin=self.origin[unmatched])
        may_cancel = self.model.market.scenario.cancel_chance > 0
        self.end_period_unmatched(unmatched, may_give_up=may_cancel)
        if self.model.is_last_period:
            self.ending[unmatched[self.ending[unmatched] == STAYING]] = Ending.END_OF_DAY
        self._record_departures(self.present[self.ending[self.present] != STAYING])

    def remove_leavers(self) -> None:
        stays = self.ending[self.present] == STAYING
        for request in self.agents(self.present[~stays]):
            request.remove()
        self.present = self.present[stays]

    def record(self, event: Event, riders: Ints, **columns: Any) -> None:
        """Write a record for each of these riders."""
        self.model.record(event, request=self.id[riders], **columns)

    def _admit(self, riders: Ints) -> Ints:
        """Which of the newcomers wait for a match: in the paper's market, all."""
        return riders

    def _record_departures(self, riders: Ints) -> None:
        self.record("departure", riders, ending=self.ending[riders], waited=self.waited[riders])
