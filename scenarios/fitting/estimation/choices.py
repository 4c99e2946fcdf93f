"""The choices that a logit is fitted to, as arrays."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints

CONSTANT = "constant"


@dataclass(frozen=True)
class Choices:
    """Offers in runs that make a choice, and choices in runs that make a group.

    A choice has one pick or none. A group is a supplier, or else a menu: groups are independent
    of each other, and the choices within one need not be.

    Attributes:
        names: What each column of `values` holds.
        values: Offers × attributes.
        picked: For each offer.
        first_offer: Where each choice starts, and then the number of offers.
        first_choice: Where each group starts, and then the number of choices.
        follows: For ticks that share their menu's error of saying no, whether each offer is on the
            same menu as the one before. Otherwise None.
        forced: Whether saying no was impossible, so that every choice has a pick.
    """

    names: tuple[str, ...]
    values: Floats
    picked: Flags
    first_offer: Ints
    first_choice: Ints
    follows: Flags | None = None
    forced: bool = False

    @property
    def count(self) -> int:
        """How many choices there are."""
        return len(self.first_offer) - 1

    @property
    def groups(self) -> int:
        """How many groups there are."""
        return len(self.first_choice) - 1

    @property
    def sizes(self) -> Ints:
        """How many offers each choice has."""
        return np.diff(self.first_offer)

    @property
    def utility_of_no(self) -> float:
        """What saying no is worth."""
        return -math.inf if self.forced else 0.0

    @property
    def accepted(self) -> Flags:
        """Whether each choice has a pick."""
        return np.logical_or.reduceat(self.picked, self.first_offer[:-1])

    @property
    def group_of_offer(self) -> Ints:
        """Each offer's group."""
        return np.repeat(np.arange(self.groups), np.diff(self.first_offer[self.first_choice]))

    def column(self, name: str) -> Floats:
        """Each offer's value of one attribute."""
        return self.values[:, self.names.index(name)]

    def deciding_values(self) -> Floats:
        """The values, as far as they bear on the picks.

        In a forced choice, only the differences between its offers do.
        """
        if not self.forced:
            return self.values
        first_of_choice = np.repeat(self.first_offer[:-1], self.sizes)
        differences: Floats = self.values - self.values[first_of_choice]
        return differences

    def of_groups(self, kept_groups: Flags) -> Self:
        """The choices of some groups."""
        choices_per_group = np.diff(self.first_choice)
        kept_choices = np.repeat(kept_groups, choices_per_group)
        kept_offers = kept_groups[self.group_of_offer]
        return replace(
            self,
            values=self.values[kept_offers],
            picked=self.picked[kept_offers],
            first_offer=_starts(self.sizes[kept_choices]),
            first_choice=_starts(choices_per_group[kept_groups]),
            follows=None if self.follows is None else self.follows[kept_offers],
        )

    def with_attributes(self, names: list[str]) -> Self:
        """The same choices, with only these attributes."""
        values = self.values.take([self.names.index(name) for name in names], axis=1)
        return replace(self, names=tuple(names), values=values)


def runs_of(labels: Ints) -> Ints:
    """Where each run of equal `labels` starts, and then how many labels there are."""
    return np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1], [True]]))


def _starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)])
