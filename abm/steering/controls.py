"""What an agent sees of the market, and what its actions do."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platform_policies.areas import Areas
from platform_policies.errors import PolicyError
from platform_policies.view import MarketView
from scenarios.market.draws import Floats, Ints
from scenarios.market.market import Market

Observation = NDArray[np.float32]
LEVERS = ("prices", "values")
_PRICE_RANGE = 2.0
"""An action of 1 multiplies fares by this, and one of -1 divides them."""
_TRIPS_FOR_A_MEAN = 1000


@dataclass(frozen=True, eq=False)
class Controls:
    """All of it follows from the platform's plans, and nothing from any one day."""

    lever: str
    areas: Areas
    step_minutes: float
    """Of whole periods."""
    usual_drivers: float
    """On shift, in an average area at an average time. Counts are observed in these units."""
    usual_requests: float
    """Likewise, in a step."""
    value_range: float
    """What an action of 1 adds to a driver's value: what the platform keeps of an average trip."""

    @classmethod
    def of(cls, market: Market, lever: str, areas: Areas, step_minutes: float) -> "Controls":
        assert market.shifts is not None
        count, period_minutes = len(areas.centres), market.scenario.period_minutes
        step_minutes = _whole_periods(step_minutes, period_minutes) * period_minutes
        online = float((market.shifts.end - market.shifts.start).sum()) / market.day_minutes
        requests = float(market.request_rate.sum()) * min(step_minutes / market.day_minutes, 1)
        trips = market.facts.draw_trips((np.arange(_TRIPS_FOR_A_MEAN) + 0.5) / _TRIPS_FOR_A_MEAN)
        fares = market.pricing.fares(*trips)
        margin = float((fares - market.pricing.base_pay(*trips, fares)).mean())
        return cls(
            lever=lever,
            areas=areas,
            step_minutes=step_minutes,
            usual_drivers=(online or 1) / count,
            usual_requests=(requests or 1) / count,
            value_range=margin if margin > 0 else 1.0,
        )

    @property
    def area_count(self) -> int:
        return len(self.areas.centres)

    def periods_per_step(self, period_minutes: float) -> int:
        return _whole_periods(self.step_minutes, period_minutes)

    def observe(self, view: MarketView, quotes: Ints, time: float | None = None) -> Observation:
        """The share of the day gone by, and by area the idle, the soon free and the `quotes`."""
        fleet = view.fleet
        free_by = np.minimum(view.minute + self.step_minutes, fleet.shift_end)
        is_busy = ~np.isin(fleet.driver, view.suppliers.driver, kind="table")
        soon_free = fleet.zone[is_busy & (fleet.free_minute < free_by)]
        return np.concatenate(
            [
                [(view.period - 1) / view.periods if time is None else time],
                self._by_area(view.suppliers.origin) / self.usual_drivers,
                self._by_area(soon_free) / self.usual_drivers,
                self._by_area(quotes) / self.usual_requests,
            ],
            dtype=np.float32,
        )

    def setting(self, action: Any) -> Floats:
        """By zone, what an action multiplies prices by, or adds to drivers' values.

        Raises:
            PolicyError: If it isn't a number for each area.
        """
        expected = f"an action is a number from -1 to 1 for each of the {self.area_count} areas"
        try:
            numbers = np.asarray(action, np.float64)
        except (TypeError, ValueError):
            raise PolicyError(f"{expected}, not {action!r:.60}.") from None
        if numbers.shape != (self.area_count,):
            raise PolicyError(f"{expected}, and this one has the shape {numbers.shape}.")
        if not np.isfinite(numbers).all():
            raise PolicyError(f"{expected}, and one is {numbers[~np.isfinite(numbers)][0]}.")
        # Agents that explore with normal noise count on being held to the range.
        by_zone = numbers.clip(-1, 1)[self.areas.of_zone]
        setting: Floats = (
            _PRICE_RANGE**by_zone if self.lever == "prices" else self.value_range * by_zone
        )
        setting.flags.writeable = False
        return setting

    def _by_area(self, zones: Ints) -> Ints:
        return np.bincount(self.areas.of_zone[zones], minlength=self.area_count)


def _whole_periods(minutes: float, period_minutes: float) -> int:
    """Rounded up, as patience is."""
    return max(int(np.ceil(round(minutes / period_minutes, 9))), 1)
