"""`broadcast`: the baseline for `protocol = "first-accept"`."""

import numpy as np
from pydantic import Field

from platform_policies.core.nearest import closest_requests
from platform_policies.policy import Menus, Options
from platform_policies.view import MarketView


class Broadcast(Options):
    """Shows each supplier the requests within a radius.

    The requests within a radius, closest first, up to the scenario's menu limit.
    """

    radius: float = Field(10.0, ge=0, description="Longest pickup, in miles.")

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        closest = closest_requests(view, view.menu_limit, rng)
        return closest.where(view.pickups_of(closest) <= self.radius).menus()
