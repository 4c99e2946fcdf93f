"""What follows from a working day's matches: who rides, and when each stop is made."""

from typing import Any, NamedTuple

import numpy as np

from abm.agents.offers import PeriodOffers
from abm.records.offer_records import MONEY, record_matches
from platform_policies.bundling import Bundles
from scenarios.market.draws import Bools, Floats, Ints
from scenarios.market.fares_and_pay import Ride


class Trips(NamedTuple):
    """Arrays with an entry for each driver who sets off."""

    driver: Ints
    origin: Ints
    destination: Ints
    """The last drop-off."""
    arrival_minute: Floats
    """At the origin."""
    free_minute: Floats
    orders: Ints
    pay: Floats
    counted_pay: Floats
    """For the requests that came after the warm-up."""


class _Orders(NamedTuple):
    """Matched orders. Those of one bundle lie together, in the order of their drop-offs."""

    offer: Ints
    """The index of each one's match, in the table of offers."""
    rider: Ints
    wait_minutes: Floats

    def where(self, wanted: Bools) -> "_Orders":
        return _Orders(self.offer[wanted], self.rider[wanted], self.wait_minutes[wanted])


def carry_out(model: Any, offers: PeriodOffers) -> Trips:
    """Tell the riders of this period's matches their waits, and drive those who don't cancel."""
    matched = _matched_orders(model, offers)
    cancels = model.riders.confirm(matched.rider, matched.wait_minutes)
    if cancels.any():
        _record_cancellations(model, offers, matched.where(cancels))
    return _drive(model, offers, matched.where(~cancels))


def _matched_orders(model: Any, offers: PeriodOffers) -> _Orders:
    offer = np.flatnonzero(offers.assigned)
    rider, bundles = offers.rider[offer], model.platform.period_bundles
    if bundles is not None:
        matched_bundles = offers.rows.request[offer]
        rider = model.riders.present[bundles.members(matched_bundles)]
        offer = offer.repeat(bundles.sizes[matched_bundles])
    waited = model.minute - model.riders.booked_minute[rider]
    return _Orders(offer, rider, waited + offers.terms.pickup_minutes[offer])


def _record_assignments(model: Any, offers: PeriodOffers, matched: _Orders, **columns: Any) -> None:
    """Each order has a record. Only one of a bundle's stands for the offer that was picked."""
    stands_for_offer = matched.rider == offers.rider[matched.offer]
    record_matches(
        model, offers, matched.offer, matched.rider, stands_for_offer=stands_for_offer, **columns
    )


def _record_cancellations(model: Any, offers: PeriodOffers, orders: _Orders) -> None:
    nothing = np.zeros(len(orders.rider))
    _record_assignments(
        model,
        offers,
        orders,
        **dict.fromkeys([*MONEY, "ride_minutes"], nothing),
        cancelled=np.ones(len(nothing), bool),
        orders=np.zeros(len(nothing), np.int64),
    )
    supplier = offers.supplier[orders.offer]
    model.riders.record(
        "cancellation", orders.rider, supplier=supplier, wait_minutes=orders.wait_minutes
    )


def _drive(model: Any, offers: PeriodOffers, orders: _Orders) -> Trips:
    """Time and price the trips. A bundle that has lost an order goes on with the rest."""
    riders, pricing, service = model.riders, model.market.pricing, model.platform.runner.service
    offer, sizes = np.unique(orders.offer, return_counts=True)
    bundles = Bundles.of_sizes(sizes)
    origin, destination = riders.trips(orders.rider)
    miles = bundles.lengths_to_doors(pricing.distance, origin, destination)
    minutes = bundles.lengths_to_doors(pricing.time, origin, destination)
    route = Ride(miles[bundles.lasts], minutes[bundles.lasts], orders=sizes)

    arrival = model.minute + offers.terms.pickup_minutes[offer]
    loaded = service.loaded_minute(arrival, bundles.highest(riders.ready_minute[orders.rider]))
    at_door = loaded[bundles.bundle] + service.minutes_to_door(minutes, bundles.earlier_stops)

    # Each order brings its own fare, and an even part of all that is paid for the route.
    fare, bonus = riders.fare[orders.rider], offers.terms.bonus[offer]
    for_route = pricing.pay_rates.of_ride(route) + bonus
    if pricing.pickup_cost:
        for_route += pricing.pickup_cost * offers.terms.pickup_miles[offer]
    pay = pricing.pay_share * fare + (for_route / sizes)[bundles.bundle]

    _record_assignments(
        model,
        offers,
        orders,
        reward=fare - pay,
        fare=fare,
        pay=pay,
        bonus=(bonus / sizes)[bundles.bundle],
        ride_minutes=(route.minutes / sizes)[bundles.bundle],
        cancelled=np.zeros(len(fare), bool),
        orders=sizes[bundles.bundle],
    )
    _record_stops(model, offers, orders, loaded[bundles.bundle], at_door)
    is_counted = model.market.counted.holds(riders.booked_minute[orders.rider])
    return Trips(
        driver=offers.driver[offer],
        origin=origin[bundles.leads],
        destination=destination[bundles.lasts],
        arrival_minute=arrival,
        free_minute=loaded + service.minutes_to_free(route.minutes, sizes),
        orders=sizes,
        pay=bundles.total(pay),
        counted_pay=bundles.total(pay * is_counted),
    )


def _record_stops(
    model: Any, offers: PeriodOffers, orders: _Orders, loaded: Floats, at_door: Floats
) -> None:
    riders, rider_utility, rider = model.riders, model.market.rider_utility, orders.rider
    supplier = offers.supplier[orders.offer]
    riders.record(
        "pickup",
        rider,
        supplier=supplier,
        minute=model.minute + offers.terms.pickup_minutes[orders.offer],
        loaded_minute=loaded,
        origin=riders.origin[rider],
        wait_minutes=orders.wait_minutes,
    )
    utility = rider_utility.after_waiting(riders.appeal[rider], orders.wait_minutes)
    riders.record(
        "dropoff",
        rider,
        supplier=supplier,
        minute=at_door,
        destination=riders.destination[rider],
        surplus=utility / rider_utility.cost_of_money(riders.usual_fare[rider]),
    )
