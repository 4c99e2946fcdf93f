"""What follows from a city's tables, worked out once and shared by all runs on it."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from scenarios.cities.city import City
from scenarios.market.draws import Floats, Ints
from scenarios.market.paper_utility import OnwardTables, onward_tables
from scenarios.market.routes import Skims, with_intrazonal


class CityFacts:
    """A city's skims and demand. It holds nothing of any day, nor of a replayed log."""

    def __init__(self, skims: Skims, demand: Floats) -> None:
        self.skims = Skims(*(table.view() for table in skims))
        reachable = np.isfinite(skims.distance)
        self.longest_distance = float(skims.distance.max(where=reachable, initial=0))
        self.connected = bool(reachable.all())
        times = skims.time[np.isfinite(skims.time)]
        self.default_noise = float(np.percentile(times, 60, overwrite_input=True)) / 3
        """The paper's: a third of the 60th percentile of travel times."""
        del times
        self._by_destination = demand.sum(axis=0)
        self.origin_shares: Floats = demand.sum(axis=1) / demand.sum()
        self.destination_shares: Floats = self._by_destination / demand.sum()
        self._cumulative = np.cumsum(demand)
        self._cumulative /= self._cumulative[-1]
        for table in (*self.skims, self._cumulative, self.origin_shares, self.destination_shares):
            table.flags.writeable = False

    @property
    def zones(self) -> int:
        return len(self._by_destination)

    @cached_property
    def onward(self) -> OnwardTables:
        """As large as the skims, and needed only for the paper's utility."""
        return onward_tables(self.skims, self._by_destination)

    def draw_trips(self, uniform: Floats) -> tuple[Ints, Ints]:
        """Origins and destinations, in proportion to demand."""
        cell = np.searchsorted(self._cumulative, uniform, side="right").astype(np.int64)
        return np.divmod(cell, self.zones)


_FACTS: WeakKeyDictionary[City, dict[bool, CityFacts]] = WeakKeyDictionary()


def facts_of(city: City, intrazonal: bool = False) -> CityFacts:
    known = _FACTS.setdefault(city, {})
    if intrazonal not in known:
        skims = Skims(city.distance, city.time)
        known[intrazonal] = CityFacts(with_intrazonal(skims) if intrazonal else skims, city.demand)
    return known[intrazonal]
