"""`eaa`: plan as if every supplier were average."""

import numpy as np

from platform_policies.policy import Menus
from platform_policies.sample_program.planner import Planner
from platform_policies.view import MarketView


class AverageBehaviour(Planner):
    """Plans the menus as if every supplier were average.

    The sample program, solved once, on average behaviour.
    """

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        offers = self._plan(view, view.beliefs.average(view), rng)
        return offers.menus(view.rewards_of(offers))
