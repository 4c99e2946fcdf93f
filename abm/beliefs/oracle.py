"""What an oracle is told instead of beliefs."""

from typing import cast

import numpy as np

from abm.beliefs.guesses import as_guess
from platform_policies.core.pairs import Pairs
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences

_BLOCK = 500_000


def true_guess(
    view: MarketView, market: Market, truth: Preferences, drivers: Ints, riders: Ints
) -> Guess:
    """The lasting preferences of those present, without this period's choice errors.

    `drivers` and `riders` say who the view's suppliers and requests are, among the day's.
    """
    suppliers, requests, utility = view.suppliers, view.requests, np.empty(view.shape)
    for first in range(0, utility.size, _BLOCK):
        cells = np.arange(first, min(first + _BLOCK, utility.size))
        row, column = np.divmod(cells, len(requests))
        offers = cast(OfferTerms, view.offers(Pairs.of(row, column, len(suppliers))))
        lasting, _ = truth.utilities(offers, drivers[row], riders[column], view.period)
        utility.ravel()[cells] = lasting
    satisficing = market.traits.satisficing[truth.segment[drivers]]
    return as_guess(view, utility, truth.threshold[drivers], satisficing)
