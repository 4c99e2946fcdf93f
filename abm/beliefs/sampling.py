"""Sampling the margins of many pairs, a few suppliers at a time."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from abm.beliefs.history import History
from abm.beliefs.learning import Sampled, Trial, fill_margins
from abm.beliefs.supplier_draws import UNWANTED, Prior, Terms, empty_draws
from abm.beliefs.supplier_types import LEVELS_AT_ONCE, SupplierTypes
from platform_policies.core.margins import BonusUtility, Margins
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import in_blocks
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms


def sample_margins(
    prior: Prior,
    types: SupplierTypes,
    offers: tuple[Pairs, Ints, OfferTerms],
    answers: tuple[History, OfferTerms],
    most_bonus: Floats | None,
) -> Margins:
    """`offers` holds the pairs, their requests' ids and their terms, and `answers` the suppliers'
    history and its terms. With `most_bonus`, the result holds for any bonus up to that."""
    (pairs, ids, now), (history, past) = offers, answers
    samples, count = prior.parts.normal.shape[1] // 2, pairs.suppliers
    out = Sampled(np.empty((len(ids), samples), np.float32), np.zeros((count, samples), np.uint32))
    first_item, curved = history.first_item[history.first_answer], None
    if most_bonus is not None and types.pay_weights is None:
        at_knots = np.zeros((len(ids), types.knots, samples), np.float32)
        spacing = np.maximum(most_bonus, 1e-9) / (types.knots - 1)
        curved = BonusUtility(at_knots, np.arange(len(ids)), spacing)
    step = max(1, LEVELS_AT_ONCE * count // max((len(now) + len(past)) * types.distinct, 1))

    def fill(first: int, end: int) -> None:
        trial = Trial(
            empty_draws(samples), np.zeros(samples, bool), *np.zeros((2, samples), np.float32)
        )
        room = empty_draws(samples), trial
        for start in range(first, end, step):
            rows = start, min(start + step, end)
            own, then = (
                slice(int(at[rows[0]]), int(at[rows[1]])) for at in (pairs.first, first_item)
            )
            some = now.take(own)
            terms = Terms(own.start, *types.terms(some))
            earlier = (
                Terms(then.start, *types.terms(past.take(then)))
                if then.stop > then.start
                else terms
            )
            fill_margins(out, prior, history, (pairs.first, ids), (terms, earlier), room, rows)
            if curved is not None:
                _fill_knots(curved, own, types, some, terms.level, out.kind[pairs.supplier[own]])

    in_blocks(fill, count, out.margin.size // 4)
    in_order = (prior.satisficing | prior.willingness).repeat(types.depth)[out.kind]
    if most_bonus is None or types.pay_weights is None:
        return Margins(out.margin, in_order, curved)
    highest = max(float(most_bonus.max(initial=0)), 1e-9)
    at_knots = np.zeros((count, 2, samples), np.float32)
    at_knots[:, 1] = (highest * types.pay_weights)[out.kind]
    straight = BonusUtility(at_knots, pairs.supplier, np.full(len(ids), highest))
    return Margins(out.margin, in_order, straight)


def _fill_knots(
    utility: BonusUtility,
    own: slice,
    types: SupplierTypes,
    offers: OfferTerms,
    level: Floats,
    kind: NDArray[np.uint32],
) -> None:
    """Ask the utility model what the offers are worth with the bonus of each knot."""
    for knot in range(1, types.knots):
        raised = types.terms(replace(offers, bonus=knot * utility.spacing[own]))[0]
        added = np.maximum(raised, UNWANTED) - np.maximum(level, UNWANTED)
        utility.at_knots[own, knot] = np.take_along_axis(
            added, np.minimum(kind, added.shape[1] - 1), 1
        )
