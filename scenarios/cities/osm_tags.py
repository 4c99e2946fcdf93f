"""What OpenStreetMap's tags say of a road: whether cars may use it, and how fast.

OSMnx merges the ways between two junctions into one edge, whose tags are then lists.
"""

import functools
import re
from collections.abc import Mapping

import numpy as np

from scenarios.cities.units import MPH

NO_ROAD = frozenset(
    {"abandoned", "bridleway", "bus_guideway", "busway", "construction", "corridor", "cycleway"}
    | {"elevator", "escalator", "footway", "path", "pedestrian", "planned", "platform"}
    | {"proposed", "raceway", "razed", "steps", "track", "sidewalk", "crosswalk", "bikeway"}
    | {"railway"}
)
"""Kinds of way that carry no cars."""

BARRING_TAGS = {
    "highway": NO_ROAD | {"no", "rest_area", "service", "services"},
    "area": {"yes"},
    "access": {"private"},
    "motor_vehicle": {"no"},
    "motorcar": {"no"},
    "service": {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"},
}
"""The values that keep a way out of OSMnx's `drive` network."""

_SPEED = re.compile(r"(?<![\w:.])(\d{1,3}(?:\.\d+)?) ?(mph|knots)?", re.IGNORECASE)
_MPH = {"": MPH["km/h"], "mph": 1.0, "knots": 1.15078}


@functools.lru_cache(maxsize=4096)
def values_of(tag: str) -> frozenset[str]:
    """The words of a tag, which may be a list."""
    return frozenset(re.findall(r"[a-z_]{2,}", tag.lower()))


def bars_cars(tags: Mapping[str, object]) -> bool:
    """Whether any part of the edge is closed to cars, since they would have to drive all of it."""
    values = {key: values_of(str(tags.get(key, ""))) for key in BARRING_TAGS}
    # OSMnx lets `access=no` pass, though it closes a road to all but those that it excepts.
    excepted = (values["motorcar"] | values["motor_vehicle"]) & {"yes", "designated", "permissive"}
    if "no" in values["access"] and not excepted:
        return True
    return any(values[key] & barring for key, barring in BARRING_TAGS.items())


def speed_limit(tag: str) -> float:
    """Miles an hour from `maxspeed`: the mean if it has several, NaN if none."""
    limits = [float(value) * _MPH[unit.lower()] for value, unit in _SPEED.findall(tag)]
    limits = [limit for limit in limits if limit > 0]
    return sum(limits) / len(limits) if limits else np.nan
