"""The change between two policies that ran on the same days."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

CONFIDENCE = 0.95
ROUNDING = 1e-12
"""Figures that differ by less than this share are equal, but were summed in another order."""


class Change(NamedTuple):
    """The ratio of two means less 1, in percent. What can't be had is None."""

    change: float | None
    low: float | None
    high: float | None
    p_value: float | None
    """Of the paired t-test. It is below 0.05 just when the interval leaves out 0."""
    days: int


def paired_change(values: ArrayLike, baseline: ArrayLike) -> Change:
    """Over the days on which both have a value, with Fieller's interval for a ratio of means.

    There is no interval with one day, or when the baseline's own mean could be 0.
    """
    pairs = np.array([values, baseline], dtype=float)
    own, base = pairs[:, np.isfinite(pairs).all(axis=0)]
    days, difference = len(own), np.where(abs(own - base) > ROUNDING * abs(base), own - base, 0)
    shift, level = (float(difference.mean()), float(base.mean())) if days else (0.0, 0.0)
    change = 100 * shift / level if level else None
    if days < 2:
        return Change(change, None, None, None, days)
    (of_shift, joint), (_, of_level) = (np.cov(difference, base) / days).tolist()
    if of_shift > 0:
        p_value = float(2 * stdtr(days - 1, -abs(shift) / math.sqrt(of_shift)))
    else:
        p_value = 0.0 if shift else 1.0
    squared = float(stdtrit(days - 1, (1 + CONFIDENCE) / 2)) ** 2
    curve = level**2 - squared * of_level
    if curve <= 0:
        return Change(change, None, None, p_value, days)
    centre = (shift * level - squared * joint) / curve
    half = math.sqrt(max(centre**2 - (shift**2 - squared * of_shift) / curve, 0))
    return Change(change, 100 * (centre - half), 100 * (centre + half), p_value, days)


def pooled_change(values: ArrayLike, baseline: ArrayLike) -> Change:
    """Over tables whose last axis is the seed, and whose other axes are settings.

    A seed gives much the same day in every setting, so its runs count as one observation.
    """
    pairs = np.array([values, baseline], dtype=float)
    pairs = pairs.reshape(2, -1, pairs.shape[-1])
    both = np.isfinite(pairs).all(axis=0)
    return paired_change(*np.where(both, pairs, 0).sum(axis=1)[:, both.any(axis=0)])


def pooled_mean(values: ArrayLike) -> tuple[float | None, float | None, float | None]:
    """The mean of such a table, and the ends of its interval."""
    table = np.asarray(values, dtype=float)
    # The mean is the ratio of the seeds' sums to their counts, which differ where runs are missing.
    found = pooled_change(table + 1, np.ones_like(table))
    mean, low, high = (None if own is None else own / 100 for own in found[:3])
    return mean, low, high


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Holm's correction over those of the p-values that aren't missing.

    The smallest is multiplied by their number, the next by one less, and so on. None may then
    fall below a smaller one's, or rise above 1.
    """
    adjusted = np.array(p_values, dtype=float)
    known = np.flatnonzero(np.isfinite(adjusted))
    ascending = known[np.argsort(adjusted[known])]
    tests_left = np.arange(len(ascending), 0, -1)
    adjusted[ascending] = np.minimum(np.maximum.accumulate(adjusted[ascending] * tests_left), 1)
    return adjusted
