"""The requests that drivers have turned down, where those may not be shown to them again."""

from dataclasses import dataclass, field

import numpy as np

from platform_policies.core.parallel import Bools, Ints

_DRIVERS = 2**31
"""More than any market has."""


def pair_codes(driver: Ints, request: Ints) -> Ints:
    """One number for each pair of a driver and a request's id."""
    return request * _DRIVERS + driver


@dataclass(frozen=True, eq=False)
class Declined:
    """A set of pairs of a driver and a request's id."""

    _codes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """Sorted."""

    def __len__(self) -> int:
        return len(self._codes)

    @property
    def driver(self) -> Ints:
        return self._codes % _DRIVERS

    @property
    def request(self) -> Ints:
        return self._codes // _DRIVERS

    def holds(self, driver: Ints, request: Ints) -> Bools:
        """Which of these pairs are in the set. It must not be empty."""
        codes = pair_codes(driver, request)
        found: Bools = self._codes.take(self._codes.searchsorted(codes), mode="clip") == codes
        return found & (driver >= 0)

    def adding(self, driver: Ints, request: Ints) -> "Declined":
        return Declined(np.union1d(self._codes, pair_codes(driver, request)))

    def of_requests(self, ids: Ints) -> "Declined":
        """Only the pairs of these requests."""
        return Declined(self._codes[rows_of(self.request, ids) >= 0])


def rows_of(wanted: Ints, ids: Ints) -> Ints:
    """Where each of the `wanted` stands among the `ids`, or -1."""
    if not len(ids):
        return np.full(len(wanted), -1)
    order = ids.argsort(kind="stable")
    rows = order.take(ids.searchsorted(wanted, sorter=order), mode="clip")
    return np.where(ids[rows] == wanted, rows, -1)
