"""What a request pays, what its supplier is paid, and what is left to the platform.

    fare   = fee + fare_per_mile × ride miles + fare_per_minute × ride minutes, or the log's own
    pay    = base pay + pickup_cost × pickup miles + bonus
    reward = fare − pay

The base pay follows from the request alone. In the paper's market only `fee` and `pickup_cost`
are above 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from menumatch_jit import compiled
from scenarios.market.draws import Bools, Floats, Ints
from scenarios.market.routes import Routes, Skims

_TIE_BREAK = 1e-9
"""Of a fare for each mile: too little to outweigh any difference in reward that is meant."""
_COLUMNS = (
    *("supplier_origin", "supplier_destination", "request_origin", "request_destination"),
    *("fare", "base_pay", "bonus"),
)
"""What `OfferTerms` holds for each offer. All else is worked out from these."""


class Ride(NamedTuple):
    """The whole routes of some requests, each of which may be a bundle of orders."""

    miles: Floats
    minutes: Floats
    orders: Ints


class Tariff(Protocol):
    """Where fares come from: rates, or what a trip log says."""

    def of(self, origin: Ints, destination: Ints) -> Floats:
        """The fares of trips between these zones."""


@dataclass(frozen=True, eq=False)
class Rates:
    """An amount for a ride: a fixed part, and a part for each mile and for each minute."""

    skims: Skims
    fixed: float
    per_mile: float
    per_minute: float

    def of(self, origin: Ints, destination: Ints) -> Floats:
        amount = np.full(np.shape(origin), self.fixed, np.float64)
        # A rate of 0 is skipped, since times an infinite length it would be NaN.
        if self.per_mile:
            amount += self.per_mile * self.skims.distance[origin, destination]
        if self.per_minute:
            amount += self.per_minute * self.skims.time[origin, destination]
        return amount

    def of_ride(self, ride: Ride) -> Floats:
        """The fixed part counts for each order."""
        return (
            self.fixed * ride.orders + self.per_mile * ride.miles + self.per_minute * ride.minutes
        )


@dataclass(frozen=True, eq=False)
class OfferTerms(Routes):
    """The lengths of some offers, and what each pays and earns, as arrays."""

    fare: Floats
    base_pay: Floats
    bonus: Floats
    pricing: "Pricing"
    barred: Bools | None = None
    """Pairs that may not be offered for a reason other than money or distance."""
    ride: Ride | None = None
    """None if each ride goes straight from its origin to its destination."""
    given_pickup_minutes: Floats | None = None
    """A live platform's own, and NaN where it has none."""

    @cached_property
    def pickup_minutes(self) -> Floats:
        modelled, given = super().pickup_minutes, self.given_pickup_minutes
        return modelled if given is None else np.where(np.isnan(given), modelled, given)

    @cached_property
    def ride_miles(self) -> Floats:
        return super().ride_miles if self.ride is None else self.ride.miles

    @cached_property
    def ride_minutes(self) -> Floats:
        return super().ride_minutes if self.ride is None else self.ride.minutes

    def __len__(self) -> int:
        return len(self.request_origin)

    @cached_property
    def pay(self) -> Floats:
        """With the bonus."""
        per_mile = self.pricing.pickup_cost
        for_pickup = per_mile * self.pickup_miles if per_mile else 0.0
        return self.base_pay + for_pickup + self.bonus

    @cached_property
    def reward(self) -> Floats:
        """After the bonus, and minus infinity for a pair that may not be offered."""
        before_bonus = _rewards_of_pairs(
            self.pricing.rules,
            self.supplier_origin,
            self.supplier_destination,
            self.request_origin,
            self.request_destination,
            self.fare - self.base_pay,
        )
        if self.barred is not None:
            before_bonus[self.barred] = -np.inf
        return before_bonus - self.bonus

    @cached_property
    def precedence(self) -> Floats:
        """Of offers of one request, the highest wins it: the reward, and then the pickup."""
        if not self.pricing.ties_go_to_closest:
            return self.reward
        pickup = self.pickup_miles if self.given_pickup_minutes is None else self.pickup_minutes
        return self.reward - _TIE_BREAK * (1 + self.fare) * pickup

    def take(self, index: Any) -> "OfferTerms":
        """Some of a flat list of offers, indexed as an array would be."""
        columns = {name: getattr(self, name)[index] for name in _COLUMNS}
        for name in ("barred", "given_pickup_minutes"):
            if (column := getattr(self, name)) is not None:
                columns[name] = column[index]
        if self.ride is not None:
            columns["ride"] = Ride(*(column[index] for column in self.ride))
        return self._with(columns)

    def joined(self, other: Any) -> "OfferTerms":
        """A flat list of offers that were made, followed by another of the same market."""
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in _COLUMNS
        }
        if self.ride is not None or other.ride is not None:
            both: Any = zip(self._whole_ride(), other._whole_ride(), strict=True)
            columns["ride"] = Ride._make(np.concatenate(pair) for pair in both)
        return self._with(columns)

    def with_given(self, pickup_minutes: Floats | None, pay: Floats) -> "OfferTerms":
        """The offers with a live platform's own terms, where those aren't NaN."""
        per_mile = self.pricing.pickup_cost
        given_base_pay = pay - per_mile * self.pickup_miles if per_mile else pay
        base_pay = np.where(np.isfinite(given_base_pay), given_base_pay, self.base_pay)
        return replace(self, base_pay=base_pay, given_pickup_minutes=pickup_minutes)

    def _whole_ride(self) -> Ride:
        return self.ride or Ride(self.ride_miles, self.ride_minutes, np.ones(len(self), np.int64))

    def _with(self, columns: dict[str, Any]) -> "OfferTerms":
        return OfferTerms(self.skims, self.pickup_overhead_minutes, pricing=self.pricing, **columns)


