"""What a platform that knew everything would earn from a pair."""

from typing import NamedTuple

import numpy as np

from scenarios.market.day import Arrivals, Day
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms, Pricing

_PAIRS_AT_ONCE = 20_000
"""So few keep their arrays in the processor's cache."""


class Stays(NamedTuple):
    """The trips of one side of the market, and how long each agent would wait."""

    origin: Ints
    destination: Ints
    first_period: Ints
    last_period: Ints

    @classmethod
    def of(cls, side: Arrivals, periods: int) -> "Stays":
        # Copies are all writable, and compiled code is made anew for each kind of array.
        return cls(
            origin=np.array(side.origin),
            destination=np.array(side.destination),
            first_period=np.array(side.period),
            last_period=np.minimum(side.period + side.patience - 1, periods),
        )

    @property
    def longest_wait(self) -> int:
        return int((self.last_period - self.first_period).max())


class KnownDay:
    """A day with all its private preferences and draws."""

    def __init__(self, day: Day, pricing: Pricing, periods: int) -> None:
        self.suppliers = Stays.of(day.suppliers, periods)
        self.requests = Stays.of(day.requests, periods)
        self.truth = day.preferences
        self.pricing = pricing
        self.fare = day.fare
        self.base_pay = pricing.base_pay(self.requests.origin, self.requests.destination, day.fare)
        self.most_reward: Floats = day.fare - self.base_pay
        """What each request would earn with no pickup and no bonus."""
        weights = self.truth.model.pay_weights(self.truth.segment, self.truth.tastes)
        self.pay_weight = np.zeros(len(day.suppliers)) if weights is None else weights.clip(0)
        """The utility of a unit of bonus, to each supplier."""

    def rewards(self, supplier: Ints, request: Ints) -> Floats:
        """Each pair's reward after the least bonus that makes it acceptable in some period.

        It is minus infinity if the two never meet, or if no bonus that may be paid is enough.
        """
        rewards = np.empty(len(supplier))
        for first in range(0, len(supplier), _PAIRS_AT_ONCE):
            part = slice(first, first + _PAIRS_AT_ONCE)
            rewards[part] = self._rewards(supplier[part], request[part])
        return rewards

    def _rewards(self, supplier: Ints, request: Ints) -> Floats:
        offers = self.pricing.offers(
            supplier_origin=self.suppliers.origin[supplier],
            supplier_destination=self.suppliers.destination[supplier],
            request_origin=self.requests.origin[request],
            request_destination=self.requests.destination[request],
            fare=self.fare[request],
        )
        shortfall = self._least_shortfall(offers, supplier, request)
        pay_weight = self.pay_weight[supplier]
        bonus = np.where(shortfall > 0, np.inf, 0)
        np.divide(shortfall, pay_weight, out=bonus, where=(shortfall > 0) & (pay_weight > 0))
        affordable = bonus <= np.minimum(self.pricing.bonus_limit, offers.reward)
        return np.where(affordable, offers.reward - bonus, -np.inf)

    def _least_shortfall(self, offers: OfferTerms, supplier: Ints, request: Ints) -> Floats:
        """How far each offer is below its supplier's threshold, in the best period that the two
        share. It is at most 0 for an acceptable offer, and infinite for one that can't be made."""
        suppliers, requests, truth = self.suppliers, self.requests, self.truth
        period = np.maximum(suppliers.first_period[supplier], requests.first_period[request])
        last = np.minimum(suppliers.last_period[supplier], requests.last_period[request])
        last[offers.reward < 0] = 0
        if not truth.redrawn:  # Without errors of choice, one period then speaks for all.
            last = np.where(truth.temperature[supplier] > 0, last, np.minimum(period, last))

        shortfall = np.full(len(supplier), np.inf)
        while len(asked := np.flatnonzero((period <= last) & (shortfall > 0))):
            _, perceived = truth.utilities(
                offers.take(asked), supplier[asked], request[asked], period[asked]
            )
            below_threshold = truth.threshold[supplier[asked]] - perceived
            shortfall[asked] = np.minimum(shortfall[asked], below_threshold)
            period += 1
        return shortfall
