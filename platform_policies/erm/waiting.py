"""What each supplier and request is likely to be worth if they are not matched now.

A *future* is a copy of the market with made-up arrivals for the next few periods. The fluid model
values everybody in each future, and the waiting values are the means over the futures.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from platform_policies.core.nearest import Markets
from platform_policies.core.parallel import Floats, Ints, in_background, in_parallel
from platform_policies.erm.fluid_model import FluidProblem, Stays, WaitingValues, solve_fluid
from platform_policies.erm.fluid_period import FluidMarket
from platform_policies.erm.lone_offer import MOST_LOG_ODDS
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.shortlist import shortlist
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView

_HORIZON = 4
"""Periods in a future, this one included."""
_NEAREST = 12
"""For a future's shortlist."""
_ENOUGH_AGENTS = 800
"""In all futures together. A large market varies less from one to the next, and needs fewer."""
_FEWEST_FUTURES = 2
_WORK_PER_AGENT = 1000
_LIKELY_PAIR = 0.75
"""Offers go to likely pairs. This quantile of all pairs' acceptance stands for theirs."""
_ROUNDING = 1e-9


class _Crowd(NamedTuple):
    """The suppliers or the requests of several futures."""

    side: MarketSide
    """A copy of those present for each future, and then all the arrivals."""
    future: Ints
    """The one that each of them is in."""


def arrivals_ahead(view: MarketView) -> Floats:
    """Expected suppliers and requests, with a row for each later period that waiting can reach."""
    horizon = min(_HORIZON, view.beliefs.longest_stay(), view.periods - view.period + 1)
    return np.array([view.beliefs.arrival_rates(view.period + step) for step in range(1, horizon)])


def waiting_values(
    view: MarketView, options: PlanOptions, most_futures: int, rng: np.random.Generator
) -> Callable[[], WaitingValues]:
    """Start to work out the waiting values of those who are present.

    Returns:
        A function that gives them. Until it is called, they may be solved on another thread.
    """
    rates = arrivals_ahead(view)
    if not len(rates) or most_futures == 0:
        return lambda: WaitingValues(np.zeros(len(view.suppliers)), np.zeros(len(view.requests)))
    agents = sum(view.shape) + rates.sum()
    futures = min(most_futures, max(_FEWEST_FUTURES, int(_ENOUGH_AGENTS / agents)))
    if agents < _ENOUGH_AGENTS:  # Small futures are made and solved in one go, to save overhead.
        together = _draw_futures(view, options, rates, futures, rng)
        return in_background(lambda: _means(view, [solve_fluid(together)], futures))
    # Beliefs fill a cache as they are asked, so this thread makes the futures as others solve them.
    one_by_one = (_draw_futures(view, options, rates, 1, rng) for _ in range(futures))
    solutions = in_parallel(solve_fluid, one_by_one, work=int(_WORK_PER_AGENT * agents))
    means = _means(view, solutions, futures_in_each=1)
    return lambda: means


def _means(view: MarketView, solutions: list[WaitingValues], futures_in_each: int) -> WaitingValues:
    """The mean value of the copies of each one who is present."""

    def mean_of(crowds: list[Floats], present: int) -> Floats:
        copies = np.concatenate([values[: futures_in_each * present] for values in crowds])
        means: Floats = copies.reshape(futures_in_each * len(crowds), present).mean(axis=0)
        return means

    return WaitingValues(
        suppliers=mean_of([values.suppliers for values in solutions], len(view.suppliers)),
        requests=mean_of([values.requests for values in solutions], len(view.requests)),
    )


def _draw_futures(
    view: MarketView, options: PlanOptions, rates: Floats, futures: int, rng: np.random.Generator
) -> FluidProblem:
    """So many futures side by side, as one problem in which no pair joins two of them."""
    beliefs = view.beliefs
    supplier_rates, request_rates = rates.T
    suppliers = _with_arrivals(view, view.suppliers, supplier_rates, futures, rng)
    requests = _with_arrivals(view, view.requests, request_rates, futures, rng)
    later = view.with_sides(suppliers.side, requests.side)
    markets = Markets(of_suppliers=suppliers.future, of_requests=requests.future)
    pairs, offers = shortlist(later, options, _NEAREST, rng, markets)

    most_bonus = options.most_bonus(offers.reward)
    odds = beliefs.odds(later, pairs, most_bonus if options.bonus_limit else None)
    acceptance = expit(np.minimum(odds.log_odds, MOST_LOG_ODDS))
    answer_chance = beliefs.answer_chances(suppliers.side, options.menu_size)
    menu_size = _likely_menu_size(answer_chance, acceptance)
    supplier_staying, request_staying = beliefs.stay_chances(later, len(rates) + 1)
    return FluidProblem(
        market=FluidMarket(
            pairs=pairs,
            worth=offers.reward + options.match_value,
            odds=odds,
            acceptance=acceptance,
            most_bonus=most_bonus,
            answer_chance=answer_chance[:, menu_size].copy(),
        ),
        menu_size=menu_size,
        suppliers=_stays(suppliers.side, supplier_staying),
        requests=_stays(requests.side, request_staying),
    )


def _stays(side: MarketSide, staying: Floats) -> Stays:
    """A negative age says in how many periods one arrives."""
    return Stays(arrival=np.maximum(-side.age, 0), staying=staying.T.copy())


def _with_arrivals(
    view: MarketView, present: MarketSide, rates: Floats, futures: int, rng: np.random.Generator
) -> _Crowd:
    # A batch is one period's arrivals in one future. Rounding the running total of the batches
    # gives each period its due over the futures together.
    batch_ends = (np.repeat(rates, futures).cumsum() + rng.random()).astype(np.int64)
    batch = np.searchsorted(batch_ends, np.arange(batch_ends[-1]), side="right")
    periods_skipped, future_of_arrival = np.divmod(batch, futures)
    arrivals = view.beliefs.newcomers(-1 - periods_skipped, rng, evenly=True)
    future_of_copy, row = np.divmod(np.arange(futures * len(present)), len(present))
    return _Crowd(
        side=present.at(row).joined(arrivals),
        future=np.concatenate([future_of_copy, future_of_arrival]),
    )


def _likely_menu_size(answer_chance: Floats, acceptance: Floats) -> int:
    """The longest of the menus that are most likely to get a pick.

    That is the cap, unless suppliers ignore long menus.
    """
    sizes = np.arange(answer_chance.shape[1])
    if (answer_chance[:, 1] == answer_chance[:, -1]).all():
        return int(sizes[-1])
    refusal = 1 - np.quantile(acceptance, _LIKELY_PAIR) if len(acceptance) else 1.0
    pick_chance = answer_chance.mean(axis=0) * (1 - refusal**sizes)
    return int(sizes[pick_chance >= pick_chance.max() - _ROUNDING][-1])
