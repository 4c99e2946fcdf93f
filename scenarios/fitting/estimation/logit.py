"""Fitting a logit: the estimates, and how sure they are."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.choices import CONSTANT, Choices
from scenarios.fitting.estimation.identification import is_separated, separating
from scenarios.fitting.estimation.intervals import Estimate, of_deviation, symmetric
from scenarios.fitting.estimation.likelihood import LOGNORMAL, Likelihood, Point
from scenarios.fitting.estimation.newton import LARGEST_SCALE, maximise
from scenarios.fitting.estimation.scaling import standardised

FEW_GROUPS = 30
"""With fewer groups, their scores say too little of the errors to be trusted alone."""
_WILD_ERROR = 10.0
"""A standard error, in utility, for a usual change in the attribute."""
_FIRST_SCALE, _FIRST_LOGNORMAL_SCALE = 0.7, 0.3
"""Where the search for spreads starts: well away from 0, where the likelihood is always level."""
_SPREAD_TOLERANCE = 1e-5
"""Quadrature is not exact enough for the plain logit's tolerance."""
_NEAR_ZERO_ERRORS = 2
"""A scale within this many standard errors of 0 may well be 0."""
_OFF_ZERO = 0.25
"""A scale at which scores no longer vanish, for groups of one choice. Longer ones need less."""


class Obstacle(Enum):
    """Why choices don't settle a model."""

    SEPARATION = auto()
    """Some attributes predict answers perfectly."""
    NEGATIVE_LOGNORMAL = auto()
    ENDLESS_SPREAD = auto()
    NO_CONVERGENCE = auto()
    WILD_ERRORS = auto()


class NoEstimate(Exception):
    """The choices don't settle the model.

    Attributes:
        obstacle: Why not.
        names: The attributes at fault.
    """

    def __init__(self, obstacle: Obstacle, names: list[str]) -> None:
        super().__init__(obstacle, names)
        self.obstacle, self.names = obstacle, names


@dataclass(frozen=True)
class Logit:
    """A fitted logit.

    Attributes:
        coefficients: Each attribute's mean coefficient.
        spread: The standard deviations between groups, for the attributes that have one.
        covariance: Of the mean coefficients, in their order.
        log_likelihood: At the estimates.
        groups: How many independent groups the errors rest on.
        scaled: The choices, as the search saw them.
        parameters: What the search found for those.
    """

    coefficients: dict[str, Estimate]
    spread: dict[str, Estimate]
    covariance: Floats
    log_likelihood: float
    groups: int
    scaled: Choices
    parameters: Floats


def fit_logit(
    choices: Choices, spreads: Collection[str] = (), on_step: Callable[[int], None] | None = None
) -> Logit:
    """Estimate by maximum likelihood.

    Args:
        choices: With no attribute that follows from the others.
        spreads: The attributes whose coefficients differ between groups.
        on_step: Called with the number of each step of the last search.

    Returns:
        The estimates. Where groups hold several choices, the errors are clustered by group.

    Raises:
        NoEstimate: If the likelihood has no maximum, or the search didn't find it.
    """
    scaled, to_original = standardised(choices, spreads)
    likelihood, point = _maximum(scaled, spreads, on_step)
    names, attributes = choices.names, len(choices.names)
    scaled_covariance = _covariance(choices, point)
    _check_errors(names, np.sqrt(np.diag(scaled_covariance)[:attributes]))
    means = to_original @ point.parameters[:attributes]
    covariance = to_original @ scaled_covariance[:attributes, :attributes] @ to_original.T
    return Logit(
        coefficients={
            name: symmetric(mean, variance, choices.groups)
            for name, mean, variance in zip(names, means, np.diag(covariance), strict=True)
        },
        spread=_deviations(likelihood, point, scaled_covariance, units=np.diag(to_original)),
        covariance=covariance,
        log_likelihood=point.log_likelihood,
        groups=choices.groups,
        scaled=scaled,
        parameters=point.parameters,
    )


