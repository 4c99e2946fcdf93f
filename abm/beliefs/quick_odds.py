"""The odds that an offer is acceptable, from the mean and variance of its margin."""

from dataclasses import replace

import numpy as np

from abm.beliefs.supplier_draws import UNWANTED
from abm.beliefs.supplier_types import LEVELS_AT_ONCE, SupplierTypes
from menumatch_jit import compiled_in_place
from platform_policies.core.margins import Odds
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.traits import Traits

_LEAST = 1e-9
_NORMAL = 1.7
"""logistic(1.7 z) is within 0.01 of the normal distribution function."""


def quick_odds(
    types: SupplierTypes,
    traits: Traits,
    offers: OfferTerms,
    rows: Ints,
    suppliers: tuple[Floats, Floats, Floats],
    most_bonus: Floats | None,
) -> Odds:
    """The odds of offers to the suppliers of these `rows`, for any bonus up to `most_bonus`.

    `suppliers` holds, by supplier and segment, its chance and the thresholds' mean and variance.
    """
    log_odds, per_bonus, correlations = np.empty(len(rows)), np.zeros(len(rows)), 0.0
    step, segments = max(LEVELS_AT_ONCE // types.distinct, 1), (traits.noise, traits.temperature)
    for first in range(0, len(rows), step):
        own = slice(first, first + step)
        some, rest = offers.take(own), (rows[own], suppliers, segments)
        correlations += _fill_log_odds(log_odds[own], types.terms(some), *rest)
        if most_bonus is not None:
            # The line goes through the odds halfway up, as the best bonus is seldom higher.
            bonus = np.maximum(most_bonus[own] / 2, _LEAST)
            _fill_log_odds(per_bonus[own], types.terms(replace(some, bonus=bonus)), *rest)
            per_bonus[own] = np.maximum(per_bonus[own] - log_odds[own], _LEAST) / bonus
    return Odds(log_odds, per_bonus, correlations / max(len(rows), 1))


@compiled_in_place
def _fill_log_odds(
    out: Floats,
    terms: tuple[Floats, Floats],
    rows: Ints,
    suppliers: tuple[Floats, Floats, Floats],
    segments: tuple[Floats, Floats],
) -> float:
    """Write each offer's log odds, and return the sum of the correlations between margins.

    `terms` holds levels and spans, and `segments` noises and temperatures. Variances count in those
    of the standard logistic, so a plain logit is exact.
    """
    (levels, spans), (shares, threshold, spread), (noise, temperature) = terms, suppliers, segments
    depth, correlations = max(levels.shape[1] // len(noise), 1), 0.0
    for offer in range(len(out)):
        row, mean, square, own, errors = rows[offer], 0.0, 0.0, spans[offer] ** 2 / 12, 0.0
        for segment in range(len(noise)):
            share, first = shares[row, segment], min(segment * depth, levels.shape[1] - 1)
            for kind in range(first, first + depth):
                margin = max(levels[offer, kind], UNWANTED) - threshold[row, segment]
                mean, square = mean + share / depth * margin, square + share / depth * margin**2
            square += share * spread[row, segment]
            own += share * noise[segment] ** 2
            errors += share * temperature[segment] ** 2
        common = max(square - mean**2, 0.0) / _NORMAL**2 + 1e-12
        variance = common + own / _NORMAL**2 + errors
        out[offer] = (mean + spans[offer] / 2) / np.sqrt(variance)
        correlations += (common + errors / 2) / variance
    return correlations
