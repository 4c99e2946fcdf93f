"""The paper's utility: suppliers like requests that end near their own destination.

    utility = Tmax − (δ × onward miles + (1 − δ) × onward minutes) + noise × ε

A supplier's threshold is one of their highest utilities among some reference requests.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled
from scenarios.market.draws import Floats, Ints, branch, normal, uniform
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.routes import Skims
from scenarios.market.traits import Traits
from scenarios.market.utility import utility

REFERENCE_REQUESTS = 100
_GUIDE_STEPS = 8192
_ROWS_AT_ONCE = 256
_LEVEL, _SPAN = 0, 1
_AVERAGE_DELTA = 0.5
_OF_SUPPLIER = -1
"""The branch of a supplier's key for their rank and δ. Those from 0 on are for references."""


class OnwardTables(NamedTuple):
    """What a city contributes to the paper's utility."""

    terms: Floats
    """[supplier's destination, request's destination] holds the level and the span."""
    cumulative: Floats
    """Cumulative share of demand, by destination."""
    guide: Ints
    """Where in `cumulative` to start looking, for equal steps of a uniform number."""


def onward_tables(skims: Skims, by_destination: Floats) -> OnwardTables:
    """`by_destination` is the demand that ends in each zone."""
    longest = skims.time.max(where=np.isfinite(skims.time) & np.isfinite(skims.distance), initial=0)
    terms = np.empty((*skims.time.shape, 2))
    # A few rows at a time, as a large city has no room for more tables of its size.
    for first in range(0, len(terms), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        miles, minutes = skims.distance[:, rows].T, skims.time[:, rows].T
        reachable = np.isfinite(minutes) & np.isfinite(miles)
        minutes = np.where(reachable, minutes, 0)
        terms[rows, :, _LEVEL] = np.where(reachable, longest - minutes, -np.inf)
        terms[rows, :, _SPAN] = np.where(reachable, minutes - miles, 0)
    cumulative = np.cumsum(by_destination)
    cumulative /= cumulative[-1]
    guide = np.searchsorted(cumulative, np.arange(_GUIDE_STEPS) / _GUIDE_STEPS).astype(np.int64)
    for table in (terms, cumulative, guide):
        table.flags.writeable = False
    return OnwardTables(terms, cumulative, guide)


class ThresholdLaw(NamedTuple):
    """What thresholds are drawn from. The arrays have a value for each segment."""

    acceptance: Floats
    heterogeneity: Floats
    noise: Floats
    delta_per_supplier: bool


class PaperUtility:
    """The `UtilityModel` of a scenario without the key `utility`."""

    tastes = 0
    uses_destination = True

    def __init__(self, tables: OnwardTables, traits: Traits, delta_per_supplier: bool) -> None:
        self.tables = tables
        self._law = ThresholdLaw(
            acceptance=traits.acceptance,
            heterogeneity=traits.heterogeneity,
            noise=traits.noise,
            delta_per_supplier=delta_per_supplier,
        )
        self._averages: dict[tuple[int, float], float] = {}

    @property
    def threshold_law(self) -> Hashable:
        return tuple(np.asarray(part).tobytes() for part in self._law)

    def terms(self, offers: OfferTerms, segment: Ints, tastes: Floats) -> tuple[Floats, Floats]:
        zones = len(self.tables.terms)
        cell = 2 * (offers.supplier_destination * zones + offers.request_destination)
        return self.tables.terms.take(cell + _LEVEL), self.tables.terms.take(cell + _SPAN)

    def thresholds(self, destination: Ints, segment: Ints, keys: Ints) -> tuple[Floats, Floats]:
        return draw_thresholds(self.tables, self._law, destination, segment, keys)

    def average_thresholds(self, destination: Ints, mix: Floats) -> Floats:
        acceptance = mix @ self._law.acceptance
        return np.array([*map(self._average_threshold, destination.tolist(), acceptance.tolist())])

    def pay_weights(self, segment: Ints, tastes: Floats) -> Floats:
        return np.zeros(tastes.shape[:-1])

    def _average_threshold(self, destination: int, acceptance: float) -> float:
        """Where the mean rank's utility is expected to fall, with an average δ and no noise."""
        if (destination, acceptance) not in self._averages:
            utilities = self.tables.terms[destination] @ np.array([1, _AVERAGE_DELTA])
            best_first = np.argsort(-utilities)
            shares = np.diff(self.tables.cumulative, prepend=0)[best_first].cumsum()
            rank = max(1, round(REFERENCE_REQUESTS * acceptance))
            zone = best_first[np.searchsorted(shares, rank / (REFERENCE_REQUESTS + 1))]
            self._averages[destination, acceptance] = float(utilities[zone])
        return self._averages[destination, acceptance]


@compiled
def draw_thresholds(
    tables: OnwardTables, law: ThresholdLaw, destinations: Ints, segments: Ints, keys: Ints
) -> tuple[Floats, Floats]:
    """Each supplier's threshold, and their δ if they have one for all requests."""
    threshold, own_delta = np.empty(len(keys)), np.empty(len(keys))
    for row in range(len(keys)):
        supplier_key, segment = branch(keys[row], _OF_SUPPLIER), segments[row]
        own_delta[row] = uniform(supplier_key) if law.delta_per_supplier else math.nan
        rank = draw_rank(law.acceptance[segment], law.heterogeneity[segment], supplier_key)
        threshold[row] = draw_threshold(
            tables, destinations[row], rank, own_delta[row], law.noise[segment], keys[row]
        )
    return threshold, own_delta


@compiled
def draw_rank(acceptance: float, heterogeneity: float, key: int) -> int:
    mean = REFERENCE_REQUESTS * acceptance
    rank = mean + heterogeneity * mean * normal(key)
    return round(min(max(rank, 1.0), float(REFERENCE_REQUESTS)))


@compiled
def draw_threshold(
    tables: OnwardTables, destination: int, rank: int, own_delta: float, noise: float, key: int
) -> float:
    """The `rank`-th highest utility among reference requests drawn from the city's demand."""
    terms, cumulative, guide = tables.terms[destination], tables.cumulative, tables.guide
    keys = np.empty(REFERENCE_REQUESTS, np.int64)
    zones = np.empty(REFERENCE_REQUESTS, np.int64)
    shares = np.empty(REFERENCE_REQUESTS)
    # Several short loops let the processor overlap their misses of the cache.
    for reference in range(REFERENCE_REQUESTS):
        reference_key = branch(key, reference)
        shares[reference], keys[reference] = uniform(reference_key), branch(reference_key, 0)
    for reference in range(REFERENCE_REQUESTS):
        share = shares[reference]
        zone = np.uint64(guide[np.uint64(share * _GUIDE_STEPS)])
        zones[reference] = zone + np.uint64(cumulative[zone] < share)
    for reference in range(REFERENCE_REQUESTS):
        while cumulative[zones[reference]] < shares[reference]:
            zones[reference] += 1
    utilities = shares  # Its room is free again.
    for reference in range(REFERENCE_REQUESTS):
        level, span = terms[zones[reference], _LEVEL], terms[zones[reference], _SPAN]
        utilities[reference] = utility(level, span, own_delta, noise, keys[reference])
    return _ranked(utilities, rank)


@compiled
def _ranked(values: Floats, rank: int) -> float:
    """Quickselect without branches: several times as fast as `np.partition` on 100 values."""
    size = len(values)
    while True:
        pivot: float = values[size // 2]
        above = equal = 0
        for position in range(size):
            above += values[position] > pivot
            equal += values[position] == pivot
        if above < rank <= above + equal:
            return pivot
        keep_higher = rank <= above
        kept = 0
        for position in range(size):
            value = values[position]
            values[kept] = value
            kept += value > pivot if keep_higher else value < pivot
        size = kept
        if not keep_higher:
            rank -= above + equal
