"""Keys that a study samples between two ends, and the design that gives their Sobol indices."""

import math
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, get_args

import numpy as np

from scenarios.errors import InputError
from scenarios.market.draws import Floats
from scenarios.settings.scenario import Scenario

FEWEST_POINTS = 2
_DIGITS = 5
"""A sampled value is rounded to about this many digits of its range's width."""
_LARGEST_END = 1e18
"""Whole numbers up to this fit in 64 bits."""


class Range(NamedTuple):
    """The values that a key may have, all equally likely. Both ends are included."""

    low: float
    high: float
    whole: bool

    @property
    def ends(self) -> list[float]:
        return [self.low, self.high]

    def at(self, shares: Floats) -> list[float]:
        """The values below which these shares of the range lie."""
        width = self.high - self.low
        if self.whole:
            return [int(self.low) + int(share * (width + 1)) for share in shares]
        decimals = _DIGITS - math.floor(math.log10(width))
        values = (round(self.low + share * width, decimals) for share in shares.tolist())
        return [min(max(value, self.low), self.high) for value in values]


def checked_range(
    key: str,
    ends: Any,
    where: str = "Under [ranges]",
    instead: str = "List its values under [vary].",
) -> Range:
    """The range of a scenario key, or of a table's entry such as "utility.pay".

    `where` starts each message, and `instead` is the advice for a key that holds no number.

    Raises:
        InputError: If the key holds no number, or the ends are not two rising ones of its kind.
    """
    types = {float} if "." in key else _types_of(Scenario.model_fields.get(key))
    if not types & {int, float}:
        raise InputError(f"{where}, '{key}' is no number. {instead}")
    ends = ends.tolist() if isinstance(ends, np.ndarray) else ends
    if not isinstance(ends, list | tuple) or len(ends) != 2 or not all(map(_is_number, ends)):
        raise InputError(f"{where}, '{key}' should be [low, high], not {ends!r}.")
    low, high, whole = float(ends[0]), float(ends[1]), float not in types
    if low >= high:
        raise InputError(f"{where}, '{key}' is {ends!r}: the low end should come first.")
    if whole and not (low.is_integer() and high.is_integer()):
        raise InputError(f"{where}, '{key}' is {ends!r}: expected whole numbers.")
    return Range(int(low), int(high), whole=True) if whole else Range(low, high, whole=False)


def checked_points(points: Any) -> int:
    """A study's `points`. Raises `InputError` unless it is a large enough whole number."""
    if isinstance(points, bool) or not isinstance(points, Integral) or points < FEWEST_POINTS:
        raise InputError(
            f"'points' is {points!r}: expected a whole number of at least {FEWEST_POINTS}. "
            "A power of 2, such as 64, covers the ranges most evenly."
        )
    return int(points)


def saltelli_design(keys: int, points: int, seed: int) -> Floats:
    """Shares from 0 to 1, with a column for each key, and `keys` + 2 rows for each point.

    A point's first two rows, A and B, are the halves of one row of a scrambled Sobol sequence.
    Then comes a row for each key, which is A with that key's share taken from B.
    """
    from scipy.stats import qmc  # Slow to load.

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # The intervals still hold.
        rows = qmc.Sobol(2 * keys, rng=np.random.default_rng(seed)).random(points)
    first, second = rows[:, None, :keys], rows[:, None, keys:]
    mixed = np.where(np.eye(keys, dtype=bool), second, first)
    return np.concatenate([first, second, mixed], axis=1).reshape(-1, keys)


def sample_of(ranges: Mapping[str, Range], points: int, seed: int) -> dict[str, list[float]]:
    """Each key's values in the rows of `saltelli_design`."""
    if not ranges:
        return {}
    shares = saltelli_design(len(ranges), points, seed).T
    return {key: ranges[key].at(column) for key, column in zip(ranges, shares, strict=True)}


def _is_number(value: Any) -> bool:
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    return bool(abs(number) < _LARGEST_END)


def _types_of(field: Any) -> set[Any]:
    """The types that a key's single value may have. A patience is one number or a pair."""
    waiting: list[Any] = [getattr(field, "annotation", None)]
    types = set()
    while waiting:
        annotation = waiting.pop()
        parts: Sequence[Any] = get_args(annotation)
        if ... not in parts:  # A list of any length is no single value.
            waiting += parts
        if isinstance(annotation, type):
            types.add(annotation)
    return types
