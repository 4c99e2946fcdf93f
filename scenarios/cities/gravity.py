"""Demand where there is no trip table: a doubly constrained gravity model."""

import functools

import numpy as np
from scipy.optimize import brentq

from scenarios.cities.arrays import Flags, Floats

_TOLERANCE = 1e-7
_ROUNDS = 500
_DOUBLINGS = 6
"""Of beta, in the search for one that gives trips short enough."""
# Floors that keep a remote zone's trips, and a divisor, from underflowing to 0.
_LEAST_EXPONENT = -200
_LEAST_FACTOR = 1e-60
_TINY = 1e-300


def gravity(leaving: Floats, arriving: Floats, time: Floats, beta: float) -> Floats:
    """Trips that fall off with exp(-beta × time) and meet both totals, with none inside a zone.

    Where the totals can't both be met, those that leave are.
    """
    extra, open_pair = _extra_time(time)
    return _balanced(leaving, arriving, extra, open_pair, beta)


def mean_length(trips: Floats, miles: Floats) -> float:
    """Miles a trip."""
    return float(np.sum(trips * np.where(trips > 0, miles, 0.0)) / max(trips.sum(), _TINY))


def _extra_time(time: Floats) -> tuple[Floats, Flags]:
    """Minutes beyond each row's nearest zone, and the pairs that can have trips.

    Measuring from there changes no result, and keeps remote rows from underflow.
    """
    open_pair = np.isfinite(time) & ~np.eye(len(time), dtype=bool)
    nearest = np.min(time, axis=1, where=open_pair, initial=np.inf, keepdims=True)
    return np.subtract(time, nearest, out=np.zeros_like(time), where=open_pair), open_pair


def _balanced(
    leaving: Floats, arriving: Floats, extra: Floats, open_pair: Flags, beta: float
) -> Floats:
    """Rows and columns are scaled in turn, until both have their totals (Furness's method)."""
    trips = -beta * extra
    np.exp(np.maximum(trips, _LEAST_EXPONENT, out=trips), out=trips)
    trips *= open_pair
    arriving = arriving * leaving.sum() / arriving.sum()
    column = arriving
    for _ in range(_ROUNDS):
        # Not BLAS, whose sums depend on its number of threads, and whose threads stall workers.
        row = _ratio(leaving, np.einsum("ij,j->i", trips, column))
        pull = np.einsum("i,ij->j", row, trips)
        if np.abs(pull * column - arriving).sum() <= _TOLERANCE * arriving.sum():
            break
        column = _ratio(arriving, pull)
        column = np.where(
            column > 0, np.maximum(column / max(column.max(), _TINY), _LEAST_FACTOR), 0.0
        )
    trips *= column
    trips *= _ratio(leaving, trips.sum(axis=1))[:, None]
    return trips


def fit_beta(
    leaving: Floats, arriving: Floats, time: Floats, miles: Floats, mean_miles: float
) -> float:
    """The beta whose mean trip is `mean_miles` long, or comes nearest to that."""
    extra, open_pair = _extra_time(time)

    @functools.cache
    def excess(beta: float) -> float:
        return mean_length(_balanced(leaving, arriving, extra, open_pair, beta), miles) - mean_miles

    positive = time[np.isfinite(time) & (time > 0)]
    if not len(positive) or excess(0.0) <= 0:
        return 0.0
    low, high = 0.0, 2 / float(positive.mean())
    for _ in range(_DOUBLINGS):
        if excess(high) <= 0:
            return float(brentq(excess, low, high, rtol=1e-6))
        low, high = high, 2 * high
    return low


def _ratio(top: Floats, bottom: Floats) -> Floats:
    result: Floats = np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
    return result
