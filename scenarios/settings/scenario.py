"""A scenario: all the keys that describe a market, checked together."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import ValidationError, model_validator

from scenarios.errors import InputError, explain, unknown
from scenarios.settings.beliefs import BELIEVED, with_beliefs
from scenarios.settings.contradictions import check_options
from scenarios.settings.declaration import declarations, key, path_keys
from scenarios.settings.first_keys import FIRST_KEYS
from scenarios.settings.giving_way import (
    giving_way,
    keys_left_to_city,
    left_unchosen,
    names_in_preset,
    with_preset,
)
from scenarios.settings.key_types import plain_values
from scenarios.settings.market_keys import MOST_PERIODS
from scenarios.settings.own_day import own_day
from scenarios.settings.segment import Segment
from scenarios.settings.utility_tables import key_of, with_entries
from scenarios.settings.value_sources import ValueSources, overlaid
from scenarios.settings.working_day_keys import WorkingDayKeys

__all__ = ["DECLARATIONS", "FILE_KEYS", "LATER_KEYS", "MOST_PERIODS", "Scenario", "Segment"]

_SHARE_TOLERANCE = 1e-3
"""Three segments may each have a share of 0.333."""
_FROM_PRESET = "_from_preset"
"""Where a scenario keeps the names that only its preset set. It is beside the fields, and no
private attribute, so that a preset equals a copy of its file."""
_FROM_CITY = "_from_city"
"""Likewise for its city's own day, with the keys that it supplied."""


class Scenario(WorkingDayKeys):
    """A description of a market: city, volumes, money and behaviour.

    Args:
        **keys: Scenario keys. A dotted name, such as "utility.pay", sets one entry of a table.
            `preset` names a ready scenario, which gives every key that isn't set here.
            `beliefs` is a scenario, its file or a fit, whose suppliers the platform believes in.

    Raises:
        InputError: If a key is unknown, out of range, or contradicts another.
    """

    sources: ValueSources | None = key(
        None,
        "Where values come from: a text for each of some keys, for reports.",
        label="Sources",
        changes_figures=False,
    )

    __iter__ = None  # type: ignore[assignment]  # mesa.batch_run sweeps whatever is iterable.

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**with_beliefs(with_preset(keys), type(self)))
        except ValidationError as error:
            raise InputError(_in_words(error)) from None
        vars(self)[_FROM_PRESET] = left_unchosen(names_in_preset(keys.get("preset")), keys)

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Self:
        """A scenario from a table of keys."""
        return cls(**{str(name): value for name, value in keys.items()})

    def given(self) -> dict[str, Any]:
        """The keys that were set, as plain values."""
        return self.model_dump(exclude_unset=True)

    @property
    def keys_from_city(self) -> tuple[str, ...]:
        """The keys that weren't set, and that a city with a day of its own has supplied."""
        return tuple(vars(self)[_FROM_CITY].keys) if self.has_own_day else ()

    @property
    def has_own_day(self) -> bool:
        """Whether the city's files describe the whole day."""
        return _FROM_CITY in vars(self)

    @property
    def day_minutes(self) -> float:
        """The length of a day: the city's own, if it has one."""
        return vars(self)[_FROM_CITY].minutes if self.has_own_day else super().day_minutes

    def stored_keys(self) -> list[str]:
        """The keys that a manifest lists. A new key leaves those that don't use it as they were."""
        # A default that was set in place of the city's value is a change too.
        listed = {*FIRST_KEYS, *(self.model_fields_set if self.has_own_day else ())}
        return [name for name in DECLARATIONS if name in listed or self.is_changed(name)]

    def replace(self, **keys: Any) -> Self:
        """A copy with some keys changed.

        Args:
            **keys: Scenario keys, or dotted names such as "utility.pay".

        Raises:
            InputError: If a key is unknown, out of range, or contradicts another.
        """
        if not keys:
            return self
        from_preset = vars(self).get(_FROM_PRESET, frozenset())
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        kept = giving_way(kept, keys, only=from_preset)
        if "beliefs" in keys:
            kept = overlaid(kept, dict.fromkeys(BELIEVED))  # The old beliefs lose their sources.
            kept = {name: value for name, value in kept.items() if name not in BELIEVED}
        changed = self.of(overlaid(kept, keys))
        vars(changed)[_FROM_PRESET] = left_unchosen(from_preset, keys)
        return changed

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As `replace`. Pydantic's own method checks nothing, and would ignore a misspelt key."""
        return super().model_copy(deep=deep).replace(**(update or {}))

    @model_validator(mode="before")
    @classmethod
    def _plain(cls, keys: Any) -> Any:
        return with_entries(plain_values(keys, cls))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_segments()
        self._derive_defaults()
        check_options(self)
        for name in map(key_of, self.sources or ()):
            if name not in DECLARATIONS:
                raise ValueError(f"Under 'sources': {unknown('key', name, DECLARATIONS)}")
        return self

    def _check_segments(self) -> None:
        names = [segment.name for segment in self.segments]
        if len(set(names)) < len(names):
            raise ValueError("Two of the 'segments' have the same name")
        total = sum(segment.share for segment in self.segments)
        if self.segments and not np.isclose(total, 1, atol=_SHARE_TOLERANCE):
            raise ValueError(f"The shares of the 'segments' add up to {total:g}, not to 1")

    def _derive_defaults(self) -> None:
        """These follow other keys. They don't count as set, so a copy derives them anew."""
        self._take_keys_from_city()
        if self.has_utility and "choice" not in self.model_fields_set:
            vars(self)["choice"] = "logit"
        if self.fee is None and self.has_other_fares:
            vars(self)["fee"] = 0.0

    def _take_keys_from_city(self) -> None:
        chosen = {name: getattr(self, name) for name in self.model_fields_set}
        if (day := own_day(chosen)) is None:
            return
        if self.demand_spread:
            raise ValueError("'demand_spread' can't hold when the city settles every request")
        if self.arrivals == "poisson":
            raise ValueError("arrivals = 'poisson' can't hold when the city settles every request")
        supplied = keys_left_to_city(day.keys, chosen)
        if "request_patience_minutes" in supplied and chosen.get("max_door_minutes"):
            supplied["request_patience_minutes"] = (self.max_door_minutes,) * 2
        vars(self).update(supplied)
        vars(self)[_FROM_CITY] = day._replace(keys=supplied)


DECLARATIONS = declarations(Scenario)
"""Each key's label, unit, plausible range and so on."""
FILE_KEYS = path_keys(Scenario)
"""The keys that may hold a path: the city's, and `shifts`."""
LATER_KEYS = tuple(name for name in DECLARATIONS if name not in FIRST_KEYS)
"""A user's factor or indicator may have one of these names, and then keeps it."""


def _in_words(error: ValidationError) -> str:
    match error.errors()[0]["loc"]:
        case "segments", int(index), *_:
            fault = explain(error, "segment key", Segment.model_fields, depth=2)
            return f"Segment {index + 1} of the 'segments': {fault}"
    return explain(error, "key", [*DECLARATIONS, "beliefs"])
