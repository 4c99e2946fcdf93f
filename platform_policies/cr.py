"""`cr`: menus with no coordination."""

import numpy as np
from pydantic import Field

from platform_policies.core.nearest import closest_requests
from platform_policies.policy import Cap, Menus, Options
from platform_policies.view import MarketView


class ClosestRequests(Options):
    """Shows each supplier their closest requests.

    Each supplier's closest requests, with no cap on overlap.
    """

    menu: Cap = Field(3, description="Requests on a menu.")

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        return closest_requests(view, self.menu, rng).menus()
