"""One supplier's candidates in the search: which they are, their scores, and their bonuses."""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.margins import Samples
from platform_policies.core.parallel import Bools, Floats
from platform_policies.core.ranking import insert_ranked
from platform_policies.erm.assortment import UNACCEPTABLE, Assortment
from platform_policies.erm.bids import Bids, evaluate_tick
from platform_policies.erm.bonuses import DIRECTIONS, Bonuses, acceptance_of, margins_at
from platform_policies.erm.contests import EMPTY, Contests, gain_of_pick, rough_gain
from platform_policies.erm.problem import STEPS, Problem

_WILLINGNESS_ALLOWANCE = 0.25
"""A contested request may add this share of its worth beyond its gain: rivals can move over."""
_IN_ORDER_SCORE = np.float32(2.0**100)
"""The scale of scores that stand for an order of showing. It is far above any margin."""
_TIE_BREAK = 1e-6
"""It sets the scores of equal gains apart, and is large enough to show in 32 bits."""
_SMOOTHING = 1.3
"""Times samples^(−1/5), in deviations of the margin: the usual width for estimating a density."""
_HURDLE = 4.0
"""Over √samples: the share of a change in pay that it must gain, to count as more than sampling
error. A shared bonus is judged on several offers, and needs half of that."""
_ZERO, _HALF, _ONE, _INFINITY = np.float32(0), np.float32(0.5), np.float32(1), np.float32(np.inf)


class Screening(NamedTuple):
    """What the choice of candidates goes by. It looks at all pairs, so it can't use the samples."""

    acceptance: Floats
    """Per pair: the chance of being acceptable, with a likely bonus."""
    worth: Floats
    """Per pair, after that bonus."""
    allowance: float
    """The share of a pair's worth that is added to its rough gain."""


def screening_of(problem: Problem, bonuses: Bonuses | None) -> Screening:
    allowance = _WILLINGNESS_ALLOWANCE if problem.willingness else 0.0
    if bonuses is not None:
        return Screening(acceptance_of(bonuses), problem.worth - bonuses.amount, allowance)
    acceptance = np.empty(len(problem.worth))
    _share_acceptable(problem.margin, acceptance)
    return Screening(acceptance, problem.worth, allowance)


@compiled_in_place
def _share_acceptable(margins: Samples, out: Floats) -> None:
    for pair in range(len(margins)):
        margin = margins[pair]
        acceptable = np.int32(0)
        for sample in range(len(margin)):
            acceptable = np.int32(acceptable + (margin[sample] >= 0))
        out[pair] = acceptable / len(margin)


@subroutine
def list_candidates(
    problem: Problem,
    contests: Contests,
    screening: Screening,
    assortment: Assortment,
    row: int,
    may_oust: bool,
) -> int:
    """List the pairs of the supplier's last menu, and then those that would add the most alone.

    `assortment.menu` comes in holding pairs, and is left holding their numbers as candidates.
    Unless the supplier `may_oust` others, a full request can't be had. Returns the list's length.
    """
    listed, estimates, menu = assortment.pair, assortment.estimate, assortment.menu
    # Prices are in steps, and summed over the samples.
    money_per_price = 1 / np.float64(problem.steps_per_unit * len(assortment.picked_score))
    count, cutoff = 0, 0.0
    for pair in range(problem.pairs.first[row], problem.pairs.first[row + 1]):
        request, worth = problem.pairs.request[pair], screening.worth[pair]
        contest = contests.by_request[request]
        gain = rough_gain(contests, request, worth) - problem.pick_cost
        gain += screening.allowance * worth
        estimate = screening.acceptance[pair] * gain - contest["price"] * money_per_price
        for position in range(len(menu)):
            if menu[position] == pair and screening.acceptance[pair] > 0:
                estimate = np.inf
        if estimate <= cutoff or not (may_oust or contest["weakest_slot"] == EMPTY):
            continue
        count = insert_ranked(listed, estimates, count, pair, estimate)
        if count == len(listed):
            cutoff = estimates[count - 1]

    for position in range(len(menu)):
        pair = menu[position]
        menu[position] = EMPTY
        for candidate in range(min(count, len(menu))):
            if listed[candidate] == pair:
                menu[position] = candidate
    return count


