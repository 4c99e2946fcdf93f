"""`msa-learning`: an upper limit on what learning from answers can add to `msa`."""

from typing import ClassVar

import numpy as np

from platform_policies.msa import KnownSuppliers, Voting
from platform_policies.policy import Menus
from platform_policies.view import Guess, MarketView


class PerfectLearning(Voting):
    """Like msa, but sees the tastes of all who were once unhappy.

    `msa`, with the true preferences of all who once rejected a menu or failed a selection.
    """

    oracle: ClassVar[bool] = True

    def menus(self, view: MarketView, rng: np.random.Generator, truth: Guess) -> Menus:
        once_unhappy = np.flatnonzero([bool(answers) for answers in view.answers])
        return self._vote(view, rng, KnownSuppliers(once_unhappy, truth))
