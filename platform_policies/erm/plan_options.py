"""What `erm` may offer, and what a match is worth to it."""

from typing import NamedTuple

import numpy as np

from platform_policies.core.parallel import Floats


class PlanOptions(NamedTuple):
    """The policy's options, as they apply to one period's market."""

    menu_size: int
    match_value: float = 0.0
    bonus_limit: float = 0.0
    """0 if there are no bonuses."""
    shared_bonuses: bool = False
    """Whether everybody who is shown a request gets the same bonus."""
    overlap: int | None = None
    failure_price: float = 0.0
    waiting_weight: float = 0.0
    learn: bool = True
    samples: int | None = None

    def most_bonus(self, reward: Floats) -> Floats:
        """The limit, or less where the reward would otherwise turn negative."""
        return np.minimum(reward, self.bonus_limit)
