"""The table `fitted`: the offers that a utility table was estimated from."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from scenarios.errors import unknown
from scenarios.settings.key_types import is_finite_number
from scenarios.settings.utility_tables import LENGTHS

PAY_MARGIN = "pay_margin"
"""How far the 95% interval of the weight of pay reaches below its estimate."""
LARGEST_MENU = "largest_menu"
FORCED_CHOICE = "forced_choice"
"""True if the log's suppliers had no way to say no."""
_FARE_RATES = ("fee", "fare_per_mile", "fare_per_minute")
RATES = (*_FARE_RATES, "pay_base", "pay_share", "pay_per_mile", "pay_per_minute", "pickup_cost")
_ATTRIBUTES = ("pay", *LENGTHS)
_ENTRIES = (*_ATTRIBUTES, LARGEST_MENU, FORCED_CHOICE, PAY_MARGIN, *RATES)


class FittedTable(dict[str, Any]):
    """The least and the most of some attributes in a log, and a `pay_margin` or the log's rates.

    Any entry may be absent, as `largest_menu` is from files that earlier releases wrote.
    """

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The entries that are attributes."""
        return {name: ends for name, ends in self.items() if name in _ATTRIBUTES}

    @property
    def rates(self) -> dict[str, float]:
        """The scenario keys that set pay in a log which didn't show what pay does."""
        return {name: rate for name, rate in self.items() if name in RATES}


def _check(value: Any) -> FittedTable:
    if not isinstance(value, Mapping):
        raise ValueError("should be a table such as {pickup_minutes = [0, 15]}")
    return FittedTable({name: _checked_entry(name, entry) for name, entry in value.items()})


def _checked_entry(name: str, entry: Any) -> float | tuple[float, ...]:
    if name not in _ENTRIES:
        raise ValueError(unknown("attribute", str(name), _ENTRIES))
    if name in _ATTRIBUTES:
        is_pair = isinstance(entry, list | tuple) and len(entry) == 2
        if not is_pair or not all(map(is_finite_number, entry)) or entry[0] > entry[1]:
            raise ValueError(f"its '{name}' should be [least, most]")
        return tuple(map(float, entry))
    if name == FORCED_CHOICE:
        if not isinstance(entry, bool):
            raise ValueError(f"its '{name}' should be true or false")
        return entry
    if name == LARGEST_MENU:
        if not is_finite_number(entry) or entry < 1 or entry % 1:
            raise ValueError(f"its '{name}' should be a whole number, 1 or more")
        return int(entry)
    if not is_finite_number(entry) or entry < 0:
        raise ValueError(f"its '{name}' should be a number, 0 or more")
    return float(entry)


Fitted = Annotated[Any, PlainValidator(_check)]
