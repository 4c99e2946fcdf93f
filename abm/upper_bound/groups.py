"""A day's agents in groups of one zone and one block of periods, to rule out many pairs at once.

Suppliers belong to the block in which they arrive, and requests to each block whose suppliers they
might meet.
"""

from typing import NamedTuple

import numpy as np

from abm.upper_bound.rewards import KnownDay
from platform_policies.core.ranking import ranks_in_groups
from scenarios.market.draws import Floats, Ints

_BLOCKS_PER_WINDOW = 4
"""In the span of arrivals that one agent can meet. With more, fewer pairs of a block never meet,
but each request is in more blocks."""


class Groups(NamedTuple):
    """The groups of one side, in order of block."""

    members: Ints
    first: Ints
    """Where each group starts among the members, and where the last ends."""
    zone: Ints
    block: Ints

    @classmethod
    def of(cls, agents: Ints, zone: Ints, block: Ints) -> "Groups":
        order = np.lexsort((zone, block))
        zone, block = zone[order], block[order]
        first = np.flatnonzero(np.diff(zone, prepend=-1) | np.diff(block, prepend=-1))
        return cls(agents[order], np.append(first, len(order)), zone[first], block[first])

    def best_first(self, value: Floats) -> "Groups":
        """The same groups, each in falling order of its members' values."""
        agents = len(value)
        by_value = np.argsort(-value, kind="stable")
        rank = np.empty_like(by_value)
        rank[by_value] = np.arange(agents)
        # One number for both the group and the rank sorts sooner than two keys.
        group_and_rank = np.repeat(np.arange(len(self.zone)) * agents, np.diff(self.first))
        group_and_rank += rank[self.members]
        group_and_rank.sort()
        return self._replace(members=by_value[group_and_rank % agents])


def group_day(day: KnownDay) -> tuple[Groups, Groups]:
    """The groups of the suppliers, and those of the requests."""
    suppliers, requests = day.suppliers, day.requests
    block_periods = 1 + (suppliers.longest_wait + requests.longest_wait) // _BLOCKS_PER_WINDOW
    supplier = np.arange(len(suppliers.origin))
    supplier_groups = Groups.of(supplier, suppliers.origin, suppliers.first_period // block_periods)

    first_block = np.maximum(requests.first_period - suppliers.longest_wait, 1) // block_periods
    last_block = requests.last_period // block_periods
    request = np.repeat(np.arange(len(requests.origin)), last_block - first_block + 1)
    block = first_block[request] + ranks_in_groups(request)
    return supplier_groups, Groups.of(request, requests.origin[request], block)
