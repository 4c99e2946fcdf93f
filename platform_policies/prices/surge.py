"""`surge`: higher fares where requests outnumber the idle drivers."""

import numpy as np
from pydantic import Field, PrivateAttr

from platform_policies.core.parallel import Floats, Ints
from platform_policies.policy import Options
from platform_policies.view import MarketView


class SurgePrices(Options):
    """Raises fares with the ratio of recent requests to idle drivers nearby, up to a cap."""

    cap: float = Field(2.0, ge=1, le=1000, description="The highest multiplier.")
    threshold: float = Field(1.0, ge=0, description="The ratio above which fares rise.")
    slope: float = Field(0.1, ge=0, description="What each unit of ratio above that adds.")
    radius: float = Field(15.0, gt=0, description="Minutes of driving that count as nearby.")
    memory: float = Field(5.0, gt=0, description="Minutes for which a request counts as recent.")
    _requests: Floats | float = PrivateAttr(0.0)

    def prices(self, view: MarketView, rng: np.random.Generator) -> Floats:
        # Requests fade out, since prices would jump if they dropped out all at once.
        fading = np.exp(-view.period_minutes / self.memory)
        earlier = 0.0 if view.period == 1 else fading * self._requests
        self._requests = earlier + self._near_each_zone(view, view.last_quotes)
        # One more driver keeps the ratio finite.
        ratio = self._requests / (1 + self._near_each_zone(view, view.suppliers.origin))
        multipliers: Floats = np.clip(1 + self.slope * (ratio - self.threshold), 1, self.cap)
        return multipliers

    def _near_each_zone(self, view: MarketView, whereabouts: Ints) -> Floats:
        zones, people = np.unique(whereabouts, return_counts=True)
        nearby: Floats = people.astype(float) @ (view.minutes[zones] <= self.radius)
        return nearby
