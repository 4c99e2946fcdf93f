"""All that a policy may see. Nothing here leads to true preferences or to future arrivals."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from platform_policies.areas import Areas
from platform_policies.bundling import Bundles
from platform_policies.core.margins import Margins, Odds, Samples, UtilityForm
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, Ints
from platform_policies.core.pricing import OfferTerms, Pricing, Ride
from platform_policies.declined import Declined, rows_of
from platform_policies.demand import ExpectedDemand
from platform_policies.errors import PolicyError
from platform_policies.fleet import Fleet
from platform_policies.given_terms import GivenTerms
from platform_policies.market_side import MarketSide
from platform_policies.offers import Answers, Offers
from platform_policies.outlook import Outlook
from platform_policies.service import Service

MOST_DENSE_PAIRS = 25_000_000
_LEGS = "pickup", "ride", "onward", "detour"
_TERMS = "pay", *(f"{leg}_{unit}" for leg in _LEGS for unit in ("miles", "minutes"))


class Guess(NamedTuple):
    """Preferences of all present suppliers. Each picks the highest utility at or above their
    threshold. Choice rules are folded in, for menus that are shown in order of reward."""

    utility: Floats
    threshold: Floats


class Beliefs(Protocol):
    """The distributions that the platform believes in. Policies reach them through the view."""

    utility_form: UtilityForm
    demand: ExpectedDemand

    def samples(
        self, view: "MarketView", generators: Sequence[np.random.Generator], menu_size: int
    ) -> list[Guess]:
        """A guess from each generator."""

    def average(self, view: "MarketView") -> Guess:
        """Average behaviour: δ = 0.5, ε = 0, and the threshold's rank at its mean."""

    def scores(
        self,
        view: "MarketView",
        pairs: Pairs,
        samples: int,
        rng: np.random.Generator,
        learn: bool,
        menu_size: int | None = None,
        bonus: Floats | None = None,
    ) -> Samples:
        """Pairs × samples. A supplier picks the menu's highest score that isn't negative, and
        of equal ones the first shown. With `learn`, samples agree with the view's answers.

        They are of suppliers who answer a menu of `menu_size`, or else one of all their pairs.
        """

    def margins(
        self,
        view: "MarketView",
        pairs: Pairs,
        samples: int,
        rng: np.random.Generator,
        learn: bool,
        menu_size: int,
        most_bonus: Floats | None,
    ) -> Margins:
        """Samples like those of `scores`, which hold for any bonus up to each pair's most."""

    def odds(self, view: "MarketView", pairs: Pairs, most_bonus: Floats | None) -> Odds:
        """A quick approximation of each pair's chance of being acceptable, without learning."""

    def answer_chances(self, suppliers: MarketSide, longest: int) -> Floats:
        """Suppliers × menu sizes from 0 to `longest`: the chance that the menu isn't ignored."""

    def stay_chances(self, view: "MarketView", ahead: int) -> tuple[Floats, Floats]:
        """For suppliers and for requests, agents × `ahead`: the chance that one who is unmatched
        that many periods from now is still there a period later. A negative age is yet to come."""

    def arrival_rates(self, period: int) -> tuple[float, float]:
        """Expected numbers of suppliers and of requests that arrive in a period."""

    def newcomers(self, ages: Ints, rng: np.random.Generator, evenly: bool = False) -> MarketSide:
        """Made-up arrivals, with trips drawn from the city's demand: stratified, if `evenly`."""

    def longest_stay(self) -> int: ...

    def outlook(self) -> Outlook:
        """What is expected of the whole day."""

    def going_chance(
        self, view: "MarketView", pairs: Pairs, offers: OfferTerms, wait_minutes: Floats
    ) -> Floats:
        """For each pair, the share of riders who would take that trip with that wait."""


