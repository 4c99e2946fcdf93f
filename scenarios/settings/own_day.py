"""A city whose files describe a whole day. It supplies every key of that day that isn't set."""

import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.formats.meal_instances.files import instance_files
from scenarios.formats.parts import on_disk

_MARKS = ("point", "comma")
_FARE = 10.0
"""An instance gives no fares."""
_NOT_IN_AN_INSTANCE = {
    **dict.fromkeys(("fare_per_mile", "fare_per_minute", "pay_per_mile", "pay_per_minute"), 0.0),
    **dict.fromkeys(("pay_share", "pickup_cost", "pickup_overhead_minutes"), 0.0),
    "intrazonal": False,
    "preparation_minutes": None,
}
"""They are named so that a preset's values give way."""


class OwnDay(NamedTuple):
    """A day whose requests are replayed."""

    minutes: float
    keys: Mapping[str, Any]
    """Each value is as a scenario holds it once it is checked."""


def own_day(keys: Mapping[str, Any]) -> OwnDay | None:
    """The day of the `city` among these keys, which need not have been checked yet.

    Raises:
        InputError: If the city has a day of its own, but its files can't be used.
    """
    city, decimal = keys.get("city"), keys.get("decimal")
    if isinstance(city, list | tuple) and len(city) == 1:
        (city,) = city
    if not isinstance(city, str | os.PathLike):
        return None
    if (files := instance_files(Path(os.path.expanduser(city)))) is None:
        return None
    seen = (on_disk(path).stat() for path in files.values())
    stamps = tuple((file.st_ino, file.st_size, file.st_ctime_ns) for file in seen)
    return _of_instance(tuple(files.items()), decimal if decimal in _MARKS else None, stamps)


@lru_cache(maxsize=256)
def _of_instance(files: tuple[tuple[str, Path], ...], decimal: Any, stamps: Any) -> OwnDay:
    """The `stamps` only tell the cache when a file has changed."""
    from scenarios.formats.meal_instances.instance import read_instance  # It is slow to load.

    instance = read_instance(dict(files), decimal)
    parameters = instance.parameters
    keys = {
        "shifts": str(dict(files)["couriers"]),
        "strict_shifts": True,
        "period_minutes": 1.0,
        "boarding_minutes": parameters.pickup_service_minutes,
        "dropoff_minutes": parameters.dropoff_service_minutes,
        "max_door_minutes": parameters.maximum_click_to_door,
        "request_patience_minutes": (parameters.maximum_click_to_door,) * 2,
        "fee": _FARE,
        "pay_base": parameters.pay_per_order,
        "min_pay_per_hour": parameters.guaranteed_pay_per_hour,
    }
    return OwnDay(instance.minutes, keys | _NOT_IN_AN_INSTANCE)
