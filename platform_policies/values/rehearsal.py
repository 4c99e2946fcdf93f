"""Made-up days on the sketch of a market, in which each request goes to the driver with whom it
gains the most."""

import math
from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.parallel import Floats, Ints
from platform_policies.values.sketch import Sketch, Supply, Trips

NOBODY = -1
_GOLDEN_RATIO = 0.6180339887498949
"""Its multiples spread evenly, so one uniform number for a request gives one for each area."""


class Values(NamedTuple):
    """What one more driver adds from a step on, as areas × steps. The last step is past the day."""

    freed: Floats
    """If they have just become free, and can choose among the requests that are waiting."""
    staying: Floats
    """If they have passed those by, and wait for new ones."""

    @classmethod
    def zeros(cls, shape: tuple[int, ...]) -> "Values":
        return cls(freed=np.zeros(shape), staying=np.zeros(shape))


class Requests(NamedTuple):
    """The booked requests of some days, by day and then by step of arrival."""

    first: Ints
    """Days × (steps + 1): where those who arrive in a step start."""
    trip: Ints
    last_step: Ints
    """In which it waits. A rehearsal brings that forward to its match."""
    driver_luck: Floats
    """Uniform: it settles in which areas a driver would accept."""
    rider_luck: Floats
    """Uniform: it settles whether the rider cancels."""
    extra_driver_luck: Floats
    """Uniform: it settles in which areas one more driver would accept."""
    matched_area: Ints
    """Set by a rehearsal: where its driver was, or `NOBODY`."""


def rehearse(sketch: Sketch, values: Values, days: int, rng: np.random.Generator) -> Requests:
    """Play so many days, with matches that follow these values."""
    requests = _draw_requests(sketch, days, rng)
    areas, steps = len(values.freed), len(sketch.asking)
    for day in range(days):
        start_step = _steps_of_arrivals(sketch.supply.arriving, rng)
        becoming_free = np.zeros((steps, areas), np.int64)
        np.add.at(becoming_free, (start_step, rng.choice(sketch.start_area, len(start_step))), 1)
        _play_day(
            sketch.trips,
            sketch.supply,
            values,
            requests,
            requests.first[day],
            len(sketch.request_lasting),
            becoming_free,
            np.zeros(areas, np.int64),
        )
    return requests


def _steps_of_arrivals(rate: Floats, rng: np.random.Generator) -> Ints:
    """As many in each step as its rate says, with the running total rounded at random."""
    totals = (rate.cumsum() + rng.random()).astype(np.int64)
    return np.repeat(np.arange(len(rate)), np.diff(totals, prepend=0))


def _draw_requests(sketch: Sketch, days: int, rng: np.random.Generator) -> Requests:
    steps, book_share = len(sketch.asking), sketch.book_chance.mean()
    arrivals = rng.poisson(book_share * sketch.asking, (days, steps))
    ends = arrivals.cumsum().reshape(days, steps)
    count = int(arrivals.sum())
    arrival_step = np.repeat(np.tile(np.arange(steps), days), arrivals.ravel())
    booked_so_far = sketch.book_chance.cumsum()
    steps_waited = np.searchsorted(-sketch.request_lasting, -rng.random(count)) - 1
    return Requests(
        first=np.column_stack([ends - arrivals, ends[:, -1]]),
        trip=np.searchsorted(booked_so_far, rng.random(count) * booked_so_far[-1]),
        last_step=arrival_step + steps_waited,
        driver_luck=rng.random(count),
        rider_luck=rng.random(count),
        extra_driver_luck=rng.random(count),
        matched_area=np.full(count, NOBODY),
    )


@subroutine
def surplus_of(
    trips: Trips, values: Values, return_share: float, trip: int, area: int, step: int
) -> float:
    """What a match adds: its worth and the driver's value after it, less their value without it."""
    end_step = min(step + trips.steps[trip, area], values.freed.shape[1] - 1)
    after = return_share * values.freed[trips.end_area[trip], end_step]
    gain = trips.worth[trip, area] + after - values.staying[area, step + 1]
    surplus: float = trips.keep_chance[trip, area] * gain
    return surplus


@subroutine
def luck_in(luck: float, area: int) -> float:
    shifted = luck + area * _GOLDEN_RATIO
    return shifted - int(shifted)


@compiled_in_place
def _play_day(
    trips: Trips,
    supply: Supply,
    values: Values,
    requests: Requests,
    first_request: Ints,
    longest_patience: int,
    becoming_free: Ints,
    idle: Ints,
) -> None:
    """`becoming_free` is steps × areas, and starts with the drivers' arrivals.

    Who leaves isn't drawn. The chances are added up, and a driver goes whenever they reach 1.
    """
    steps, areas = becoming_free.shape
    leaving = returning = 0.5
    for step in range(steps):
        for area in range(areas):
            idle[area] += becoming_free[step, area]

        oldest = first_request[max(step + 1 - longest_patience, 0)]
        for request in range(oldest, first_request[step + 1]):
            if requests.last_step[request] < step:
                continue
            trip, area, surplus = requests.trip[request], NOBODY, 0.0
            for other in range(areas):
                if idle[other] == 0 or trips.acceptance[trip, other] == 0:
                    continue
                other_surplus = surplus_of(trips, values, supply.return_share, trip, other, step)
                if other_surplus > surplus:
                    all_refuse = (1 - trips.acceptance[trip, other]) ** idle[other]
                    if luck_in(requests.driver_luck[request], other) >= all_refuse:
                        area, surplus = other, other_surplus
            if area == NOBODY:
                continue
            requests.matched_area[request], requests.last_step[request] = area, step
            if requests.rider_luck[request] > trips.keep_chance[trip, area]:
                continue
            idle[area] -= 1
            end_step = step + trips.steps[trip, area]
            if end_step < steps:
                still_on_shift = math.exp(supply.on_shift[end_step] - supply.on_shift[step])
                returning += supply.return_share * still_on_shift
                if returning >= 1:
                    returning -= 1
                    becoming_free[end_step, trips.end_area[trip]] += 1

        staying = supply.idle_staying * math.exp(supply.on_shift[step + 1] - supply.on_shift[step])
        for area in range(areas):
            leaving += (1 - staying) * idle[area]
            leavers = min(int(leaving), idle[area])
            idle[area] -= leavers
            leaving -= leavers
