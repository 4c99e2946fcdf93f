"""What the platform knows of the suppliers or the requests that are present."""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, Self

import numpy as np

from platform_policies.core.parallel import Floats, Ints

UNKNOWN = -1
_NOT_GIVEN: Any = ()
_IF_NOT_GIVEN = {
    "fare": np.nan,
    "driver": UNKNOWN,
    "shift_end": np.inf,
    "booked_minute": np.nan,
    "ready_minute": np.nan,
    "quote_minutes": np.nan,
    "multiplier": 1.0,
    "orders": 1,
    "ride_miles": np.nan,
    "ride_minutes": np.nan,
    "latest_pickup": np.inf,
}


@dataclass(frozen=True, eq=False)
class MarketSide:
    """One side of the market, as read-only arrays of equal length."""

    id: Ints
    origin: Ints
    """Positions of zones, as `destination` is."""
    destination: Ints
    age: Ints
    """Periods waited so far: 0 on arrival, and after a trip."""
    segment: Ints
    """The position of a supplier's segment, or -1 where the platform doesn't know it."""
    fare: Floats = _NOT_GIVEN
    """A request's own fare, or NaN. `MarketView.fares` fills in the others."""
    driver: Ints = _NOT_GIVEN
    """The same number in every stay of a supplier."""
    shift_end: Floats = _NOT_GIVEN
    """The minute at which a supplier's shift ends."""
    booked_minute: Floats = _NOT_GIVEN
    """When a request was made."""
    ready_minute: Floats = _NOT_GIVEN
    """When it can be picked up."""
    quote_minutes: Floats = _NOT_GIVEN
    """The wait that its rider was quoted."""
    multiplier: Floats = _NOT_GIVEN
    """The price multiplier that is part of its fare."""
    orders: Ints = _NOT_GIVEN
    """More than 1 for a bundle, whose `destination` is its last drop-off."""
    ride_miles: Floats = _NOT_GIVEN
    """Of a bundle's whole route, as `ride_minutes` is, or NaN for the straight way."""
    ride_minutes: Floats = _NOT_GIVEN
    latest_pickup: Floats = _NOT_GIVEN
    """The last minute at which it may be picked up, for its drop-offs to be in time."""

    def __post_init__(self) -> None:
        columns = vars(self)
        for name, number_type in _COLUMNS.items():
            if len(columns[name]) or name not in _IF_NOT_GIVEN:
                columns[name] = np.array(columns[name], number_type)
                columns[name].setflags(write=False)
            else:
                columns[name] = _filled(name, len(self.id))

    def __len__(self) -> int:
        return len(self.id)

    def at(self, rows: Ints) -> Self:
        return type(self)(**{name: getattr(self, name)[rows] for name in _COLUMNS})

    def joined(self, other: Self) -> Self:
        return type(self)(
            **{name: np.append(getattr(self, name), getattr(other, name)) for name in _COLUMNS}
        )


_COLUMNS = {
    column.name: np.int64 if column.type is Ints else np.float64 for column in fields(MarketSide)
}


@lru_cache(maxsize=4096)
def _filled(name: str, size: int) -> Any:
    """A column that wasn't given: one read-only number, seen `size` times."""
    return np.broadcast_to(np.array(_IF_NOT_GIVEN[name], _COLUMNS[name]), size)
