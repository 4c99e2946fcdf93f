"""Newton's method, with steps that are cut back until they gain."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.likelihood import Likelihood, Point

MOST_STEPS = 100
_HALVINGS = 12
_LONGEST_STEP = 2.0
"""With spreads, the likelihood isn't concave, and a long step may land anywhere."""
LARGEST_SCALE = 12.0
"""A spread of this much utility means that suppliers all but never change their answer."""
_NEARLY_LEVEL = 0.01
"""A squared distance from the top: a tenth of a standard error."""
_OFF_A_SADDLE = 0.5
"""How far to step along a direction in which the likelihood curves up."""
_QUADRATURE_ERROR = 1e-4
"""The share of the log-likelihood by which it may be off."""
_LEAST_CURVATURE = 1e-14
"""As a share of the largest. Less than that is rounding."""
_NEARLY_ZERO = 1e-300


class Search(NamedTuple):
    """Where a search ended, and whether that is the maximum."""

    point: Point
    converged: bool


def maximise(
    likelihood: Likelihood,
    start: Floats,
    tolerance: float = 1e-10,
    on_step: Callable[[int], None] | None = None,
) -> Search:
    """Search for the maximum.

    Args:
        likelihood: What to maximise. Its attributes should be of about size 1.
        start: The first parameters.
        tolerance: The squared distance from the maximum, in standard errors, that is near enough.
        on_step: Called with the number of each step.
    """
    point = likelihood.at(start)
    for step_number in range(1, MOST_STEPS + 1):
        inverse, upward = _uphill_inverse(point.information)
        step = inverse @ point.gradient
        distance = float(step @ point.gradient)
        if distance < tolerance and (upward is None or not likelihood.spreads):
            return Search(point, converged=upward is None)
        if distance < _NEARLY_LEVEL and upward is not None:
            # A scale of 0 is always level, and may be a saddle.
            step += upward * math.copysign(_OFF_A_SADDLE, upward @ point.gradient)
        if likelihood.spreads:
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
        better = _better_point(likelihood, point, step, inverse)
        if better is None:
            return Search(point, converged=upward is None and distance < _NEARLY_LEVEL)
        point = better
        scales = point.parameters[len(likelihood.choices.names) :]
        if (np.abs(scales) > LARGEST_SCALE).any():
            break
        if on_step:
            on_step(step_number)
    return Search(point, converged=False)


def _better_point(
    likelihood: Likelihood, point: Point, step: Floats, inverse: Floats
) -> Point | None:
    """Halve the `step` until it gains. None if it never does."""
    distance = point.gradient @ inverse @ point.gradient
    for _ in range(_HALVINGS):
        trial = likelihood.at(point.parameters + step)
        gain = trial.log_likelihood - point.log_likelihood
        # The nodes move with the parameters, so near the top the value is less exact than the
        # gradient, which then decides.
        is_flatter = trial.gradient @ inverse @ trial.gradient < distance / 2
        if gain > 0 or (is_flatter and gain > _QUADRATURE_ERROR * point.log_likelihood):
            return trial
        step = step / 2
    return None


def _uphill_inverse(information: Floats) -> tuple[Floats, Floats | None]:
    """An inverse that always leads uphill, and any direction in which the likelihood curves up."""
    curvatures, directions = np.linalg.eigh(information)
    floor = max(_LEAST_CURVATURE * float(np.abs(curvatures).max()), _NEARLY_ZERO)
    inverse = (directions / np.maximum(np.abs(curvatures), floor)) @ directions.T
    return inverse, None if curvatures[0] > 0 else directions[:, 0]
