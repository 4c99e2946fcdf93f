"""The compiled loop that lists requests for some suppliers, group by group.

A pair can improve a matching only if its reward exceeds the dual prices of its two agents. A
request's *surplus* is the most that it can earn, less its price. That has to cover the supplier's
price and the pickup. So the best surplus in one group, the lowest price in another and the distance
between their zones can rule out all their pairs at once.
"""

from typing import NamedTuple

import numpy as np

from abm.upper_bound.groups import Groups
from abm.upper_bound.rewards import Stays
from abm.upper_bound.screen import Meeting, Screen, accepts
from menumatch_jit import compiled_in_place, subroutine
from scenarios.market.draws import Bools, Floats, Ints, branch
from scenarios.market.fares_and_pay import Rules, reward_of

NO_REQUEST = -1
_NEAREST_GROUP_PARTS, _OTHER_GROUP_PARTS = 3, 12
"""A list takes at most one part in so many from one group. Spread out, it is useful soonest."""
_LEAST_RADIUS = 1e-9
"""Of the rings around a zone. Distances are divided by it."""


class Market(NamedTuple):
    """What stays the same from one search to the next."""

    screen: Screen
    rules: Rules
    suppliers: Stays
    requests: Stays
    most_reward: Floats
    """Per request."""
    first_partner: Ints
    """Per group of suppliers: the first group of requests in the same block."""
    end_partner: Ints


class Prices(NamedTuple):
    """The dual prices of one search, and the requests in the order that they give."""

    supplier: Floats
    request: Floats
    request_groups: Groups
    """Each with its highest surplus first."""
    surplus: Floats
    """For each member of those groups."""
    best_surplus: Floats
    """For each group."""


class Lists(NamedTuple):
    """Some suppliers, in order of group, and room for each one's candidates."""

    supplier: Ints
    group: Ints
    requests: Ints
    """A row for each supplier, which ends in `NO_REQUEST` where it isn't full."""
    cut_short: Bools
    """Whether the supplier may have more candidates."""


class OpenGroups(NamedTuple):
    """Room for the groups of requests that prices don't rule out for one group of suppliers."""

    nearest_first: Ints
    unsorted: Ints
    ring_start: Ints


def empty_open_groups(zones: int) -> OpenGroups:
    return OpenGroups(
        nearest_first=np.empty(zones, np.int64),
        unsorted=np.empty(zones, np.int64),
        ring_start=np.empty(zones + 2, np.int64),
    )


@compiled_in_place
def list_candidates(market: Market, prices: Prices, lists: Lists, open_groups: OpenGroups) -> None:
    """Fill the `lists` with requests that pass the prices and the screen, close ones first."""
    distance, pickup_cost, max_pickup, connected = market.rules
    suppliers, requests, groups = market.suppliers, market.requests, prices.request_groups
    quota, open_count = lists.requests.shape[1], 0
    for row in range(len(lists.supplier)):
        supplier = lists.supplier[row]
        supplier_origin = suppliers.origin[supplier]
        supplier_destination = suppliers.destination[supplier]
        if row == 0 or lists.group[row] != lists.group[row - 1]:
            open_count = _find_open_groups(market, prices, lists, row, open_groups)

        taken = 0
        for rank in range(open_count):
            group = open_groups.nearest_first[rank]
            request_origin, first = groups.zone[group], groups.first[group]
            pickup = distance[supplier_origin, request_origin]
            needed = prices.supplier[supplier] + pickup_cost * pickup
            if prices.best_surplus[group] <= needed:
                continue
            promising = _count_above(prices.surplus, first, groups.first[group + 1], needed)
            parts = _OTHER_GROUP_PARTS if rank else _NEAREST_GROUP_PARTS
            limit = min(quota, taken + max(quota // parts, 1))
            # Starting at different members keeps a zone's suppliers from listing the same ones.
            offset = (branch(supplier, group) >> 1) % promising if promising > 1 else 0
            for step in range(offset, offset + promising):
                member = first + (step if step < promising else step - promising)
                request = groups.members[member]
                meeting = Meeting(
                    supplier,
                    request,
                    supplier_origin,
                    supplier_destination,
                    request_origin,
                    requests.destination[request],
                    max(suppliers.first_period[supplier], requests.first_period[request]),
                    min(suppliers.last_period[supplier], requests.last_period[request]),
                )
                reward = reward_of(pickup, market.most_reward[request], pickup_cost, max_pickup)
                if meeting.first_period > meeting.last_period or reward <= 0:
                    continue
                onward = meeting.request_destination, supplier_destination
                if not connected and distance[onward] == np.inf:
                    continue
                most_bonus = min(reward, prices.surplus[member] - needed)
                if accepts(market.screen, meeting, most_bonus):
                    lists.requests[row, taken] = request
                    taken += 1
                    if taken == limit:
                        lists.cut_short[row] = True
                        break
            if taken == quota:
                break


@subroutine
def _find_open_groups(
    market: Market, prices: Prices, lists: Lists, first_row: int, open_groups: OpenGroups
) -> int:
    """Fill in the open groups for the group of suppliers that starts in a row, and count them."""
    distance, pickup_cost, max_pickup, _ = market.rules
    supplier_group, zone = lists.group[first_row], prices.request_groups.zone
    least_price, row = np.inf, first_row
    while row < len(lists.supplier) and lists.group[row] == supplier_group:
        least_price = min(least_price, prices.supplier[lists.supplier[row]])
        row += 1

    pickups = distance[market.suppliers.origin[lists.supplier[first_row]]]
    count, farthest = 0, _LEAST_RADIUS
    for group in range(market.first_partner[supplier_group], market.end_partner[supplier_group]):
        pickup = pickups[zone[group]]
        in_reach = pickup <= max_pickup and pickup < np.inf
        if prices.best_surplus[group] - pickup_cost * pickup > least_price and in_reach:
            open_groups.unsorted[count] = group
            farthest = max(farthest, pickup)
            count += 1

    # A counting sort into as many rings as groups is close enough to sorting by distance.
    ring_start = open_groups.ring_start
    for ring in range(count + 2):
        ring_start[ring] = 0
    for group in open_groups.unsorted[:count]:
        ring_start[1 + int(pickups[zone[group]] / farthest * count)] += 1
    for ring in range(count):
        ring_start[ring + 1] += ring_start[ring]
    for group in open_groups.unsorted[:count]:
        ring = int(pickups[zone[group]] / farthest * count)
        open_groups.nearest_first[ring_start[ring]] = group
        ring_start[ring] += 1
    return count


@subroutine
def _count_above(falling: Floats, first: int, end: int, least: float) -> int:
    """How many of the values from `first` to `end` exceed `least`, by bisection."""
    low, high = first, end
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if falling[middle] > least else (low, middle)
    return low - first
