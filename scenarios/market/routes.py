"""How far a supplier drives to serve a request."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.market.draws import Floats, Ints


class Skims(NamedTuple):
    """Zones × zones, read-only and infinite where there is no path."""

    distance: Floats
    time: Floats


def with_intrazonal(skims: Skims) -> Skims:
    """The skims with half the way to the nearest other zone on their diagonal."""
    distance, time = skims.distance.copy(), skims.time.copy()
    np.fill_diagonal(distance, np.inf)
    nearest = np.arange(len(distance)), distance.argmin(axis=1)
    connected = np.isfinite(distance[nearest])
    for table in (distance, time):
        np.fill_diagonal(table, np.where(connected, table[nearest] / 2, 0))
    return Skims(distance, time)


@dataclass(frozen=True, eq=False)
class Routes:
    """The ways that suppliers drive to serve requests: the pickup, the ride, and the way onward.

    The four ends hold positions of zones, in shapes that broadcast. Lengths are looked up on
    first use.
    """

    skims: Skims
    pickup_overhead_minutes: float
    supplier_origin: Ints
    supplier_destination: Ints
    request_origin: Ints
    request_destination: Ints

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.supplier_origin.shape, self.request_origin.shape)

    @cached_property
    def pickup_miles(self) -> Floats:
        return self.skims.distance[self.supplier_origin, self.request_origin]

    @cached_property
    def pickup_minutes(self) -> Floats:
        driving = self.skims.time[self.supplier_origin, self.request_origin]
        return driving + self.pickup_overhead_minutes

    @cached_property
    def ride_miles(self) -> Floats:
        return self.skims.distance[self.request_origin, self.request_destination]

    @cached_property
    def ride_minutes(self) -> Floats:
        return self.skims.time[self.request_origin, self.request_destination]

    @cached_property
    def onward_miles(self) -> Floats:
        """From the drop-off to the supplier's own destination."""
        return self.skims.distance[self.request_destination, self.supplier_destination]

    @cached_property
    def onward_minutes(self) -> Floats:
        return self.skims.time[self.request_destination, self.supplier_destination]

    @cached_property
    def detour_miles(self) -> Floats:
        """What the request adds to the supplier's own trip."""
        serving = self.pickup_miles + self.ride_miles + self.onward_miles
        return self._beyond_direct_trip(serving, self.skims.distance)

    @cached_property
    def detour_minutes(self) -> Floats:
        serving = self.pickup_minutes + self.ride_minutes + self.onward_minutes
        return self._beyond_direct_trip(serving, self.skims.time)

    def _beyond_direct_trip(self, serving: Floats, skim: Floats) -> Floats:
        with np.errstate(invalid="ignore"):  # Both are infinite where there is no path.
            added: Floats = serving - skim[self.supplier_origin, self.supplier_destination]
        return added
