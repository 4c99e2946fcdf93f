"""A city as the model needs it, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.fares import LogFares
from scenarios.cities.outlines import Outlines

NO_LOG_NO_FARES = "Neither the city nor its `demand` is a trip log."


@dataclass(frozen=True, eq=False)
class TimedTrips:
    """Trips of a log in order of time: zone positions, and minutes since the window opened."""

    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    minute: NDArray[np.float64]
    fare: NDArray[np.float64] | None = None
    """Each request's own, or `City.fares` where that can't be used. None if the city has none."""
    ready_minute: NDArray[np.float64] | None = None
    """When each order can be picked up, if the files say: never before its `minute`."""


@dataclass(frozen=True, eq=False)
class Replay:
    """The part of a trip log whose trips arrive at their real times."""

    minutes: float
    """Length of the window. Every trip has 0 <= minute < minutes."""
    requests: TimedTrips
    suppliers: TimedTrips | None = None


@dataclass(frozen=True)
class RowCount:
    """What became of the rows of a trip log."""

    file: str
    read: int
    used: int
    dropped: Mapping[str, int]
    """Rows by the first reason that applied. With `used`, they add up to `read`."""


@dataclass(frozen=True, eq=False)
class City:
    """Zones, skims at one level of traffic, and demand.

    The three tables are zones × zones, C-ordered float64, and indexed by a zone's position.
    """

    name: str
    format: str
    zone_ids: tuple[str, ...]
    """What the user's files call each zone."""
    distance: NDArray[np.float64]
    """Shortest distance in miles: 0 within a zone, infinite where there is no path."""
    time: NDArray[np.float64]
    """Shortest time in minutes, likewise."""
    demand: NDArray[np.float64]
    """Trips. It is 0 wherever there is no path, and its sum is positive."""
    links: int = 0
    coordinates: NDArray[np.float64] | None = None
    """Zones × 2, as x and y."""
    geographic: bool = False
    """Whether coordinates are degrees of longitude and latitude."""
    roads: NDArray[np.float32] | None = None
    """Segments × 2 ends × (x, y), for maps."""
    assumptions: tuple[str, ...] = ()
    """Sentences on everything that was assumed, estimated or dropped. Warnings come first."""
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    """SHA-256 of each file read, by file name."""
    replay: Replay | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """The units that the files were read in, by quantity."""
    logs: tuple[RowCount, ...] = ()
    """The log that gave the demand, and then any other."""
    traffic: float | None = None
    """The level of traffic that `time` is for. None if there are no volumes for it to act on."""
    fares: LogFares | None = None
    """What the fares of the log that gave the demand, or else the city, say of any trip."""
    why_no_fares: str = NO_LOG_NO_FARES
    """A sentence for the user, where `fares` is None."""
    outlines: Outlines | None = None
    """The zones' polygons, if a `zone_file` gave them."""
    named_zones: bool = True
    """False if the zones are clusters, whose numbers mean nothing outside menumatch."""
