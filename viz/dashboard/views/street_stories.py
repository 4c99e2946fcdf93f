"""On a working day's cards: a driver's shift so far, and a rider's quote and decisions."""

from math import isfinite

from abm.records.events import Activity, Ending
from viz.dashboard.state.day_log import Leg, Rider
from viz.dashboard.state.playback import Playback
from viz.dashboard.state.street import STATES, Street
from viz.dashboard.state.watch import as_time
from viz.dashboard.views.terms import Terms
from viz.dashboard.views.words import View, load_in_words


def shift_card(playback: Playback, street: Street, driver: int) -> View:
    """What a driver is doing, and their shift up to the moment on screen."""
    if driver not in street.shift_ends:
        return {"summary": "Isn’t on shift."}
    now, day_end = street.minute, playback.model.market.day_minutes
    start = street.log.shift_start(driver, now).minute
    end = min(street.shift_ends[driver], day_end)
    legs = [leg for leg in street.log.legs[driver] if start <= leg.start.minute < now]
    # As in the indicators, a trip counts from its match on.
    riders = [rider for leg in legs if leg.activity == Activity.PICKUP for rider in leg.riders]
    money = Terms(playback.scenario, "menu").money
    span = max(end, now) - start

    def percent(minutes: float) -> float:
        return round(100 * minutes / span, 2)

    blocks = [
        {
            "look": leg.activity.name.lower(),
            "left": percent(leg.start.minute - start),
            "width": percent(min(leg.end.minute, now) - leg.start.minute),
        }
        for leg in legs
    ]
    return {
        "summary": _doing(playback, street.leg_of(driver)),
        "facts": [
            ("Trips", str(len(riders))),
            ("Pay", money(sum(rider.pay for rider in riders))),
            *_shares_of_time(legs, start, now),
        ],
        "shift": {
            "start": as_time(start),
            "end": as_time(end),
            "so_far": percent(now - start),
            "blocks": blocks,
        },
    }


def rider_card(playback: Playback, street: Street, number: int) -> View:
    """A rider's quote, and why they booked, left or cancelled."""
    if (rider := street.rider(number)) is None:
        return {"summary": "Hasn’t asked for a quote today."}
    zones = playback.model.market.city.zone_ids
    price = Terms(playback.scenario, "menu").money(rider.fare)
    if rider.multiplier != 1:
        price += f" (× {rider.multiplier:.2f})"
    wait = f"{rider.quoted_minutes:.1f} min" if isfinite(rider.quoted_minutes) else "no driver"
    return {
        "summary": f"{_booking(playback, rider)} {_sequel(playback, street, rider)}".strip(),
        "facts": [
            ("Asked at", as_time(rider.booked_minute)),
            ("Trip", f"zone {zones[rider.origin]} → {zones[rider.destination]}"),
            ("Quoted fare", price),
            ("Quoted wait", wait),
        ],
    }


def _shares_of_time(legs: list[Leg], start: float, now: float) -> list[tuple[str, str]]:
    minutes = dict.fromkeys(STATES, 0.0)
    for leg in legs:
        minutes[leg.activity.name.lower()] += min(leg.end.minute, now) - leg.start.minute
    minutes["idle"] = max(now - start - sum(minutes.values()), 0)
    return [
        (STATES[state].capitalize(), f"{spent / (now - start):.0%}")
        for state, spent in minutes.items()
        if spent
    ]


def _doing(playback: Playback, leg: Leg | None) -> str:
    if leg is None:
        return "Is idle."
    zone, until = playback.model.market.city.zone_ids[leg.end.zone], as_time(leg.end.minute)
    if leg.activity == Activity.MOVING:
        return f"Is moving to zone {zone}, to wait there from {until}."
    load = load_in_words([rider.id for rider in leg.riders])
    if leg.activity == Activity.PICKUP:
        return f"Is on the way to {load}, and will be there at {until}."
    return f"Is occupied with {load}, and will be free in zone {zone} at {until}."


def _booking(playback: Playback, rider: Rider) -> str:
    decision = "Didn’t book" if rider.ending == Ending.NOT_BOOKED else "Booked"
    if playback.scenario.request_class:
        return f"{decision}, by a rule of your own."
    if not playback.scenario.rider_utility:
        return f"{decision}. In this market, riders mind neither price nor wait."
    if not isfinite(rider.quoted_minutes):
        return f"{decision}, with no driver in reach."
    worth = _worth(playback, rider, rider.quoted_minutes)
    return (
        f"{decision}: at that quote the trip was worth {worth} to them, and not going is worth 0."
    )


def _sequel(playback: Playback, street: Street, rider: Rider) -> str:
    """What has become of them since they booked."""
    last_period = min(rider.last_period, street.period)
    waited = round(last_period * street.period_minutes - rider.booked_minute, 1)
    match rider.ending_by(street.period):
        case None:
            return f"Has waited {waited:g} min for a match."
        case Ending.MATCHED:
            return _trip(street, rider)
        case Ending.LATE_CANCEL:
            cancelled = (
                f"Cancelled when matched with driver {rider.driver}, as the wait would have "
                f"been {rider.wait_minutes:.1f} min"
            )
            if playback.scenario.request_class:
                return f"{cancelled}."
            return f"{cancelled}: that left it worth {_worth(playback, rider, rider.wait_minutes)}."
        case Ending.OUT_OF_PATIENCE:
            is_out_of_patience = last_period - rider.period + 1 == rider.patience
            cause = "out of patience" if is_out_of_patience else "by a rule of your own"
            return f"Left after {waited:g} min without a match, {cause}."
        case Ending.CANCELLED:
            return f"Cancelled by chance, after {waited:g} min without a match."
        case Ending.END_OF_DAY:
            return "Had no match when the day ended."
    return ""


def _trip(street: Street, rider: Rider) -> str:
    wait = f"{as_time(rider.pickup_minute)}, after a wait of {rider.wait_minutes:.1f} min"
    if street.minute < rider.pickup_minute:
        return f"Driver {rider.driver} is on the way, and will be there at {wait}."
    dropoff = "is due" if street.minute < rider.dropoff_minute else "was made"
    return (
        f"Driver {rider.driver} came at {wait}. "
        f"The drop-off {dropoff} at {as_time(rider.dropoff_minute)}."
    )


def _worth(playback: Playback, rider: Rider, wait_minutes: float) -> str:
    return f"{playback.model.market.rider_utility.after_waiting(rider.appeal, wait_minutes):+.2f}"
