"""The pairs that `erm` considers: a few dozen for each agent, however large the market is."""

import math

import numpy as np
from scipy.special import expit

from platform_policies.core.nearest import Markets, Search, nearest_pairs
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints, in_parallel
from platform_policies.core.pricing import OfferTerms
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.market_side import UNKNOWN, MarketSide
from platform_policies.view import MarketView

_NARROWING = 4
"""Each tier of the most valuable requests is this many times smaller than the one before."""
_BONUSES_TRIED = 9
"""Evenly spaced, to rank the requests by value. That needs no more than a rough best bonus."""
_PAIRS_PER_STEP = 8
"""Searches go zone by zone, so they take about one step of work for so many pairs."""


def shortlist(
    view: MarketView,
    options: PlanOptions,
    nearest: int,
    rng: np.random.Generator,
    markets: Markets | None = None,
) -> tuple[Pairs, OfferTerms]:
    """Eligible pairs in which either side is among the other's nearest, and more.

    Nearness is by pickup, and also by destination if suppliers care about theirs. Where requests
    differ in value, each supplier also gets their nearest few of the best quarter of the requests,
    of the best sixteenth, and so on: a longer way is only worth it for a better request.

    Args:
        view: The market.
        options: What a match is worth.
        nearest: How many of the other side each agent gets.
        rng: It settles which agents of a crowded zone are taken.
        markets: If the view holds separate markets, who is in which.

    Returns:
        The pairs, and their terms without bonuses.
    """
    suppliers, requests = view.shape
    if markets is None and min(suppliers, requests) <= 2 * nearest:
        cells = np.arange(suppliers * requests)
    else:
        cells = _cells_found(view, _searches(view, options, nearest, markets), rng, markets)
    pairs = Pairs.from_cells(cells, suppliers, requests)
    offers = view.offers(pairs)
    eligible = offers.reward >= 0
    if eligible.all():
        return pairs, offers
    pairs = pairs.where(eligible)
    return pairs, view.offers(pairs)


def _searches(
    view: MarketView, options: PlanOptions, nearest: int, markets: Markets | None
) -> list[Search]:
    utility_form = view.beliefs.utility_form
    suppliers, requests = view.shape
    if view.beliefs.outlook().return_share == 1 and suppliers > 2 * requests:
        # Most of a large idle fleet will get no offer, and should cost nothing.
        legs = (True, False) if utility_form.uses_destination else (True,)
        return [Search(2 * nearest, by_origin, for_suppliers=False) for by_origin in legs]
    # Declined pairs are among a supplier's nearest, and mustn't take the others' room.
    searches = [Search(nearest + view.most_declined), Search(nearest, for_suppliers=False)]
    if utility_form.uses_destination:
        searches += [search._replace(by_origin=False) for search in searches]
    if utility_form.uses_ride or not view.closer_earns_more:
        nearest_in_tier = math.ceil(nearest / _NARROWING)
        market_count = 1 if markets is None else int(markets.of_requests.max(initial=0)) + 1
        tier = np.argsort(-_request_values(view, options), kind="stable")
        while len(tier) > _NARROWING * nearest_in_tier * market_count:
            tier = tier[: len(tier) // _NARROWING]
            searches.append(Search(nearest_in_tier, among=tier))
    return searches


def _cells_found(
    view: MarketView, searches: list[Search], rng: np.random.Generator, markets: Markets | None
) -> Ints:
    """The pairs that any search finds, once each, as cells of the table of all pairs."""
    suppliers, requests = view.shape
    destination_draws, origin_draws = rng.random((2, max(suppliers, requests)))

    def cells_of(search: Search) -> Ints:
        draws = origin_draws if search.by_origin else destination_draws
        supplier, request = nearest_pairs(view, search, draws, markets)
        return supplier * requests + request

    work = suppliers * requests // _PAIRS_PER_STEP
    cells = np.concatenate(in_parallel(cells_of, searches, work))
    # Sorting in place spares a large market the copies that `np.unique` would make.
    cells.sort()
    is_new = np.ones(len(cells), bool)
    is_new[1:] = cells[1:] != cells[:-1]
    return cells[is_new]


def _request_values(view: MarketView, options: PlanOptions) -> Floats:
    """What each request should earn if offered alone to a supplier who is making the same trip."""
    count = len(view.requests)
    ideal_suppliers = MarketSide(
        id=np.full(count, UNKNOWN),
        origin=view.requests.origin,
        destination=view.requests.destination,
        age=np.zeros(count, np.int64),
        segment=np.full(count, UNKNOWN),
    )
    ideal_view = view.with_sides(ideal_suppliers, view.requests)
    pairs = Pairs.of(np.arange(count), np.arange(count), count)
    reward = np.maximum(ideal_view.rewards_of(pairs), 0)
    most_bonus = options.most_bonus(reward)
    odds = view.beliefs.odds(ideal_view, pairs, most_bonus if options.bonus_limit else None)
    bonus = np.linspace(0, 1, _BONUSES_TRIED if options.bonus_limit else 1)[:, None] * most_bonus
    acceptance = expit(odds.log_odds + odds.per_bonus * bonus)
    values: Floats = (acceptance * (reward + options.match_value - bonus)).max(axis=0)
    return values
