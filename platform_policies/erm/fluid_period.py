"""One period of the fluid model: fractional menus, their matches, and what each agent adds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from menumatch_jit import subroutine
from platform_policies.core.margins import Odds
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.core.ranking import insert_ranked
from platform_policies.erm.fluid_menu import FluidMenu, fill_menu, rate_of
from platform_policies.erm.lone_offer import lone_bonus, odds_at

_TINY = 1e-9
_SUREST_PICK = 0.999
"""No pick is certain, since totals are divided by the chance of no pick."""
_LEAST_UNMATCHED = 1e-3
"""A trace of each supplier always stays, or there would be no value of their staying."""
_ADD, _REMOVE = 1.0, -1.0

REQUEST_TOTALS = np.dtype(
    [
        ("unpicked", np.float64),  # The chance that nobody picks the request.
        ("picks", np.float64),  # The expected number of those who do.
        ("worth", np.float64),  # The expected sum of their worths, after bonuses.
        ("odds", np.float64),  # The sum of their odds. Times `unpicked`: the chance of one pick.
    ]
)


class FluidMarket(NamedTuple):
    """The pairs that may meet in the coming periods."""

    pairs: Pairs
    worth: Floats
    """Per pair, before any bonus and any waiting value."""
    odds: Odds
    acceptance: Floats
    """Per pair: the chance of being acceptable with no bonus."""
    most_bonus: Floats
    """Per pair."""
    answer_chance: Floats
    """Per supplier."""


class Side(NamedTuple):
    """The suppliers or the requests in one period."""

    present: Floats
    """Each agent's chance of being there. A period takes the matched ones out of it."""
    waiting: Floats
    """What an agent is worth if the period leaves them unmatched."""
    added: Floats
    """Set by the period: how much more than that an agent is worth by being there."""


class Picks(NamedTuple):
    """What suppliers pick in one period."""

    chance: Floats
    """Per pair: the chance of a pick, if the request is present."""
    paid: Floats
    """That chance times the bonus."""
    totals: NDArray[Any]
    """Per request: the `REQUEST_TOTALS`."""


@subroutine
def match_period(
    market: FluidMarket, suppliers: Side, requests: Side, picks: Picks, menu: FluidMenu, step: float
) -> None:
    """Move the `picks` a step towards those of the best menus, and match."""
    for request in range(len(requests.present)):
        totals = picks.totals[request]
        totals["unpicked"] = 1
        totals["picks"] = totals["worth"] = totals["odds"] = 0
        requests.added[request] = 0
    for row in range(len(suppliers.present)):
        if suppliers.present[row] and step < 1:
            _count_picks(market, suppliers, requests, picks, row, _ADD)

    for row in range(len(suppliers.present)):
        if not suppliers.present[row]:
            continue
        _count_picks(market, suppliers, requests, picks, row, _REMOVE)
        candidates = _list_candidates(market, suppliers, requests, picks, menu, row, 1 - step)
        _set_terms(market, suppliers, requests, picks, menu, row, candidates)
        suppliers.added[row] = market.answer_chance[row] * fill_menu(menu, candidates)
        answering = suppliers.present[row] * market.answer_chance[row]
        for candidate in range(candidates):
            pair = menu.pair[candidate]
            picked = _SUREST_PICK * step * answering * menu.pick_chance[candidate]
            picks.chance[pair] += picked
            picks.paid[pair] += picked * menu.bonus[candidate]
            requests.added[market.pairs.request[pair]] += answering * menu.added[candidate]
        _count_picks(market, suppliers, requests, picks, row, _ADD)

    _take_out_matched(market.pairs, suppliers, requests, picks)


@subroutine
def _take_out_matched(pairs: Pairs, suppliers: Side, requests: Side, picks: Picks) -> None:
    """Lower everybody's presence by their chance of a match. Rivals have even chances."""
    for row in range(len(suppliers.present)):
        if not suppliers.present[row]:
            continue
        matched = 0.0
        for pair in range(pairs.first[row], pairs.first[row + 1]):
            chance = picks.chance[pair]
            if chance > _TINY:
                request = pairs.request[pair]
                totals = picks.totals[request]
                win_chance = (1 - totals["unpicked"]) / totals["picks"]
                matched += requests.present[request] * chance * win_chance
                totals["odds"] += chance / (1 - chance)
        suppliers.present[row] *= max(1 - matched / suppliers.present[row], _LEAST_UNMATCHED)

    for request in range(len(requests.present)):
        totals = picks.totals[request]
        # Gains counted each pick against its rivals, which misses what a contested request earns.
        contested = max(1 - totals["unpicked"] * (1 + totals["odds"]), 0.0)
        mean_worth = max(totals["worth"], 0.0) / max(totals["picks"], _TINY)
        requests.added[request] += contested * mean_worth
        requests.present[request] *= totals["unpicked"]


