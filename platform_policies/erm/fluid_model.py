"""A fluid model of the next few periods, in which everyone is present with some chance.

It is run forwards, with menus that look best at the current waiting values. Then the values
are revised: waiting is worth the chance of staying, times what one is then worth. The two steps
take turns for a few rounds.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.parallel import Floats, Ints
from platform_policies.erm.fluid_menu import FluidMenu, empty_menu
from platform_policies.erm.fluid_period import (
    REQUEST_TOTALS,
    FluidMarket,
    Picks,
    Side,
    match_period,
)

_ROUNDS = 8
_STEP = 0.5
"""How far a round moves picks and values. Whole steps would swing between two answers."""


class Stays(NamedTuple):
    """When the suppliers or the requests come and go."""

    arrival: Ints
    """Periods from now."""
    staying: Floats
    """Periods × agents: the chance that one who is unmatched is there a period later."""


class FluidProblem(NamedTuple):
    """Who may meet in the coming periods, and when they are there."""

    market: FluidMarket
    menu_size: int
    suppliers: Stays
    requests: Stays


class WaitingValues(NamedTuple):
    """What each supplier and each request is worth if this period leaves them unmatched."""

    suppliers: Floats
    requests: Floats


class _Trajectory(NamedTuple):
    """The suppliers or the requests over all periods. `Side` explains the arrays."""

    stays: Stays
    present: Floats
    """Per agent, in the period that is being played."""
    waiting: Floats
    """Periods × agents."""
    added: Floats
    """Periods × agents."""


def solve_fluid(problem: FluidProblem) -> WaitingValues:
    market = problem.market
    suppliers, requests = _empty_trajectory(problem.suppliers), _empty_trajectory(problem.requests)
    periods_by_pairs = len(problem.suppliers.staying), len(market.worth)
    picks = Picks(
        chance=np.zeros(periods_by_pairs),
        paid=np.zeros(periods_by_pairs),
        totals=np.zeros(len(requests.present), REQUEST_TOTALS),
    )
    menu = empty_menu(problem.menu_size, market.odds.correlation)
    _play_rounds(market, suppliers, requests, picks, menu, _ROUNDS, _STEP)
    return WaitingValues(suppliers.waiting[0], requests.waiting[0])


def _empty_trajectory(stays: Stays) -> _Trajectory:
    return _Trajectory(
        stays,
        present=np.zeros(len(stays.arrival)),
        waiting=np.zeros(stays.staying.shape),
        added=np.zeros(stays.staying.shape),
    )


@compiled_in_place
def _play_rounds(
    market: FluidMarket,
    suppliers: _Trajectory,
    requests: _Trajectory,
    picks: Picks,
    menu: FluidMenu,
    rounds: int,
    step: float,
) -> None:
    """The `picks` have a row for each period."""
    for rounds_done in range(rounds):
        for period in range(len(picks.chance)):
            _begin_period(suppliers, period)
            _begin_period(requests, period)
            match_period(
                market,
                Side(suppliers.present, suppliers.waiting[period], suppliers.added[period]),
                Side(requests.present, requests.waiting[period], requests.added[period]),
                Picks(picks.chance[period], picks.paid[period], picks.totals),
                menu,
                step if rounds_done else 1.0,
            )
        _revise_values(suppliers, step)
        _revise_values(requests, step)


@subroutine
def _begin_period(side: _Trajectory, period: int) -> None:
    """Some arrive, and those whom the last period left unmatched stay with their chance."""
    arrival, staying = side.stays
    for agent in range(len(arrival)):
        stayed = side.present[agent] * staying[period - 1, agent] if period else 0.0
        side.present[agent] = 1.0 if arrival[agent] == period else stayed


@subroutine
def _revise_values(side: _Trajectory, step: float) -> None:
    """The last period stands for all those after it too."""
    waiting, staying = side.waiting, side.stays.staying
    periods, agents = waiting.shape
    for period in range(periods):
        later = min(period + 1, periods - 1)
        for agent in range(agents):
            target = staying[period, agent] * (waiting[later, agent] + side.added[later, agent])
            waiting[period, agent] += step * (target - waiting[period, agent])
