"""One period's choice of menus, as the search sees it."""

from typing import NamedTuple

from platform_policies.core.margins import Samples
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats

STEPS = 2**16
"""The search counts money in whole steps, and so many make the largest worth of a match. Sums of
whole numbers vectorise, and still come out the same on every processor."""
MOST_SAMPLES = 4096
"""Twice this, times `STEPS`, still fits 32 bits."""


class Problem(NamedTuple):
    """The shortlisted pairs, what each would earn before any bonus, and the market's rules."""

    pairs: Pairs
    precedence: Floats
    """Per pair: the reward, with ties settled. The highest wins a contested request."""
    worth: Floats
    """Per pair: what the match adds to the objective."""
    pick_cost: float
    """What each pick takes off the objective, whether or not it wins its request."""
    margin: Samples
    """Pairs × samples: how far the offer is above its supplier's threshold."""
    in_order: Bools
    """Suppliers × samples: whether all acceptable offers are alike to them."""
    answer_chance: Floats
    """Suppliers × menu sizes from 0: the chance that the menu isn't ignored."""
    steps_per_unit: float
    """How many of the `STEPS` make a unit of money."""
    overlap: int
    first_accept: bool
    willingness: bool
