"""A working day by person: each driver's legs and each rider's story, from the model's records.

The log runs as far as the day has been simulated, which may be past the moment on screen.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from abm.records.events import Activity, Ending, Event


class Stop(NamedTuple):
    """Where a driver is at a minute."""

    minute: float
    zone: int


@dataclass
class Leg:
    """A stretch of a shift in which a driver isn't idle."""

    activity: Activity
    start: Stop
    end: Stop
    riders: list["Rider"] = field(default_factory=list)
    """Those whom it fetches or carries, in the order of their drop-offs."""

    @property
    def stops(self) -> list[Stop]:
        """From its start to its end, by way of the loading and each drop-off."""
        if self.activity != Activity.OCCUPIED:
            return [self.start, self.end]
        loaded = Stop(self.riders[0].loaded_minute, self.start.zone)
        doors = [Stop(rider.dropoff_minute, rider.destination) for rider in self.riders]
        return [self.start, loaded, *doors, self.end]


@dataclass
class Rider:
    """Somebody who asked for a quote. What hasn't happened is None or infinite."""

    id: int
    period: int
    booked_minute: float
    """A logged rider may have asked before their first period began."""
    origin: int
    destination: int
    patience: int
    fare: float = 0.0
    multiplier: float = 1.0
    quoted_minutes: float = 0.0
    appeal: float = 0.0
    """Their utility of the trip with no wait. Private."""
    ending: Ending | None = None
    last_period: float = float("inf")
    """In which they were matched, or left."""
    driver: int | None = None
    wait_minutes: float = 0.0
    """From booking until their driver is there, or would have been."""
    pay: float = 0.0
    pickup_minute: float = float("inf")
    loaded_minute: float = float("inf")
    dropoff_minute: float = float("inf")

    def ending_by(self, period: int) -> Ending | None:
        """How their wait for a match ended, if it had by the end of this period."""
        return self.ending if self.last_period <= period else None


class DayLog:
    """Takes the records of one day as the model writes them."""

    def __init__(self) -> None:
        self.riders: dict[int, Rider] = {}
        self.legs: dict[int, list[Leg]] = defaultdict(list)
        """By driver, in the order driven."""
        self.shift_starts: dict[int, list[Stop]] = defaultdict(list)
        self.carried: list[Rider] = []
        """In the order of their matches."""
        self._driver_of_stay: dict[int, int] = {}
        self._next_riders: dict[int, list[Rider]] = defaultdict(list)
        """By driver. A trip's riders are recorded just before its legs."""

    def add(self, period: int, event: Event, columns: dict[str, Any]) -> None:
        if event in ("offer", "selection", "wait"):
            return
        for values in zip(*(column.tolist() for column in columns.values()), strict=True):
            record = dict(zip(columns, values, strict=True))
            if "request" in record:
                self._add_to_rider(period, event, record)
            else:
                self._add_to_driver(event, record)

    def leg_at(self, driver: int, minute: float) -> Leg | None:
        """What a driver was busy with just before this minute, or None if they were idle."""
        last = self._last_leg(driver, minute)
        return last if last and minute <= last.end.minute else None

    def shift_start(self, driver: int, minute: float) -> Stop:
        """Of the latest shift that had started by this minute."""
        starts = self.shift_starts[driver]
        return next((start for start in reversed(starts) if start.minute < minute), starts[0])

    def idle_zone(self, driver: int, minute: float) -> int:
        start, last = self.shift_start(driver, minute), self._last_leg(driver, minute)
        return last.end.zone if last and last.start.minute >= start.minute else start.zone

    def _last_leg(self, driver: int, minute: float) -> Leg | None:
        return next((leg for leg in reversed(self.legs[driver]) if leg.start.minute < minute), None)

    def _add_to_driver(self, event: Event, record: dict[str, Any]) -> None:
        if event == "arrival":
            self._driver_of_stay[record["supplier"]] = record["driver"]
            self.shift_starts[record["driver"]].append(Stop(record["minute"], record["origin"]))
        elif event == "activity":
            driver, activity = (
                self._driver_of_stay[record["supplier"]],
                Activity(record["activity"]),
            )
            start = Stop(record["start_minute"], record["origin"])
            end = Stop(record["end_minute"], record["destination"])
            self.legs[driver].append(Leg(activity, start, end, self._next_riders[driver]))
            if activity != Activity.PICKUP:
                del self._next_riders[driver]

    def _add_to_rider(self, period: int, event: Event, record: dict[str, Any]) -> None:
        if event == "arrival":
            self.riders[record["request"]] = Rider(
                id=record["request"],
                period=period,
                booked_minute=record["minute"],
                origin=record["origin"],
                destination=record["destination"],
                patience=record["patience"],
            )
        rider = self.riders[record["request"]]
        match event:
            case "quote":
                rider.fare, rider.multiplier = record["fare"], record["multiplier"]
                rider.quoted_minutes, rider.appeal = record["wait_minutes"], record["appeal"]
            case "assignment":
                rider.driver, rider.pay = self._driver_of_stay[record["supplier"]], record["pay"]
            case "cancellation":
                rider.wait_minutes = record["wait_minutes"]
            case "pickup":
                rider.wait_minutes, rider.pickup_minute = record["wait_minutes"], record["minute"]
                rider.loaded_minute = record["loaded_minute"]
                self._next_riders[self._driver_of_stay[record["supplier"]]].append(rider)
                self.carried.append(rider)
            case "dropoff":
                rider.dropoff_minute = record["minute"]
            case "departure":
                rider.ending, rider.last_period = Ending(record["ending"]), period
