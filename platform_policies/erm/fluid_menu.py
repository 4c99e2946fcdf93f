"""One supplier's menu in the fluid model, where each request is present with some chance.

An offer's *rate* says how likely it is to be accepted. Rates add up over a menu, and share out its
picks. A menu whose rates add up to x is rejected with the chance 1 / (1 + x + `independence` × x²).
"""

import math
from typing import NamedTuple

import numpy as np

from menumatch_jit import subroutine
from platform_policies.core.parallel import Floats, Ints

_MOST_ODDS = 49.0
"""It keeps the rate of a pair that is nearly always acceptable from swamping its menu."""
_CANDIDATES_PER_OFFER = 3
"""A request that may not be present fills only a part of a position, so it takes several."""


class FluidMenu(NamedTuple):
    """Room for one supplier's candidates: their most promising pairs, best first."""

    pair: Ints
    estimate: Floats
    """Roughly what the candidate would add as the only offer."""
    gain: Floats
    """What its pick adds."""
    bonus: Floats
    rate: Floats
    present: Floats
    """The chance that its request is present."""
    pick_chance: Floats
    """Set by `fill_menu`: the chance of its pick, if the request is present."""
    added: Floats
    """Set by `fill_menu`: what the request adds to the menu by being present."""
    size: int
    independence: float
    """0 gives the logit's formula. 1 is close to offers that are accepted independently."""


def empty_menu(size: int, correlation: float) -> FluidMenu:
    """`correlation` is between one supplier's margins. In a plain logit it is a half."""
    candidates = _CANDIDATES_PER_OFFER * (size + 1)
    return FluidMenu(
        pair=np.zeros(candidates, np.int64),
        estimate=np.zeros(candidates),
        gain=np.zeros(candidates),
        bonus=np.zeros(candidates),
        rate=np.zeros(candidates),
        present=np.zeros(candidates),
        pick_chance=np.zeros(candidates),
        added=np.zeros(candidates),
        size=size,
        independence=max(1 - 2 * correlation, 0.0),
    )


@subroutine
def rate_of(odds: float, independence: float) -> float:
    """The rate at which an offer that stands alone is accepted with these odds."""
    odds = min(odds, _MOST_ODDS)
    return 2 * odds / (1 + math.sqrt(1 + 4 * independence * odds))


@subroutine
def _expected_gain(rates: float, gains: float, independence: float) -> float:
    """Of a menu, from the sum of its rates and the sum of its rates × gains."""
    factor = 1 + independence * rates
    return gains * factor / (1 + rates * factor)


@subroutine
def fill_menu(menu: FluidMenu, candidates: int) -> float:
    """Fill the menu from its first so many candidates, and return its expected gain.

    Each request takes room in proportion to its being present. The first candidate that finds no
    room is the *reserve*, which would step in for a request that turns out to be absent.
    """
    rate, gain, independence = menu.rate, menu.gain, menu.independence
    # The room of the pick chances holds each candidate's share of a position until the last loop.
    share_shown = menu.pick_chance
    for candidate in range(candidates):
        share_shown[candidate] = menu.added[candidate] = 0.0

    room = float(menu.size)
    rates = gains = expected = reserve_rate = reserve_gain = 0.0
    for candidate in range(candidates):
        if room <= 0:
            reserve_rate, reserve_gain = rate[candidate], rate[candidate] * gain[candidate]
            break
        share = min(menu.present[candidate], room)
        rates_with = rates + share * rate[candidate]
        gains_with = gains + share * rate[candidate] * gain[candidate]
        expected_with = _expected_gain(rates_with, gains_with, independence)
        if expected_with > expected:
            rates, gains, expected = rates_with, gains_with, expected_with
            share_shown[candidate] = share
            room -= share

    for candidate in range(candidates):
        share = share_shown[candidate]
        if share > 0:
            offer_rate, offer_gain = rate[candidate], rate[candidate] * gain[candidate]
            extra_rate, extra_gain = offer_rate - reserve_rate, offer_gain - reserve_gain
            rates_if_present = max(rates + (1 - share) * extra_rate, offer_rate)
            gains_if_present = gains + (1 - share) * extra_gain
            if_present = _expected_gain(rates_if_present, gains_if_present, independence)
            if_replaced = _expected_gain(
                rates - share * extra_rate, gains - share * extra_gain, independence
            )
            if_dropped = _expected_gain(
                rates - share * offer_rate, gains - share * offer_gain, independence
            )
            shown = share / menu.present[candidate]
            # Were its pick to gain 1 and the others nothing, the expected gain would be its chance.
            picked = _expected_gain(rates_if_present, offer_rate, independence)
            menu.pick_chance[candidate] = shown * picked
            menu.added[candidate] = shown * max(if_present - max(if_replaced, if_dropped), 0.0)
    return expected
