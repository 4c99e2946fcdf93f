"""Small markets, and what menus earn in them, worked out the slow way."""

import itertools

import numpy as np

from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.policy_spec import resolve_policy
from platform_policies.market_side import MarketSide
from platform_policies.offers import Offers
from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario
from tests.abm.stage import ONE_WAY


def random_view(seed, suppliers, requests, city=ONE_WAY, period=1, rejecting=0, **keys):
    """The first `rejecting` suppliers have rejected a request that has since left."""
    rng, market = np.random.default_rng(seed), Market(Scenario(**keys), city)
    crowds = [
        MarketSide(
            np.arange(size), *market.facts.draw_trips(rng.random(size)), [0] * size, [-1] * size
        )
        for size in (suppliers, requests)
    ]
    runner = PolicyRunner(market, resolve_policy("sr"), rng)
    ids, ones, no = np.arange(rejecting), np.ones(rejecting, int), np.zeros(rejecting, bool)
    trips = crowds[0].origin[ids], crowds[0].destination[ids], 0 * ones, 0 * ones
    terms = market.pricing.offers(*trips, fare=1.0 * ones)
    return runner.view(period, *crowds, Offers(ones, ids, 99 * ones, ones, no, no, no, terms))


def ask(spec, view, seed=0):
    return resolve_policy(spec).make().menus(view, np.random.default_rng(seed))


def subsets(items, most):
    return [chosen for size in range(most + 1) for chosen in itertools.combinations(items, size)]


def all_menus(reward, menu, overlap):
    choices = [subsets(np.flatnonzero(row >= 0).tolist(), menu) for row in reward]
    for menus in itertools.product(*choices):
        offered = list(itertools.chain(*menus))
        if all(offered.count(request) <= overlap for request in offered):
            yield menus


def answers_to(menus, utility, threshold, willingness):
    """What each supplier picks or ticks. Of equal utilities, the first shown is picked."""
    ticks = [[r for r in menu if utility[s, r] >= threshold[s]] for s, menu in enumerate(menus)]
    if willingness:
        return ticks
    return [liked and [max(liked, key=utility[s].__getitem__)] for s, liked in enumerate(ticks)]


def best_revenue(reward, picks, taken=frozenset()):
    """The best that can be made of the picks, by trying everything."""
    if not picks:
        return 0.0
    rest = reward[1:], picks[1:]
    with_match = [reward[0, r] + best_revenue(*rest, taken | {r}) for r in set(picks[0]) - taken]
    return max([best_revenue(*rest, taken), *with_match])