@subroutine
def _count_picks(
    market: FluidMarket, suppliers: Side, requests: Side, picks: Picks, row: int, sign: float
) -> None:
    """Add a supplier's picks to the requests' totals, or remove them."""
    for pair in range(market.pairs.first[row], market.pairs.first[row + 1]):
        chance = picks.chance[pair]
        if chance > _TINY:
            request = market.pairs.request[pair]
            worth = market.worth[pair] - suppliers.waiting[row] - requests.waiting[request]
            totals = picks.totals[request]
            totals["unpicked"] *= 1 - chance if sign > 0 else 1 / (1 - chance)
            totals["picks"] += sign * chance
            totals["worth"] += sign * (chance * worth - picks.paid[pair])


@subroutine
def _list_candidates(
    market: FluidMarket,
    suppliers: Side,
    requests: Side,
    picks: Picks,
    menu: FluidMenu,
    row: int,
    share_kept: float,
) -> int:
    """Put a supplier's most promising pairs in `menu`, and count them.

    The same pass over the pairs scales the supplier's earlier picks down to `share_kept`.
    """
    log_odds, per_bonus = market.odds.log_odds, market.odds.per_bonus
    count, cutoff = 0, 0.0
    for pair in range(market.pairs.first[row], market.pairs.first[row + 1]):
        picks.chance[pair] *= share_kept
        picks.paid[pair] *= share_kept
        request = market.pairs.request[pair]
        worth = market.worth[pair] - suppliers.waiting[row] - requests.waiting[request]
        if worth <= 0 or requests.present[request] == 0:
            continue
        bonus, acceptance = 0.0, market.acceptance[pair]
        most_bonus = market.most_bonus[pair]
        if most_bonus:
            bonus, odds = lone_bonus(worth, log_odds[pair], per_bonus[pair], most_bonus)
            acceptance = odds / (1 + odds)
        gain, _ = _gain_of_pick(picks.totals, request, worth - bonus)
        estimate = acceptance * gain
        if estimate > cutoff:
            count = insert_ranked(menu.pair, menu.estimate, count, pair, estimate)
            if count == len(menu.pair):
                cutoff = menu.estimate[count - 1]
    return count


@subroutine
def _set_terms(
    market: FluidMarket,
    suppliers: Side,
    requests: Side,
    picks: Picks,
    menu: FluidMenu,
    row: int,
    candidates: int,
) -> None:
    """Give each candidate its bonus, and the gain and the rate that follow from that."""
    log_odds, per_bonus = market.odds.log_odds, market.odds.per_bonus
    for candidate in range(candidates):
        pair = menu.pair[candidate]
        request = market.pairs.request[pair]
        worth = market.worth[pair] - suppliers.waiting[row] - requests.waiting[request]
        bonus, odds = 0.0, market.acceptance[pair] / (1 - market.acceptance[pair])
        most_bonus = market.most_bonus[pair]
        if most_bonus:
            alone, _ = lone_bonus(worth, log_odds[pair], per_bonus[pair], most_bonus)
            # On a logit's best menu, each offer gains the menu's expected gain and a fixed margin.
            gain, win_chance = _gain_of_pick(picks.totals, request, worth - alone)
            excess = (gain - suppliers.added[row]) / max(win_chance, _TINY) - 1 / per_bonus[pair]
            bonus = max(alone + min(excess, 0.0), 0.0)
            odds = odds_at(log_odds[pair], per_bonus[pair], bonus)
        menu.bonus[candidate] = bonus
        menu.gain[candidate], _ = _gain_of_pick(picks.totals, request, worth - bonus)
        menu.rate[candidate] = rate_of(odds, menu.independence)
        menu.present[candidate] = requests.present[request]


@subroutine
def _gain_of_pick(all_totals: NDArray[Any], request: int, worth: float) -> tuple[float, float]:
    """What a pick adds, against rivals of average worth, and its chance of winning."""
    totals = all_totals[request]
    unpicked: float = totals["unpicked"]
    lead = worth - totals["worth"] / max(totals["picks"], _TINY)
    gain = unpicked * worth + (1 - unpicked) * max(lead, 0.0)
    return gain, 1.0 if lead > 0 else unpicked
