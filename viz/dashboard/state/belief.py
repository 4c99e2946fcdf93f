"""What the platform believed about one supplier's menu, before they answered."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from abm.beliefs.believed import BelievedBehaviour
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.market_side import UNKNOWN
from platform_policies.view import MarketView
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences
from scenarios.market.traits import traits_of
from scenarios.market.utility import draw_tastes
from viz.dashboard.state.playback import Frame, Playback, Who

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
    menu = frame.offers_of(Who("supplier", supplier))
    view = with_suppliers(frame.view, [frame.suppliers[supplier].row])
    pairs = Pairs.from_menus([frame.offers.rows.request[menu].tolist()])
    bonus = frame.offers.bonus[menu]
    # Not the model's generator: looking must not change the day.
    rng = np.random.default_rng([frame.day, frame.period, supplier])
    scores = view.beliefs.scores(view, pairs, _GUESSES, rng, playback.learns, bonus=bonus)

    guesses = _guesses(playback.model.market, view, rng)
    # The whole menu is put to each guess.
    guess, on_menu = np.divmod(np.arange(_GUESSES * len(menu)), len(menu))
    terms = frame.offers.terms.take(menu).take(on_menu)
    utility, _ = guesses.utilities(terms, guess, on_menu, frame.period)
    by_guess = utility.reshape(_GUESSES, len(menu))
    return Belief(
        chance=(scores >= 0).mean(axis=1),
        utility=np.percentile(by_guess, [10, 50, 90], axis=0, method="nearest").T,
        threshold=float(np.median(guesses.threshold)),
    )


def _guesses(market: Market, view: MarketView, rng: np.random.Generator) -> Preferences:
    """Made-up suppliers in the place of the view's only one, drawn as the platform believes."""
    traits = traits_of(market.scenario, market.facts.default_noise, believed=True)
    model = cast(BelievedBehaviour, view.beliefs).model
    segment = traits.draw_segments(rng.random(_GUESSES))
    if (known_segment := view.suppliers.segment[0]) != UNKNOWN:
        segment[:] = known_segment
    keys = rng.integers(2**63, size=_GUESSES)
    tastes = draw_tastes(keys, model.tastes)
    supplier_destination = view.suppliers.destination.repeat(_GUESSES)
    threshold, delta = model.thresholds(supplier_destination, segment, keys)
    return Preferences(
        model=model,
        key=int(keys[0]),
        redrawn=False,
        segment=segment,
        tastes=tastes,
        threshold=threshold,
        own_delta=delta,
        noise=traits.noise[segment],
        temperature=traits.temperature[segment],
    )


def with_suppliers(view: MarketView, rows: list[int]) -> MarketView:
    """The view with only the suppliers at these positions."""
    return view.with_sides(view.suppliers.at(np.array(rows, np.int64)), view.requests)
