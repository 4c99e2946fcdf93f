"""Orders with one origin that are offered, picked and assigned as one request."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from platform_policies.core.parallel import Floats, Ints


class Bundles(NamedTuple):
    """Groups of rows of some orders, each in the order of its drop-offs.

    Bundle b holds `order[first[b]]` up to `order[first[b + 1]]`. A lone order is a bundle of one.
    """

    first: Ints
    order: Ints

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]], orders: int) -> "Bundles":
        """The disjoint lists and all the other orders alone, oldest first."""
        listed = set(chain.from_iterable(lists))
        alone = ([order] for order in range(orders) if order not in listed)
        groups = sorted(chain(filter(len, lists), alone), key=min)
        first = np.cumsum([0, *map(len, groups)], dtype=np.int64)
        return cls(first, np.fromiter(chain.from_iterable(groups), np.int64, orders))

    @classmethod
    def of_sizes(cls, sizes: Ints) -> "Bundles":
        """Of orders that lie bundle by bundle already."""
        first = np.append(0, sizes.cumsum())
        return cls(first, np.arange(first[-1]))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.first)

    @property
    def bundle(self) -> Ints:
        """For each entry of `order`, the bundle that it is in."""
        return np.repeat(np.arange(len(self.first) - 1), self.sizes)

    @property
    def earlier_stops(self) -> Ints:
        """For each entry of `order`, the drop-offs before its own."""
        stops: Ints = np.arange(len(self.order)) - self.first[self.bundle]
        return stops

    @property
    def leads(self) -> Ints:
        """Each bundle's first drop-off, whose id stands for the bundle."""
        return self.order[self.first[:-1]]

    @property
    def lasts(self) -> Ints:
        lasts: Ints = self.order[self.first[1:] - 1]
        return lasts

    def members(self, bundles: Ints) -> Ints:
        """The orders of these bundles, one bundle after another."""
        some = Bundles.of_sizes(self.sizes[bundles])
        members: Ints = self.order[self.first[bundles][some.bundle] + some.earlier_stops]
        return members

    def lengths_to_doors(self, skim: Floats, origin: Ints, destination: Ints) -> Floats:
        """For each entry of `order`, the miles or minutes along the route to its drop-off."""
        stop, earlier_stops = destination[self.order], self.earlier_stops
        previous = np.where(earlier_stops == 0, origin[self.order], np.roll(stop, 1))
        lengths: Floats = skim[previous, stop]
        for depth in range(1, int(self.sizes.max(initial=0))):
            entries = np.flatnonzero(earlier_stops == depth)
            lengths[entries] += lengths[entries - 1]
        return lengths

    def total(self, of_orders: Floats) -> Floats:
        totals: Floats = np.add.reduceat(of_orders[self.order], self.first[:-1])
        return totals

    def highest(self, of_orders: Any) -> Any:
        return np.maximum.reduceat(of_orders[self.order], self.first[:-1])
