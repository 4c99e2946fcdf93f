"""Whether choices can settle a logit's coefficients, and which columns are at fault if not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.choices import CONSTANT, Choices
from scenarios.fitting.estimation.likelihood import Likelihood, Point
from scenarios.fitting.estimation.newton import maximise
from scenarios.fitting.estimation.scaling import standardised

_FLOAT_NOISE = 1e-12
_ROUNDING_SHARE = 1e-4
"""A log's rounded figures leave this share of variation unexplained, even under an exact rule."""
_SMALL_SHARE = 0.01
_LEAST_INFORMATION = 4
"""With less, the standard error of a usual change in an attribute is over 0.5 in utility."""
_ABOUT_AS_WELL = 1.5
"""Fewer attributes explain another about as well if they leave at most this many times as much."""
_NO_CURVATURE = 1e-8
"""An answer adds p × (1 − p) to the curvature, so below this each has a chance of 0 or 1."""


class Dependence(NamedTuple):
    """How far one attribute follows from others."""

    name: str
    others: list[str]
    """The fewest that explain it about as well as all do. Empty if it doesn't vary."""
    unexplained: float
    """The share of its variation that they leave."""
    hopeless: bool
    """Whether too little is left to estimate its coefficient from."""


class Dependences:
    """Which attributes of some choices move together.

    Args:
        choices: What was offered and picked.
    """

    def __init__(self, choices: Choices) -> None:
        scaled = standardised(choices).choices.values
        share_picked = float(choices.picked.mean())
        self._names = choices.names
        self._moments = scaled.T @ scaled / len(scaled)
        self._information = len(scaled) * share_picked * (1 - share_picked)
        values = choices.deciding_values()
        largest = np.abs(values).max(axis=0)
        if CONSTANT in choices.names:
            self._never_varies = np.ptp(values, axis=0) <= _FLOAT_NOISE * largest
        else:
            self._never_varies = largest == 0

    def of(self, name: str, others: Sequence[str]) -> Dependence:
        """How far the attribute `name` follows from the `others`."""
        if name != CONSTANT and self._never_varies[self._names.index(name)]:
            return Dependence(name, others=[], unexplained=0.0, hopeless=True)
        unexplained = self._unexplained(name, others)
        about_as_little = max(_ABOUT_AS_WELL * unexplained, _ROUNDING_SHARE)
        needed = list(others)
        for candidate in reversed(others):
            fewer = [other for other in needed if other != candidate]
            if self._unexplained(name, fewer) < about_as_little:
                needed = fewer
        # Rounding leaves a little variation. Beyond that, a longer log makes up for less of it.
        log_is_short = unexplained * self._information < _LEAST_INFORMATION
        hopeless = unexplained < _ROUNDING_SHARE or (unexplained < _SMALL_SHARE and log_is_short)
        return Dependence(name, needed, unexplained, hopeless)

    def _unexplained(self, name: str, others: Sequence[str]) -> float:
        columns = [self._names.index(other) for other in others]
        with_others = self._moments[columns, self._names.index(name)]
        among_others = self._moments[np.ix_(columns, columns)]
        weights = np.linalg.lstsq(among_others, with_others, rcond=_FLOAT_NOISE)[0]
        return max(float(1 - with_others @ weights), 0.0)


def is_separated(scaled: Choices, point: Point) -> bool:
    """Whether the plain logit's search ran off, in a direction where every answer is certain."""
    moments: Floats = scaled.values.T @ scaled.values
    least_curvature = eigh(point.information, moments, eigvals_only=True)[0]
    return bool(least_curvature < _NO_CURVATURE)


def separating(scaled: Choices, point: Point) -> list[str]:
    """A set of attributes that predicts some answers perfectly, and has none to spare."""
    needed = list(scaled.names)
    weakest_first = [scaled.names[column] for column in np.argsort(np.abs(point.parameters))]
    for candidate in weakest_first:
        if candidate == CONSTANT or len(needed) == 1:
            continue
        fewer = scaled.with_attributes([name for name in needed if name != candidate])
        search = maximise(Likelihood(fewer), start=np.zeros(len(fewer.names)))
        if is_separated(fewer, search.point):
            needed = list(fewer.names)
    return [name for name in needed if name != CONSTANT] or needed
