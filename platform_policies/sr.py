"""`sr`: what a platform does that ignores preferences."""

import numpy as np

from platform_policies.core.matching import UNMATCHED, best_matching, worth_matching
from platform_policies.core.parallel import Floats
from platform_policies.policy import Menus, Options
from platform_policies.view import MOST_DENSE_PAIRS, MarketView


class SingleRequest(Options):
    """Offers each supplier a single request, as close as can be.

    One request per supplier: the matching with the shortest pickups.
    """

    @property
    def most_pairs(self) -> int:
        return MOST_DENSE_PAIRS

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        reward = view.rewards()
        if view.pricing.closer_earns_more:
            match = best_matching(worth_matching(reward))
        else:
            match = best_matching(_closeness(view, reward))
        return [[] if request == UNMATCHED else [request] for request in match.tolist()]


def _closeness(view: MarketView, reward: Floats) -> Floats:
    """Weights under which the heaviest matching has the most pairs, at the least total pickup."""
    pickup = view.pickup_table()
    eligible = reward >= 0
    # One more pair outweighs all the pickups of a matching together.
    one_more_pair = 1 + min(view.shape) * pickup.max(where=eligible, initial=0)
    return np.where(eligible, one_more_pair - pickup, 0)
