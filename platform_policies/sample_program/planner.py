"""What the policies that solve sample programs have in common."""

import numpy as np
from pydantic import Field, PrivateAttr

from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.policy import Cap, Options
from platform_policies.sample_program.program import NextPeriod, Program, Solution
from platform_policies.sample_program.solve import MOST_CBC_PAIRS, TIME_LIMIT, Solver, solve
from platform_policies.values.driver_values import DriverValues
from platform_policies.view import MOST_DENSE_PAIRS, Guess, MarketView

_TIE_BREAK = 1e-6
"""The share of a reward that the longest pickup takes off."""
_LEAST_SECONDS = 1
"""CBC gets this long even when the deadline has passed."""


def planning_rewards(view: MarketView, values: DriverValues | None = None) -> Floats:
    """Each pair's reward, less a trace for its pickup in a market where rewards tie.

    Where pickups are unpaid, a request earns the same with every supplier. A program that saw only
    rewards would send drivers across town for nothing. With `values`, a pair's worth takes the
    place of its reward.
    """
    reward = view.rewards() if values is None else values.worth(view)
    if not view.pricing.ties_go_to_closest:
        return reward
    pickup = view.pickup_table()
    pickup = np.where(reward >= 0, pickup, 0)
    longest_pickup = pickup.max(initial=0) or 1
    discounted: Floats = reward * (1 - _TIE_BREAK * pickup / longest_pickup)
    return discounted


class Planner(Options):
    """A policy that solves sample programs, with the options that all such policies share."""

    menu: Cap = Field(3, description="Requests on a menu.")
    overlap: Cap = Field(3, description="Menus that one request may be on.")
    solver: Solver = Field("auto", description="`cbc` sends every program through python-mip.")
    time_limit: float = Field(TIME_LIMIT, gt=0, description="Seconds that CBC has for a sample.")
    _unproven: list[None] = PrivateAttr(default_factory=list)  # Appending is safe across threads.

    @property
    def unproven_samples(self) -> int:
        return len(self._unproven)

    @property
    def most_pairs(self) -> int:
        return MOST_CBC_PAIRS if self.solver == "cbc" else MOST_DENSE_PAIRS

    def _solve(
        self,
        view: MarketView,
        reward: Floats,
        guess: Guess,
        rng: np.random.Generator,
        next_period: NextPeriod | None = None,
    ) -> Solution:
        program = Program(
            reward=reward,
            utility=guess.utility,
            threshold=guess.threshold,
            menu=self.menu,
            overlap=self.overlap,
            willingness=view.protocol == "willingness",
            next_period=next_period,
            full_menus=view.on_shift is None,
        )
        time_limit = min(self.time_limit, max(view.seconds_left(), _LEAST_SECONDS))
        solution = solve(program, self.solver, rng, time_limit)
        if not solution.proven:
            self._unproven.append(None)
        return solution

    def _plan(self, view: MarketView, guess: Guess, rng: np.random.Generator) -> Pairs:
        """The offers that are best if `guess` is right."""
        supplier, request = self._solve(view, planning_rewards(view), guess, rng).menus.nonzero()
        return Pairs.of(supplier, request, len(view.suppliers))
