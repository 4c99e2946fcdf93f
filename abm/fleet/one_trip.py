"""The paper's drivers, whose stay ends with their first trip."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from abm.agents.offers import PeriodOffers
from abm.agents.roster import STAYING
from abm.fleet.drivers import Drivers
from abm.records.events import Ending
from abm.records.offer_records import MONEY, record_matches
from scenarios.market.day import Day
from scenarios.market.draws import Ints


class OneTripDrivers(Drivers):
    """They arrive with a trip of their own. A full-time one begins a new stay at the drop-off."""

    def __init__(self, model: Any, day: Day) -> None:
        super().__init__(model, day)
        self.destination[:] = day.suppliers.destination
        self.patience[:] = day.suppliers.patience
        self._due_back: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """By period: each driver, and the zone of their drop-off."""

    def arrive(self) -> None:
        arrivals = self.day.suppliers
        drivers = arrivals.arriving_in(self.model.period)
        drivers = drivers[self.attendance.attending[drivers]]
        origin = arrivals.origin[drivers]
        if due_back := self._due_back.pop(self.model.period, None):
            returning, dropoffs = np.array(due_back).T
            drivers, origin = np.append(drivers, returning), np.append(origin, dropoffs)
        if len(drivers):
            self._begin_stays(
                drivers,
                origin,
                destination=arrivals.destination[drivers],
                patience=arrivals.patience[drivers],
            )

    def start_trips(self, offers: PeriodOffers) -> None:
        matches, terms = np.flatnonzero(offers.assigned), offers.terms
        if not len(matches):
            return
        drivers, riders = offers.driver[matches], offers.rider[matches]
        self.ending[drivers] = self.model.riders.ending[riders] = Ending.MATCHED
        detour = terms.detour_miles[matches]
        record_matches(
            self.model,
            offers,
            matches,
            riders,
            **{name: getattr(terms, name)[matches] for name in (*MONEY, "ride_minutes")},
            detour=np.where(np.isfinite(detour), detour, np.nan),
        )
        self._book_returns(offers, matches[self.day.full_time[drivers]])

    def _book_returns(self, offers: PeriodOffers, matches: Ints) -> None:
        market, period, terms = self.model.market, self.model.period, offers.terms
        for match in matches.tolist():
            minutes = terms.pickup_minutes[match] + terms.ride_minutes[match]
            periods_away = max(1, market.in_periods(minutes))
            if period + periods_away <= market.periods:
                driver, dropoff = int(offers.driver[match]), int(terms.request_destination[match])
                self._due_back[period + math.ceil(periods_away)].append((driver, dropoff))

    def _end_stays(self) -> None:
        if self.model.is_last_period:
            self.ending[self.present[self.ending[self.present] == STAYING]] = Ending.END_OF_DAY
        leaving = self._leaving = self.present[self.ending[self.present] != STAYING]
        self.model.record(
            "departure",
            supplier=self.id[leaving],
            segment=self.day.segment[leaving],
            ending=self.ending[leaving],
            waited=self.waited[leaving],
        )
