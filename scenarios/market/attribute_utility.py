"""Utility from an offer's attributes, by a table or a user's class. Saying no is worth 0."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.linear_utility import LinearUtility


class UtilityRule(Protocol):
    """What the suppliers of one segment think offers are worth."""

    tastes: int
    uses_destination: bool

    def utilities(self, offers: OfferTerms, tastes: Floats) -> Floats:
        """The offers broadcast with the tastes, which lie along a last axis of their own."""


class AttributeUtility:
    """The `UtilityModel` of a scenario with the key `utility`: a rule for each segment."""

    threshold_law = None

    def __init__(self, rules: Sequence[UtilityRule]) -> None:
        self.rules = rules
        self.tastes = max(rule.tastes for rule in rules)
        self.uses_destination = any(rule.uses_destination for rule in rules)

    def terms(self, offers: OfferTerms, segment: Ints, tastes: Floats) -> tuple[Floats, Floats]:
        span = np.zeros(offers.shape)
        # A leg with no path makes a level infinite or NaN. Such a pair is never offered.
        with np.errstate(invalid="ignore"):
            levels = [rule.utilities(offers, tastes) for rule in self.rules]
            level = self._by_segment(segment, levels) + span
        level[~np.isfinite(level)] = -np.inf
        return level, span

    def thresholds(self, destination: Ints, segment: Ints, keys: Ints) -> tuple[Floats, Floats]:
        return np.zeros(len(destination)), np.zeros(len(destination))

    def average_thresholds(self, destination: Ints, mix: Floats) -> Floats:
        return np.zeros(len(destination))

    def pay_weights(self, segment: Ints, tastes: Floats) -> Floats | None:
        linear = [rule for rule in self.rules if isinstance(rule, LinearUtility)]
        if len(linear) < len(self.rules):
            return None
        weights = [np.asarray(rule.weight("pay", tastes)) for rule in linear]
        return self._by_segment(segment, weights) + np.zeros(tastes.shape[:-1])

    @staticmethod
    def _by_segment(segment: Ints, values: list[Floats]) -> Floats:
        return values[0] if len(values) == 1 else np.choose(segment, values)