def _maximum(
    scaled: Choices, spreads: Collection[str], on_step: Callable[[int], None] | None
) -> tuple[Likelihood, Point]:
    """Search for the plain logit, and from there for the one with spreads."""
    likelihood = Likelihood(scaled)
    search = maximise(likelihood, np.zeros(len(scaled.names)), on_step=None if spreads else on_step)
    if is_separated(scaled, search.point):
        raise NoEstimate(Obstacle.SEPARATION, separating(scaled, search.point))
    if spreads:
        means = search.point.parameters
        if LOGNORMAL in spreads and means[scaled.names.index(LOGNORMAL)] <= 0:
            raise NoEstimate(Obstacle.NEGATIVE_LOGNORMAL, [LOGNORMAL])
        likelihood = Likelihood(scaled, spreads)
        scales = [
            _FIRST_LOGNORMAL_SCALE if name == LOGNORMAL else _FIRST_SCALE
            for name in likelihood.spreads
        ]
        search = maximise(likelihood, np.append(means, scales), _SPREAD_TOLERANCE, on_step)
    if not search.converged:
        raise _why_not_converged(likelihood, search.point)
    return likelihood, search.point


def _why_not_converged(likelihood: Likelihood, point: Point) -> NoEstimate:
    scales = np.abs(point.parameters[len(likelihood.choices.names) :])
    if (scales > LARGEST_SCALE).any():
        return NoEstimate(Obstacle.ENDLESS_SPREAD, [likelihood.spreads[int(scales.argmax())]])
    names = [*likelihood.choices.names, *likelihood.spreads]
    flattest = np.linalg.eigh(np.nan_to_num(point.information)).eigenvectors[:, 0]
    return NoEstimate(Obstacle.NO_CONVERGENCE, [names[int(np.abs(flattest).argmax())]])


def _check_errors(names: tuple[str, ...], scaled_errors: Floats) -> None:
    errors = zip(names, scaled_errors, strict=True)
    if wild := [name for name, error in errors if not error < _WILD_ERROR]:
        raise NoEstimate(Obstacle.WILD_ERRORS, [name for name in wild if name != CONSTANT] or wild)


def _covariance(choices: Choices, point: Point) -> Floats:
    plain, groups = np.asarray(np.linalg.inv(point.information), np.float64), choices.groups
    if groups == choices.count:
        return plain
    clustered: Floats = plain @ point.outer @ plain * groups / max(groups - 1, 1)
    if groups >= FEW_GROUPS:
        return clustered
    # In each direction, whichever of the two is the less sure.
    root = np.linalg.cholesky(plain)
    ratios, directions = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, clustered).T))
    larger: Floats = (root @ directions * np.maximum(ratios, 1)) @ (root @ directions).T
    return larger


def _deviations(
    likelihood: Likelihood, point: Point, covariance: Floats, units: Floats
) -> dict[str, Estimate]:
    """The standard deviation of each coefficient that has a spread, in its original `units`."""
    choices, parameters, attributes = likelihood.choices, point.parameters, len(units)
    # At a scale of 0 every score vanishes, and would claim certainty. So a scale that is within
    # reach of 0 takes its error from the scores a little way off.
    near_zero = parameters**2 < _NEAR_ZERO_ERRORS**2 * np.diag(np.linalg.inv(point.information))
    near_zero[:attributes] = False
    least_scale = _OFF_ZERO * math.sqrt(choices.groups / choices.count)
    off_zero = np.where(near_zero & (np.abs(parameters) < least_scale), least_scale, parameters)
    cautious = np.linalg.pinv(likelihood.at(off_zero).outer) if near_zero.any() else covariance

    deviations = {}
    for spread, name in enumerate(likelihood.spreads):
        square, slopes = _squared_deviation(likelihood, parameters, spread)
        variance = slopes @ covariance @ slopes
        if near_zero[attributes + spread]:
            _, slopes = _squared_deviation(likelihood, off_zero, spread)
            variance = slopes @ cautious @ slopes
        unit = units[likelihood.varying[spread]]
        deviations[name] = of_deviation(square * unit**2, variance * unit**4, choices.groups)
    return deviations


def _squared_deviation(
    likelihood: Likelihood, parameters: Floats, spread: int
) -> tuple[float, Floats]:
    """A coefficient's variance between groups, and the slope of that by each parameter."""
    mean_row, scale_row = likelihood.varying[spread], len(likelihood.choices.names) + spread
    mean, scale = parameters[mean_row], parameters[scale_row]
    slopes = np.zeros(len(parameters))
    if mean_row != likelihood.lognormal:
        slopes[scale_row] = 2 * scale
        return scale**2, slopes
    slopes[mean_row] = 2 * mean * math.expm1(scale**2)
    slopes[scale_row] = 2 * scale * mean**2 * math.exp(scale**2)
    return mean**2 * math.expm1(scale**2), slopes
