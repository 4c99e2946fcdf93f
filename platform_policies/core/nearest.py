"""Short lists of nearby pairs, found zone by zone, with no table of all pairs.

One side are the *seekers*, and the other their *targets*.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints
from platform_policies.core.ranking import insert_ranked
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView

_NONE = -1
_WIDENING = 4
"""A search that finds too few eligible requests is repeated for this many times as many."""


class Search(NamedTuple):
    """Who looks for how many of the other side, and along which leg."""

    nearest: int
    by_origin: bool = True
    """By the pickup, or else by the way on from the request's destination to the supplier's."""
    for_suppliers: bool = True
    """Whether the suppliers are the seekers."""
    among: Ints | None = None
    """The rows of the targets who may be found, if not all."""


class Markets(NamedTuple):
    """Where one view holds separate markets, the number of each agent's."""

    of_suppliers: Ints
    of_requests: Ints


class _Side(NamedTuple):
    """The seekers or the targets."""

    order: Ints
    """Their rows, by market and then by zone."""
    market: Ints
    zone: Ints
    other_zone: Ints
    """At the end of the leg that isn't searched."""


class _Groups(NamedTuple):
    """A group is the targets of one market in one zone."""

    market: Ints
    zone: Ints
    first: Ints
    """Where each starts in the targets' order."""
    budget: Floats
    """The highest of its targets'."""


class _Rules(NamedTuple):
    """Which targets a seeker may be given."""

    distance: Floats
    connected: bool
    outward: bool
    """Whether the leg is driven from the seeker. The other leg is driven the other way."""
    budget: Floats
    """What each target can spend on the leg before its reward turns negative."""
    cost_per_mile: float


class _ClosestGroups(NamedTuple):
    """Room for the groups that are closest to one zone, closest first."""

    group: Ints
    closeness: Floats
    """Minus the miles."""


def closest_requests(view: MarketView, count: int, rng: np.random.Generator) -> Pairs:
    """Each supplier's `count` closest eligible requests, closest first."""
    draws = rng.random(len(view.suppliers))
    return _closest_eligible(view, count, draws, searched=count + view.most_declined)


def _closest_eligible(view: MarketView, count: int, draws: Floats, searched: int) -> Pairs:
    """The search knows nothing of deadlines or of a live platform's pay. So whoever finds too few
    eligible requests among their `searched` closest looks further."""
    found = Pairs.of(*nearest_pairs(view, Search(searched), draws), len(view.suppliers))
    eligible = found.where(view.rewards_of(found) >= 0)
    closest = eligible.where(eligible.positions <= count) if searched > count else eligible
    if len(eligible.request) == len(found.request) or searched >= len(view.requests):
        return closest
    in_reach = found.where(view.pickups_of(found) <= view.pricing.max_pickup)
    looks_further = (np.diff(closest.first) < count) & (np.diff(in_reach.first) == searched)
    if not len(rows := np.flatnonzero(looks_further)):
        return closest

    of_those = view.with_sides(view.suppliers.at(rows), view.requests)
    further = _closest_eligible(of_those, count, draws[rows], _WIDENING * searched)
    settled = closest.where(~looks_further[closest.supplier])
    supplier = np.append(settled.supplier, rows[further.supplier])
    request, order = np.append(settled.request, further.request), supplier.argsort(kind="stable")
    return Pairs.of(supplier[order], request[order], len(view.suppliers))


def nearest_pairs(
    view: MarketView, search: Search, draws: Floats, markets: Markets | None = None
) -> tuple[Ints, Ints]:
    """The pairs that one search finds. Some may not be eligible.

    Args:
        view: The market.
        search: What to look for.
        draws: A uniform number for each seeker, which settles whom they find in a crowded zone.
        markets: If the view holds separate markets, who is in which.

    Returns:
        The rows of the suppliers and of the requests, by seeker and then nearest first.
    """
    if markets is None:
        markets = Markets(*(np.zeros(agents, np.int64) for agents in view.shape))
    zones = len(view.pricing.distance)
    suppliers = _by_zone(view.suppliers, markets.of_suppliers, zones, search.by_origin)
    requests = _by_zone(view.requests, markets.of_requests, zones, search.by_origin)
    seekers, targets = (suppliers, requests) if search.for_suppliers else (requests, suppliers)
    if search.among is not None:
        allowed = np.zeros(len(targets.order), bool)
        allowed[search.among] = True
        targets = targets._replace(order=targets.order[allowed[targets.order]])

    target_count = len(targets.order)
    nearest = np.full((len(seekers.order), min(search.nearest, target_count)), _NONE)
    if nearest.size:
        rules = _rules_of(view, search, len(targets.zone))
        # Each listed group holds a target that will do, unless the other leg can't be driven.
        listed = nearest.shape[1] if rules.connected else target_count
        closest = _ClosestGroups(group=np.zeros(listed, np.int64), closeness=np.zeros(listed))
        _find(nearest, seekers, targets, _empty_groups(target_count), rules, draws, closest)

    filled = nearest != _NONE
    seeker, target = np.repeat(np.arange(len(nearest)), filled.sum(axis=1)), nearest[filled]
    return (seeker, target) if search.for_suppliers else (target, seeker)


