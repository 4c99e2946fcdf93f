"""Estimates with their standard errors and 95% intervals."""

import math
from typing import NamedTuple

from scipy.special import stdtrit

from scenarios.cities.arrays import Floats

_NEARLY_ZERO = 1e-300


class Estimate(NamedTuple):
    """An estimated number, its standard error, and the ends of its 95% interval."""

    estimate: float
    standard_error: float
    low: float
    high: float


def critical_value(groups: int, quantile: float = 0.975) -> float:
    """How many standard errors an interval reaches, with this many independent groups.

    The usual `quantile` gives a 95% interval.
    """
    return float(stdtrit(max(groups - 1, 1), quantile))


def symmetric(
    value: float, variance: float, groups: int, least: float = -math.inf, most: float = math.inf
) -> Estimate:
    """The usual interval, cut off at the `least` and the `most` that the value can be."""
    error = math.sqrt(max(variance, 0))
    reach = critical_value(groups) * error
    return Estimate(float(value), error, max(value - reach, least), min(value + reach, most))


def of_share(share: float, variance: float, count: int, groups: int) -> Estimate:
    """Wilson's interval for a `share` of `count` cases, which holds near 0 and 1 too.

    Cases that are alike within their `groups` count as the fewer that would give this `variance`.
    """
    effective_count = share * (1 - share) / variance if variance > 0 else count
    pull = critical_value(groups) ** 2 / effective_count
    middle = share + pull / 2
    reach = math.sqrt(pull * (share * (1 - share) + pull / 4))
    low, high = (middle - reach) / (1 + pull), (middle + reach) / (1 + pull)
    return Estimate(share, math.sqrt(variance), max(low, 0.0), min(high, 1.0))


def of_deviation(square: float, variance: float, groups: int) -> Estimate:
    """A standard deviation, from an estimate of its `square` and that estimate's `variance`.

    The square is the one that stays well behaved near 0. Its interval leans upward as a sample
    variance's does, by more when there are fewer `groups`.
    """
    error_of_square = math.sqrt(max(variance, 0))
    lean = math.sqrt(2 / groups)
    reach = critical_value(groups) * lean
    low_square = square + error_of_square * math.expm1(-reach) / lean
    high_square = square + error_of_square * math.expm1(reach) / lean
    deviation = math.sqrt(square)
    error = error_of_square / max(2 * deviation, math.sqrt(error_of_square), _NEARLY_ZERO)
    return Estimate(deviation, error, math.sqrt(max(low_square, 0)), math.sqrt(high_square))


def of_ratio(top: float, bottom: float, covariance: Floats, groups: int) -> Estimate:
    """Fieller's interval for `top / bottom`, from their 2 × 2 `covariance`.

    The interval of `bottom` must not hold 0.
    """
    top_variance, bottom_variance, shared = covariance[0, 0], covariance[1, 1], covariance[0, 1]
    ratio = top / bottom
    variance = top_variance - 2 * ratio * shared + ratio**2 * bottom_variance
    error = math.sqrt(max(variance, 0)) / abs(bottom)
    # The ends are the roots of a x² − 2 b x + c.
    critical_square = critical_value(groups) ** 2
    a = bottom**2 - critical_square * bottom_variance
    b = top * bottom - critical_square * shared
    c = top**2 - critical_square * top_variance
    reach = math.sqrt(max(b**2 - a * c, 0))
    return Estimate(ratio, error, (b - reach) / a, (b + reach) / a)
