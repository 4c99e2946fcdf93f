"""Finding the pairs that would improve a matching, without looking at most pairs of zones."""

from functools import partial

import numpy as np

from abm.upper_bound.candidates import (
    NO_REQUEST,
    Lists,
    Market,
    Prices,
    empty_open_groups,
    list_candidates,
)
from abm.upper_bound.groups import group_day
from abm.upper_bound.rewards import KnownDay
from abm.upper_bound.screen import screen_of
from platform_policies.core.bound import FeasiblePairs
from platform_policies.core.parallel import in_parallel
from platform_policies.core.ranking import ranks_in_groups
from scenarios.market.draws import Floats, Ints

_FIRST_QUOTA, _LATER_QUOTA = 18, 3
"""How many pairs a search looks for, for each supplier."""
_QUOTA_GROWTH = 4
"""A supplier whose candidates all fail is searched again, with this many times the quota."""
_MOST_FOR_A_REQUEST = 5
"""In a later search. A request with a low price comes up for everybody, and needs only a few."""
_PAIRS_PER_TASK = 20_000
_WORK_PER_SUPPLIER = 100


class PairSearch:
    """The `PairFinder` of a day. A quick screen lists candidates, and the truth values them."""

    def __init__(self, day: KnownDay) -> None:
        self._day = day
        self._supplier_groups, self._request_groups = group_day(day)
        supplier_block, request_block = self._supplier_groups.block, self._request_groups.block
        self._market = Market(
            screen=screen_of(day),
            rules=day.pricing.rules,
            suppliers=day.suppliers,
            requests=day.requests,
            most_reward=day.most_reward,
            first_partner=np.searchsorted(request_block, supplier_block, side="left"),
            end_partner=np.searchsorted(request_block, supplier_block, side="right"),
        )

    def first_pairs(self) -> FeasiblePairs:
        """Some close feasible pairs of each supplier, whatever they earn."""
        no_price = np.full(len(self._day.suppliers.origin), -np.inf)
        return self._search_all(self._prices(no_price, self._day.most_reward), _FIRST_QUOTA)

    def undervalued(self, supplier_price: Floats, request_price: Floats) -> FeasiblePairs:
        """Some feasible pairs whose reward exceeds their prices. None only if there are none."""
        pairs = self._search_all(self._prices(supplier_price, request_price), _LATER_QUOTA)
        best_first = np.lexsort((supplier_price[pairs.supplier] - pairs.reward, pairs.request))
        rank = ranks_in_groups(pairs.request[best_first])
        return pairs.take(best_first[rank < _MOST_FOR_A_REQUEST])

    def _prices(self, supplier_price: Floats, request_price: Floats) -> Prices:
        request_surplus = self._day.most_reward - request_price
        groups = self._request_groups.best_first(request_surplus)
        surplus = request_surplus[groups.members]
        return Prices(
            supplier=supplier_price,
            request=request_price,
            request_groups=groups,
            surplus=surplus,
            best_surplus=surplus[groups.first[:-1]],
        )

    def _search_all(self, prices: Prices, quota: int) -> FeasiblePairs:
        suppliers = len(prices.supplier)
        tasks = _tasks(np.arange(suppliers), _FIRST_QUOTA)
        # A user's own utility may not be fit for threads.
        work = _WORK_PER_SUPPLIER * suppliers if self._market.screen.knows_utility else 0
        return FeasiblePairs.joined(in_parallel(partial(self._search, prices, quota), tasks, work))

    def _search(self, prices: Prices, quota: int, members: Ints) -> FeasiblePairs:
        """Pairs of the suppliers at these positions of their groups' list of members."""
        lists = Lists(
            supplier=self._supplier_groups.members[members],
            group=np.searchsorted(self._supplier_groups.first, members, side="right") - 1,
            requests=np.full((len(members), quota), NO_REQUEST),
            cut_short=np.zeros(len(members), bool),
        )
        zones = len(self._day.pricing.distance)
        list_candidates(self._market, prices, lists, empty_open_groups(zones))

        row, column = np.nonzero(lists.requests != NO_REQUEST)
        supplier, request = lists.supplier[row], lists.requests[row, column]
        reward = self._day.rewards(supplier, request)
        kept = np.flatnonzero(reward - prices.request[request] > prices.supplier[supplier])
        kept = kept[ranks_in_groups(row[kept]) < _FIRST_QUOTA]
        parts = [FeasiblePairs(supplier, request, reward).take(kept)]

        # Those whose candidates all failed may have others.
        lists.cut_short[row[kept]] = False
        larger_quota = _QUOTA_GROWTH * quota
        for task in _tasks(members[lists.cut_short], larger_quota):
            parts.append(self._search(prices, larger_quota, task))
        return FeasiblePairs.joined(parts)


def _tasks(members: Ints, quota: int) -> list[Ints]:
    """The members in parts, whose lists are small enough to be held at once."""
    size = max(1, _PAIRS_PER_TASK // quota)
    return [members[first : first + size] for first in range(0, len(members), size)]
