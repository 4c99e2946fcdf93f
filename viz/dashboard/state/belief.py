"""What the platform believed about one supplier's menu, before they answered."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from abm.beliefs.believed import BelievedBehaviour
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.market_side import UNKNOWN
from platform_policies.view import MarketView
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences
from scenarios.market.traits import traits_of
from scenarios.market.utility import draw_tastes
from viz.dashboard.state.playback import Frame, Playback

_GUESSES = 2_000


@dataclass(frozen=True)
class Belief:
    """The platform's guesses at one supplier, summed up."""

    chance: Floats
    """For each offer, that they would accept it with its bonus, were it their only one."""
    utility: Floats
    """Offers × the 10th, 50th and 90th percentile, without choice errors, and before anything
    is learnt from answers."""
    threshold: float
    """The median, likewise."""


def belief_about(playback: Playback, frame: Frame, supplier: int) -> Belief:
    """Of a supplier who has a menu. The chances follow earlier answers if the policy's do."""
    menu = frame.offers_of("supplier", supplier)
    view = with_suppliers(frame.view, [frame.suppliers[supplier].row])
    pairs = Pairs.from_menus([[frame.requests[offer.request].row for offer in menu]])
    bonus = np.array([offer.bonus for offer in menu])
    # Not the model's generator: looking must not change the day.
    rng = np.random.default_rng([frame.day, frame.period, supplier])
    scores = view.beliefs.scores(view, pairs, _GUESSES, rng, playback.learns, bonus=bonus)

    guesses = _guesses(playback.model.market, view, rng)
    guess, place = np.divmod(np.arange(_GUESSES * len(menu)), len(menu))
    offers = cast(OfferTerms, view.offers(pairs, bonus)).take(place)
    utility = guesses.utilities(offers, guess, place, frame.period)[0].reshape(_GUESSES, -1)
    spread = np.percentile(utility, [10, 50, 90], axis=0, method="nearest").T
    return Belief((scores >= 0).mean(axis=1), spread, float(np.median(guesses.threshold)))


def _guesses(market: Market, view: MarketView, rng: np.random.Generator) -> Preferences:
    """Made-up suppliers in the place of the view's only one, drawn as the platform believes."""
    traits = traits_of(market.scenario, market.facts.default_noise, believed=True)
    model = cast(BelievedBehaviour, view.beliefs).model
    segment = traits.draw_segments(rng.random(_GUESSES))
    if (known := view.suppliers.segment[0]) != UNKNOWN:
        segment[:] = known
    keys, home = rng.integers(2**63, size=_GUESSES), view.suppliers.destination.repeat(_GUESSES)
    tastes, thresholds = draw_tastes(keys, model.tastes), model.thresholds(home, segment, keys)
    scales = traits.noise[segment], traits.temperature[segment]
    return Preferences(model, int(keys[0]), False, segment, tastes, *thresholds, *scales)


def with_suppliers(view: MarketView, rows: list[int]) -> MarketView:
    """The view with only the suppliers at these positions."""
    return view.with_sides(view.suppliers.at(np.array(rows, np.int64)), view.requests)
