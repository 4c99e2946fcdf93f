"""The types of supplier that stand for the believed distribution of tastes.

A *profile* is a type in a segment. Profiles are numbered segment × types per segment + type.
"""

import numpy as np
from scipy.special import ndtri

from abm.beliefs.thresholds import TYPES
from scenarios.market.draws import Floats
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.utility import UtilityModel

LEVELS_AT_ONCE = 100_000
"""Offers × profiles. So few stay in the processor's cache."""
STRAIGHT_KNOTS, _CURVED_KNOTS = 2, 13
"""Bonuses at which utility is worked out, if it is linear in pay and if it may not be."""


class SupplierTypes:
    """The types form a Latin hypercube: each taste takes evenly spaced quantiles, so that few types
    still have the right mean and spread."""

    def __init__(self, model: UtilityModel, segments: int, per_segment: int = TYPES) -> None:
        self._model = model
        self.per_segment = per_segment
        self._shape = segments, per_segment
        self._segment = np.arange(segments)[:, None]
        self._tastes = _spread_tastes(per_segment, model.tastes)
        self.most_levels = segments * len(self._tastes)
        """At most how many different levels an offer has."""
        weights = model.pay_weights(self._segment, self._tastes)
        self.pay_weights = (
            None if weights is None else np.broadcast_to(weights, self._shape).ravel()
        )
        """What a unit of bonus is worth to each profile. None if it may depend on the offer."""
        self.knots = _CURVED_KNOTS if weights is None else STRAIGHT_KNOTS

    def terms(self, offers: OfferTerms) -> tuple[Floats, Floats]:
        """Levels as offers × profiles, or × 1 if all profiles agree, and a span for each offer."""
        by_segment_and_type = offers.take(np.s_[:, None, None])
        level, span = self._model.terms(by_segment_and_type, self._segment, self._tastes)
        if level.shape[1:] not in ((1, 1), self._shape):
            level = np.broadcast_to(level, (len(level), *self._shape))
        columns = level.shape[1] * level.shape[2]
        return np.ascontiguousarray(level.reshape(len(level), columns)), span.ravel()


def _spread_tastes(types: int, tastes: int) -> Floats:
    """Types × tastes. With no tastes, one type stands for all."""
    if not tastes:
        return np.empty((1, 0))
    quantiles = ndtri((np.arange(types) + 0.5) / types)
    standardised = quantiles / quantiles.std()
    return np.column_stack(
        [np.random.default_rng(taste).permutation(standardised) for taste in range(tastes)]
    )
