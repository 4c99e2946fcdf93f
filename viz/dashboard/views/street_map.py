"""A working day's map: drivers along their trips, riders, bundles' stops, and prices."""

import cmath
from itertools import pairwise

import numpy as np

from abm.records.events import Activity
from viz.dashboard.state.day_log import Leg
from viz.dashboard.state.playback import SIDES, Frame, Who
from viz.dashboard.state.street import STATES, Street
from viz.dashboard.views.marks import GOLDEN_ANGLE, Mark
from viz.dashboard.views.words import View, fate, nouns

PRICE_BANDS = {
    "discount": (0, 0.95),
    "raised": (1.05, 1.25),
    "high": (1.25, 1.6),
    "highest": (1.6, np.inf),
}
"""The multipliers that get each shade. Those near 1 get none."""
_NOUNS = nouns(working_day=True)
_RIDERS = {"waiting": "waiting", "assigned": "matched", "lost": "gone without a trip"}
_NUDGE_PIXELS = 4
_Point = list[int]


def street_drawing(frame: Frame, street: Street, chosen: Who | None, zones: list[_Point]) -> View:
    """With somebody `chosen`, all fade but they and those whom they have to do with."""
    people = _people(street, zones)
    offers = frame.offers_of(chosen) if chosen else []
    focus = {frame.pair_of(offer).on(side) for offer in offers for side in SIDES}
    if chosen:
        focus |= {chosen, *_partners(street, chosen)}
    order = sorted(people, key=lambda who: (who in focus, who == chosen))
    index_of = {who: index for index, who in enumerate(order)}

    def mark(who: Who) -> Mark:
        (x, y), look = people[who]
        title = f"{_NOUNS[who.side].capitalize()} {who.number}: {(STATES | _RIDERS)[look]}"
        if who == chosen:
            look += " chosen"
        elif chosen and who not in focus:
            look += " faded"
        # Everybody keeps their own nudge, so that nobody jumps when another comes or goes.
        nudge = cmath.rect(_NUDGE_PIXELS, who.number * GOLDEN_ANGLE)
        nudge_x, nudge_y = round(nudge.real, 1), round(nudge.imag, 1)
        return Mark(x, y, nudge_x, nudge_y, who.side, who.number, look, title, who in focus)

    lines = []
    for offer in offers:
        supplier, request = (index_of.get(frame.pair_of(offer).on(side)) for side in SIDES)
        if supplier is not None and request is not None:  # Or the rider is on board already.
            lines.append((supplier, request, fate(frame, offer)))
    drivers = [
        who.number for who in order if who.side == "supplier" and (who in focus or not chosen)
    ]
    legs = [leg for driver in drivers if (leg := street.leg_of(driver))]
    return {
        "marks": [mark(who) for who in order],
        "lines": lines,
        "routes": _routes(legs, zones),
        "stops": _bundle_stops(legs, street.minute, zones),
        "prices": _prices(street, zones),
    }


def _people(street: Street, zones: list[_Point]) -> dict[Who, tuple[_Point, str]]:
    """Everybody's position and state."""
    people = {}
    for driver in street.shift_ends:
        leg = street.leg_of(driver)
        if leg is None:
            position = zones[street.log.idle_zone(driver, street.minute)]
        else:
            position = _along(leg, street.minute, zones)
        people[Who("supplier", driver)] = position, street.state_of(driver)
    for number, state in street.riders_in_sight().items():
        people[Who("request", number)] = zones[street.log.riders[number].origin], state
    return people


def _along(leg: Leg, minute: float, zones: list[_Point]) -> _Point:
    """The model knows only when each stop is made, so a driver goes straight and evenly."""
    for last, coming in pairwise(leg.stops):
        if last.minute < minute <= coming.minute:
            share = (minute - last.minute) / (coming.minute - last.minute)
            ends = zip(zones[last.zone], zones[coming.zone], strict=True)
            return [round(start + share * (end - start)) for start, end in ends]
    return zones[leg.end.zone]


def _partners(street: Street, who: Who) -> list[Who]:
    """A driver's riders, or a rider's driver, on a trip that is under way."""
    if who.side == "supplier":
        leg = street.leg_of(who.number)
        return [Who("request", rider.id) for rider in leg.riders] if leg else []
    rider = street.rider(who.number)
    if rider is None or rider.driver is None:
        return []
    leg = street.leg_of(rider.driver)
    return [Who("supplier", rider.driver)] if leg and rider in leg.riders else []


def _is_bundle(leg: Leg) -> bool:
    return leg.activity == Activity.OCCUPIED and len(leg.riders) > 1


def _routes(legs: list[Leg], zones: list[_Point]) -> dict[str, list[list[_Point]]]:
    """The lines of the legs that are under way, by their class in the style sheet."""
    routes: dict[str, list[list[_Point]]] = {}
    for leg in legs:
        look = "bundle" if _is_bundle(leg) else leg.activity.name.lower()
        routes.setdefault(look, []).append([zones[stop.zone] for stop in leg.stops])
    return routes


def _bundle_stops(legs: list[Leg], minute: float, zones: list[_Point]) -> list[_Point]:
    """The drop-offs that are still to be made."""
    riders = [rider for leg in legs if _is_bundle(leg) for rider in leg.riders]
    return [zones[rider.destination] for rider in riders if minute < rider.dropoff_minute]


def _prices(street: Street, zones: list[_Point]) -> dict[str, list[_Point]] | None:
    if (multipliers := street.multipliers) is None:
        return None
    return {
        band: [
            zones[zone] for zone in np.flatnonzero((least <= multipliers) & (multipliers < most))
        ]
        for band, (least, most) in PRICE_BANDS.items()
    }
