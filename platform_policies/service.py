"""How long a trip's stops take, and which trips come too late."""

import math
from typing import Any, NamedTuple

import numpy as np


class Service(NamedTuple):
    """A market's rules for the stops of a trip. The model and the policies time trips alike."""

    boarding_minutes: float = 0.0
    dropoff_minutes: float = 0.0
    most_door_minutes: float = math.inf
    """No drop-off may be later than this after its booking."""
    pickup_within_shift: bool = False
    """Whether no pickup may fall after the end of the driver's shift."""

    @property
    def has_deadlines(self) -> bool:
        return self.pickup_within_shift or self.most_door_minutes < math.inf

    def loaded_minute(self, arrival_minute: Any, ready_minute: Any) -> Any:
        """When a pickup is made: halfway through boarding, but not before all is ready."""
        return np.fmax(arrival_minute + self.boarding_minutes / 2, ready_minute)

    def minutes_to_door(self, ride_minutes: Any, earlier_stops: Any) -> Any:
        """From the pickup to a drop-off, which counts as made halfway through its stop."""
        stops = self.boarding_minutes / 2 + (earlier_stops + 0.5) * self.dropoff_minutes
        return ride_minutes + stops

    def latest_pickup(self, booked_minute: Any, ride_minutes: Any, earlier_stops: Any = 0) -> Any:
        """The last minute at which an order may be picked up, for its drop-off to be in time."""
        due_minute = booked_minute + self.most_door_minutes
        return due_minute - self.minutes_to_door(ride_minutes, earlier_stops)

    def minutes_to_free(self, ride_minutes: Any, stops: Any) -> Any:
        """From the pickup to the end of the last drop-off."""
        return ride_minutes + self.boarding_minutes / 2 + stops * self.dropoff_minutes
