"""What the platform knows of the suppliers or the requests that are present."""

from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np

from platform_policies.core.parallel import Floats, Ints

UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class MarketSide:
    """One side of the market, as read-only arrays of equal length."""

    id: Ints
    origin: Ints
    """Positions of zones, as `destination` is."""
    destination: Ints
    age: Ints
    """Periods waited so far: 0 on arrival."""
    segment: Ints
    """The position of a supplier's segment, or -1 where the platform doesn't know it."""
    fare: Floats = field(default_factory=lambda: np.empty(0))
    """A request's own fare, or NaN. `MarketView.fares` fills in the others."""

    def __post_init__(self) -> None:
        if not len(self.fare):
            object.__setattr__(self, "fare", np.full(len(self.id), np.nan))
        for name in _COLUMNS:
            column = np.array(getattr(self, name), np.float64 if name == "fare" else np.int64)
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    def __len__(self) -> int:
        return len(self.id)

    def at(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, name)[rows] for name in _COLUMNS))

    def joined(self, other: Self) -> Self:
        return type(self)(
            *(np.concatenate([getattr(self, name), getattr(other, name)]) for name in _COLUMNS)
        )


_COLUMNS = [column.name for column in fields(MarketSide)]
