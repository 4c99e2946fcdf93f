"""The odds that an offer is acceptable, from the mean and variance of its margin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abm.beliefs.supplier_draws import UNWANTED
from abm.beliefs.supplier_types import LEVELS_AT_ONCE, SupplierTypes
from menumatch_jit import compiled_in_place
from platform_policies.core.margins import Odds
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms

_LEAST_STEP = 1e-9
"""Of a bonus, and of the log odds that it adds. It keeps their ratio above 0, and finite."""
_LEAST_VARIANCE = 1e-12
_NORMAL_TO_LOGISTIC = 1.7
"""logistic(1.7 z) is within 0.01 of the normal distribution function."""
_SPAN_TO_VARIANCE = 12
"""A uniform distribution's variance is the square of its span, over this."""


class SupplierMoments(NamedTuple):
    """What is believed of some suppliers, in brief."""

    share: Floats
    """Suppliers × segments: the chance of belonging to each."""
    threshold_mean: Floats
    """Suppliers × segments."""
    threshold_variance: Floats
    """Suppliers × segments."""
    noise: Floats
    """Per segment."""
    temperature: Floats
    """Per segment."""


def quick_odds(
    types: SupplierTypes,
    suppliers: SupplierMoments,
    offers: OfferTerms,
    rows: Ints,
    most_bonus: Floats | None,
) -> Odds:
    """The odds of offers to the suppliers in these `rows`, for any bonus up to `most_bonus`."""
    log_odds, per_bonus = np.empty(len(rows)), np.zeros(len(rows))
    correlations = 0.0
    offers_at_once = max(LEVELS_AT_ONCE // types.most_levels, 1)
    for first in range(0, len(rows), offers_at_once):
        part = slice(first, first + offers_at_once)
        plain_offers = offers.take(part)
        level, span = types.terms(plain_offers)
        correlations += _fill_log_odds(log_odds[part], level, span, rows[part], suppliers)
        if most_bonus is not None:
            # The line goes through the odds halfway up, as the best bonus is seldom higher.
            bonus = np.maximum(most_bonus[part] / 2, _LEAST_STEP)
            level, span = types.terms(replace(plain_offers, bonus=bonus))
            with_bonus = np.empty(len(bonus))
            _fill_log_odds(with_bonus, level, span, rows[part], suppliers)
            per_bonus[part] = np.maximum(with_bonus - log_odds[part], _LEAST_STEP) / bonus
    return Odds(log_odds, per_bonus, correlation=correlations / max(len(rows), 1))


@compiled_in_place
def _fill_log_odds(
    out: Floats, level: Floats, span: Floats, rows: Ints, suppliers: SupplierMoments
) -> float:
    """Write each offer's log odds, and return the sum of the correlations between margins.

    Variances count in those of the standard logistic, so a plain logit is exact.
    """
    segments, profiles = len(suppliers.noise), level.shape[1]
    types = max(profiles // segments, 1)
    correlations = 0.0
    for offer in range(len(out)):
        row = rows[offer]
        mean = mean_square = error_variance = 0.0
        pair_variance = span[offer] ** 2 / _SPAN_TO_VARIANCE
        for segment in range(segments):
            share = suppliers.share[row, segment]
            first_profile = min(segment * types, profiles - 1)
            threshold = suppliers.threshold_mean[row, segment]
            for profile in range(first_profile, first_profile + types):
                margin = max(level[offer, profile], UNWANTED) - threshold
                mean += share / types * margin
                mean_square += share / types * margin**2
            mean_square += share * suppliers.threshold_variance[row, segment]
            pair_variance += share * suppliers.noise[segment] ** 2
            error_variance += share * suppliers.temperature[segment] ** 2
        supplier_variance = max(mean_square - mean**2, 0.0) / _NORMAL_TO_LOGISTIC**2
        supplier_variance += _LEAST_VARIANCE
        variance = supplier_variance + pair_variance / _NORMAL_TO_LOGISTIC**2 + error_variance
        out[offer] = (mean + span[offer] / 2) / np.sqrt(variance)
        # Half of the error is that of saying no, which all of a supplier's offers share.
        correlations += (supplier_variance + error_variance / 2) / variance
    return correlations
