"""A market in brief: a few dozen areas, a sample of trips, and the day in steps of about a minute.

Its size doesn't grow with the city or the fleet, so neither does the work of valuing drivers.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from platform_policies.core.expectation import keep_chances
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints
from platform_policies.market_side import UNKNOWN, MarketSide
from platform_policies.outlook import Outlook
from platform_policies.view import MarketView

_TRIPS = 1000
_AREAS = 48
_STEP_MINUTES = 1.0
_MOST_STEPS = 1500
_MOST_REQUESTS_A_MINUTE = 40
"""A busier market is scaled down, with its fleet. The areas couldn't show its shorter pickups."""
_LONGEST_PATIENCE = 20
"""In steps. Whoever is unserved for so long is as good as lost."""


class Trips(NamedTuple):
    """A sample of the demand. Tables are trips × the area in which a driver is idle."""

    worth: Floats
    """The reward and the match value."""
    acceptance: Floats
    """With no bonus. It is 0 for a pair that may not be offered."""
    keep_chance: Floats
    """That the rider doesn't cancel on hearing of this pickup."""
    steps: Ints
    """Until the driver is free again."""
    end_area: Ints
    """Per trip."""


class Supply(NamedTuple):
    """How drivers come and go, step by step."""

    arriving: Floats
    """Per step."""
    on_shift: Floats
    """Per step, and one more: the log of the chance that a shift has gone on from the start."""
    idle_staying: float
    """The chance that an idle driver has the patience for one more step."""
    return_share: float


class Sketch(NamedTuple):
    """All that a rehearsal of the day needs."""

    area_of_zone: Ints
    step_minutes: float
    trips: Trips
    start_area: Ints
    """Per trip. Drivers start where requests do."""
    book_chance: Floats
    """Per trip."""
    asking: Floats
    """Per step: expected requests for a quote."""
    request_lasting: Floats
    """For ages in steps from 0: the chance that an unmatched request gets that old."""
    supply: Supply


def sketch_of(view: MarketView, match_value: float, rng: np.random.Generator) -> Sketch:
    """It follows from the view's beliefs and rules, and not from who is present."""
    outlook = view.beliefs.outlook()
    periods_per_step = max(
        round(_STEP_MINUTES / view.period_minutes), math.ceil(view.periods / _MOST_STEPS)
    )
    step_minutes = periods_per_step * view.period_minutes
    requests = view.beliefs.newcomers(np.zeros(_TRIPS, np.int64), rng, evenly=True)
    area_of_zone, centres = view.areas(_AREAS)

    # One made-up driver in each area, on a day that has just begun.
    drivers = MarketSide(
        id=np.full(len(centres), UNKNOWN),
        origin=centres,
        destination=centres if view.on_shift is not None else requests.destination[: len(centres)],
        age=np.zeros(len(centres), np.int64),
        segment=np.full(len(centres), UNKNOWN),
    )
    imagined = replace(view.with_sides(drivers, requests), period=1, given_terms=None)
    trips, book_chance = _trips(imagined, area_of_zone, match_value, step_minutes)

    def by_step(rate: Floats) -> Floats:
        return np.add.reduceat(rate, np.arange(0, len(rate), periods_per_step))

    asking = by_step(outlook.request_rate)
    scale = _MOST_REQUESTS_A_MINUTE / max(asking.mean() / step_minutes, _MOST_REQUESTS_A_MINUTE)
    return Sketch(
        area_of_zone=area_of_zone,
        step_minutes=step_minutes,
        trips=trips,
        start_area=area_of_zone[requests.origin],
        book_chance=book_chance,
        asking=scale * asking,
        request_lasting=outlook.request_lasting[::periods_per_step][:_LONGEST_PATIENCE],
        supply=_supply(
            outlook,
            arriving=scale * by_step(outlook.supplier_rate),
            ending=scale * by_step(outlook.shift_end_rate),
            periods_per_step=periods_per_step,
        ),
    )


def _trips(
    view: MarketView, area_of_zone: Ints, match_value: float, step_minutes: float
) -> tuple[Trips, Floats]:
    """The view's requests as trips, and the chance that each is booked."""
    areas, trips = view.shape
    pairs = Pairs.from_cells(np.arange(areas * trips), areas, trips)
    offers = view.offers(pairs)
    eligible = offers.reward >= 0
    worth = np.maximum(offers.reward, 0) + match_value
    answer_chance = view.beliefs.answer_chances(view.suppliers, 1)[pairs.supplier, 1]
    acceptance = answer_chance * expit(view.beliefs.odds(view, pairs, None).log_odds)
    # A driver is free only as the next period starts, which is half a period later on average.
    minutes = np.where(eligible, view.free_minutes(pairs), 0) + view.period_minutes / 2

    def table(values: Floats) -> Floats:
        return np.ascontiguousarray(values.reshape(areas, trips).T)

    book_chance = view.beliefs.going_chance(view, pairs, offers, np.zeros(len(worth)))
    sample = Trips(
        worth=table(worth),
        acceptance=table(np.where(eligible, acceptance, 0)),
        keep_chance=table(keep_chances(view, pairs, offers)),
        steps=np.maximum(table(minutes / step_minutes).round(), 1).astype(np.int64),
        end_area=area_of_zone[view.requests.destination],
    )
    return sample, book_chance[:trips]


def _supply(outlook: Outlook, arriving: Floats, ending: Floats, periods_per_step: int) -> Supply:
    tiny = np.finfo(float).eps
    online = arriving.cumsum() - ending.cumsum() + ending
    going_on = np.maximum(1 - ending / np.maximum(online, tiny), tiny)
    return Supply(
        arriving=arriving,
        on_shift=np.append(0, np.log(going_on).cumsum()),
        idle_staying=(1 - outlook.idle_leaving) ** periods_per_step,
        return_share=outlook.return_share,
    )
