"""Ready-made draws of the random parts of utility, so that a pair's samples cost next to nothing.

Each row of a table is a shuffled set of evenly spread quantiles, written out twice. A key picks a
row and a column to start at. The samples from there on still cover the whole distribution evenly,
and are all but independent of those under another key.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from menumatch_jit import subroutine
from platform_policies.core.margins import Samples
from scenarios.market.draws import Floats, branch

_STARTS = 4096
"""Rows × columns to start at. Two pairs share their draws with the chance of one in so many."""
_ABOVE_ZERO = 1e-6
"""The quantile at 0 would be infinite."""
_BITS = 24
"""Of a key, for the row. As many more are for the column."""
_MASK = 2**_BITS - 1


class RandomParts(NamedTuple):
    """Tables of draws from three standard distributions."""

    uniform: Samples
    normal: Samples
    gumbel: Samples

    @property
    def samples(self) -> int:
        return int(self.uniform.shape[1]) // 2


@lru_cache(maxsize=8)
def random_parts(samples: int) -> RandomParts:
    """The tables for so many samples. They are the same in every run."""
    rng = np.random.default_rng(samples)
    shape = len(RandomParts._fields), math.ceil(_STARTS / samples), samples
    shuffled_ranks = rng.random(shape).argsort()
    shares = (shuffled_ranks + rng.uniform(_ABOVE_ZERO, 1, shape)) / samples
    uniform, for_normal, for_gumbel = shares
    return RandomParts(
        uniform=_twice(uniform),
        normal=_twice(ndtri(for_normal)),
        gumbel=_twice(-np.log(-np.log(for_gumbel))),
    )


def _twice(table: Floats) -> Samples:
    return np.tile(table, 2).astype(np.float32)


@subroutine
def start_of(table: Samples, key: int, use: int) -> tuple[int, int]:
    """The row and the column at which a key's draws start, for one of several uses."""
    bits = branch(key, use)
    row = ((bits & _MASK) * len(table)) >> _BITS
    column = ((bits >> _BITS & _MASK) * (table.shape[1] // 2)) >> _BITS
    return row, column
