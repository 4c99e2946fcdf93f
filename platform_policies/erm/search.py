"""Sweeping over suppliers, and giving each the best menu and bonuses given everyone else's."""

import math
import time
from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.parallel import Floats, Ints
from platform_policies.erm.assortment import (
    Assortment,
    empty_assortment,
    improve_menu,
    pick_from_rest,
)
from platform_policies.erm.bids import Bids, empty_bids, post_bids
from platform_policies.erm.bonuses import Bonuses, move_shared
from platform_policies.erm.candidates import (
    Screening,
    apply_margins,
    evaluate,
    list_candidates,
    screening_of,
    try_bonuses,
)
from platform_policies.erm.contests import (
    EMPTY,
    Contests,
    add_offer,
    empty_contests,
    remove_offer,
)
from platform_policies.erm.problem import Problem

_FIRST_PERTURBATION = 0.15
"""The deviation of a random factor on the first sweep's gains. It leads out of poor optima."""
_MOST_PERTURBATIONS = 1021
"""Pairs share so many factors, which saves drawing them. A prime, so that no pattern repeats."""
_UNPERTURBED = 1.0
_MOST_PLAIN_SWEEPS = 10
_SUPPLIERS_PER_CHANGE = 500
"""The search has settled when a plain sweep changes at most one menu in so many."""
_MOST_BLOCKS = 500
"""A sweep shuffles blocks of suppliers, whose pairs lie together in memory."""
_SPARE_CANDIDATES, _SPARE_CANDIDATES_TO_TICK = 6, 12
"""Beyond twice the menu's size. Under willingness the screening is rougher, and needs more."""
_LAST_STEP_SIZE = 0.25
"""Steps of the bonuses shrink from 1 to this."""
_STEP_LENGTHS = 3
"""Whole, half and quarter steps take turns, since a candidate may be new to the list."""


class Sweep(NamedTuple):
    """How one pass over the suppliers goes."""

    rows: Ints
    """The suppliers, in the order of their turns."""
    perturbations: Floats
    """They multiply the gains."""
    may_oust: bool
    """Whether a supplier can take a full request from another."""
    step_size: float
    """How far from the present bonuses others are tried, in units of their `scale`."""


def best_offers(
    problem: Problem,
    bonuses: Bonuses | None,
    perturbed_sweeps: int,
    deadline: float,
    rng: np.random.Generator,
) -> Ints:
    """Sweep until next to nothing changes, or the deadline has passed.

    Returns:
        The pairs to offer, by supplier and in the order shown. `bonuses` is left with theirs.
    """
    pairs, samples = problem.pairs, problem.margin.shape[1]
    menu_size = problem.answer_chance.shape[1] - 1
    slots = pairs.suppliers * menu_size
    requests = int(pairs.request.max()) + 1
    contests = empty_contests(slots, requests, problem.overlap, problem.first_accept)
    bids = empty_bids(slots, samples) if problem.willingness else None
    spare = _SPARE_CANDIDATES_TO_TICK if problem.willingness else _SPARE_CANDIDATES
    assortment = empty_assortment(2 * menu_size + spare, menu_size, samples)
    screening = screening_of(problem, bonuses)

    for sweeps_done in range(perturbed_sweeps + _MOST_PLAIN_SWEEPS):
        sweep = _next_sweep(problem, sweeps_done, perturbed_sweeps, rng)
        changed_menus = _run_sweep(problem, contests, screening, bids, bonuses, assortment, sweep)
        is_plain = sweeps_done >= perturbed_sweeps
        settled = is_plain and changed_menus <= pairs.suppliers // _SUPPLIERS_PER_CHANGE
        if settled or time.perf_counter() > deadline:
            break
        if bonuses is not None and bonuses.shared and sweep.step_size:
            move_shared(problem, contests, bonuses, sweep.step_size)
            screening = screening_of(problem, bonuses)

    shown = contests.slots[contests.slots["pair"] != EMPTY]
    order = np.lexsort((-shown["priority"], pairs.supplier[shown["pair"]]))
    shown_pairs: Ints = shown["pair"][order].astype(np.int64)
    return shown_pairs


def _next_sweep(
    problem: Problem, sweeps_done: int, perturbed_sweeps: int, rng: np.random.Generator
) -> Sweep:
    """As in annealing, the heat falls from 1 to 0, and the noise and the steps with it."""
    heat = max(1 - sweeps_done / perturbed_sweeps, 0.0)
    factors = min(_MOST_PERTURBATIONS, len(problem.worth)) if heat else 1
    perturbations = 1 + _FIRST_PERTURBATION * heat * rng.standard_normal(factors)
    step_size = 0.0
    if sweeps_done <= perturbed_sweeps + 1:  # Bonuses then stay, so that the menus can settle.
        whole_step = _LAST_STEP_SIZE + (1 - _LAST_STEP_SIZE) * heat
        step_size = whole_step / 2 ** (sweeps_done % _STEP_LENGTHS)
    return Sweep(
        rows=_shuffled_rows(problem.pairs.suppliers, rng),
        perturbations=perturbations,
        may_oust=heat > 0,
        step_size=step_size,
    )


