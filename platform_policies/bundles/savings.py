"""`bundle`: orders go together where that saves couriers more time than it costs customers."""

from collections import defaultdict

import numpy as np
from pydantic import Field

from platform_policies.bundling import Bundles
from platform_policies.policy import Options
from platform_policies.view import MarketView

DELAY_WEIGHT = 0.5
"""A minute of delay at the door, in minutes of a courier's time."""
_MOST_OPEN = 16
"""Of an origin's bundles, an order is tried in so many, which keeps a busy origin quick."""


class SavingBundles(Options):
    """Bundles orders from one origin where that saves couriers' time.

    It takes them in the order in which they get ready, and adds each where it saves the most.
    """

    limit: int = Field(3, ge=1, le=12, strict=True, description="Orders in a bundle.")

    def bundles(self, view: MarketView, rng: np.random.Generator) -> list[list[int]]:
        by_origin = defaultdict(list)
        for order in view.requests.ready_minute.argsort(kind="stable").tolist():
            by_origin[view.requests.origin.item(order)].append(order)
        bundles = [
            trip
            for origin, orders in by_origin.items()
            if len(orders) > 1
            for trip in self._trips_from(view, origin, orders)
            if len(trip) > 1
        ]
        return _offerable(view, bundles) if bundles else []

    def _trips_from(self, view: MarketView, origin: int, orders: list[int]) -> list[list[int]]:
        approach = view.minutes[view.suppliers.origin, origin].min()
        arrival = view.minute + approach + view.pricing.pickup_overhead_minutes
        if arrival == np.inf:
            return []
        trips: list[list[int]] = []
        for order in orders:
            most_saved, chosen, stop = 0.0, None, 0
            alone = _cost(view, [order], arrival)
            for trip in [trip for trip in trips if len(trip) < self.limit][-_MOST_OPEN:]:
                apart = alone + _cost(view, trip, arrival)
                for at in range(len(trip) + 1):
                    saved = apart - _cost(view, [*trip[:at], order, *trip[at:]], arrival)
                    if most_saved < saved < np.inf:
                        most_saved, chosen, stop = saved, trip, at
            if chosen is None:
                trips.append([order])
            else:
                chosen.insert(stop, order)
        return trips


def _cost(view: MarketView, trip: list[int], arrival: float) -> float:
    """The courier's minutes and the weighted minutes to each door, or infinity if one is late."""
    requests, service = view.requests, view.service
    loaded = service.loaded_minute(arrival, requests.ready_minute[trip].max()) - view.minute
    zone, ride_minutes, to_doors = requests.origin[trip[0]], 0.0, 0.0
    for earlier_stops, order in enumerate(trip):
        ride_minutes += view.minutes[zone, requests.destination[order]]
        zone = requests.destination[order]
        to_door = loaded + service.minutes_to_door(ride_minutes, earlier_stops)
        if view.minute + to_door > requests.booked_minute[order] + service.most_door_minutes:
            return np.inf
        to_doors += to_door
    busy = loaded + service.minutes_to_free(ride_minutes, len(trip))
    return float(busy + DELAY_WEIGHT * to_doors)


def _offerable(view: MarketView, bundles: list[list[int]]) -> list[list[int]]:
    """Those that some idle courier may be shown. The orders of the others do better alone."""
    formed = Bundles.of(bundles, len(view.requests))
    has_taker = (view.with_bundles(formed).rewards() >= 0).any(axis=0)
    leads = set(formed.leads[has_taker].tolist())
    return [bundle for bundle in bundles if bundle[0] in leads]
