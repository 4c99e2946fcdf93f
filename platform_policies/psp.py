"""`psp`: the best that can be done in each period alone, with no doubt about preferences."""

from typing import ClassVar

import numpy as np

from platform_policies.policy import Menus
from platform_policies.sample_program.planner import Planner
from platform_policies.view import Guess, MarketView


class PerfectPreferences(Planner):
    """Knows every supplier's tastes, as no real platform can.

    The sample program on the true preferences.
    """

    oracle: ClassVar[bool] = True

    def menus(self, view: MarketView, rng: np.random.Generator, truth: Guess) -> Menus:
        offers = self._plan(view, truth, rng)
        # Showing the planned pick first settles ties in utility the way the program did.
        return offers.menus(truth.utility[offers.supplier, offers.request])
