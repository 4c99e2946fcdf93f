"""The change between two policies that ran on the same days."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from scenarios.market.draws import Floats

CONFIDENCE = 0.95
ROUNDING = 1e-12
"""Figures that differ by less than this share are equal, but were summed in another order."""
ALL_LOST = -100.0
"""The change of an amount that falls to 0."""
_SURE_DECIMALS = 4
"""Of an interval's ends in percent. The square root in them magnifies rounding."""


class Change(NamedTuple):
    """The difference of two means, in percent of the baseline's size. What can't be had is None.

    So a rise is positive, also from a baseline below 0.
    """

    change: float | None
    low: float | None
    high: float | None
    p_value: float | None
    """Of the paired t-test. It is below 0.05 just when the interval leaves out 0."""
    days: int

    @property
    def reaches_below_nothing(self) -> bool:
        """Whether the interval allows for losing more than everything, as few days can make it."""
        return self.low is not None and round(self.low, _SURE_DECIMALS) < ALL_LOST

    def floored(self) -> "Change":
        """For an amount that can't be negative."""
        return self if self.low is None else self._replace(low=max(self.low, ALL_LOST))


class Mean(NamedTuple):
    """A mean, and the ends of its interval. What can't be had is None."""

    mean: float | None
    low: float | None
    high: float | None

    def floored(self) -> "Mean":
        """For an amount that can't be negative."""
        return self if self.low is None else self._replace(low=max(self.low, 0.0))


def differences(values: Floats, baseline: Floats) -> Floats:
    """`values` less `baseline`, with 0 where they differ by rounding alone."""
    return np.where(abs(values - baseline) <= ROUNDING * abs(baseline), 0, values - baseline)


def paired_change(values: ArrayLike, baseline: ArrayLike, confidence: float = CONFIDENCE) -> Change:
    """Over the days on which both have a value, with Fieller's interval for a ratio of means.

    There is no interval with one day, or when the baseline's own mean could be 0.
    """
    pairs = np.array([values, baseline], dtype=float)
    new, old = pairs[:, np.isfinite(pairs).all(axis=0)]
    days, gains = len(new), differences(new, old)
    if old.sum() < 0:
        old = -old
    gain, level = (float(gains.mean()), float(old.mean())) if days else (0.0, 0.0)
    change = 100 * gain / level if level else None
    if days < 2:
        return Change(change, None, None, None, days)
    # These are the variances and the covariance of the two means.
    (gain_variance, covariance), (_, level_variance) = (np.cov(gains, old) / days).tolist()
    if gain_variance > 0:
        p_value = float(2 * stdtr(days - 1, -abs(gain) / math.sqrt(gain_variance)))
    else:
        p_value = 0.0 if gain else 1.0
    # The interval's ends are the ratios r at which a t-test of gain - r × level is just
    # significant, which are the roots of a r² - 2 b r + c.
    t_squared = float(stdtrit(days - 1, (1 + confidence) / 2)) ** 2
    a = level**2 - t_squared * level_variance
    b = gain * level - t_squared * covariance
    c = gain**2 - t_squared * gain_variance
    if a <= 0:
        return Change(change, None, None, p_value, days)
    centre = b / a
    half_width = math.sqrt(max(centre**2 - c / a, 0))
    return Change(change, 100 * (centre - half_width), 100 * (centre + half_width), p_value, days)


def pooled_change(values: ArrayLike, baseline: ArrayLike, confidence: float = CONFIDENCE) -> Change:
    """Over tables whose last axis is the seed, and whose other axes are settings.

    A seed gives much the same day in every setting, so its runs count as one observation.
    """
    pairs = np.array([values, baseline], dtype=float)
    pairs = pairs.reshape(2, -1, pairs.shape[-1])
    both_known = np.isfinite(pairs).all(axis=0)
    sums, baseline_sums = np.where(both_known, pairs, 0).sum(axis=1)[:, both_known.any(axis=0)]
    return paired_change(sums, baseline_sums, confidence)


def pooled_mean(values: ArrayLike, confidence: float = CONFIDENCE) -> Mean:
    """The mean of such a table, with its interval."""
    table = np.asarray(values, dtype=float)
    # The mean is the ratio of the seeds' sums to their counts, which differ where runs are missing.
    ratio = pooled_change(table + 1, np.ones_like(table), confidence)
    mean, low, high = (
        None if percent is None else percent / 100
        for percent in (ratio.change, ratio.low, ratio.high)
    )
    return Mean(mean, low, high)


def holm(p_values: ArrayLike) -> Floats:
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
