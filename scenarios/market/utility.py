"""The one interface for utility, which the truth, the beliefs, the bound and `offer` all use.

    utility = level + δ × span + noise × ε

A utility model gives each offer's level and span, and each supplier's threshold. δ is uniform on
[0, 1], and ε is standard normal. A logit choice adds its own errors on top.
"""

import math
from collections.abc import Hashable
from typing import Protocol

import numpy as np

from menumatch_jit import compiled, subroutine
from scenarios.market.draws import Floats, Ints, branch, gumbel, normal, uniform
from scenarios.market.fares_and_pay import OfferTerms

DECLINE = -1
"""Stands for a request where a draw belongs to saying no."""
# Branches of a key are negative where those from 0 on are taken, by requests or by periods.
_CHOICE_ERRORS = -1
_TASTES = -3


class UtilityModel(Protocol):
    """How the suppliers of a market value offers."""

    @property
    def tastes(self) -> int:
        """How many standard normal numbers tell one supplier's tastes from another's."""

    @property
    def uses_destination(self) -> bool:
        """Whether a supplier's own destination matters to them."""

    @property
    def threshold_law(self) -> Hashable:
        """Equal for two models on one city if they draw the same thresholds."""

    def terms(self, offers: OfferTerms, segment: Ints, tastes: Floats) -> tuple[Floats, Floats]:
        """Levels and spans. The arguments broadcast, with the tastes along a last axis of their
        own. Spans have the shape of the offers, and levels at least that."""

    def thresholds(self, destination: Ints, segment: Ints, keys: Ints) -> tuple[Floats, Floats]:
        """For each random key a threshold, and a δ: NaN where δ is drawn for each pair."""

    def average_thresholds(self, destination: Ints, mix: Floats) -> Floats:
        """Those of average suppliers, whose chances of being in each segment are `mix`."""

    def pay_weights(self, segment: Ints, tastes: Floats) -> Floats | None:
        """What a unit of bonus adds to utility, or None if that may depend on the offer."""


@compiled
def utility(level: float, span: float, own_delta: float, noise: float, key: int) -> float:
    """One pair's utility. `own_delta` is NaN unless the supplier has one δ for all requests."""
    delta = uniform(key) if math.isnan(own_delta) else own_delta
    return level + delta * span + noise * normal(key)


@compiled
def pair_key(supplier_key: int, request: int, period: int, redrawn: bool) -> int:
    key = branch(supplier_key, request)
    return branch(key, period) if redrawn else key


@compiled
def choice_error(supplier_key: int, request: int, period: int, temperature: float) -> float:
    """Gumbel noise, fresh each period. Picking the best with it added is a logit choice."""
    if temperature == 0:
        return 0.0
    return temperature * gumbel(error_key(supplier_key, request, period))


@subroutine
def error_key(supplier_key: int, request: int, period: int) -> int:
    return branch(branch(branch(supplier_key, request), _CHOICE_ERRORS), period)


def draw_tastes(keys: Ints, count: int) -> Floats:
    """`count` standard normal numbers for each key. The first don't depend on how many follow."""
    if not count:
        return np.empty((*keys.shape, 0))
    return _normals(keys.ravel(), count).reshape(*keys.shape, count)


@compiled
def _normals(keys: Ints, count: int) -> Floats:
    drawn = np.empty((len(keys), count))
    for row in range(len(keys)):
        for taste in range(count):
            drawn[row, taste] = normal(branch(branch(keys[row], _TASTES), taste))
    return drawn
