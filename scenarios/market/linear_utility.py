"""The `[utility]` table: a weighted sum of an offer's attributes, as in a mixed logit."""

import math
from collections.abc import Mapping

import numpy as np

from scenarios.market.draws import Floats
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.settings.utility_tables import ATTRIBUTES


class LinearUtility:
    """Weights that are normal between suppliers. That of pay is lognormal, so all like money.

    Each attribute has its own place among the tastes, so that adding a spread leaves the others.
    """

    def __init__(self, means: Mapping[str, float], spreads: Mapping[str, float]) -> None:
        self._means, self._spreads = dict(means), dict(spreads)
        self.attributes = [name for name in ATTRIBUTES if means.get(name) or spreads.get(name)]
        varying = [position for position, name in enumerate(ATTRIBUTES, 1) if spreads.get(name)]
        self.tastes = max(varying, default=0)
        self.uses_destination = any(
            name.startswith(("onward", "detour")) for name in self.attributes
        )

    def weight(self, name: str, tastes: Floats) -> Floats | float:
        """What one unit of an attribute is worth to suppliers with these tastes."""
        mean, spread = self._means.get(name, 0.0), self._spreads.get(name, 0.0)
        if not spread:
            return mean
        taste = tastes[..., ATTRIBUTES.index(name)]
        if name != "pay":
            return mean + spread * taste
        variance = math.log1p((spread / mean) ** 2)
        return mean * np.exp(math.sqrt(variance) * taste - variance / 2)

    def utilities(self, offers: OfferTerms, tastes: Floats) -> Floats:
        total = np.zeros(())
        # What all suppliers share is added up first, while the sum is still small.
        for name in sorted(self.attributes, key=lambda name: bool(self._spreads.get(name))):
            amount = 1.0 if name == "constant" else getattr(offers, name)
            total = total + self.weight(name, tastes) * amount
        return total
