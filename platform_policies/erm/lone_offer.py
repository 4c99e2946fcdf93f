"""The best bonus for an offer that has no rivals, and whose acceptance is a logistic curve."""

import math

import numpy as np
from scipy.special import wrightomega

from menumatch_jit import subroutine

MOST_LOG_ODDS = 30.0
"""As good as certain, and the chance still differs from 1."""

# Compiled loops can't call SciPy, so they interpolate a table of Wright's omega function.
_TABLE_START, _TABLE_END = -12, 20
_ENTRIES_PER_UNIT = 8
_OMEGA = wrightomega(
    np.linspace(_TABLE_START, _TABLE_END, (_TABLE_END - _TABLE_START) * _ENTRIES_PER_UNIT + 1)
).real


@subroutine
def _omega(power: float) -> float:
    """W(exp(power)), where W is Lambert's function."""
    if power >= _TABLE_END:
        return power - math.log(power) * (1 - 1 / power)
    position = max(power - _TABLE_START, 0.0) * _ENTRIES_PER_UNIT
    entry = int(position)
    low: float = _OMEGA[entry]
    high: float = _OMEGA[min(entry + 1, len(_OMEGA) - 1)]
    return low + (position - entry) * (high - low)


@subroutine
def lone_bonus(
    worth: float, log_odds: float, per_bonus: float, most_bonus: float
) -> tuple[float, float]:
    """The bonus that maximises acceptance × (worth − bonus), and the odds of acceptance with it."""
    odds = _omega(log_odds + per_bonus * worth - 1)
    bonus = worth - (1 + odds) / per_bonus
    if 0 <= bonus <= most_bonus:
        return bonus, odds
    bonus = most_bonus if bonus > most_bonus else 0.0
    return bonus, odds_at(log_odds, per_bonus, bonus)


@subroutine
def odds_at(log_odds: float, per_bonus: float, bonus: float) -> float:
    return math.exp(min(log_odds + per_bonus * bonus, MOST_LOG_ODDS))
