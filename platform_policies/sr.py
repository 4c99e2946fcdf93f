"""`sr`: what a platform does that ignores preferences."""

import gc
from typing import ClassVar

import numpy as np

from menumatch_jit import compiled
from platform_policies.core.matching import (
    UNMATCHED,
    best_b_matching,
    best_matching,
    worth_matching,
)
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints
from platform_policies.policy import Menus, Options
from platform_policies.view import MOST_DENSE_PAIRS, MarketView

_FEW_PAIRS = 50_000
"""Up to here, a table of all pairs is quicker than sorting the drivers into groups."""
_BANDS = 64
"""Any number gives a best matching. With this many, few pairs are listed in vain."""


class SingleRequest(Options):
    """Offers each supplier a single request, as close as can be.

    One request per supplier: the matching with the shortest pickups.
    """

    most_pairs_on_shifts: ClassVar[None] = None
    """A fleet is matched in groups, so its size isn't that of the table."""

    @property
    def most_pairs(self) -> int:
        return MOST_DENSE_PAIRS

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        group = _groups_of_equal_drivers(view)
        if group is not None:
            return _menus_by_group(view, group)
        match = best_matching(_weights(view, most_matches=min(view.shape)))
        return [[] if request == UNMATCHED else [request] for request in match.tolist()]


def _weights(view: MarketView, most_matches: int) -> Floats:
    """Suppliers × requests, with 0 for a pair that may not be offered.

    Unless the rewards follow the pickups anyway, the heaviest matching has the most pairs, at the
    least total pickup.
    """
    reward = view.rewards()
    if view.closer_earns_more:
        return worth_matching(reward)
    pickup = view.pickup_table()
    eligible = reward >= 0
    # One more pair outweighs all the pickups of a matching together.
    one_more_pair = 1 + most_matches * pickup.max(where=eligible, initial=0)
    return np.where(eligible, one_more_pair - pickup, 0)


def _groups_of_equal_drivers(view: MarketView) -> Ints | None:
    """Each driver's group, or None if groups would save no work.

    Drivers on shifts have no destination, so those of one zone are alike unless they have
    declined a request.
    """
    drivers, requests = view.shape
    each_has_own_terms = view.service.pickup_within_shift or view.given_terms is not None
    # Where drivers are scarce, each request that is left over would search the whole table.
    is_crowd = drivers > requests and drivers * requests > _FEW_PAIRS
    if view.on_shift is None or each_has_own_terms or not is_crowd:
        return None
    has_declined = np.isin(view.suppliers.driver, view.declined.driver)
    label = np.where(has_declined, len(view.minutes) + np.arange(drivers), view.suppliers.origin)
    is_used = np.bincount(label) > 0
    group: Ints = (is_used.cumsum() - 1)[label]
    return group if is_used.sum() <= drivers / 2 else None


def _menus_by_group(view: MarketView, group: Ints) -> Menus:
    """Match requests to groups. A group's requests go to those of its drivers who came first."""
    sizes, by_group = np.bincount(group), group.argsort(kind="stable")
    first_of_group = sizes.cumsum() - sizes
    one_of_each = view.with_sides(view.suppliers.at(by_group[first_of_group]), view.requests)
    weights = _weights(one_of_each, most_matches=len(view.requests))

    # In these pairs, requests have the suppliers' part: each looks for one group with room.
    requests, groups, pair_weights = _useful_pairs(weights, sizes)
    pairs = Pairs.of(requests, groups, len(view.requests))
    chosen = best_b_matching(pairs, pair_weights, len(sizes), overlap=sizes).chosen

    menus = _empty_menus(len(view.suppliers))
    next_of_group = first_of_group.tolist()
    matches = zip(requests[chosen].tolist(), groups[chosen].tolist(), strict=True)
    for request, matched_group in matches:
        menus[by_group[next_of_group[matched_group]]].append(request)
        next_of_group[matched_group] += 1
    return menus


def _empty_menus(count: int) -> list[list[int]]:
    """Thousands of new lists would set off the garbage collector again and again, and that nearly
    doubles the time of a large day. So it waits until they are made."""
    if was_collecting := gc.isenabled():
        gc.disable()
    try:
        return [[] for _ in range(count)]
    finally:
        if was_collecting:
            gc.enable()


@compiled
def _useful_pairs(weights: Floats, sizes: Ints) -> tuple[Ints, Ints, Floats]:
    """The requests, groups and weights of the pairs that a best matching may need, by request.

    Once a request's better groups have a driver for every request, one of them always has room
    for it. Sorting would cost more than it saves, so groups are counted in bands of weight.
    """
    group_count, request_count = weights.shape
    requests, groups = np.empty(weights.size, np.int64), np.empty(weights.size, np.int64)
    pair_weights, pairs = np.empty(weights.size), 0
    band, drivers_in_band = np.empty(group_count, np.int64), np.empty(_BANDS + 1, np.int64)
    for request in range(request_count):
        column, best, worst = weights[:, request], 0.0, np.inf
        for weight in column:
            if weight > 0:
                best, worst = max(best, weight), min(worst, weight)
        bands_per_unit = (_BANDS - 1) / (best - worst) if best > worst else 0.0
        drivers_in_band[:] = 0
        for group in range(group_count):
            is_eligible = column[group] > 0
            band[group] = int((best - column[group]) * bands_per_unit) if is_eligible else _BANDS
            drivers_in_band[band[group]] += sizes[group]
        needed_bands = drivers = 0
        while needed_bands < _BANDS and drivers < request_count:
            drivers += drivers_in_band[needed_bands]
            needed_bands += 1
        for group in range(group_count):
            if band[group] < needed_bands:
                requests[pairs], groups[pairs], pair_weights[pairs] = request, group, column[group]
                pairs += 1
    return requests[:pairs], groups[:pairs], pair_weights[:pairs]
