"""`fastest`: a dispatcher that delivers every order it can, soonest, whatever it earns."""

import numpy as np
from pydantic import Field, PrivateAttr

from platform_policies.bundles.schedules import Couriers, Orders, Problem, plan
from platform_policies.bundling import Bundles
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats
from platform_policies.declined import rows_of
from platform_policies.policy import Menus, Options
from platform_policies.view import MOST_DENSE_PAIRS, MarketView

_MOST_STOPS = 12
"""In one courier's schedule, which then reaches hours ahead."""
_ROUNDS_AN_ORDER, _MOST_ROUNDS = 10, 300
_REMOTE_CREDIT = 0.3
"""For each minute that a courier stands from where orders start. One who is far out goes first,
since those who stay are then well placed for the next orders."""
_LAST_MINUTES = 30
"""Of a shift, over which that credit fades: it matters little where those who stop soon stand."""
_LEAST_STAY_CHANCE = 0.95
"""An order is held back only while its customer is this sure to stay."""
_MOST_PERIODS_AHEAD = 120

_Trips = dict[int, list[int]]
"""The positions of a trip's requests, by the row of the supplier who is to be offered it."""


class Fastest(Options):
    """Delivers every order that it can, soonest, with bundles and exclusive offers.

    It plans all known orders anew in each period, on idle and busy couriers alike, and offers a
    courier their first trip once they have to set off.
    """

    limit: int = Field(4, ge=1, le=_MOST_STOPS, strict=True, description="Orders in a bundle.")
    _planned: tuple[MarketView, Menus] | None = PrivateAttr(None)
    """The view with the latest bundles, and the menus that were planned with them."""

    @property
    def most_pairs(self) -> int:
        return MOST_DENSE_PAIRS

    def bundles(self, view: MarketView, rng: np.random.Generator) -> list[list[int]]:
        trips = _trips_due(view, self.limit, rng)
        bundled, offers = _as_offers(view, trips)
        # The plan knows what each order alone may be offered for, but a bundle's route may cost
        # more in pay than its orders bring.
        if len(barred := offers.supplier[bundled.rewards_of(offers) < 0]):
            trips |= {row: trips[row][:1] for row in barred.tolist()}
            bundled, offers = _as_offers(view, trips)
        self._planned = bundled, offers.where(bundled.rewards_of(offers) >= 0).menus()
        return list(trips.values())

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        planned, self._planned = self._planned, None
        if planned is not None and _is_same_market(planned[0], view):
            return planned[1]
        # There are no bundles without a working day, and a policy that wraps this may form them.
        trips = _trips_due(view, 1, rng)
        return [trips.get(row, []) for row in range(len(view.suppliers))]


def _trips_due(view: MarketView, limit: int, rng: np.random.Generator) -> _Trips:
    """The planned first trips of idle couriers that can't wait for the next period."""
    problem = _problem(view, limit)
    rounds = min(_ROUNDS_AN_ORDER * len(view.requests), _MOST_ROUNDS)
    if view.on_shift is None:  # Each supplier leaves after one trip.
        most_stops, couriers = 1, np.arange(len(view.suppliers))
    else:
        most_stops, couriers = _MOST_STOPS, rows_of(view.suppliers.driver, view.fleet.driver)
    schedules = plan(problem, most_stops, rounds, rng)
    orders, next_minute = problem.orders, view.minute + view.period_minutes
    trips = {}
    for row in np.flatnonzero(schedules.length[couriers]).tolist():
        trip = schedules.first_trip(couriers[row])
        approach = view.minutes[view.suppliers.origin[row], orders.origin[trip[0]]]
        arrival = next_minute + approach + problem.overhead_minutes
        would_be_late = arrival + problem.boarding_minutes / 2 > orders.ready_minute[trip].max()
        is_last_chance = (
            next_minute > orders.last_offer_minute[trip].min()
            or next_minute >= view.suppliers.shift_end[row]
        )
        if would_be_late or is_last_chance:
            trips[row] = trip
    return trips


def _problem(view: MarketView, limit: int) -> Problem:
    fleet, requests, service = view.fleet, view.requests, view.service
    straight = view.minutes[requests.origin, requests.destination]
    earlier_stops = service.dropoff_minutes * (requests.orders - 1)
    ride_minutes = np.where(requests.orders > 1, requests.ride_minutes + earlier_stops, straight)
    remoteness = view.minutes[np.ix_(fleet.zone, requests.origin)].mean(axis=1)
    shift_left = np.clip((fleet.shift_end - fleet.free_minute) / _LAST_MINUTES, 0, 1)
    return Problem(
        orders=Orders(
            origin=requests.origin,
            destination=requests.destination,
            ride_minutes=ride_minutes,
            ready_minute=np.fmax(requests.ready_minute, view.minute),
            due_minute=requests.latest_pickup + service.minutes_to_door(ride_minutes, 0),
            last_offer_minute=_last_offer_minutes(view),
        ),
        couriers=Couriers(
            zone=fleet.zone,
            free_minute=fleet.free_minute,
            shift_end=fleet.shift_end,
            last_pickup_minute=np.where(service.pickup_within_shift, fleet.shift_end, np.inf),
            credit=_REMOTE_CREDIT * np.nan_to_num(remoteness, posinf=0) * shift_left,
        ),
        eligible=_eligible(view),
        minutes=view.minutes,
        period_minutes=float(view.period_minutes),
        overhead_minutes=float(view.pricing.pickup_overhead_minutes),
        boarding_minutes=float(service.boarding_minutes),
        dropoff_minutes=float(service.dropoff_minutes),
        limit=limit,
    )


def _eligible(view: MarketView) -> Bools:
    """The fleet × the requests: which pairs could be offered, were every courier idle now."""
    if (fleet := view.on_shift) is not None:
        view = view.with_sides(fleet.as_if_idle(np.arange(len(fleet))), view.requests)
    return view.rewards() >= 0


def _last_offer_minutes(view: MarketView) -> Floats:
    """For each request, a moment within the last period in which it is likely to be there."""
    nobody = view.suppliers.at(np.empty(0, np.int64))
    _, staying = view.beliefs.stay_chances(
        view.with_sides(nobody, view.requests), _MOST_PERIODS_AHEAD
    )
    periods = (staying.cumprod(axis=1) >= _LEAST_STAY_CHANCE).sum(axis=1)
    minutes = view.minute + (periods + 0.5) * view.period_minutes
    return np.where(periods < _MOST_PERIODS_AHEAD, minutes, np.inf)


def _as_offers(view: MarketView, trips: _Trips) -> tuple[MarketView, Pairs]:
    """The view in which each trip is one request, and each trip's supplier and request in it."""
    leads = view.requests.id[[trip[0] for trip in trips.values()]]
    if any(len(trip) > 1 for trip in trips.values()):
        view = view.with_bundles(Bundles.of(list(trips.values()), len(view.requests)))
    rows = np.array(list(trips), np.int64)
    return view, Pairs.of(rows, rows_of(leads, view.requests.id), len(view.suppliers))


def _is_same_market(planned: MarketView, view: MarketView) -> bool:
    return (
        planned.period == view.period
        and np.array_equal(planned.suppliers.id, view.suppliers.id)
        and np.array_equal(planned.requests.id, view.requests.id)
        and np.array_equal(planned.requests.orders, view.requests.orders)
        and np.array_equal(planned.requests.destination, view.requests.destination)
    )
