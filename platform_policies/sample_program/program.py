"""The data of one sample program, and its solution."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled
from platform_policies.core.parallel import Bools, Floats


class NextPeriod(NamedTuple):
    """Who is there in a sampled next period. Those present now come first in the tables."""

    suppliers_now: int
    requests_now: int
    suppliers: Bools
    """Whether each is there in the next period, unless matched in this one."""
    requests: Bools


@dataclass(frozen=True, eq=False)
class Program:
    """The data of one sample program. Tables are suppliers × requests."""

    reward: Floats
    """A pair is eligible if its reward is at least 0."""
    utility: Floats
    threshold: Floats
    menu: int
    overlap: int
    willingness: bool = False
    next_period: NextPeriod | None = None
    full_menus: bool = True
    """Whether a full menu counts for more than any match, as in the paper. On a working day it
    doesn't: with a few requests for many drivers, that would often cost a match."""

    @property
    def now(self) -> tuple[int, int]:
        """How many suppliers and requests are present in this period."""
        if self.next_period is None:
            return self.reward.shape[0], self.reward.shape[1]
        return self.next_period.suppliers_now, self.next_period.requests_now

    def eligible_pairs(self) -> tuple[Bools, Bools]:
        """The pairs that may be offered in this period, and those in the next."""
        suppliers_now, requests_now = self.now
        now, later = np.zeros(self.reward.shape, bool), np.zeros(self.reward.shape, bool)
        now[:suppliers_now, :requests_now] = True
        if self.next_period is not None:
            later[:] = np.outer(self.next_period.suppliers, self.next_period.requests)
        return now & (self.reward >= 0), later & (self.reward >= 0)


@dataclass(frozen=True, eq=False)
class Solution:
    """The menus for one sample."""

    menus: Bools
    """Suppliers × requests: which pairs are offered."""
    objective: float
    """The rewards of the assigned pairs, less the largest reward plus 1 for each empty place."""
    proven: bool
    """Whether the objective is proven to be the optimum."""


@compiled
def acceptable_rewards(reward: Floats, utility: Floats, threshold: Floats) -> tuple[Floats, float]:
    """Rewards, with 0 for pairs that are ineligible or unacceptable, and the cost of a dummy.

    A *dummy* fills an empty position of a menu, and costs more than any match earns.
    """
    weights, largest = np.empty(reward.shape), 0.0
    for supplier in range(reward.shape[0]):
        for request in range(reward.shape[1]):
            earned = reward[supplier, request] if reward[supplier, request] >= 0 else 0.0
            largest = max(largest, earned)
            is_acceptable = utility[supplier, request] >= threshold[supplier]
            weights[supplier, request] = earned if is_acceptable else 0.0
    return weights, largest + 1