@subroutine
def evaluate(
    problem: Problem,
    contests: Contests,
    bids: Bids | None,
    bonuses: Bonuses | None,
    assortment: Assortment,
    candidate: int,
    perturbation: float,
) -> float:
    """Set a candidate's price and gain, and its score for a supplier to whom all acceptable offers
    are alike. `apply_margins` then brings in the supplier's preferences.

    Returns the chance that the pick wins its request, in the samples where that score is above 0.
    """
    pair = assortment.pair[candidate]
    request = problem.pairs.request[pair]
    bonus = 0.0
    if bonuses is not None:
        bonus = bonuses.amount[pair]
    assortment.price[candidate] = contests.by_request[request]["price"]
    if bids is not None:
        evaluate_tick(problem, contests, bids, assortment, candidate, bonus, perturbation)
        return 1.0

    slot = problem.pairs.supplier[pair] * len(assortment.menu)
    precedence, worth = problem.precedence[pair] - bonus, problem.worth[pair] - bonus
    money, win_chance = gain_of_pick(contests, slot, request, precedence, worth)
    steps = (money * perturbation - problem.pick_cost) * problem.steps_per_unit
    steps = min(max(steps, -STEPS), STEPS)
    # Whoever takes the first acceptable request is shown the highest gain first. The 2 keeps the
    # score of the lowest gain above 0.
    in_order_score = _IN_ORDER_SCORE * np.float32(2 + steps / STEPS + candidate * _TIE_BREAK)
    whole_steps = np.int32(steps)
    score, gain = assortment.score[candidate], assortment.gain[candidate]
    for sample in range(len(score)):
        score[sample], gain[sample] = in_order_score, whole_steps
    return win_chance


@subroutine
def apply_margins(
    problem: Problem, bonuses: Bonuses | None, assortment: Assortment, candidate: int
) -> None:
    """Turn an evaluated candidate's scores into those of the supplier's samples."""
    pair, score = assortment.pair[candidate], assortment.score[candidate]
    in_order = problem.in_order[problem.pairs.supplier[pair]]
    margin = problem.margin[pair]
    if bonuses is not None:
        margin = assortment.scratch
        margins_at(problem.margin, bonuses.utility, pair, bonuses.amount[pair], margin)
    for sample in range(len(score)):
        by_margin, by_order = margin[sample], score[sample]
        if_acceptable = by_order if in_order[sample] else by_margin
        score[sample] = if_acceptable if by_margin >= 0 else UNACCEPTABLE


@subroutine
def try_bonuses(
    problem: Problem,
    bonuses: Bonuses,
    assortment: Assortment,
    candidate: int,
    win_chance: float,
    step_size: float,
) -> None:
    """Try a lower and a higher bonus on an evaluated candidate, against the rest of the menu.

    The best of the three is kept. If bonuses are shared, the totals go to `shared_gain` instead.
    """
    pair = assortment.pair[candidate]
    samples = len(assortment.picked_score)
    present, step = bonuses.amount[pair], step_size * bonuses.scale[pair]
    highest = bonuses.limit if bonuses.shared else bonuses.most[pair]
    hurdle = _HURDLE / samples**0.5 / (2 if bonuses.shared else 1)
    steepness = np.float32(samples**0.2 / (2 * _SMOOTHING * bonuses.deviation[pair]))
    in_order = problem.in_order[problem.pairs.supplier[pair]]
    best_total = -np.inf
    for trial in range(len(DIRECTIONS)):
        bonus = min(max(present + step * DIRECTIONS[trial], 0.0), highest)
        already_tried = trial > 0 and bonus == present
        if bonus > bonuses.most[pair] or (already_tried and not bonuses.shared):
            continue
        margins_at(problem.margin, bonuses.utility, pair, bonus, assortment.scratch)
        change = bonus - present + hurdle * abs(bonus - present)
        extra_pay = np.float32(change * win_chance * problem.steps_per_unit)
        total = _smoothed_gain(
            assortment, candidate, assortment.scratch, in_order, extra_pay, steepness
        )
        if bonuses.shared:
            bonuses.shared_gain[problem.pairs.request[pair], trial] += total
        elif total > best_total:
            best_total = float(total)
            bonuses.amount[pair] = bonus


@subroutine
def _smoothed_gain(
    assortment: Assortment,
    candidate: int,
    margin: Samples,
    in_order: Bools,
    extra_pay: np.float32,
    steepness: np.float32,
) -> np.int32:
    """What a candidate with these margins adds to the rest of the menu, summed over the samples.

    A sample near the point of picking counts in part. Counted in whole, the best bonus would be
    wherever a few samples happen to lie close together.
    """
    score, gain = assortment.score[candidate], assortment.gain[candidate]
    rival_score, rival_gain = assortment.picked_score, assortment.picked_gain
    total = np.int32(0)
    for sample in range(len(score)):
        # The margin that it takes to be picked: no bonus helps an offer that is shown too late.
        needed_in_order = _ZERO if score[sample] > rival_score[sample] else _INFINITY
        needed_by_margin = max(rival_score[sample], _ZERO)
        lead = margin[sample] - (needed_in_order if in_order[sample] else needed_by_margin)
        share_picked = min(max(_HALF + lead * steepness, _ZERO), _ONE)
        paid = extra_pay if score[sample] > 0 else _ZERO
        added = np.float32(gain[sample] - rival_gain[sample]) - paid
        total = np.int32(total + np.int32(share_picked * added))
    return total
