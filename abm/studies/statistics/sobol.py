"""Sobol indices: the share of an outcome's variance that each input accounts for.

The estimators are those of Saltelli and others (2010), as in `scipy.stats.sobol_indices`. That
function needs a power of 2 of whole points, which a study with one failed run no longer has.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from abm.studies.statistics.paired import CONFIDENCE, ROUNDING
from scenarios.market.draws import Floats

RESAMPLES = 1000


class Indices(NamedTuple):
    """Each array has an entry for each input. The intervals are 95% bootstrap percentiles."""

    first_order: Floats
    """The share of the variance that the input causes by itself."""
    total: Floats
    """The share that it has a part in, alone or together with others."""
    first_order_low: Floats
    first_order_high: Floats
    total_low: Floats
    total_high: Floats
    points: int
    """How many points had a value in all their rows."""


def sobol_indices(outcomes: Floats, inputs: int) -> Indices | None:
    """The indices of an outcome at the rows of `saltelli_design`.

    Args:
        outcomes: One for each row. A point that lacks one is left out.
        inputs: How many columns the design has.

    Returns:
        None if the outcome doesn't vary, or fewer than two points are whole.
    """
    table = outcomes.reshape(-1, inputs + 2)
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 2 or np.ptp(table[:, :2]) <= ROUNDING * abs(table).max():
        return None
    table = table - table[:, :2].mean()
    # A point's rows are two independent draws, and then the first with each input from the second.
    first, second, moved = table[:, :1], table[:, 1:2], table[:, 2:] - table[:, :1]
    weights = _weights(len(table))
    squares = weights @ (first**2 + second**2) / 2
    variance = squares - (weights @ (first + second) / 2) ** 2
    # A resample of very few points may hold one value only.
    usable = (variance > ROUNDING * squares)[:, 0]
    first_order = (weights @ (second * moved))[usable] / variance[usable]
    total = (weights @ (moved**2 / 2))[usable] / variance[usable]
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    first_order_low, first_order_high = np.quantile(first_order[1:], tails, axis=0)
    total_low, total_high = np.quantile(total[1:], tails, axis=0)
    return Indices(
        first_order=first_order[0],
        total=total[0],
        first_order_low=first_order_low,
        first_order_high=first_order_high,
        total_low=total_low,
        total_high=total_high,
        points=len(table),
    )


def luck_share(values: Floats) -> float | None:
    """The share of the variance between settings' means that more seeds would average away.

    Args:
        values: A table of settings × seeds. A setting that lacks a value is left out.

    Returns:
        None with one seed, or if the means don't vary.
    """
    values = values[np.isfinite(values).all(axis=1)]
    settings, seeds = values.shape
    if min(settings, seeds) < 2 or not (variance := values.mean(axis=1).var(ddof=1)):
        return None
    # A seed that is good in all settings moves all their means alike, and so adds no variance.
    residuals = values - values.mean(axis=1, keepdims=True) - values.mean(axis=0) + values.mean()
    noise = (residuals**2).sum() / ((settings - 1) * (seeds - 1))
    return min(float(noise / seeds / variance), 1.0)


@lru_cache(1)
def _weights(points: int) -> Floats:
    """A row for the points as they are, and then one for each resample."""
    even = np.full(points, 1 / points)
    return np.vstack([even, np.random.default_rng(0).multinomial(points, even, RESAMPLES) / points])
