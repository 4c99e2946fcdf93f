"""What follows from a working day's matches: when each pickup and drop-off is made."""

from typing import Any, NamedTuple

import numpy as np

from abm.agents.offers import PeriodOffers
from scenarios.market.draws import Floats, Ints


class Trips(NamedTuple):
    """Arrays with an entry for each driver who sets off."""

    driver: Ints
    origin: Ints
    destination: Ints
    arrival_minute: Floats
    """At the origin."""
    free_minute: Floats
    orders: Ints
    pay: Floats
    counted_pay: Floats
    """For the requests that came after the warm-up."""


def carry_out(model: Any, offers: PeriodOffers) -> Trips:
    """Time the trips of this period's matches, and record them and the cancellations."""
    keys, riders, terms = model.market.scenario, model.riders, offers.terms
    arrival = model.minute + terms.pickup_minutes
    wait = arrival - riders.booked_minute[offers.rider]
    at_door = arrival + keys.boarding_minutes + terms.ride_minutes
    cancelled = np.flatnonzero(offers.cancelled)
    riders.record(
        "cancellation",
        offers.rider[cancelled],
        supplier=offers.supplier[cancelled],
        wait_minutes=wait[cancelled],
    )
    carried = np.flatnonzero(offers.assigned & ~offers.cancelled)
    rider, supplier = offers.rider[carried], offers.supplier[carried]
    rider_utility = model.market.rider_utility
    utility = rider_utility.after_waiting(riders.appeal[rider], wait[carried])
    riders.record(
        "pickup",
        rider,
        supplier=supplier,
        minute=arrival[carried],
        origin=terms.request_origin[carried],
        wait_minutes=wait[carried],
    )
    riders.record(
        "dropoff",
        rider,
        supplier=supplier,
        minute=at_door[carried] + keys.dropoff_minutes / 2,
        destination=terms.request_destination[carried],
        surplus=utility / rider_utility.cost_of_money(riders.usual_fare[rider]),
    )
    pay = terms.pay[carried]
    return Trips(
        driver=offers.driver[carried],
        origin=terms.request_origin[carried],
        destination=terms.request_destination[carried],
        arrival_minute=arrival[carried],
        free_minute=at_door[carried] + keys.dropoff_minutes,
        orders=np.ones(len(carried), np.int64),
        pay=pay,
        counted_pay=pay * model.market.counted.holds(riders.booked_minute[rider]),
    )
