"""An instance as a city, with a zone for each of its places and its orders to replay."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from scenarios.cities.city import Replay, TimedTrips
from scenarios.cities.draft import Draft
from scenarios.cities.units import MILES
from scenarios.errors import InputError
from scenarios.formats.meal_instances.files import FORMAT
from scenarios.formats.meal_instances.instance import read_instance
from scenarios.settings.city_keys import CitySettings

_SETTLED_KEYS = (
    *("demand", "supplier_log", "replay_start", "zone_file"),
    *("distance_unit", "time_unit", "crs"),
)


def read_instance_city(
    files: Mapping[str, Path], settings: CitySettings, notes: list[str]
) -> Draft:
    """Travel takes the straight distance over the speed, rounded up to a minute."""
    for key in _SETTLED_KEYS:
        if getattr(settings, key) is not None:
            raise InputError(f"`{key}` can't be set beside a {FORMAT}, whose files settle it.")
    instance = read_instance(files, settings.decimal)
    metres_a_minute = instance.parameters.meters_per_minute
    if settings.speed is not None:
        metres_a_minute = settings.speed / MILES["m"] / 60
    notes.append(
        f"Each restaurant, door and courier's start is a zone. Travel between them is straight, at "
        f"{metres_a_minute:,.0f} metres a minute, which `speed` changes, and rounded up to minutes."
    )
    metres = cdist(instance.points, instance.points)
    demand = np.zeros(metres.shape)
    demand[instance.restaurant, instance.door] = 1
    in_turn = instance.placed_minute.argsort(kind="stable")
    orders = TimedTrips(
        origin=instance.restaurant[in_turn],
        destination=instance.door[in_turn],
        minute=instance.placed_minute[in_turn],
        ready_minute=instance.ready_minute[in_turn],
    )
    return Draft(
        format=FORMAT,
        zone_ids=instance.place_names,
        distance=metres * MILES["m"],
        time=np.ceil(metres / metres_a_minute),
        demand=demand,
        coordinates=instance.points,
        units={"coordinates": "m", "time": "minute"},
        replay=Replay(instance.minutes, orders),
    )
