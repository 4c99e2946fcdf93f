"""What a trip is worth to a rider, before their own error. Not going is worth 0."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scenarios.market.draws import Floats


@dataclass(frozen=True)
class RiderUtility:
    """The weights of the table `rider_utility`, which the platform knows too."""

    constant: float = 0.0
    surge: float = 0.0
    wait_minutes: float = 0.0
    fare: float = 0.0
    ride_miles: float = 0.0
    ride_minutes: float = 0.0

    @classmethod
    def of(cls, table: Mapping[str, float] | None) -> "RiderUtility":
        """Without a table a trip is worth infinitely much: all book, and nobody cancels."""
        return cls(constant=np.inf) if table is None else cls(**table)

    def appeal(
        self, multiplier: Floats, fare: Floats, ride_miles: Floats, ride_minutes: Floats
    ) -> Floats:
        """The utility of trips with no wait. `fare` is the quoted one, with its `multiplier`."""
        of_price = self.surge * (multiplier - 1) + self.fare * fare
        of_ride = self.ride_miles * ride_miles + self.ride_minutes * ride_minutes
        return self.constant + of_price + of_ride

    def after_waiting(self, appeal: Any, minutes: Any) -> Any:
        """The utility with a wait, which is infinite if no driver could come."""
        return appeal + self.wait_minutes * minutes if self.wait_minutes else appeal

    def cost_of_money(self, usual_fare: Floats) -> Floats:
        """What one more unit of price takes from the utility, or NaN where it takes nothing.

        On a trip whose fare is usually 10, that unit is a multiplier of 1.1.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            through_surge = self.surge / usual_fare if self.surge else np.zeros(len(usual_fare))
        cost = -(self.fare + through_surge)
        return np.where(cost > 0, cost, np.nan)
