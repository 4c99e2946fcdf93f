"""The likelihood of a logit, and the chances that it predicts."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.choices import Choices
from scenarios.fitting.estimation.loop_arguments import Answers, Model, Rule, Sums, room_for
from scenarios.fitting.estimation.mixing_loops import integrate
from scenarios.fitting.estimation.quadrature import normal_nodes

LOGNORMAL = "pay"
"""The attribute whose spread is lognormal, so that nobody dislikes money."""
_LONG_LOG = 200_000
"""With more offers, fewer nodes are enough, as the errors of many suppliers cancel."""


class Point(NamedTuple):
    """The log-likelihood and its derivatives at some parameters."""

    parameters: Floats
    log_likelihood: float
    gradient: Floats
    information: Floats
    """Minus the second derivatives."""
    outer: Floats
    """The sum over the groups of each one's score times itself."""


class Likelihood:
    """A function of the parameters: a mean for each attribute, then a scale for each spread.

    Args:
        choices: What was offered and picked.
        spreads: The attributes whose coefficients differ between groups.
    """

    def __init__(self, choices: Choices, spreads: Collection[str] = ()) -> None:
        self.choices = choices
        self.spreads = [name for name in choices.names if name in spreads]
        self.varying = np.array([choices.names.index(name) for name in self.spreads], np.int64)
        self.lognormal = choices.names.index(LOGNORMAL) if LOGNORMAL in self.spreads else -1
        is_long = len(choices.picked) > _LONG_LOG
        self._tastes, self._weights = normal_nodes(len(self.spreads), few=is_long)
        self._modes = np.zeros((choices.groups, len(self.spreads)))

        follows, menu_sizes = np.zeros(0, bool), choices.sizes
        if self.spreads and choices.follows is not None:
            follows = choices.follows
            menu_sizes = np.diff(np.flatnonzero(np.append(~follows, True)))
        self._answers = Answers(
            values=choices.values,
            picked=choices.picked,
            first_offer=choices.first_offer,
            first_choice=choices.first_choice,
            follows=follows,
            utility_of_no=choices.utility_of_no,
        )
        attributes, longest_menu = len(choices.names), int(menu_sizes.max())
        self._mode_room = room_for(1, attributes, len(self.spreads), longest_menu)
        self._rule_room = room_for(len(self._weights), attributes, len(self.spreads), longest_menu)

    def at(self, parameters: Floats) -> Point:
        """The value and the derivatives at these `parameters`."""
        size = len(parameters)
        sums = Sums(np.zeros(size), np.zeros((size, size)), np.zeros((size, size)))
        log_likelihood = integrate(
            self._answers,
            Model(parameters, self.varying, self.lognormal),
            Rule(self._tastes, np.log(self._weights)),
            self._modes,
            self._mode_room,
            self._rule_room,
            sums,
        )
        return Point(
            parameters=parameters,
            log_likelihood=log_likelihood,
            gradient=sums.gradient,
            information=_mirrored(sums.information),
            outer=_mirrored(sums.outer),
        )

    def chances(self, parameters: Floats) -> Floats:
        """The chance that each offer is picked, by a supplier of whom nothing is known."""
        choices = self.choices
        starts, sizes = choices.first_offer[:-1], choices.sizes
        chances = np.zeros(len(choices.picked))
        for tastes, weight in zip(self._tastes.T, self._weights, strict=True):
            utility = choices.values @ self._coefficients(parameters, tastes)
            best = np.maximum(np.maximum.reduceat(utility, starts), choices.utility_of_no)
            odds = np.exp(utility - np.repeat(best, sizes))
            total = np.add.reduceat(odds, starts) + np.exp(choices.utility_of_no - best)
            chances += odds * np.repeat(weight / total, sizes)
        return chances

    def _coefficients(self, parameters: Floats, tastes: Floats) -> Floats:
        attributes = len(self.choices.names)
        coefficients, scales = parameters[:attributes].copy(), parameters[attributes:]
        means = coefficients[self.varying]
        coefficients[self.varying] = np.where(
            self.varying == self.lognormal,
            means * np.exp(scales * (tastes - scales / 2)),
            means + scales * tastes,
        )
        return coefficients


def _mirrored(lower_triangle: Floats) -> Floats:
    return lower_triangle + np.tril(lower_triangle, -1).T
