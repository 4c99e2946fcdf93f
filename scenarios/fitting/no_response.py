"""The chance of ignoring a menu, how it grows with the menu's size, and what else it depends on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import stdtr

from scenarios.cities.arrays import Flags, Floats, Ints
from scenarios.fitting.estimation.choices import runs_of
from scenarios.fitting.estimation.intervals import Estimate, critical_value, symmetric
from scenarios.fitting.estimation.validation import clustered_mean, clustered_share
from scenarios.fitting.offer_logs.offer_log import OfferLog, distinct
from scenarios.notes import WARNING

_CLEAR_GROWTH = 0.995
"""Growth that is found by chance spoils the interval of `no_response`, so it must be very sure."""
_LEAST_HAZARD, _MOST_HAZARD = 1e-9, 10
"""Bounds that keep the chance of an answer off exactly 1 and 0."""
_FALSE_ALARMS = 0.002
"""The share of logs with purely random ignoring that are warned of all the same."""
_FEWEST_OF_EACH = 10
"""With fewer ignored or answered menus, the test's normal approximation fails."""


class _Menus(NamedTuple):
    """An entry for each menu of an arranged log."""

    first_offer: Ints
    size: Ints
    ignored: Flags
    group: Ints
    """Its supplier, or else a number of its own."""


def _menus_of(log: OfferLog, ignored: Flags) -> _Menus:
    bounds = runs_of(log.menu)
    first_offer = bounds[:-1]
    group = np.arange(len(first_offer)) if log.supplier is None else log.supplier[first_offer]
    return _Menus(first_offer, np.diff(bounds), ignored[first_offer], group)


def fit_no_response(log: OfferLog) -> dict[str, Estimate]:
    """Estimate by maximum likelihood, with errors clustered by supplier.

    Args:
        log: An arranged log.

    Returns:
        `no_response`, and `no_response_growth` if larger menus are clearly ignored more often.
        Nothing, if the log doesn't say which menus were ignored.
    """
    if log.ignored is None:
        return {}
    menus = _menus_of(log, log.ignored)
    if np.ptp(menus.size) and menus.ignored.any():
        hazards, variances = _fit_hazards(menus)
        groups = distinct(menus.group)
        if hazards[1] >= critical_value(groups, _CLEAR_GROWTH) * np.sqrt(variances[1]):
            return {
                "no_response": _as_chance(hazards[0], variances[0], groups),
                "no_response_growth": _as_chance(hazards[1], variances[1], groups),
            }
    return {"no_response": clustered_share(menus.ignored, menus.group)}


def _fit_hazards(menus: _Menus) -> tuple[Floats, Floats]:
    """`a` and `b` and their variances, where a menu is answered with the chance exp(−a − b × n).

    `n` is the number of its requests after the first.
    """
    further_requests, size_class = np.unique(menus.size - 1, return_inverse=True)
    design = np.column_stack([np.ones(len(further_requests)), further_requests])
    shown, ignored = np.bincount(size_class), np.bincount(size_class, menus.ignored)
    answered, count = shown - ignored, len(menus.size)

    def loss_and_gradient(hazards: Floats) -> tuple[float, Floats]:
        hazard = design @ hazards
        loss = answered @ hazard - ignored @ np.log(-np.expm1(-hazard))
        return loss / count, (answered - ignored / np.expm1(hazard)) @ design / count

    bounds = [(_LEAST_HAZARD, _MOST_HAZARD), (0, _MOST_HAZARD / further_requests.max())]
    start = [menus.ignored.mean(), 0.0]
    hazards = minimize(loss_and_gradient, start, jac=True, bounds=bounds, tol=1e-14).x

    # A size that was never ignored counts as half a menu ignored, or it would claim certainty.
    odds = np.expm1(np.maximum(design @ hazards, 0.5 / count))
    plain = np.linalg.inv(design.T @ (design * (shown / odds)[:, None]))
    score = np.where(menus.ignored, 1 / odds[size_class], -1.0)
    group_scores = np.column_stack(
        [np.bincount(menus.group, score * column[size_class]) for column in design.T]
    )
    clustered = plain @ group_scores.T @ group_scores @ plain
    return hazards, np.maximum(np.diag(clustered), np.diag(plain))


def _as_chance(hazard: float, variance: float, groups: int) -> Estimate:
    return symmetric(-np.expm1(-hazard), variance * np.exp(-2 * hazard), groups, least=0, most=1)


def about_ignoring(log: OfferLog, names: Sequence[str]) -> list[str]:
    """A warning if ignoring a menu goes with what it offers, as when a timeout is a way to decline.

    Args:
        log: An arranged log.
        names: The columns that were fitted. Each is tested by its mean over a menu.
    """
    if log.ignored is None or not names:
        return []
    menus = _menus_of(log, log.ignored)
    if min(menus.ignored.sum(), (~menus.ignored).sum()) < _FEWEST_OF_EACH:
        return []
    means = {
        name: np.add.reduceat(log.numbers[name], menus.first_offer) / menus.size for name in names
    }
    p_values = {name: _p_value(menus, values) for name, values in means.items()}
    clearest = min(names, key=p_values.__getitem__)
    if p_values[clearest] > _FALSE_ALARMS / len(names):
        return []
    values = means[clearest]
    return [
        f"{WARNING}Whether a menu is ignored depends on its offers: {log.column(clearest)} "
        f"averages {values[menus.ignored].mean():,.3g} on ignored menus, and "
        f"{values[~menus.ignored].mean():,.3g} on answered ones. A run ignores good and poor "
        "offers alike, so it will misjudge how often each is taken. If letting an offer expire "
        "is a way to say no, add --status ignored=declined."
    ]


def _p_value(menus: _Menus, values: Floats) -> float:
    """Of the covariance of the `values` with being ignored, among menus of the same size."""
    size_class = np.unique(menus.size, return_inverse=True)[1]

    def less_mean(column: Floats) -> Floats:
        means = np.bincount(size_class, column) / np.bincount(size_class)
        deviations: Floats = column - means[size_class]
        return deviations

    products = less_mean(values) * less_mean(menus.ignored.astype(np.float64))
    covariance, variance, groups = clustered_mean(products, menus.group)
    if not variance:
        return 1.0
    return float(2 * stdtr(max(groups - 1, 1), -abs(covariance) / np.sqrt(variance)))
