"""`flat`: the baseline for any rule of pricing."""

import numpy as np
from pydantic import Field

from platform_policies.core.parallel import Floats
from platform_policies.policy import Options
from platform_policies.view import MarketView


class FlatPrices(Options):
    """Multiplies every fare by the same number."""

    multiplier: float = Field(1.0, ge=0, le=1000, description="What fares are multiplied by.")

    def prices(self, view: MarketView, rng: np.random.Generator) -> Floats:
        return np.full(len(view.minutes), self.multiplier)
