"""One period's plan: shortlist the pairs, value them, sample the suppliers, and search."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from platform_policies.core.expectation import expect
from platform_policies.core.margins import Margins
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints
from platform_policies.erm.bonuses import first_bonuses
from platform_policies.erm.effort import Effort
from platform_policies.erm.holding import holding_values
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.problem import STEPS, Problem
from platform_policies.erm.search import best_offers
from platform_policies.erm.shortlist import shortlist
from platform_policies.erm.waiting import waiting_values
from platform_policies.policy import Menus
from platform_policies.values.driver_values import DriverValues
from platform_policies.view import MarketView


class _ValuedPairs(NamedTuple):
    """The shortlist, with all that the platform believes about it."""

    pairs: Pairs
    reward: Floats
    precedence: Floats
    worth: Floats
    """The reward and the match value, less what the two would be worth if they waited."""
    margins: Margins


class _Plan(NamedTuple):
    """What to offer."""

    shown: Ints
    """Positions in the shortlist, by supplier and in the order shown."""
    bonus: Floats
    """For each of those."""


def plan_menus(
    view: MarketView,
    options: PlanOptions,
    values: DriverValues,
    effort: Effort,
    rng: np.random.Generator,
) -> Menus:
    """The best menus that this effort finds, with their bonuses if there may be any."""
    valued = _value_pairs(view, options, values, effort, rng)
    if valued is None:
        return [[] for _ in range(len(view.suppliers))]

    plan = _search(view, valued, options, effort, rng)
    if options.failure_price > valued.reward.mean() / 2:
        # At such a price nobody can take over a request, so the first one swept keeps it. With
        # no overlap nothing fails either, and requests are auctioned.
        no_overlap = options._replace(failure_price=0.0, overlap=1)
        plans = plan, _search(view, valued, no_overlap, effort, rng)
        plan = max(plans, key=lambda tried: _objective(view, valued, options, tried, rng))

    offers = valued.pairs.take(plan.shown)
    if not options.bonus_limit:
        return offers.menus()
    with_bonus = list(zip(offers.request.tolist(), plan.bonus.tolist(), strict=True))
    return [dict(with_bonus[first:end]) for first, end in pairwise(offers.first.tolist())]


def _value_pairs(
    view: MarketView,
    options: PlanOptions,
    values: DriverValues,
    effort: Effort,
    rng: np.random.Generator,
) -> _ValuedPairs | None:
    """None if no pair may be offered."""
    pairs, offers = shortlist(view, options, effort.nearest, rng)
    return_share = view.beliefs.outlook().return_share
    worth_if_returning = np.zeros(len(pairs.request))
    if return_share and len(pairs.request):
        worth_if_returning = values.worth_of(view, pairs, offers)
        if options.waiting_weight and (worth_if_returning > 0).any():
            held = holding_values(view, values, options, effort.nearest, rng)
            worth_if_returning -= options.waiting_weight * held[pairs.request]
    reward, precedence = offers.reward, offers.precedence
    del offers  # A large market needs their memory for the samples.
    if return_share == 1:  # Most pairs are then not worth an offer, and needn't be sampled.
        worthwhile = worth_if_returning > 0
        pairs, worth_if_returning = pairs.where(worthwhile), worth_if_returning[worthwhile]
        reward, precedence = reward[worthwhile], precedence[worthwhile]
    if not len(pairs.request):
        return None

    # These are solved on another thread while this one samples the suppliers.
    futures = effort.most_futures if options.waiting_weight else 0
    await_waiting_values = waiting_values(view, options, futures, rng)

    most_bonus, numbers_per_margin = None, 1
    if options.bonus_limit:
        most_bonus = options.most_bonus(reward)
        numbers_per_margin = view.beliefs.utility_form.knots - 1
    margins = view.beliefs.margins(
        view,
        pairs,
        samples=effort.samples(options.samples, len(reward), numbers_per_margin),
        rng=rng,
        learn=options.learn,
        menu_size=options.menu_size,
        most_bonus=most_bonus,
    )

    waiting = await_waiting_values()
    given_up = waiting.suppliers[pairs.supplier] + waiting.requests[pairs.request]
    worth_if_leaving = reward + options.match_value - options.waiting_weight * given_up
    worth = (1 - return_share) * worth_if_leaving + return_share * worth_if_returning
    return _ValuedPairs(pairs, reward, precedence, worth, margins)


def _search(
    view: MarketView,
    valued: _ValuedPairs,
    options: PlanOptions,
    effort: Effort,
    rng: np.random.Generator,
) -> _Plan:
    largest_worth = max(valued.reward.max() + options.match_value, valued.worth.max())
    largest_worth += options.failure_price
    problem = Problem(
        pairs=valued.pairs,
        precedence=valued.precedence,
        # Every pick is charged the price of a failure, and a match earns it back.
        worth=valued.worth + options.failure_price,
        pick_cost=options.failure_price,
        margin=valued.margins.margin,
        in_order=valued.margins.in_order,
        answer_chance=view.beliefs.answer_chances(view.suppliers, options.menu_size),
        steps_per_unit=STEPS / (largest_worth or 1),
        overlap=options.overlap or len(view.suppliers),
        first_accept=view.protocol == "first-accept",
        willingness=view.protocol == "willingness",
    )
    bonuses = None
    if valued.margins.bonus is not None:
        bonuses = first_bonuses(problem, valued.margins.bonus, valued.reward, options)
    shown = best_offers(problem, bonuses, effort.sweeps(len(valued.reward)), view.deadline, rng)
    return _Plan(shown, np.zeros(len(shown)) if bonuses is None else bonuses.amount[shown])


def _objective(
    view: MarketView,
    valued: _ValuedPairs,
    options: PlanOptions,
    plan: _Plan,
    rng: np.random.Generator,
) -> float:
    """The expected worth of a plan's matches, less its bonuses and the price of its failures."""
    expected = expect(view, valued.pairs.take(plan.shown), rng, plan.bonus)
    earned = float(expected.assigned @ (valued.worth[plan.shown] - plan.bonus))
    return earned - options.failure_price * expected.failures
