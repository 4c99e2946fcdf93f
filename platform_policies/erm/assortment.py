"""One supplier's best menu, given samples of what they would pick and of what that would add.

The loops over samples read both sides of a choice before they choose, and keep their sums in 32
bits. Only so does the compiler vectorise them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from menumatch_jit import subroutine
from platform_policies.core.margins import Samples
from platform_policies.core.parallel import Floats, Ints
from platform_policies.erm.contests import EMPTY

Steps = NDArray[np.int32]
"""Money, in the whole steps of `problem.STEPS`."""
UNACCEPTABLE = np.float32(-1)
"""The score of an offer that is below the supplier's threshold."""
_NO_PICK = np.float32(-0.5)
"""The score of saying no: below every acceptable offer, and above the others."""


class Assortment(NamedTuple):
    """Room in which one supplier's menu is worked out, from a few of their pairs: the *candidates*.

    The search uses the same room for one supplier after another.
    """

    pair: Ints
    """Per candidate: its position in the shortlist."""
    estimate: Floats
    """Per candidate: roughly what it would add as the only offer."""
    price: Floats
    """Per candidate: what it costs to oust another supplier's offer, under a cap on overlap."""
    score: Samples
    """Candidates × samples. The supplier picks the highest score that isn't negative."""
    gain: Steps
    """Candidates × samples: what its pick adds."""
    menu: Ints
    """Per position of the menu: its candidate, or EMPTY."""
    reservation: Floats
    """Per position of the menu: the highest price at which it would keep its candidate."""
    picked_score: Samples
    """Per sample: the score of what is picked from the rest of the menu."""
    picked_gain: Steps
    """Per sample: what that pick adds."""
    scratch: Samples


def empty_assortment(candidates: int, menu_size: int, samples: int) -> Assortment:
    return Assortment(
        pair=np.zeros(candidates, np.int64),
        estimate=np.zeros(candidates),
        price=np.zeros(candidates),
        score=np.zeros((candidates, samples), np.float32),
        gain=np.zeros((candidates, samples), np.int32),
        menu=np.zeros(menu_size, np.int64),
        reservation=np.zeros(menu_size),
        picked_score=np.zeros(samples, np.float32),
        picked_gain=np.zeros(samples, np.int32),
        scratch=np.zeros(samples, np.float32),
    )


@subroutine
def pick_from_rest(assortment: Assortment, left_out: int) -> int:
    """Set `picked_score` and `picked_gain` for the menu with one position left out.

    Returns how many offers the rest of the menu has.
    """
    menu = assortment.menu
    picked_score, picked_gain = assortment.picked_score, assortment.picked_gain
    for sample in range(len(picked_score)):
        picked_score[sample], picked_gain[sample] = _NO_PICK, 0
    offers = 0
    for position in range(len(menu)):
        if position != left_out and menu[position] != EMPTY:
            offers += 1
            score, gain = assortment.score[menu[position]], assortment.gain[menu[position]]
            for sample in range(len(picked_score)):
                if_picked, if_not = gain[sample], picked_gain[sample]
                picked_gain[sample] = if_picked if score[sample] > picked_score[sample] else if_not
                picked_score[sample] = max(picked_score[sample], score[sample])
    return offers


@subroutine
def improve_menu(assortment: Assortment, candidates: int, answer_chance: Floats) -> bool:
    """Give each position in turn the best candidate or none, and say whether any changed.

    `answer_chance` is the chance that a menu isn't ignored, by its size.
    """
    menu = assortment.menu
    picked_score, picked_gain = assortment.picked_score, assortment.picked_gain
    changed = False
    for position in range(len(menu)):
        incumbent = menu[position]
        other_offers = pick_from_rest(assortment, position)
        total = np.int32(0)
        for sample in range(len(picked_gain)):
            total = np.int32(total + picked_gain[sample])
        best, best_total, runner_up_total = EMPTY, answer_chance[other_offers] * total, -np.inf

        for candidate in range(candidates):
            shown_elsewhere = False
            for other in range(len(menu)):
                shown_elsewhere |= other != position and menu[other] == candidate
            if shown_elsewhere:
                continue
            score, gain = assortment.score[candidate], assortment.gain[candidate]
            total = np.int32(0)
            for sample in range(len(picked_gain)):
                if_picked, if_not = gain[sample], picked_gain[sample]
                earned = if_picked if score[sample] > picked_score[sample] else if_not
                total = np.int32(total + earned)
            expected = answer_chance[other_offers + 1] * total - assortment.price[candidate]
            runner_up_total = max(runner_up_total, min(expected, best_total))
            # The incumbent wins a tie with another candidate, or the sweeps would never settle.
            wins_tie = expected == best_total and candidate == incumbent and best != EMPTY
            if expected > best_total or wins_tie:
                best, best_total = candidate, expected

        menu[position] = best
        assortment.reservation[position] = (
            0.0 if best == EMPTY else assortment.price[best] + best_total - runner_up_total
        )
        changed |= best != incumbent
    return changed