def _shuffled_rows(suppliers: int, rng: np.random.Generator) -> Ints:
    block_size = math.ceil(suppliers / _MOST_BLOCKS)
    block_starts = rng.permutation(math.ceil(suppliers / block_size)) * block_size
    rows = (block_starts[:, None] + np.arange(block_size)).ravel()
    return rows[rows < suppliers]


@compiled_in_place
def _run_sweep(
    problem: Problem,
    contests: Contests,
    screening: Screening,
    bids: Bids | None,
    bonuses: Bonuses | None,
    assortment: Assortment,
    sweep: Sweep,
) -> int:
    """Revise each supplier's menu, and count those that change."""
    changed_menus = 0
    for row in sweep.rows:
        if problem.pairs.first[row] == problem.pairs.first[row + 1]:
            continue
        weakest = _withdraw_menu(problem, contests, assortment.menu, row)
        candidates = list_candidates(problem, contests, screening, assortment, row, sweep.may_oust)
        if bonuses is not None:  # noqa: SIM102 (Numba drops the branch only if it stands alone.)
            if sweep.step_size:
                _revise_bonuses(
                    problem, contests, bids, bonuses, assortment, candidates, weakest, sweep
                )
        for candidate in range(candidates):
            draw = (assortment.pair[candidate] + row) % len(sweep.perturbations)
            perturbation = sweep.perturbations[draw]
            evaluate(problem, contests, bids, bonuses, assortment, candidate, perturbation)
            apply_margins(problem, bonuses, assortment, candidate)
        changed_menus += improve_menu(assortment, candidates, problem.answer_chance[row])
        _post_menu(problem, contests, bids, bonuses, assortment, row)
    return changed_menus


@subroutine
def _withdraw_menu(problem: Problem, contests: Contests, menu: Ints, row: int) -> int:
    """Move a supplier's pairs out of the contests, to `menu`. Returns its weakest position."""
    weakest_position, least_earned = 0, np.inf
    for position in range(len(menu)):
        slot = row * len(menu) + position
        offer = contests.slots[slot]
        pair = menu[position] = offer["pair"]
        earned = -np.inf if pair == EMPTY else offer["pick_chance"] * offer["priority"]
        if earned < least_earned:
            weakest_position, least_earned = position, earned
        if pair != EMPTY:
            remove_offer(contests, slot, problem.pairs.request[pair])
    return weakest_position


@subroutine
def _revise_bonuses(
    problem: Problem,
    contests: Contests,
    bids: Bids | None,
    bonuses: Bonuses,
    assortment: Assortment,
    candidates: int,
    weakest_position: int,
    sweep: Sweep,
) -> None:
    """Try other bonuses on each offer of the menu, and on the other candidates in place of the
    weakest offer. A bonus that is shared is tried only where it is on offer."""
    menu = assortment.menu
    on_menu = 0
    for candidate in menu:
        if candidate != EMPTY:
            on_menu += 1
            evaluate(problem, contests, bids, bonuses, assortment, candidate, _UNPERTURBED)
            apply_margins(problem, bonuses, assortment, candidate)

    # Those on the menu are the first candidates. All later ones face the same rest of the menu.
    for candidate in range(on_menu if bonuses.shared else candidates):
        if candidate <= on_menu:
            left_out = weakest_position
            for position in range(len(menu)):
                if menu[position] == candidate:
                    left_out = position
            pick_from_rest(assortment, left_out)
        win_chance = evaluate(problem, contests, bids, bonuses, assortment, candidate, _UNPERTURBED)
        try_bonuses(problem, bonuses, assortment, candidate, win_chance, sweep.step_size)
        if candidate < on_menu:  # The next candidates are held against it, with its new bonus.
            evaluate(problem, contests, bids, bonuses, assortment, candidate, _UNPERTURBED)
            apply_margins(problem, bonuses, assortment, candidate)


@subroutine
def _post_menu(
    problem: Problem,
    contests: Contests,
    bids: Bids | None,
    bonuses: Bonuses | None,
    assortment: Assortment,
    row: int,
) -> None:
    """Enter a menu in the contests, with each offer's chance of being picked."""
    menu, rival_score = assortment.menu, assortment.picked_score
    for position in range(len(menu)):
        candidate = menu[position]
        if candidate == EMPTY:
            continue
        pair, score = assortment.pair[candidate], assortment.score[candidate]
        offers = pick_from_rest(assortment, position) + 1
        picks = np.int32(0)
        for sample in range(len(score)):
            picks = np.int32(picks + (score[sample] > rival_score[sample]))
        bonus = 0.0
        if bonuses is not None:
            bonus = bonuses.amount[pair]

        slot = row * len(menu) + position
        offer = contests.slots[slot]
        offer["pair"] = pair
        offer["pick_chance"] = problem.answer_chance[row, offers] * picks / len(score)
        offer["precedence"] = problem.precedence[pair] - bonus
        offer["worth"] = problem.worth[pair] - bonus
        offer["reservation"] = assortment.reservation[position]
        # The first sample speaks for all: only under willingness do their gains differ.
        offer["priority"] = assortment.gain[candidate, 0]
        add_offer(contests, slot, problem.pairs.request[pair])
        if bids is not None:
            post_bids(problem, contests, bids, slot, assortment, candidate)
