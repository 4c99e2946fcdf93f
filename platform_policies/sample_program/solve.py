"""Solving a sample program: a proof by matching and flow where there is one, else CBC."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from platform_policies.core.matching import UNMATCHED, best_matching, weight_of
from platform_policies.core.parallel import Bools, Floats, Ints
from platform_policies.errors import PolicyError
from platform_policies.sample_program.filler import fill_menus
from platform_policies.sample_program.program import Program, Solution, acceptable_rewards

Solver = Literal["auto", "cbc"]
TIME_LIMIT = 300.0
MOST_CBC_PAIRS = 90_000
"""Eligible pairs. Beyond this, just building the integer program takes many minutes."""


def solve_sample(
    reward: ArrayLike,
    utility: ArrayLike,
    threshold: ArrayLike,
    menu: int = 3,
    overlap: int = 3,
    solver: Solver = "auto",
    rng: np.random.Generator | None = None,
    *,
    protocol: Literal["top-choice", "willingness"] = "top-choice",
    time_limit: float = TIME_LIMIT,
) -> Solution:
    """Optimal menus when preferences are known (Ausseil, Pazour and Ulmer, 2022).

    `reward` and `utility` are suppliers × requests, and `threshold` has one value per supplier.
    A pair with a negative or missing reward is never offered. `rng` draws the filler, and
    `time_limit` is CBC's, in seconds.
    """
    reward = np.ascontiguousarray(reward, np.float64)
    utility = np.ascontiguousarray(utility, np.float64)
    threshold = np.ascontiguousarray(threshold, np.float64)
    if reward.ndim != 2 or utility.shape != reward.shape or threshold.shape != reward.shape[:1]:
        raise PolicyError(
            "Expected reward and utility as suppliers × requests, and a threshold per supplier, "
            f"but their shapes are {reward.shape}, {utility.shape} and {threshold.shape}."
        )
    if np.isnan(utility).any() or np.isnan(threshold).any() or (reward == np.inf).any():
        raise PolicyError("A utility or a threshold is NaN, or a reward is infinite.")
    if min(menu, overlap) < 1 or menu != int(menu) or overlap != int(overlap):
        raise PolicyError(f"menu and overlap are {menu} and {overlap}: expected whole and above 0.")
    if solver not in ("auto", "cbc"):
        raise PolicyError(f"Unknown solver '{solver}'. Choose from auto, cbc.")
    if protocol not in ("top-choice", "willingness"):
        raise PolicyError(f"Unknown protocol '{protocol}'. Choose from top-choice, willingness.")
    willingness = protocol == "willingness"
    program = Program(reward, utility, threshold, int(menu), int(overlap), willingness)
    return solve(program, solver, np.random.default_rng(0) if rng is None else rng, time_limit)


def solve(
    program: Program, solver: Solver, rng: np.random.Generator, time_limit: float = TIME_LIMIT
) -> Solution:
    """The optimum, or else the best that was found.

    `auto` tries the quick methods first, and turns to CBC only if they prove nothing.
    """
    solving = _Solving(program, rng)
    if solver == "cbc" and program.reward.size:
        return solving.by_cbc(time_limit) or solving.by_matching()
    quick = solving.by_matching()
    if not quick.proven:
        quick = solving.by_fullest_matching() or quick
    if quick.proven or np.count_nonzero(program.reward >= 0) > MOST_CBC_PAIRS:
        return quick
    exact = solving.by_cbc(time_limit)
    return exact if exact and (exact.proven or exact.objective > quick.objective) else quick


class _Filled(NamedTuple):
    """Menus that are filled around a matching."""

    menus: Bools
    offers: int
    objective: float

    def solution(self, proven: bool) -> Solution:
        return Solution(self.menus, self.objective, proven)


class _Solving:
    """Every method finds the assignments, and all share one way of filling menus around them.

    CBC's own filler is dropped: it repeats from sample to sample, and would outvote the matches.
    """

    def __init__(self, program: Program, rng: np.random.Generator) -> None:
        self.program = program
        self.suppliers, self.requests = program.now
        self.draws = rng.random((self.suppliers, 1 + min(program.menu, self.requests)))
        self.weights, self.dummy_cost = acceptable_rewards(
            program.reward, program.utility, program.threshold
        )
        if not program.full_menus:
            self.dummy_cost = 0.0
        if program.next_period is not None:
            eligible_now, eligible_later = program.eligible_pairs()
            self.weights *= eligible_now | eligible_later

    def by_matching(self) -> Solution:
        """No solution earns more than the best matching, or offers more than the caps allow."""
        program, suppliers, requests = self.program, self.suppliers, self.requests
        filled = self._fill_around(best_matching(self.weights))
        if not program.full_menus:
            return filled.solution(proven=True)
        cap = min(
            suppliers * min(program.menu, requests), requests * min(program.overlap, suppliers)
        )
        # The cap is quick to check, but ineligible pairs may put it out of reach.
        return filled.solution(proven=filled.offers == cap or filled.offers == self._most_offers())

    def by_fullest_matching(self) -> Solution | None:
        """A second proof, for when the best matching gives someone nearly their worst request.

        Such a match leaves too few requests for their menu. If it leaves more places empty than
        the caps do anyway, it adds a dummy, which costs more than any reward. So no solution
        beats the best matching without such pairs, if that makes as many offers as the caps allow.
        """
        program = self.program
        if program.willingness or program.next_period is not None:
            return None
        eligible = program.reward >= 0
        full_menu = np.minimum(eligible.sum(axis=1), program.menu)
        most_offers = self._most_offers()
        empty_anyway = full_menu.sum() - most_offers
        empty_if_matched = full_menu[:, None] - _longest_menus(program.utility, eligible)
        filled = self._fill_around(best_matching(self.weights * (empty_if_matched <= empty_anyway)))
        return filled.solution(proven=True) if filled.offers == most_offers else None

    def by_cbc(self, time_limit: float) -> Solution | None:
        # Loading CBC takes a while, and most days never need it.
        from platform_policies.sample_program.integer_program import CBC_LOCK, solve_by_cbc

        with CBC_LOCK:
            assignment = solve_by_cbc(self.program, self.dummy_cost, time_limit)
        if assignment is None:
            return None
        # Where a pair can be matched in either period at no loss, it is matched now.
        soonest = self._fill_around(assignment.match)
        as_solved = self._fill_around(assignment.match, assignment.deferred)
        filled = as_solved if as_solved.offers > soonest.offers else soonest
        return filled.solution(assignment.proven)

    def _most_offers(self) -> int:
        return self._fill_around(np.full(len(self.weights), UNMATCHED)).offers

    def _fill_around(self, match: Ints, deferred: Bools | None = None) -> _Filled:
        """`deferred` marks the suppliers whose match is in the next period. Without it, those are
        the ones whose request has yet to arrive."""
        program, match_now = self.program, match
        if program.next_period is not None:
            if deferred is None:
                deferred = match >= self.requests
            match_now = np.where(deferred, UNMATCHED, match)[: self.suppliers]
        keeps_match_first = not program.willingness
        menus, offers = fill_menus(
            program.reward,
            program.utility,
            match_now,
            self.requests,
            program.menu,
            program.overlap,
            keeps_match_first,
            self.draws,
        )
        dummies = self.suppliers * program.menu - offers
        return _Filled(menus, offers, weight_of(self.weights, match) - self.dummy_cost * dummies)


def _longest_menus(utility: Floats, eligible: Bools) -> Ints:
    """For each pair, how many eligible requests its supplier ranks no higher than this one."""
    worst_first = np.argsort(-utility, axis=1, kind="stable")[:, ::-1]
    counts = np.take_along_axis(eligible, worst_first, axis=1).cumsum(axis=1)
    longest: Ints = np.empty_like(counts)
    np.put_along_axis(longest, worst_first, counts, axis=1)
    return longest
