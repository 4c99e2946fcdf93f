"""What an oracle is told instead of beliefs."""

from typing import cast

import numpy as np

from abm.beliefs.guesses import with_satisficers
from platform_policies.core.pairs import Pairs
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences

_PAIRS_AT_ONCE = 500_000


def true_guess(
    view: MarketView, market: Market, truth: Preferences, drivers: Ints, riders: Ints
) -> Guess:
    """The lasting preferences of those present, without this period's choice errors.

    `drivers` and `riders` say who the view's suppliers and requests are, among the day's.
    """
    utility = np.empty(view.shape)
    for first in range(0, utility.size, _PAIRS_AT_ONCE):
        cells = np.arange(first, min(first + _PAIRS_AT_ONCE, utility.size))
        pairs = Pairs.from_cells(cells, *view.shape)
        offers = cast(OfferTerms, view.offers(pairs))
        lasting, _ = truth.utilities(
            offers, drivers[pairs.supplier], riders[pairs.request], view.period
        )
        utility.ravel()[cells] = lasting
    satisficing = market.traits.satisficing[truth.segment[drivers]]
    return with_satisficers(view, Guess(utility, truth.threshold[drivers]), satisficing)
