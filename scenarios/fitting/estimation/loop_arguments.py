"""What the compiled loops of the likelihood are handed. Numba takes named tuples, not classes."""

from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints


class Answers(NamedTuple):
    """The arrays of `Choices`. `follows` is empty unless ticks share their menu's error."""

    values: Floats
    picked: Flags
    first_offer: Ints
    first_choice: Ints
    follows: Flags
    utility_of_no: float


class Model(NamedTuple):
    """The coefficients of all suppliers.

    A supplier's coefficient is `mean + scale × taste`, or for the lognormal attribute
    `mean × exp(scale × taste − scale² / 2)`. A taste is a standard normal value.
    """

    parameters: Floats
    """A mean for each attribute, and then a scale for each of those in `varying`."""
    varying: Ints
    """The attributes that have a spread."""
    lognormal: int
    """The attribute whose spread is lognormal, or -1."""


class Rule(NamedTuple):
    """A rule of quadrature: tastes as spreads × nodes, and the logarithm of each node's weight."""

    tastes: Floats
    log_weights: Floats


class Sums(NamedTuple):
    """What the groups add up to. Of the matrices, only the lower triangles are filled."""

    gradient: Floats
    information: Floats
    outer: Floats
    """Each group's score times itself."""


class TickWork(NamedTuple):
    """Room for one menu of ticks at one node. Slopes and bends are derivatives by utility."""

    odds: Floats
    slope: Floats
    bend: Floats
    mean_bend: Floats
    """These four have an entry for each offer, and the rest for each attribute."""
    score: Floats
    mean_score: Floats
    score_squares: Floats


class ChoiceWork(NamedTuple):
    """Room for the choice at hand. The last axis of each array runs over the nodes."""

    chance: Floats
    """Of each offer."""
    mean_value: Floats
    """Of each attribute, weighted by the chances."""
    best_utility: Floats
    total_odds: Floats
    """With the best utility counted as 0."""
    product_of_totals: Floats
    """Of the choices whose logarithm has not been taken yet."""


class Nodes(NamedTuple):
    """One group's likelihood at several tastes. The last axis of each array runs over those."""

    tastes: Floats
    """One for each coefficient that has a spread."""
    coefficients: Floats
    log_likelihood: Floats
    score: Floats
    information: Floats
    """Minus the second derivatives by the coefficients: the lower triangle only."""


class Room(NamedTuple):
    """All that the work on one group needs.

    A call costs time for each array in its arguments, so each loop is handed only its own part.
    """

    nodes: Nodes
    choice: ChoiceWork
    ticks: TickWork


def room_for(nodes: int, attributes: int, spreads: int, longest_menu: int) -> Room:
    """Empty arrays of the sizes that the loops need."""
    return Room(
        Nodes(
            tastes=np.zeros((spreads, nodes)),
            coefficients=np.zeros((attributes, nodes)),
            log_likelihood=np.zeros(nodes),
            score=np.zeros((attributes, nodes)),
            information=np.zeros((attributes, attributes, nodes)),
        ),
        ChoiceWork(
            chance=np.zeros((longest_menu, nodes)),
            mean_value=np.zeros((attributes, nodes)),
            best_utility=np.zeros(nodes),
            total_odds=np.zeros(nodes),
            product_of_totals=np.zeros(nodes),
        ),
        TickWork(
            odds=np.zeros(longest_menu),
            slope=np.zeros(longest_menu),
            bend=np.zeros(longest_menu),
            mean_bend=np.zeros(longest_menu),
            score=np.zeros(attributes),
            mean_score=np.zeros(attributes),
            score_squares=np.zeros((attributes, attributes)),
        ),
    )
