"""Points and weights that stand for a standard normal distribution in a few dimensions."""

from functools import cache
from itertools import product

import numpy as np

from scenarios.cities.arrays import Floats

_HERMITE_POINTS = {1: 21, 2: 11, 3: 7}
"""For each number of dimensions, the points along one axis."""
_NEGLIGIBLE_WEIGHT = 1e-7
_SOBOL_PAIRS = 256


@cache
def normal_nodes(dimensions: int, few: bool = False) -> tuple[Floats, Floats]:
    """Nodes, as dimensions × nodes, and their weights, which add up to 1.

    Up to three dimensions get a Gauss–Hermite grid. A grid in more would be too large, so they
    get Sobol points. `few` halves those.
    """
    if dimensions == 0:
        return np.empty((0, 1)), np.ones(1)
    if dimensions in _HERMITE_POINTS:
        return _hermite_grid(dimensions)
    return _sobol_points(dimensions, pairs=_SOBOL_PAIRS // 2 if few else _SOBOL_PAIRS)


def _hermite_grid(dimensions: int) -> tuple[Floats, Floats]:
    """The grid, less its far corners."""
    points, masses = np.polynomial.hermite_e.hermegauss(_HERMITE_POINTS[dimensions])
    grid = np.array(list(product(range(len(points)), repeat=dimensions))).T
    weights = (masses / masses.sum())[grid].prod(axis=0)
    kept = (weights > _NEGLIGIBLE_WEIGHT) | (dimensions == 1)
    return np.ascontiguousarray(points[grid[:, kept]]), weights[kept] / weights[kept].sum()


def _sobol_points(dimensions: int, pairs: int) -> tuple[Floats, Floats]:
    """Opposite pairs, adjusted to have exactly the normal's covariance."""
    from scipy.stats import norm, qmc

    half = norm.ppf(qmc.Sobol(dimensions, seed=0).random(pairs)).T
    nodes, count = np.hstack([half, -half]), 2 * pairs
    nodes = np.linalg.solve(np.linalg.cholesky(nodes @ nodes.T / count), nodes)
    return np.ascontiguousarray(nodes), np.full(count, 1 / count)
