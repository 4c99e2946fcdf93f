"""What the platform knows of the drivers on shift, busy or not."""

from dataclasses import dataclass

import numpy as np

from platform_policies.core.parallel import Floats, Ints
from platform_policies.core.pricing import Pricing
from platform_policies.market_side import UNKNOWN, MarketSide


@dataclass(frozen=True, eq=False)
class Fleet:
    """Read-only arrays with an entry for each driver on shift."""

    driver: Ints
    zone: Ints
    """Where they are, or will be once they are free."""
    free_minute: Floats
    """When they will be free: now, if they are idle."""
    shift_end: Floats

    def __post_init__(self) -> None:
        for column in vars(self).values():
            column.flags.writeable = False

    def __len__(self) -> int:
        return len(self.driver)

    def as_if_idle(self, rows: Ints) -> MarketSide:
        """Some of the drivers as suppliers, each in the zone where they will be free."""
        unknown, zone = np.full(len(rows), UNKNOWN), self.zone[rows]
        return MarketSide(
            id=unknown,
            origin=zone,
            destination=zone,
            age=np.zeros_like(unknown),
            segment=unknown,
            driver=self.driver[rows],
            shift_end=self.shift_end[rows],
        )

    def soonest_arrivals(self, origins: Ints, now: float, pricing: Pricing) -> Floats:
        """The minutes until any driver, busy or not, could be at each of these zones."""
        will_work = self.free_minute < self.shift_end
        free_in = np.full(len(pricing.time), np.inf)
        np.minimum.at(free_in, self.zone[will_work], self.free_minute[will_work] - now)
        zones = np.flatnonzero(free_in < np.inf)[:, None]
        asked, of_origin = np.unique(origins, return_inverse=True)
        soonest = (free_in[zones] + pricing.time[zones, asked]).min(axis=0, initial=np.inf)
        waits: Floats = soonest[of_origin] + pricing.pickup_overhead_minutes
        return waits