@dataclass(frozen=True, eq=False)
class MarketView:
    """One period of the market, read-only. Menus refer to positions in `requests`."""

    period: int
    """Counts from 1 up to `periods`."""
    periods: int
    menu_limit: int
    protocol: str
    suppliers: MarketSide
    requests: MarketSide
    answers: Answers
    """For each supplier, the menus that they have answered so far."""
    pricing: Pricing
    beliefs: Beliefs
    last_offers: Offers
    """What came of the offers that the policy made when it was last asked."""
    deadline: float = math.inf
    """When the menus are due, by `time.perf_counter`. Only `offer` sets one."""
    period_minutes: float = 1.0
    service: Service = field(default_factory=Service)
    on_shift: Fleet | None = None
    """None unless it is a working day."""
    declined: Declined = field(default_factory=Declined)
    """The pairs that `reoffer` rules out."""
    given_terms: GivenTerms | None = None
    """Only `offer` has any. Offers and rewards hold them already."""
    last_quotes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The origins of those who asked for a quote: in this period, or for `prices` in the last."""
    value_shift: Floats | None = None
    """For each zone, what an agent that steers the policy adds to a driver's value there."""

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.suppliers), len(self.requests)

    @property
    def bonus_limit(self) -> float:
        """The largest bonus that may be put on an offer."""
        return self.pricing.bonus_limit

    @property
    def minute(self) -> float:
        """When the period is decided, counted from the day's start."""
        return (self.period - 1) * self.period_minutes

    @property
    def minutes(self) -> Floats:
        """Zones × zones of driving time."""
        return self.pricing.time

    @cached_property
    def fleet(self) -> Fleet:
        """Each driver on shift. Without shifts, the platform knows only of those present."""
        if self.on_shift is not None:
            return self.on_shift
        idle = self.suppliers
        return Fleet(idle.driver, idle.origin, np.full(len(idle), self.minute), idle.shift_end)

    @cached_property
    def most_declined(self) -> int:
        """The most requests that any one supplier may not be shown again."""
        return int(np.bincount(self._declined_cells[0]).max(initial=0))

    @cached_property
    def _declined_cells(self) -> tuple[Ints, Ints]:
        """The rows and columns of the declined pairs, in a table of suppliers × requests."""
        rows = rows_of(self.declined.driver, self.suppliers.driver)
        columns = rows_of(self.declined.request, self.requests.id)
        present = (rows >= 0) & (columns >= 0)
        return rows[present], columns[present]

    @cached_property
    def fares(self) -> Floats:
        """What each request pays."""
        requests, fares = self.requests, self.requests.fare
        if (unset := np.isnan(fares)).any():
            fares = np.where(
                unset, self.pricing.fares(requests.origin, requests.destination), fares
            )
            fares.flags.writeable = False
        return fares

    @cached_property
    def base_pay(self) -> Floats:
        """What a supplier gets for each request, before its pickup and any bonus."""
        requests = self.requests
        return self.pricing.base_pay(requests.origin, requests.destination, self.fares, self._rides)

    @property
    def closer_earns_more(self) -> bool:
        """Whether rewards depend on the pickup alone, as in the paper's market. Prices, bundles
        and a live platform's own terms may undo that, even under a flat fee."""
        if not self.pricing.closer_earns_more or self.given_terms is not None:
            return False
        return bool((self.fares == self.fares[:1]).all()) and self._rides is None

    @cached_property
    def _rides(self) -> Ride | None:
        """Each request's whole route, or None if none of them is a bundle."""
        requests = self.requests
        is_bundle = requests.orders > 1
        if not is_bundle.any():
            return None
        straight = requests.origin, requests.destination
        miles = np.where(is_bundle, requests.ride_miles, self.pricing.distance[straight])
        minutes = np.where(is_bundle, requests.ride_minutes, self.pricing.time[straight])
        return miles, minutes, requests.orders

    def expected_requests(self, minutes: float) -> Floats:
        """By zone, the requests for a quote expected in so many minutes after this period."""
        return self.beliefs.demand.after(self.period, minutes / self.period_minutes)

    def areas(self, count: int) -> Areas:
        """The zones in so many groups: the area `of_zone`, and each area's zone in `centres`."""
        return self.beliefs.demand.areas(count)

    def rewards(self) -> Floats:
        """What each pair earns the platform, before any bonus.

        Returns:
            Suppliers × requests, with minus infinity for a pair that may not be offered.

        Raises:
            PolicyError: If there are more than 25 million pairs.
        """
        check_size(*self.shape, MOST_DENSE_PAIRS)
        if self.given_terms is not None:
            return self.rewards_of(self._all_pairs()).reshape(self.shape)
        rewards = self.pricing.reward_table(
            supplier_origin=self.suppliers.origin,
            supplier_destination=self.suppliers.destination,
            request_origin=self.requests.origin,
            request_destination=self.requests.destination,
            margin=self.fares - self.base_pay,
        )
        if self.service.has_deadlines:
            rewards[self._too_late(np.s_[:, None], np.s_[:])] = -np.inf
        if len(self.declined):
            rewards[self._declined_cells] = -np.inf
        return rewards

    def table(self, term: str) -> Floats:
        """One term of the offer that each pair would be, before any bonus.

        Args:
            term: `pay`, or the `_miles` or `_minutes` of `pickup`, `ride`, `onward` or `detour`.

        Returns:
            Suppliers × requests.

        Raises:
            PolicyError: If there is no such term, or there are more than 25 million pairs.
        """
        if term not in _TERMS:
            raise PolicyError(f"view.table takes one of {', '.join(_TERMS)}, not {term!r}.")
        check_size(*self.shape, MOST_DENSE_PAIRS)
        values: Floats = getattr(self.offers(self._all_pairs()), term).reshape(self.shape)
        return values

    def pickup_table(self) -> Floats:
        """Suppliers × requests, to tell who is closer: miles, or a live platform's own minutes."""
        if self.given_terms is not None and self.given_terms.has_pickups:
            return self.table("pickup_minutes")
        miles: Floats = self.pricing.distance[np.ix_(self.suppliers.origin, self.requests.origin)]
        return miles

    def _all_pairs(self) -> Pairs:
        rows, columns = np.indices(self.shape).reshape(2, -1)
        return Pairs.of(rows, columns, len(self.suppliers))

    def sample(self, rng: np.random.Generator, menu_size: int = 1) -> Guess:
        """One guess at everyone's preferences, drawn from the platform's beliefs.

        Args:
            rng: The policy's generator.
            menu_size: A supplier who would ignore a menu of this size accepts nothing.

        Returns:
            `utility`, as suppliers × requests and without bonuses, and each supplier's `threshold`.

        Raises:
            PolicyError: If there are more than 25 million pairs.
        """
        check_size(*self.shape, MOST_DENSE_PAIRS)
        return self.beliefs.samples(self, [rng], menu_size)[0]

    def offers(self, pairs: Pairs, bonus: Floats | None = None) -> OfferTerms:
        """The pairs as offers, with their lengths, fares, pay and rewards."""
        rows, columns, barred = pairs.supplier, pairs.request, None
        if len(self.declined):
            barred = self.declined.holds(self.suppliers.driver[rows], self.requests.id[columns])
        if self.service.has_deadlines:
            too_late = self._too_late(rows, columns)
            barred = too_late if barred is None else barred | too_late
        return self._terms(rows, columns, bonus=bonus, barred=barred)

    def all_offers(self, rows: slice) -> OfferTerms:
        """Some suppliers × all requests, in arrays that broadcast, for working out utilities."""
        return self._terms(np.s_[rows, None], np.s_[:])

    def free_minutes(self, pairs: Pairs) -> Floats:
        """When each pair's trip would end, with its stops and any wait for it to be ready."""
        loaded = self._loaded_minutes(pairs.supplier, pairs.request)
        ride_minutes = self._terms(pairs.supplier, pairs.request).ride_minutes
        stops = self.requests.orders[pairs.request]
        free: Floats = loaded + self.service.minutes_to_free(ride_minutes, stops)
        return free

    def _terms(self, rows: Any, columns: Any, **more: Any) -> OfferTerms:
        if self._rides is not None:
            more["ride"] = tuple(of_requests[columns] for of_requests in self._rides)
        terms = self.pricing.offers(
            supplier_origin=self.suppliers.origin[rows],
            supplier_destination=self.suppliers.destination[rows],
            request_origin=self.requests.origin[columns],
            request_destination=self.requests.destination[columns],
            fare=self.fares[columns],
            **more,
        )
        if (given := self.given_terms) is None:
            return terms
        pickup_minutes, pay = given.of(self.suppliers.driver[rows], self.requests.id[columns])
        return terms.with_given(pickup_minutes if given.has_pickups else None, pay)

    def _loaded_minutes(self, rows: Any, columns: Any) -> Floats:
        if self.given_terms is None:  # The same, without working out the pay.
            driving = self.minutes[self.suppliers.origin[rows], self.requests.origin[columns]]
            pickup_minutes = driving + self.pricing.pickup_overhead_minutes
        else:
            pickup_minutes = self._terms(rows, columns).pickup_minutes
        arrival = self.minute + pickup_minutes
        loaded: Floats = self.service.loaded_minute(arrival, self.requests.ready_minute[columns])
        return loaded

    def _too_late(self, rows: Any, columns: Any) -> Bools:
        latest = self.requests.latest_pickup[columns]
        if self.service.pickup_within_shift:
            latest = np.minimum(latest, self.suppliers.shift_end[rows])
        too_late: Bools = self._loaded_minutes(rows, columns) > latest
        return too_late

    def rewards_of(self, pairs: Pairs) -> Floats:
        """Before any bonus, and minus infinity for a pair that may not be offered."""
        return self.offers(pairs).reward

    def pickups_of(self, pairs: Pairs) -> Floats:
        supplier_origin = self.suppliers.origin[pairs.supplier]
        request_origin = self.requests.origin[pairs.request]
        miles: Floats = self.pricing.distance[supplier_origin, request_origin]
        return miles

    def with_newcomers(self, suppliers: MarketSide, requests: MarketSide) -> "MarketView":
        """The view with made-up agents after the real ones."""
        return self.with_sides(self.suppliers.joined(suppliers), self.requests.joined(requests))

    def with_bundles(self, bundles: Bundles) -> "MarketView":
        """The view in which each bundle of these requests is one request.

        A driver who has declined one of its orders may not be shown it. It is paid as the scenario
        says, since a live platform's own pay is for a lone order.
        """
        orders, pricing = self.requests, self.pricing
        miles = bundles.lengths_to_doors(pricing.distance, orders.origin, orders.destination)
        minutes = bundles.lengths_to_doors(pricing.time, orders.origin, orders.destination)
        booked_minute = orders.booked_minute[bundles.order]
        latest_pickup = self.service.latest_pickup(booked_minute, minutes, bundles.earlier_stops)
        requests = replace(
            orders.at(bundles.leads),
            destination=orders.destination[bundles.lasts],
            age=bundles.highest(orders.age),
            fare=bundles.total(self.fares),
            ready_minute=bundles.highest(orders.ready_minute),
            orders=bundles.sizes,
            ride_miles=miles[bundles.first[1:] - 1],
            ride_minutes=minutes[bundles.first[1:] - 1],
            latest_pickup=np.minimum.reduceat(latest_pickup, bundles.first[:-1]),
        )
        entry = rows_of(self.declined.request, orders.id[bundles.order])
        declined = Declined().adding(
            self.declined.driver[entry >= 0], requests.id[bundles.bundle[entry[entry >= 0]]]
        )
        if (given_terms := self.given_terms) is not None:
            given_terms = given_terms.without_pay_for(requests.id[bundles.sizes > 1])
        return replace(self, requests=requests, declined=declined, given_terms=given_terms)

    def with_sides(self, suppliers: MarketSide, requests: MarketSide) -> "MarketView":
        """The view with other agents. Suppliers who keep their id keep their answers."""
        answers = Answers(self.answers.answered, suppliers.id)
        return replace(self, suppliers=suppliers, requests=requests, answers=answers)


def check_size(suppliers: int, requests: int, most_pairs: int | None) -> None:
    """Refuse a market that is too large for a table of all pairs, before memory is taken."""
    if most_pairs is not None and suppliers * requests > most_pairs:
        raise PolicyError(
            f"it looks at all pairs, at most {most_pairs:,} in a period, and this market has "
            f"{suppliers:,} suppliers × {requests:,} requests at once. "
            "Use the policy 'erm' (or 'cr'), which has no such limit."
        )