def _by_zone(side: MarketSide, market: Ints, zones: int, by_origin: bool) -> _Side:
    zone = side.origin if by_origin else side.destination
    other_zone = side.destination if by_origin else side.origin
    return _Side((market * zones + zone).argsort(kind="stable"), market, zone, other_zone)


def _rules_of(view: MarketView, search: Search, targets: int) -> _Rules:
    pricing = view.pricing
    if search.by_origin and search.for_suppliers and view.given_terms is None:
        budget = view.fares - view.base_pay
    else:
        budget = np.full(targets, np.inf)
    return _Rules(
        distance=pricing.distance,
        connected=pricing.connected,
        outward=search.by_origin == search.for_suppliers,
        budget=budget,
        cost_per_mile=pricing.pickup_cost,
    )


def _empty_groups(most: int) -> _Groups:
    return _Groups(
        market=np.zeros(most, np.int64),
        zone=np.zeros(most, np.int64),
        first=np.zeros(most + 1, np.int64),
        budget=np.zeros(most),
    )


@compiled_in_place
def _find(
    nearest: Ints,
    seekers: _Side,
    targets: _Side,
    groups: _Groups,
    rules: _Rules,
    draws: Floats,
    closest: _ClosestGroups,
) -> None:
    """Write each seeker's nearest targets in their row of `nearest`."""
    group_count = _fill_groups(groups, targets, rules.budget)
    market = zone = _NONE
    first_group = end_group = listed = 0
    for seeker in seekers.order:
        if seekers.market[seeker] != market:
            market, zone = seekers.market[seeker], _NONE
            while first_group < group_count and groups.market[first_group] < market:
                first_group += 1
            while end_group < group_count and groups.market[end_group] <= market:
                end_group += 1
        if seekers.zone[seeker] != zone:
            zone = seekers.zone[seeker]
            listed = _list_closest(closest, groups, first_group, end_group, rules, zone)

        taken = 0
        for rank in range(listed):
            group, miles = closest.group[rank], -closest.closeness[rank]
            start, size = groups.first[group], groups.first[group + 1] - groups.first[group]
            # Seekers start at different members, or a zone's first few would be on every list.
            offset = int(draws[seeker] * size)
            for member in range(offset, offset + size):
                if taken == nearest.shape[1]:
                    break
                target = targets.order[start + (member if member < size else member - size)]
                leg_start, leg_end = seekers.other_zone[seeker], targets.other_zone[target]
                if rules.outward:
                    leg_start, leg_end = leg_end, leg_start
                drivable = rules.connected or rules.distance[leg_start, leg_end] < np.inf
                if drivable and rules.budget[target] >= rules.cost_per_mile * miles:
                    nearest[seeker, taken] = target
                    taken += 1


@subroutine
def _fill_groups(groups: _Groups, targets: _Side, budget: Floats) -> int:
    """Returns how many groups there are."""
    group = -1
    for position in range(len(targets.order)):
        target = targets.order[position]
        market, zone = targets.market[target], targets.zone[target]
        if position == 0 or zone != groups.zone[group] or market != groups.market[group]:
            group += 1
            groups.market[group], groups.zone[group], groups.budget[group] = market, zone, -np.inf
        groups.first[group + 1] = position + 1
        groups.budget[group] = max(groups.budget[group], budget[target])
    return group + 1


@subroutine
def _list_closest(
    closest: _ClosestGroups,
    groups: _Groups,
    first_group: int,
    end_group: int,
    rules: _Rules,
    seeker_zone: int,
) -> int:
    """List those of a market's groups that are closest to a zone, and count them."""
    listed, farthest = 0, np.inf
    for group in range(first_group, end_group):
        zone = groups.zone[group]
        if rules.outward:
            miles = rules.distance[seeker_zone, zone]
        else:
            miles = rules.distance[zone, seeker_zone]
        if miles >= farthest or groups.budget[group] < rules.cost_per_mile * miles:
            continue
        listed = insert_ranked(closest.group, closest.closeness, listed, group, -miles)
        if listed == len(closest.group):
            farthest = -closest.closeness[listed - 1]
    return listed
