"""A working day's fleet, riders and prices as one period ends."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from statistics import fmean

from abm.records.events import Ending
from scenarios.market.draws import Floats
from viz.dashboard.state.day_log import DayLog, Leg, Rider

STATES = {"occupied": "occupied", "pickup": "on the way", "moving": "moving", "idle": "idle"}
"""A driver's states, with their words. All but the last are the names of activities."""
RECENT_MINUTES = 15
"""Riders' waits are averaged over the matches of so long a time."""
_LINGERING_MINUTES = 3
"""A rider who is lost stays on the map for so long, to be seen and asked about."""


@dataclass(frozen=True)
class Street:
    """What there is to see, busy drivers and lost riders included."""

    log: DayLog
    period: int
    period_minutes: float
    shift_ends: dict[int, float]
    """Of the drivers who were on shift as the period began."""
    multipliers: Floats | None
    """The period's prices by zone, if the policy sets any."""
    is_delivery: bool

    @property
    def minute(self) -> float:
        return self.period * self.period_minutes

    def leg_of(self, driver: int) -> Leg | None:
        return self.log.leg_at(driver, self.minute)

    def state_of(self, driver: int) -> str:
        leg = self.leg_of(driver)
        return leg.activity.name.lower() if leg else "idle"

    @cached_property
    def fleet(self) -> Counter[str]:
        """How many drivers are in each state."""
        return Counter(self.state_of(driver) for driver in self.shift_ends)

    @cached_property
    def recent_wait(self) -> float | None:
        """The mean total wait of the riders who were matched lately, and didn't cancel.

        Customers wait at their door, so theirs runs until the drop-off.
        """
        first = self.period - max(RECENT_MINUTES / self.period_minutes, 1)
        recent = takewhile(lambda rider: rider.last_period > first, reversed(self.log.carried))
        waits = [
            rider.dropoff_minute - rider.booked_minute if self.is_delivery else rider.wait_minutes
            for rider in recent
            if rider.last_period <= self.period
        ]
        return fmean(waits) if waits else None

    def rider(self, number: int) -> Rider | None:
        """A rider who has asked for a quote by now."""
        rider = self.log.riders.get(number)
        return rider if rider and rider.period <= self.period else None

    def riders_in_sight(self) -> dict[int, str]:
        """By id, those who are `waiting`, `assigned` and not yet picked up, or lately `lost`."""
        lately = self.period - max(_LINGERING_MINUTES / self.period_minutes, 1)
        in_sight = {}
        for rider in takewhile(lambda rider: rider.period <= self.period, self.log.riders.values()):
            ending = rider.ending_by(self.period)
            if ending is None:
                in_sight[rider.id] = "waiting"
            elif ending == Ending.MATCHED:
                if self.minute < rider.loaded_minute:
                    in_sight[rider.id] = "assigned"
            elif rider.last_period > lately:
                in_sight[rider.id] = "lost"
        return in_sight
