"""One day's requests: they arrive, wait, and leave."""

from typing import Any

import numpy as np

from abm.agents.request import Request
from abm.agents.roster import STAYING, Roster
from abm.plugins.scenario_code import AgentKind
from abm.records.events import Ending
from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.market.day import Day
from scenarios.market.draws import Ints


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

    def arrive(self) -> None:
        """This period's newcomers join those who wait."""
        riders = self._arrivals.arriving_in(self.model.period)
        if not len(riders):
            return
        self.model.record(
            "arrival",
            request=self.id[riders],
            origin=self.origin[riders],
            destination=self.destination[riders],
            patience=self.patience[riders],
        )
        with self.kind.guard(self.model.period):
            for rider in riders.tolist():
                self.agent_of[rider] = self.kind.make(self.model, self, rider)
        self.present = np.append(self.present, riders)

    def as_seen(self) -> MarketSide:
        """What the platform knows of those who wait."""
        origin, destination = self.trips()
        return MarketSide(
            id=self.id[self.present],
            origin=origin,
            destination=destination,
            age=self.waited[self.present],
            segment=np.full(len(self.present), UNKNOWN),
            fare=self.fare[self.present],
        )

    def leave_or_wait(self, matched: Ints, origin: Ints) -> None:
        """The `matched` riders leave, and the others decide. `origin` is that of all present."""
        self.ending[matched] = Ending.MATCHED
        is_unmatched = self.ending[self.present] == STAYING
        unmatched = self.present[is_unmatched]
        may_cancel = self.model.market.scenario.cancel_chance > 0
        self.end_period_unmatched(unmatched, may_give_up=may_cancel)
        if self.model.is_last_period:
            self.ending[unmatched[self.ending[unmatched] == STAYING]] = Ending.END_OF_DAY
        self.model.record("wait", request=self.id[unmatched], origin=origin[is_unmatched])
        leaving = self.present[self.ending[self.present] != STAYING]
        self.model.record(
            "departure",
            request=self.id[leaving],
            ending=self.ending[leaving],
            waited=self.waited[leaving],
        )

    def remove_leavers(self) -> None:
        stays = self.ending[self.present] == STAYING
        for rider in self.present[~stays].tolist():
            self.agent_of[rider].remove()
        self.present = self.present[stays]
