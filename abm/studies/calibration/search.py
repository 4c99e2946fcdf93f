"""Least squares for errors that are slow to simulate, and that jump even on common seeds.

A slope over a small step would be mostly noise, and a search that sees only the sum of squares
needs several times the runs. So a smooth surface is laid through each error at all points so far,
SciPy finds the least squares of those surfaces, and only that point is simulated next.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.optimize import least_squares

from abm.studies.design.ranges import Range
from scenarios.market.draws import Floats

Point = tuple[float, ...]
"""A value for each free key."""
Errors = Callable[[Sequence[Point]], Sequence[Floats]]
"""Simulates some points, and gives for each the relative error of every target."""

_STEPS = (1 / 3, 1 / 10, 1 / 30, 1 / 100, 1 / 300)
"""How far each round looks to both sides of the best point, as a share of each range."""
_MOST_GUESSES = 5
"""In a row, from surfaces that each guess improves."""
_WORTHWHILE = 0.1
"""A guess has paid if it takes this share off the least sum of squares."""
_ROUND_WORTHWHILE = 0.5
"""Likewise for a whole round."""
_DIGITS = 3
"""A value is rounded to about this many digits of its range's width."""
_PULL = 1e-3
"""Towards the best point, which keeps a key that has no effect from drifting."""
_FAR = 0.15
"""Values that are this share of a range apart should be told apart."""
_RIVAL_DISTANCE = 0.2
"""Where a rival is sought. It stays far if it is rounded, or if the best point moves a little."""
_NEGLIGIBLE_ERROR = 0.002
"""Nobody's observations are more exact than this, relative to their size."""


