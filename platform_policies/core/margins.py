"""What beliefs say about offers, in forms that hold for any bonus.

An offer's *margin* is its utility less its supplier's threshold. A *sample* is one guess at a
supplier's preferences.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from platform_policies.core.parallel import Bools, Floats, Ints

Samples = NDArray[np.float32]


class BonusUtility(NamedTuple):
    """What a bonus adds to an offer's utility in each sample: straight lines between knots."""

    at_knots: Samples
    """Rows × knots × samples. The first knot is no bonus, and the last line goes on for ever."""
    row: Ints
    """Each pair's row. Where utility is linear in pay, a supplier's pairs share one."""
    spacing: Floats
    """For each pair, the bonus from one knot to the next."""


class Margins(NamedTuple):
    """Samples of how far offers are above their suppliers' thresholds, with no bonus.

    An offer is acceptable if its margin isn't negative.
    """

    margin: Samples
    """Pairs × samples."""
    in_order: Bools
    """Suppliers × samples: whether all acceptable offers are alike to them, because they take the
    first or tick them all. The others pick the highest margin."""
    bonus: BonusUtility | None
    """None unless bonuses were asked about."""


class Odds(NamedTuple):
    """Each pair's chance of being acceptable, as logistic(`log_odds` + `per_bonus` × bonus)."""

    log_odds: Floats
    per_bonus: Floats
    correlation: float = 0.0
    """Between one supplier's margins for two requests."""


class UtilityForm(NamedTuple):
    """What suppliers' utility is believed to depend on."""

    uses_destination: bool
    """Whether a supplier's own destination matters."""
    uses_ride: bool
    """Whether anything about the request matters, other than where it ends."""
    uses_pay: bool
    """Whether more pay may make an offer more attractive to anybody."""
    knots: int
    """How many a `BonusUtility` has: 2 if utility is linear in pay."""
