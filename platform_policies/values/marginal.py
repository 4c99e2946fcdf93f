"""What one more driver would have added to some rehearsed days.

That is less than they would earn. If they take a request that another driver would have served,
the platform gains only what that other driver then goes on to add. So each request has a *price*:
its surplus with the best driver that it had anyway. The extra driver takes the request whose
surplus with them is furthest above its price, if any is. Their value is summed from the day's end
backwards, since a surplus depends on later values alone.

The choice goes by what is known at the time. A request that nobody else takes in that step counts
as free, though it may turn out that a later driver would have served it.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.parallel import Floats
from platform_policies.values.rehearsal import NOBODY, Requests, Values, luck_in, surplus_of
from platform_policies.values.sketch import Sketch, Supply, Trips


class _Choice(NamedTuple):
    """Room for the request that an extra driver in each area would take."""

    apparent_gain: Floats
    gain: Floats
    """With hindsight."""


def marginal_values(sketch: Sketch, requests: Requests) -> Values:
    areas = sketch.trips.worth.shape[1]
    shape = areas, len(sketch.asking) + 1
    values = Values(freed=np.zeros(shape), staying=np.zeros(shape))
    longest_patience = len(sketch.request_lasting)
    choice = _Choice(apparent_gain=np.zeros(areas), gain=np.zeros(areas))
    _sum_backwards(sketch.trips, sketch.supply, requests, longest_patience, values, choice)
    return values


@compiled_in_place
def _sum_backwards(
    trips: Trips,
    supply: Supply,
    requests: Requests,
    longest_patience: int,
    values: Values,
    choice: _Choice,
) -> None:
    days, areas = len(requests.first), len(choice.gain)
    for step in range(values.freed.shape[1] - 2, -1, -1):
        for area in range(areas):
            without_a_match = supply.idle_staying * values.staying[area, step + 1]
            values.staying[area, step] = values.freed[area, step] = without_a_match
        for day in range(days):
            first = requests.first[day]
            oldest = first[max(step + 1 - longest_patience, 0)]
            for area in range(areas):
                choice.apparent_gain[area] = choice.gain[area] = 0
            for request in range(first[step], first[step + 1]):
                _consider(trips, supply, requests, values, request, step, choice)
            for area in range(areas):
                values.staying[area, step] += choice.gain[area] / days
            for request in range(oldest, first[step]):
                if requests.last_step[request] >= step:
                    _consider(trips, supply, requests, values, request, step, choice)
            for area in range(areas):
                values.freed[area, step] += choice.gain[area] / days


@subroutine
def _consider(
    trips: Trips,
    supply: Supply,
    requests: Requests,
    values: Values,
    request: int,
    step: int,
    choice: _Choice,
) -> None:
    """Let the extra driver of each area switch to this request, if it looks better."""
    trip, price = requests.trip[request], 0.0
    rival_area, rival_step = requests.best_area[request], requests.best_step[request]
    if rival_area != NOBODY and rival_step >= step:
        price = max(surplus_of(trips, values, supply.return_share, trip, rival_area, rival_step), 0)
    known_price = price if rival_step == step else 0.0
    for area in range(len(choice.gain)):
        # The rider's luck is free for this use, as cancelling counts in the surplus.
        if luck_in(requests.rider_luck[request], area) < trips.acceptance[trip, area]:
            surplus = surplus_of(trips, values, supply.return_share, trip, area, step)
            if surplus - known_price > choice.apparent_gain[area]:
                choice.apparent_gain[area] = surplus - known_price
                choice.gain[area] = surplus - price
