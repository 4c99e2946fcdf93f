"""The types of supplier that stand for the believed distribution of tastes."""

import numpy as np
from scipy.special import ndtri

from abm.beliefs.thresholds import DEPTH
from scenarios.market.draws import Floats
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.utility import UtilityModel

LEVELS_AT_ONCE = 100_000
"""Offers × kinds of supplier. So few stay in the processor's cache."""
_CURVED_KNOTS = 13


class SupplierTypes:
    """`depth` types for each segment, as a Latin hypercube: each taste takes evenly spaced
    quantiles, so that few types still have the right mean and spread.

    A type in a segment is a *kind*, numbered segment × `depth` + type.
    """

    def __init__(self, model: UtilityModel, segments: int, depth: int = DEPTH) -> None:
        self._model, self._shape, self.depth = model, (segments, depth), depth
        quantiles = ndtri((np.arange(depth) + 0.5) / depth)
        tastes = np.empty((depth, model.tastes))
        for place in range(model.tastes):
            tastes[:, place] = np.random.default_rng(place).permutation(quantiles / quantiles.std())
        self._segment = np.arange(segments)[:, None]
        self._tastes = tastes if model.tastes else tastes[:1]
        self.distinct = segments * len(self._tastes)
        """At most how many levels an offer has."""
        weights = model.pay_weights(self._segment, self._tastes)
        self.pay_weights = (
            None if weights is None else np.broadcast_to(weights, self._shape).ravel()
        )
        """What a unit of bonus is worth to each kind, or None if that may depend on the offer."""
        self.knots = _CURVED_KNOTS if weights is None else 2

    def terms(self, offers: OfferTerms) -> tuple[Floats, Floats]:
        """Levels as offers × kinds, or × 1 if all kinds agree, and a span for each offer."""
        level, span = self._model.terms(
            offers.take(np.s_[:, None, None]), self._segment, self._tastes
        )
        if level.shape[1:] not in ((1, 1), self._shape):
            level = np.broadcast_to(level, (len(level), *self._shape))
        kinds = level.shape[1] * level.shape[2]
        return np.ascontiguousarray(level.reshape(len(level), kinds)), span.ravel()
