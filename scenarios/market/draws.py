"""Random numbers that are a function of a key, so that any draw can be had without the others.

A key is a 64-bit number. `branch` derives a new key from a key and an id with the SplitMix64
mixing function, and the other functions turn a key into one number.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from menumatch_jit import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Stream(IntEnum):
    """What a seed's randomness is split into, so that changing one part leaves the others."""

    SUPPLIERS = 0
    REQUESTS = 1
    SEGMENTS = 2
    THRESHOLDS = 3
    PREFERENCES = 4
    NO_RESPONSE = 5
    QUITTING = 6
    CANCELLING = 7
    ANSWER_ORDER = 8
    ATTENDANCE = 9
    CHOICE_RULE = 10
    POLICY = 11
    RIDERS = 12
    DEMAND_LEVEL = 13
    PREPARATION = 14
    FOLLOWING = 15
    ARMS = 16


def stream_key(seed: int, stream: Stream, day: int = 0) -> int:
    """The key of one stream on one day."""
    state = np.random.SeedSequence(seed, spawn_key=(int(stream), day)).generate_state(1, np.uint64)
    return int(state[0]) >> 1


def generator(seed: int, stream: Stream, day: int = 0) -> np.random.Generator:
    """A NumPy generator for one stream. It holds the stream's key, and not the seed."""
    return np.random.default_rng(stream_key(seed, stream, day))


@compiled
def branch(key: int, number: int) -> int:
    """A new key, unrelated to those of other numbers. The constants are SplitMix64's."""
    bits = np.uint64(np.int64(number) + 2) * np.uint64(0x9E3779B97F4A7C15)
    bits += np.uint64(np.int64(key))
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@compiled
def uniform(key: int) -> float:
    """Strictly between 0 and 1, from the key's low 32 bits."""
    return ((key & 0xFFFFFFFF) + 0.5) / 2.0**32


_STEPS = 4096
_QUANTILES = ndtri(np.linspace(0, 1, _STEPS + 1).clip(1e-9, 1 - 1e-9))
_TAIL = 16
_TAIL_START = float(ndtri(1 - _TAIL / _STEPS))


@compiled
def normal(key: int) -> float:
    """Standard normal, from the key's high 32 bits, so it is independent of `uniform(key)`.

    The body interpolates a table of quantiles, to within 0.0002. The tails are drawn exactly,
    by Marsaglia's method.
    """
    # The top 12 bits choose a step of the table, and the next 20 a point within it.
    step = (key >> 52) & (_STEPS - 1)
    if _TAIL <= step < _STEPS - _TAIL:
        within = ((key >> 32) & 0xFFFFF) / 2.0**20
        low: float = _QUANTILES[step]
        high: float = _QUANTILES[step + 1]
        return low + within * (high - low)
    return _tail(key) if step >= _TAIL else -_tail(key)


@compiled
def _tail(key: int) -> float:
    """Apart from `normal`, which is then small enough to be inlined."""
    while True:
        key = branch(key, 0)
        beyond = -math.log(uniform(key)) / _TAIL_START
        if -2 * math.log(uniform(key >> 32)) > beyond * beyond:
            return _TAIL_START + beyond


@compiled
def gumbel(key: int) -> float:
    return -math.log(-math.log(uniform(key)))


@compiled
def uniform_at(key: int, number: int, period: int) -> float:
    """An id's number in a period: the same whichever policy brought them there."""
    return uniform(branch(branch(key, number), period))


@compiled
def uniforms(key: int, ids: Ints, period: int) -> Floats:
    drawn = np.empty(len(ids))
    for position in range(len(ids)):
        drawn[position] = uniform_at(key, ids[position], period)
    return drawn
