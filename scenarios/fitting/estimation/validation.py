"""How well a logit predicts the answers of groups that it wasn't fitted to."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints
from scenarios.fitting.estimation.choices import Choices
from scenarios.fitting.estimation.identification import is_separated
from scenarios.fitting.estimation.intervals import Estimate, of_share, symmetric
from scenarios.fitting.estimation.likelihood import Likelihood
from scenarios.fitting.estimation.logit import FEW_GROUPS, Logit
from scenarios.fitting.estimation.newton import maximise

FOLDS = 5
_ENOUGH_OFFERS = 20_000
"""Once this many have been held out, further folds would add time and little else."""
_REFIT_TOLERANCE = 1e-3
"""A thirtieth of a standard error from the maximum is near enough to predict with."""
_MOST_BINS, _FEWEST_IN_A_BIN = 10, 30
_LEAST_CHANCE = 1e-15
"""Keeps the log loss finite where rounding gave an answer no chance at all."""


class Bin(NamedTuple):
    """Held-out offers with similar predictions: how many, the mean chance, and the share picked."""

    offers: int
    predicted: float
    observed: Estimate


class Validation(NamedTuple):
    """Predictions of held-out choices, set against what happened."""

    groups: int
    choices: int
    log_loss: float
    """The mean over the choices of minus the logarithm of the chance given to what happened."""
    constant_log_loss: float
    """The same, if every choice ends in a pick with one chance, and any offer is as likely."""
    gain: Estimate
    """The second less the first."""
    calibration: list[Bin]


def validate(logit: Logit, seed: int, on_fold: Callable[[int], None]) -> Validation | None:
    """Hold out a fifth of the groups at a time, and fit the rest again.

    Args:
        logit: The fit to all groups.
        seed: Fixes which groups are held out together.
        on_fold: Called with the number of each fold that is done.

    Returns:
        The result, or None if the groups are too few to fit without some of them.
    """
    choices, spreads = logit.scaled, list(logit.spread)
    if choices.groups < FOLDS:
        return None
    fold_of_group = np.random.default_rng(seed).permutation(choices.groups) % FOLDS
    fold_of_offer = fold_of_group[choices.group_of_offer]
    fitted_chance, constant_chance = np.full((2, len(choices.picked)), np.nan)
    for fold in range(FOLDS):
        training = choices.of_groups(fold_of_group != fold)
        search = maximise(Likelihood(training, spreads), logit.parameters, _REFIT_TOLERANCE)
        if not search.converged or (not spreads and is_separated(training, search.point)):
            return None
        held, rows = choices.of_groups(fold_of_group == fold), fold_of_offer == fold
        fitted_chance[rows] = Likelihood(held, spreads).chances(search.point.parameters)
        constant_chance[rows] = np.repeat(training.accepted.mean() / held.sizes, held.sizes)
        on_fold(fold + 1)
        if (fold_of_offer <= fold).sum() >= _ENOUGH_OFFERS:
            break
    held, rows = choices.of_groups(fold_of_group <= fold), fold_of_offer <= fold
    return _scored(held, fitted_chance[rows], constant_chance[rows])


def _scored(held: Choices, fitted_chance: Floats, constant_chance: Floats) -> Validation:
    fitted_loss, constant_loss = _log_loss(held, fitted_chance), _log_loss(held, constant_chance)
    group_of_choice = held.group_of_offer[held.first_offer[:-1]]
    gain, variance, groups = clustered_mean(constant_loss - fitted_loss, group_of_choice)
    return Validation(
        groups=held.groups,
        choices=held.count,
        log_loss=fitted_loss.mean(),
        constant_log_loss=constant_loss.mean(),
        gain=symmetric(gain, variance, groups),
        calibration=_calibration(fitted_chance, held.picked, held.group_of_offer),
    )


def clustered_share(cases: Flags, group: Ints) -> Estimate:
    """The share of the `cases` that hold. Its error allows for likeness within a `group`."""
    share, variance, groups = clustered_mean(cases.astype(np.float64), group)
    return of_share(share, variance, len(cases), groups)


def clustered_mean(values: Floats, group: Ints) -> tuple[float, float, int]:
    """The mean, its variance, and the number of groups."""
    mean, groups = float(values.mean()), np.count_nonzero(np.bincount(group))
    squares = (np.bincount(group, values - mean) ** 2).sum() * groups / max(groups - 1, 1)
    if groups < FEW_GROUPS:
        squares = max(squares, ((values - mean) ** 2).sum())
    return mean, float(squares) / len(values) ** 2, int(groups)


def _log_loss(choices: Choices, chance: Floats) -> Floats:
    starts = choices.first_offer[:-1]
    chance_of_pick = np.add.reduceat(chance * choices.picked, starts)
    chance_of_no = 1 - np.add.reduceat(chance, starts)
    chance_of_answer = np.where(choices.accepted, chance_of_pick, chance_of_no)
    return -np.log(np.maximum(chance_of_answer, _LEAST_CHANCE))


def _calibration(chance: Floats, picked: Flags, group: Ints) -> list[Bin]:
    count = min(_MOST_BINS, max(len(chance) // _FEWEST_IN_A_BIN, 1))
    bin_of_offer = np.searchsorted(np.quantile(chance, np.arange(1, count) / count), chance)
    bins = []
    for number in np.unique(bin_of_offer):
        rows = bin_of_offer == number
        observed = clustered_share(picked[rows], group[rows])
        bins.append(Bin(offers=int(rows.sum()), predicted=chance[rows].mean(), observed=observed))
    return bins