class Search:
    """The points that were tried, and the way to better ones.

    Args:
        ranges: Of the free keys.
        errors: On the common seeds.
        errors_again: On other seeds. It is asked once, to learn how much is chance.
    """

    def __init__(self, ranges: Sequence[Range], errors: Errors, errors_again: Errors) -> None:
        self._ranges, self._errors, self._errors_again = ranges, errors, errors_again
        self._lows = np.array([span.low for span in ranges], dtype=float)
        self._widths = np.array([span.high - span.low for span in ranges], dtype=float)
        self._tried: dict[Point, Floats] = {}
        self._step = _STEPS[0]

    @staticmethod
    def usual_points(keys: int) -> int:
        """About how many a search tries: a start, two rounds, a repeat, and a rival a key."""
        return 1 + 2 * (2 * keys + 2) + 1 + keys

    @property
    def best(self) -> Point:
        """Of the points that were simulated, the one with the least sum of squares."""
        return min(self._tried, key=self.squares)

    def squares(self, point: Point) -> float:
        return float(np.sum(self._tried[point] ** 2))

    def run(self) -> None:
        """Look ever more closely until that stops paying, and then look for rivals."""
        self._try([self._point(np.full(len(self._ranges), 0.5))])
        for self._step in _STEPS:
            before = self.squares(self.best)
            self._try(self._around(self.best))
            self._follow_guesses()
            has_paid = before - self.squares(self.best) > _ROUND_WORTHWHILE * before
            if self._step < _STEPS[0] and (not has_paid or self._is_down_to_noise()):
                break
        settled = self.best
        for key in range(len(self._ranges)):
            self._seek_rival(key)
        if self.squares(settled) > self._as_good():  # A far point was clearly better.
            self._follow_guesses()

    def rival(self, key: int) -> Point | None:
        """A simulated point that fits about as well as the best, with this key far from it."""
        best, bar = self.best, self._as_good()
        as_good = (point for point in self._tried if self.squares(point) <= bar)
        farthest = max(as_good, key=lambda point: abs(point[key] - best[key]))
        return farthest if abs(farthest[key] - best[key]) >= _FAR * self._widths[key] else None

    def _seek_rival(self, key: int) -> None:
        share, distance = self._shares(self.best)[key], self._at_least_one(key, _RIVAL_DISTANCE)
        sides = [far for far in (share - distance, share + distance) if 0 <= round(far, 9) <= 1]
        for attempt in range(_MOST_GUESSES):
            guess = min((self._guess({key: far}) for far in sides), key=lambda guess: guess.squares)
            # Until a far point has been simulated, the surfaces are too rough there to rule it out.
            is_ruled_out = attempt > 0 and guess.squares > self._as_good()
            if is_ruled_out or self.rival(key) is not None:
                return
            self._try([guess.point])

    def _follow_guesses(self) -> None:
        for _ in range(_MOST_GUESSES):
            least, guess = self.squares(self.best), self._guess({})
            self._try([guess.point])
            # A guess that promised much and failed has mended the surfaces, so another follows.
            gain = least - min(guess.squares, self.squares(guess.point))
            if gain <= _WORTHWHILE * least or self._is_down_to_noise():
                return

    def _try(self, points: Sequence[Point]) -> None:
        if new := [point for point in dict.fromkeys(points) if point not in self._tried]:
            self._tried.update(zip(new, self._errors(new), strict=True))

    def _around(self, centre: Point) -> list[Point]:
        """A step up and a step down for each key."""
        return [
            self._point(self._shares(centre) + sign * self._at_least_one(key, self._step) * axis)
            for key, axis in enumerate(np.eye(len(centre)))
            for sign in (-1, 1)
        ]

    def _guess(self, fixed: Mapping[int, float]) -> "_Guess":
        """Where the surfaces have their least squares, with some keys held at shares of theirs."""
        surfaces = RBFInterpolator(
            [self._shares(point) for point in self._tried],
            [*self._tried.values()],
            kernel="cubic",
            smoothing=(self._step / 5) ** 3,  # What differs over a fifth of a step is noise.
        )
        start = self._shares(self.best)
        start[list(fixed)] = list(fixed.values())
        shares = _lowest(surfaces, start, [key for key in range(len(start)) if key not in fixed])
        # The other keys make up for the rounding of the whole ones.
        smooth = [key for key, span in enumerate(self._ranges) if not (span.whole or key in fixed)]
        point = self._point(_lowest(surfaces, self._shares(self._point(shares)), smooth))
        return _Guess(point, squares=float(np.sum(surfaces([self._shares(point)]) ** 2)))

    def _is_down_to_noise(self) -> bool:
        """Observed days have their luck too, so the true values leave about twice the noise."""
        return self.squares(self.best) <= 2 * self._noise

    @cached_property
    def _noise(self) -> float:
        """The sum of squares that chance alone gives, at the best point so far."""
        (again,) = self._errors_again([self.best])
        return float(np.sum((again - self._tried[self.best]) ** 2) / 2)

    def _as_good(self) -> float:
        """The largest sum of squares that is within two standard errors of the least."""
        least, targets = self.squares(self.best), len(self._tried[self.best])
        noise = self._noise
        misfit = max(least / max(targets - len(self._ranges), 1), noise / targets)
        # The usual reach of a profile interval, from the variance of one error.
        of_the_data = 4 * misfit
        # Both sums of squares are simulated, and the least of many was lucky.
        of_the_simulation = noise + 2 * math.sqrt(8 * misfit * noise)
        return least + of_the_data + of_the_simulation + targets * _NEGLIGIBLE_ERROR**2

    def _at_least_one(self, key: int, share: float) -> float:
        """A distance as a share of the key's range, which moves a whole number by 1 or more."""
        return max(share, 1 / float(self._widths[key])) if self._ranges[key].whole else share

    def _shares(self, point: Point) -> Floats:
        shares: Floats = (np.array(point) - self._lows) / self._widths
        return shares

    def _point(self, shares: Floats) -> Point:
        values = (self._lows + shares * self._widths).tolist()
        return tuple(map(_rounded, values, self._ranges))


class _Guess(NamedTuple):
    point: Point
    squares: float
    """As the surfaces have it."""


def _lowest(surfaces: RBFInterpolator, start: Floats, moving: list[int]) -> Floats:
    """The shares with the surfaces' least squares, where only the `moving` keys leave `start`."""

    def with_moved(moved: Floats) -> Floats:
        shares = start.copy()
        shares[moving] = moved
        return shares

    def errors(moved: Floats) -> Floats:
        return np.concatenate([surfaces([with_moved(moved)])[0], _PULL * (moved - start[moving])])

    if not moving:
        return start
    # The default method creeps if it starts at a bound.
    return with_moved(least_squares(errors, start[moving], bounds=(0, 1), method="dogbox").x)


def _rounded(value: float, span: Range) -> float:
    decimals = None if span.whole else _DIGITS - math.floor(math.log10(span.high - span.low))
    return min(max(round(value, decimals), span.low), span.high)