class Rules(NamedTuple):
    """The part of `Pricing` that compiled loops need."""

    distance: Floats
    pickup_cost: float
    max_pickup: float
    connected: bool


@dataclass(frozen=True, eq=False)
class Pricing:
    """A market's rules for money. Truth, policies, the bound and `offer` all price with it."""

    skims: Skims
    tariff: Tariff
    pay_rates: Rates
    pay_share: float
    pickup_cost: float
    max_pickup: float
    bonus_limit: float
    connected: bool
    """Whether any supplier can drive on from any drop-off, which saves looking."""
    closer_earns_more: bool
    """Whether the best rewards are simply the closest pairs, as in the paper's market."""
    ties_go_to_closest: bool
    pickup_overhead_minutes: float = 0.0

    @property
    def distance(self) -> Floats:
        return self.skims.distance

    @property
    def time(self) -> Floats:
        return self.skims.time

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.distance, self.pickup_cost, self.max_pickup, self.connected)

    def fares(self, origin: Ints, destination: Ints) -> Floats:
        """The fares of requests that bring none of their own."""
        return self.tariff.of(origin, destination)

    def base_pay(self, origin: Ints, destination: Ints, fare: Floats, ride: Any = None) -> Floats:
        """What a supplier gets for a request, before its pickup and any bonus."""
        if ride is not None:
            return self.pay_rates.of_ride(Ride(*ride)) + self.pay_share * fare
        return self.pay_rates.of(origin, destination) + self.pay_share * fare

    def offers(
        self,
        supplier_origin: Ints,
        supplier_destination: Ints,
        request_origin: Ints,
        request_destination: Ints,
        fare: Floats,
        bonus: Floats | None = None,
        barred: Bools | None = None,
        ride: Any = None,
    ) -> OfferTerms:
        """The terms on which these requests would be offered to these suppliers."""
        return OfferTerms(
            skims=self.skims,
            pickup_overhead_minutes=self.pickup_overhead_minutes,
            supplier_origin=supplier_origin,
            supplier_destination=supplier_destination,
            request_origin=request_origin,
            request_destination=request_destination,
            fare=fare,
            base_pay=self.base_pay(request_origin, request_destination, fare, ride),
            bonus=np.zeros(fare.shape) if bonus is None else bonus,
            pricing=self,
            barred=barred,
            ride=None if ride is None else Ride(*ride),
        )

    def reward_table(
        self,
        supplier_origin: Ints,
        supplier_destination: Ints,
        request_origin: Ints,
        request_destination: Ints,
        margin: Floats,
    ) -> Floats:
        """Every supplier's reward with every request. `margin` is the fare less the base pay."""
        return _reward_table(
            self.rules,
            supplier_origin,
            supplier_destination,
            request_origin,
            request_destination,
            margin,
        )


@compiled
def reward_of(pickup: float, margin: float, pickup_cost: float, max_pickup: float) -> float:
    """`margin` is the fare less the base pay. Minus infinity if the pair may not be offered."""
    reward = margin - pickup_cost * pickup
    return reward if pickup <= max_pickup and pickup < np.inf and reward >= 0 else -np.inf


@compiled
def _rewards_of_pairs(
    rules: Rules,
    supplier_origin: Ints,
    supplier_destination: Ints,
    request_origin: Ints,
    request_destination: Ints,
    margin: Floats,
) -> Floats:
    miles = rules.distance
    rewards = np.full(len(supplier_origin), -np.inf)
    for pair in range(len(rewards)):
        if rules.connected or miles[request_destination[pair], supplier_destination[pair]] < np.inf:
            pickup = miles[supplier_origin[pair], request_origin[pair]]
            rewards[pair] = reward_of(pickup, margin[pair], rules.pickup_cost, rules.max_pickup)
    return rewards


@compiled
def _reward_table(
    rules: Rules,
    supplier_origin: Ints,
    supplier_destination: Ints,
    request_origin: Ints,
    request_destination: Ints,
    margin: Floats,
) -> Floats:
    miles, pickup_cost, max_pickup, connected = rules
    rewards = np.full((len(supplier_origin), len(request_origin)), -np.inf)
    for row in range(len(supplier_origin)):
        for column in range(len(request_origin)):
            if connected or miles[request_destination[column], supplier_destination[row]] < np.inf:
                pickup = miles[supplier_origin[row], request_origin[column]]
                rewards[row, column] = reward_of(pickup, margin[column], pickup_cost, max_pickup)
    return rewards
