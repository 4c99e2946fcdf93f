"""Under willingness, what a tick adds to each sample's best matching.

A supplier ticks all that is acceptable, and the platform then matches. So a supplier who loses one
request may still get another. An offer's *bid* is how much the matching gains by giving the request
to this supplier, and not their next best tick. A new tick counts if its reward beats the highest
bid, and adds the difference. These are the messages of the max-product method.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import subroutine
from platform_policies.core.margins import Samples
from platform_policies.erm.assortment import Assortment
from platform_policies.erm.contests import EMPTY, Contests
from platform_policies.erm.problem import STEPS, Problem

_ZERO = np.float32(0)


class Bids(NamedTuple):
    """Each slot's bids, as slots × samples."""

    reward: Samples
    """In reward, which decides the matching."""
    worth: Samples
    """In steps of worth, which the objective counts."""


def empty_bids(slots: int, samples: int) -> Bids:
    shape = slots, samples
    return Bids(reward=np.zeros(shape, np.float32), worth=np.zeros(shape, np.float32))


@subroutine
def evaluate_tick(
    problem: Problem,
    contests: Contests,
    bids: Bids,
    assortment: Assortment,
    candidate: int,
    bonus: float,
    perturbation: float,
) -> None:
    """Set a candidate's score and gain: its reward and its worth, less the highest rival bid's."""
    pair = assortment.pair[candidate]
    score, gain = assortment.score[candidate], assortment.gain[candidate]
    # The scores' room holds the highest bid until the last loop.
    highest_bid, displaced = score, assortment.scratch
    for sample in range(len(score)):
        highest_bid[sample], displaced[sample] = 0, 0
    contest = contests.by_request[problem.pairs.request[pair]]
    rival = contest["first_slot"]
    while rival != EMPTY:
        if rival != contest["weakest_slot"]:
            bid_reward, bid_worth = bids.reward[rival], bids.worth[rival]
            for sample in range(len(score)):
                if_higher, if_not = bid_worth[sample], displaced[sample]
                is_higher = bid_reward[sample] > highest_bid[sample]
                displaced[sample] = if_higher if is_higher else if_not
                highest_bid[sample] = max(highest_bid[sample], bid_reward[sample])
        rival = contests.slots[rival]["next_slot"]

    reward = np.float32(problem.precedence[pair] - bonus)
    worth = np.float32((problem.worth[pair] - bonus) * perturbation * problem.steps_per_unit)
    pick_cost = np.float32(problem.pick_cost * problem.steps_per_unit)
    largest = np.float32(STEPS)
    for sample in range(len(score)):
        added = worth - displaced[sample] if reward > highest_bid[sample] else _ZERO
        gain[sample] = np.int32(min(max(added - pick_cost, -largest), largest))
        score[sample] = max(reward - highest_bid[sample], _ZERO)


@subroutine
def post_bids(
    problem: Problem,
    contests: Contests,
    bids: Bids,
    slot: int,
    assortment: Assortment,
    candidate: int,
) -> None:
    """Set a slot's bids, once `pick_from_rest` has found the supplier's best other tick."""
    reward = np.float32(contests.slots[slot]["precedence"])
    worth = np.float32(contests.slots[slot]["worth"] * problem.steps_per_unit)
    pick_cost = np.float32(problem.pick_cost * problem.steps_per_unit)
    bid_reward, bid_worth = bids.reward[slot], bids.worth[slot]
    score = assortment.score[candidate]
    other_score, other_gain = assortment.picked_score, assortment.picked_gain
    for sample in range(len(score)):
        is_ticked = score[sample] >= 0
        bid_reward[sample] = reward - max(other_score[sample], _ZERO) if is_ticked else _ZERO
        given_up = np.float32(other_gain[sample]) + pick_cost if other_score[sample] > 0 else _ZERO
        bid_worth[sample] = worth - given_up
