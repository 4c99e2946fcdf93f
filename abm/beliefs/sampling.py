"""Sampling the margins of many pairs, a few suppliers at a time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.beliefs.history import History
from abm.beliefs.learning import Block, Sampled, empty_trial, fill_margins
from abm.beliefs.supplier_draws import UNWANTED, Prior, UtilityTerms, empty_draws
from abm.beliefs.supplier_types import LEVELS_AT_ONCE, STRAIGHT_KNOTS, SupplierTypes
from platform_policies.core.margins import BonusUtility, Margins
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import in_blocks
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms

_LEAST_BONUS = 1e-9
"""It keeps knots apart where no bonus may be paid."""
_MARGINS_PER_STEP = 4
"""Of work: the loops take several samples at a time."""


class Question(NamedTuple):
    """The offers whose margins are asked for."""

    pairs: Pairs
    request_id: Ints
    terms: OfferTerms
    most_bonus: Floats | None
    """If given, the margins should hold for any bonus up to this."""


def sample_margins(
    prior: Prior, types: SupplierTypes, question: Question, history: History, past: OfferTerms
) -> Margins:
    """`past` has the terms of the history's items."""
    pairs, most_bonus, samples = question.pairs, question.most_bonus, prior.parts.samples
    sampled = Sampled(
        margin=np.empty((len(pairs.request), samples), np.float32),
        profile=np.zeros((pairs.suppliers, samples), np.uint32),
    )
    curves = None
    if most_bonus is not None and types.pay_weights is None:
        curves = _empty_curves(most_bonus, types.knots, samples)
    first_item = history.first_item[history.first_answer]
    levels = (len(question.terms) + len(past)) * types.most_levels
    rows_at_once = max(1, LEVELS_AT_ONCE * pairs.suppliers // max(levels, 1))

    def fill(first: int, end: int) -> None:
        draws, trial = empty_draws(samples), empty_trial(samples)
        for first_row in range(first, end, rows_at_once):
            end_row = min(first_row + rows_at_once, end)
            offered = slice(int(pairs.first[first_row]), int(pairs.first[end_row]))
            answered = slice(int(first_item[first_row]), int(first_item[end_row]))
            offers = question.terms.take(offered)
            terms = past_terms = UtilityTerms(offered.start, *types.terms(offers))
            if answered.stop > answered.start:  # Otherwise the past terms are never read.
                past_terms = UtilityTerms(answered.start, *types.terms(past.take(answered)))
            block = Block(first_row, end_row, pairs.first, question.request_id, terms, past_terms)
            fill_margins(sampled, prior, history, block, draws, trial)
            if curves is not None:
                profile = sampled.profile[pairs.supplier[offered]]
                _fill_curves(curves, offered, types, offers, terms.level, profile)

    in_blocks(fill, pairs.suppliers, work=sampled.margin.size // _MARGINS_PER_STEP)
    in_order = (prior.satisficing | prior.willingness).repeat(types.per_segment)[sampled.profile]
    if most_bonus is None or types.pay_weights is None:
        return Margins(sampled.margin, in_order, curves)
    lines = _straight_lines(pairs, most_bonus, types.pay_weights, sampled.profile)
    return Margins(sampled.margin, in_order, lines)


def _straight_lines(
    pairs: Pairs, most_bonus: Floats, pay_weights: Floats, profile: NDArray[np.uint32]
) -> BonusUtility:
    """Where utility is linear in pay, each supplier's samples need only one line each."""
    highest = max(float(most_bonus.max(initial=0)), _LEAST_BONUS)
    suppliers, samples = profile.shape
    at_knots = np.zeros((suppliers, STRAIGHT_KNOTS, samples), np.float32)
    at_knots[:, -1] = (highest * pay_weights)[profile]
    return BonusUtility(at_knots, row=pairs.supplier, spacing=np.full(len(most_bonus), highest))


def _empty_curves(most_bonus: Floats, knots: int, samples: int) -> BonusUtility:
    return BonusUtility(
        at_knots=np.zeros((len(most_bonus), knots, samples), np.float32),
        row=np.arange(len(most_bonus)),
        spacing=np.maximum(most_bonus, _LEAST_BONUS) / (knots - 1),
    )


def _fill_curves(
    curves: BonusUtility,
    offered: slice,
    types: SupplierTypes,
    offers: OfferTerms,
    level: Floats,
    profile: NDArray[np.uint32],
) -> None:
    """Ask the utility model what some offers are worth with the bonus of each knot."""
    for knot in range(1, types.knots):
        raised, _ = types.terms(replace(offers, bonus=knot * curves.spacing[offered]))
        added = np.maximum(raised, UNWANTED) - np.maximum(level, UNWANTED)
        column = np.minimum(profile, added.shape[1] - 1)
        curves.at_knots[offered, knot] = np.take_along_axis(added, column, axis=1)
