"""The best revenue with full knowledge of a day: one matching, found without listing all pairs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from platform_policies.core.auction import LAST_STAGE, Auction
from platform_policies.core.parallel import Floats, Ints

_STAGES_TO_ROUNDING = 3
"""A gain within two increments of this many stages before the last counts as none. That is 3e-11
of the highest reward."""
_MANY_NEW_PAIRS, _FEW_NEW_PAIRS = 0.3, 0.03
"""For each supplier. The fewer a search finds, the nearer the list is to being complete."""
_LEAP = 3
"""Stages to take at once when the list is nearly complete, though not before so many are done."""


class FeasiblePairs(NamedTuple):
    """Pairs that could be matched, in any order."""

    supplier: Ints
    request: Ints
    reward: Floats

    @classmethod
    def joined(cls, parts: Sequence["FeasiblePairs"]) -> "FeasiblePairs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, positions: Ints) -> "FeasiblePairs":
        return FeasiblePairs(
            self.supplier[positions], self.request[positions], self.reward[positions]
        )


class PairFinder(Protocol):
    """Knows which pairs are feasible, and what they earn."""

    def first_pairs(self) -> FeasiblePairs:
        """Some pairs to start with."""

    def undervalued(self, supplier_price: Floats, request_price: Floats) -> FeasiblePairs:
        """Some pairs whose reward exceeds their two prices. None only if there are none."""


def upper_bound(
    auction: Auction, finder: PairFinder, progress: Callable[[int, int], None]
) -> float:
    """Match on a short list of pairs, add those that its prices undervalue, and repeat.

    The prices stay rough while the list is still poor. When they are exact and no pair is
    undervalued, they prove the matching optimal among all pairs.

    Args:
        auction: A new one, for the day's agents.
        finder: Looks for pairs.
        progress: Told the stages done, and their number.

    Returns:
        The total reward of the best matching.
    """
    stages = LAST_STAGE + 1
    progress(0, stages)
    new = finder.first_pairs()
    while len(new.reward) or auction.stage < LAST_STAGE:
        auction.add(new.supplier, new.request, new.reward)
        new_per_supplier = len(new.reward) / len(auction.supplier_price)
        if new_per_supplier < _FEW_NEW_PAIRS and auction.stage >= _LEAP:
            auction.advance(auction.stage + _LEAP)
        elif new_per_supplier < _MANY_NEW_PAIRS:
            auction.advance(auction.stage + 1)
        progress(auction.stage, stages)
        # With less, pairs that tie would keep coming up, as each bid moves a price a little.
        tolerance = 2 * auction.increment(min(auction.stage, LAST_STAGE - _STAGES_TO_ROUNDING))
        new = finder.undervalued(auction.supplier_price + tolerance, auction.request_price)
    progress(stages, stages)
    return auction.revenue
