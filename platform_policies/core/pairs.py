"""Sparse lists of supplier-request pairs."""

from collections.abc import Collection, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from platform_policies.core.parallel import Bools, Floats, Ints


class Pairs(NamedTuple):
    """Pairs of a supplier's row and a request's row, in order of supplier."""

    first: Ints
    """The supplier in a row has the pairs from `first[row]` up to `first[row + 1]`."""
    supplier: Ints
    request: Ints

    @classmethod
    def of(cls, supplier: Ints, request: Ints, suppliers: int) -> "Pairs":
        """From pairs that are already in order of supplier."""
        first = np.searchsorted(supplier, np.arange(suppliers + 1)).astype(np.int64)
        return cls(first, np.ascontiguousarray(supplier), np.ascontiguousarray(request))

    @classmethod
    def from_cells(cls, cells: Ints, suppliers: int, requests: int) -> "Pairs":
        """From rising positions in the flattened table of suppliers × requests."""
        supplier, request = np.divmod(cells, max(requests, 1))
        return cls.of(supplier, request, suppliers)

    @classmethod
    def from_menus(cls, menus: Sequence[Collection[int]]) -> "Pairs":
        sizes = np.fromiter(map(len, menus), np.int64, len(menus))
        request = np.fromiter(chain.from_iterable(menus), np.int64)
        return cls.of(np.repeat(np.arange(len(menus)), sizes), request, len(menus))

    @property
    def suppliers(self) -> int:
        return len(self.first) - 1

    @property
    def positions(self) -> Ints:
        """Each pair's position on its supplier's menu, from 1."""
        positions: Ints = np.arange(len(self.request)) - self.first[self.supplier] + 1
        return positions

    def where(self, keep: Bools) -> "Pairs":
        return Pairs.of(self.supplier[keep], self.request[keep], self.suppliers)

    def take(self, selected: Ints) -> "Pairs":
        """The pairs with these numbers, which must be in order of supplier."""
        return Pairs.of(self.supplier[selected], self.request[selected], self.suppliers)

    def menus(self, priority: Floats | None = None) -> list[list[int]]:
        """The pairs as menus, with the highest priority first."""
        order = slice(None) if priority is None else np.lexsort((-priority, self.supplier))
        requests = self.request[order].tolist()
        return [requests[first:end] for first, end in pairwise(self.first.tolist())]
