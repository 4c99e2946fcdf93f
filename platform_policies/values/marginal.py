"""What one more driver would have added to some rehearsed days.

That is less than they would earn. If they take a request that another driver would have served,
the platform gains only what that other driver then goes on to add. So each request has a *price*:
its surplus with the driver that it had anyway. An extra driver adds their own surplus less that
price. Each day is summed from its end backwards, since a surplus depends on later values alone.

The extra driver chooses without hindsight, by the values that the rehearsal followed. What they
add is counted with that day's own values: a day's shortages come in spells, and they can be in
only one place during each.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.parallel import Floats, Ints
from platform_policies.values.rehearsal import NOBODY, Requests, Values, luck_in, surplus_of
from platform_policies.values.sketch import Sketch, Supply, Trips


class _Choice(NamedTuple):
    """Room for the request that an extra driver in each area would take."""

    request: Ints
    """Or `NOBODY`."""
    lead: Floats
    """How far its surplus seems to be above its price."""


def marginal_values(sketch: Sketch, requests: Requests, followed: Values) -> Values:
    """Means over the days of the `requests`, whose rehearsal `followed` those values."""
    shape, days = followed.freed.shape, len(requests.first)
    areas = len(followed.freed)
    choice = _Choice(request=np.zeros(areas, np.int64), lead=np.zeros(areas))
    means, of_day = Values.zeros(shape), Values.zeros(shape)
    for first_request in requests.first:
        _sum_backwards(
            sketch.trips,
            sketch.supply,
            requests,
            first_request,
            len(sketch.request_lasting),
            followed,
            of_day,
            choice,
        )
        for mean, table in zip(means, of_day, strict=True):
            mean += table / days
    return means


@compiled_in_place
def _sum_backwards(
    trips: Trips,
    supply: Supply,
    requests: Requests,
    first_request: Ints,
    longest_patience: int,
    followed: Values,
    out: Values,
    choice: _Choice,
) -> None:
    areas, share = len(choice.request), supply.return_share
    for step in range(len(first_request) - 2, -1, -1):
        for area in range(areas):
            choice.request[area], choice.lead[area] = NOBODY, 0
        # One who stays sees the new requests. One who is freed sees those that wait, too.
        oldest = first_request[max(step + 1 - longest_patience, 0)]
        for table, first, end in (
            (out.staying, first_request[step], first_request[step + 1]),
            (out.freed, oldest, first_request[step]),
        ):
            for request in range(first, end):
                if requests.last_step[request] >= step:
                    _consider(trips, share, requests, followed, request, step, choice)
            for area in range(areas):
                table[area, step] = _value_with(
                    trips, supply, requests, followed, out, choice.request[area], area, step
                )


@subroutine
def _value_with(
    trips: Trips,
    supply: Supply,
    requests: Requests,
    followed: Values,
    of_day: Values,
    request: int,
    area: int,
    step: int,
) -> float:
    """What an extra driver adds from a step on, if they then take this request or `NOBODY`'s."""
    staying: float = supply.idle_staying * of_day.staying[area, step + 1]
    if request == NOBODY:
        return staying
    share, trip = supply.return_share, requests.trip[request]
    rival_area, rival_step = requests.matched_area[request], requests.last_step[request]
    if rival_area == NOBODY:
        return staying + surplus_of(trips, of_day, share, trip, area, step)
    # The rival is now the extra driver, and it is their luck of the day that counts. The two trips
    # end alike, and the day's values of their ends would only add noise.
    gain = surplus_of(trips, followed, share, trip, area, step)
    gain -= _price(trips, share, requests, followed, request)
    luck = of_day.staying[rival_area, rival_step + 1] - followed.staying[rival_area, rival_step + 1]
    value: float = supply.idle_staying * (followed.staying[area, step + 1] + luck) + gain
    return value


@subroutine
def _price(trips: Trips, share: float, requests: Requests, values: Values, request: int) -> float:
    area, step = requests.matched_area[request], requests.last_step[request]
    if area == NOBODY:
        return 0.0
    return surplus_of(trips, values, share, requests.trip[request], area, step)


@subroutine
def _consider(
    trips: Trips,
    share: float,
    requests: Requests,
    values: Values,
    request: int,
    step: int,
    choice: _Choice,
) -> None:
    """Let the extra driver of each area switch to this request, if it looks better."""
    trip, known_price = requests.trip[request], 0.0
    if requests.last_step[request] == step:
        known_price = _price(trips, share, requests, values, request)
    for area in range(len(choice.request)):
        if luck_in(requests.extra_driver_luck[request], area) < trips.acceptance[trip, area]:
            lead = surplus_of(trips, values, share, trip, area, step) - known_price
            if lead > choice.lead[area]:
                choice.request[area], choice.lead[area] = request, lead
