"""A road network in miles and minutes, and how traffic slows it."""

from dataclasses import dataclass

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints

DEFAULT_B = 0.15
DEFAULT_POWER = 4.0
_MOST_DELAY = 1e30
"""Keeps an overflow from closing a link, or making NaN of one that takes no time."""


@dataclass(frozen=True, eq=False)
class Network:
    """Directed links between nodes that are numbered from 0."""

    tail: Ints
    head: Ints
    miles: Floats
    minutes: Floats
    """At free flow."""
    through: Flags
    """For each node, whether a path may run through it."""
    zone_nodes: Ints
    """For each zone, the node where its trips start."""
    load: Floats | None = None
    """4 × links: volume, capacity, B and power. A link without capacity never slows."""
    zone_ends: Ints | None = None
    """For each zone, the node where its trips end, if that is another one for any."""

    @property
    def arrival_nodes(self) -> Ints:
        """For each zone, the node where its trips end."""
        return self.zone_nodes if self.zone_ends is None else self.zone_ends

    def minutes_at(self, traffic: float) -> Floats:
        """The time of each link by the Bureau of Public Roads' function."""
        if self.load is None:
            return self.minutes
        volume, capacity, b, power = self.load
        with np.errstate(all="ignore"):
            delay = b * (traffic * volume / capacity) ** power
        delay = np.where((capacity > 0) & (b > 0), np.minimum(delay, _MOST_DELAY), 0.0)
        minutes: Floats = self.minutes * (1 + delay)
        return minutes
