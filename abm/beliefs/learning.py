"""Samples of a supplier's preferences that agree with their earlier answers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.beliefs.history import History
from abm.beliefs.supplier_draws import (
    Draws,
    OfferKeys,
    Prior,
    UtilityTerms,
    begin_period,
    draw_profiles,
    empty_draws,
    lasting_taste_key,
    offer_margins,
    past_period_key,
    recall_tastes,
    this_period_key,
)
from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.margins import Samples
from scenarios.market.draws import Bools, Floats, Ints, branch

_REMEMBERED = 4
"""Answers that a sample must reproduce. Each more one leaves fewer samples that do."""
_MOST_BATCHES = 12
_NO_PICK = -1


class Block(NamedTuple):
    """Some suppliers in a row, with the offers to sample and those that they have answered."""

    first_row: int
    end_row: int
    first_pair: Ints
    """As `Pairs.first`."""
    request: Ints
    """Per pair: an id."""
    terms: UtilityTerms
    past_terms: UtilityTerms
    """Of the history's items."""


class Sampled(NamedTuple):
    """Where the samples go."""

    margin: Samples
    """Pairs × samples."""
    profile: NDArray[np.uint32]
    """Suppliers × samples."""


class Trial(NamedTuple):
    """Room for trying a batch of samples on the answers."""

    draws: Draws
    fits: Bools
    picked_margin: Samples
    other_margin: Samples


def empty_trial(samples: int) -> Trial:
    return Trial(
        draws=empty_draws(samples),
        fits=np.zeros(samples, bool),
        picked_margin=np.zeros(samples, np.float32),
        other_margin=np.zeros(samples, np.float32),
    )


@compiled_in_place
def fill_margins(
    out: Sampled, prior: Prior, history: History, block: Block, draws: Draws, trial: Trial
) -> None:
    """Sample the margins of a block's pairs. `draws` and `trial` are room to work in."""
    for row in range(block.first_row, block.end_row):
        first_pair, end_pair = block.first_pair[row], block.first_pair[row + 1]
        if first_pair == end_pair:
            continue
        _draw_supplier(prior, history, block.past_terms, row, draws, trial)
        for sample in range(len(draws.profile)):
            out.profile[row, sample] = draws.profile[sample]
        for pair in range(first_pair, end_pair):
            _sample_offer(prior, history, block, row, pair, draws, out.margin[pair])


@subroutine
def _sample_offer(
    prior: Prior, history: History, block: Block, row: int, pair: int, draws: Draws, margin: Samples
) -> None:
    """One offer's margins. A request that was shown before keeps each sample's taste for it."""
    request = block.request[pair]
    first_item = history.first_item[history.first_answer[row]]
    end_item = history.first_item[history.first_answer[row + 1]]
    recalled = False
    for item in range(first_item, end_item):
        recalled |= history.request[item] == request and not prior.redrawn
    if recalled:
        recall_tastes(prior, row, request, draws)
    key = branch(this_period_key(prior.key[row]), request)
    offer_margins(prior.parts, block.terms, pair, OfferKeys(key, key), recalled, draws, margin)
    if not recalled:
        return
    for item in range(first_item, end_item):
        if history.request[item] == request and history.refused[item]:
            level = block.terms.level[pair - block.terms.first_offer]
            level_then = block.past_terms.level[item - block.past_terms.first_offer]
            _uphold_refusal(level, level_then, draws, margin)


@subroutine
def _draw_supplier(
    prior: Prior, history: History, past_terms: UtilityTerms, row: int, draws: Draws, trial: Trial
) -> None:
    """Fill the `draws` with samples that explain the answers, repeated if there are too few.

    If none does, the beliefs are wrong about this supplier, and the prior is all there is.
    """
    samples, kept = len(draws.profile), 0
    end_answer = history.first_answer[row + 1]
    first_answer = max(history.first_answer[row], end_answer - _REMEMBERED)
    draw_profiles(prior, row, np.int64(0), draws)  # A bare 0 would be compiled as a case apart.
    for batch in range(_MOST_BATCHES if first_answer < end_answer else 0):
        draw_profiles(prior, row, batch, trial.draws)
        for sample in range(samples):
            trial.fits[sample] = True
        for answer in range(first_answer, end_answer):
            _check_answer(prior, history, past_terms, row, batch, answer, trial)
        for sample in range(samples):
            if trial.fits[sample] and kept < samples:
                draws.profile[kept] = trial.draws.profile[sample]
                draws.serial[kept] = trial.draws.serial[sample]
                kept += 1
        if kept == samples:
            break
    if kept:
        for sample in range(kept, samples):
            draws.profile[sample] = draws.profile[sample - kept]
            draws.serial[sample] = draws.serial[sample - kept]
    begin_period(prior, row, this_period_key(prior.key[row]), draws)


@subroutine
def _check_answer(
    prior: Prior,
    history: History,
    past_terms: UtilityTerms,
    row: int,
    batch: int,
    answer: int,
    trial: Trial,
) -> None:
    """Strike out the samples of a batch that would have answered a menu otherwise."""
    draws, fits, picked_margin, other_margin = trial
    period_key = past_period_key(prior.key[row], batch, history.period[answer])
    begin_period(prior, row, period_key, draws)
    pick = _NO_PICK
    for was_picked in (True, False):  # The pick comes first, since the rest are held against it.
        for item in range(history.first_item[answer], history.first_item[answer + 1]):
            if history.picked[item] != was_picked:
                continue
            request = history.request[item]
            taste_key = error_key = branch(period_key, request)
            if not prior.redrawn:
                taste_key = lasting_taste_key(prior.key[row], batch, request)
            keys = OfferKeys(taste_key, error_key)
            margin = picked_margin if was_picked else other_margin
            offer_margins(prior.parts, past_terms, item, keys, np.bool_(False), draws, margin)

            if was_picked:
                pick = item
            if was_picked or pick == _NO_PICK or prior.willingness:
                # The answer says whether this offer was acceptable.
                for sample in range(len(fits)):
                    fits[sample] &= (margin[sample] >= 0) == was_picked
                continue
            # It says only that this offer lost to the pick.
            shown_later = item > pick
            for sample in range(len(fits)):
                other, picked = other_margin[sample], picked_margin[sample]
                lost_in_order = shown_later | (other < 0)
                lost_by_margin = (other < picked) | ((other == picked) & shown_later)
                fits[sample] &= lost_in_order if draws.satisficing[sample] else lost_by_margin


@subroutine
def _uphold_refusal(level: Floats, level_then: Floats, draws: Draws, margin: Samples) -> None:
    """Without errors of choice, what was refused stays so on the same terms, even in a sample that
    failed to explain it."""
    for sample in range(len(margin)):
        profile = min(int(np.int64(draws.profile[sample])), len(level) - 1)
        change = level_then[min(profile, len(level_then) - 1)] - level[profile]
        margin_then = margin[sample] + change
        if margin_then >= 0 and draws.temperature[sample] == 0:
            margin[sample] -= margin_then + 1  # As if it had been one unit short then.
