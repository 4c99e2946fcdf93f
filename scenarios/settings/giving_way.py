"""A preset's keys give way to the user's, also where they would only contradict them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from scenarios.presets import preset_keys
from scenarios.settings.city_keys import TOWN, CitySettings, replayed_keys
from scenarios.settings.declaration import Needs, keys_that_need
from scenarios.settings.key_types import means_unset
from scenarios.settings.own_day import own_day
from scenarios.settings.utility_tables import HOMEWARD_LENGTHS, SUPPLIER_TABLES, TABLE_KEYS, key_of
from scenarios.settings.value_sources import overlaid
from scenarios.settings.working_day_keys import WorkingDayKeys

_ALTERNATIVES = (("online", "shifts"), ("request_patience", "request_patience_minutes"))
"""Pairs of keys that say one thing in two ways."""
_OF_THE_TOWN = tuple(key for key in CitySettings.model_fields if key.startswith("town_"))
_ONLY_WITH_SHIFTS = keys_that_need(WorkingDayKeys, Needs.SHIFTS)
_OF_THE_PAPER = keys_that_need(WorkingDayKeys, Needs.PAPER_UTILITY)
_ONLY_WITHOUT_SHIFTS = (
    *keys_that_need(WorkingDayKeys, Needs.NO_SHIFTS),
    *_OF_THE_PAPER,
    *(f"{table}.{length}" for table in SUPPLIER_TABLES for length in HOMEWARD_LENGTHS),
)


def with_preset(keys: Any) -> Any:
    """The keys, with those of the preset that they name underneath.

    Raises:
        InputError: If there is no such preset.
    """
    if not isinstance(keys, Mapping) or "preset" not in keys:
        return keys
    chosen = dict(keys)
    preset = chosen.pop("preset")
    if preset is None:
        return chosen
    return overlaid(giving_way(preset_keys(preset), chosen), chosen)


def giving_way(
    keys: Mapping[str, Any], chosen: Mapping[str, Any], only: Collection[str] | None = None
) -> dict[str, Any]:
    """`keys`, less the keys, weights and sources that `chosen` leaves no place for.

    Args:
        keys: Those that `chosen` is about to be laid over.
        chosen: The user's.
        only: The keys and dotted names that may give way. Unset, all of them.
    """
    displaced = {name for name in _displaced(keys, chosen) if only is None or name in only}
    kept = {name: value for name, value in keys.items() if name not in displaced}
    for name in displaced:
        key, _, attribute = name.partition(".")
        if attribute and isinstance(table := kept.get(key), Mapping) and attribute in table:
            kept[key] = {other: weight for other, weight in table.items() if other != attribute}
    if displaced and isinstance(sources := kept.get("sources"), Mapping):
        kept["sources"] = {
            name: text for name, text in sources.items() if not {name, key_of(name)} & displaced
        }
    return kept


def keys_left_to_city(city_keys: Mapping[str, Any], chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keys of a city's own day that the `chosen` ones neither set nor rule out."""
    taken = {*chosen, *_contradicted(city_keys, chosen)}
    return {name: value for name, value in city_keys.items() if name not in taken}


def left_unchosen(names: Collection[str], chosen: Collection[str]) -> frozenset[str]:
    """Those of a preset's keys and dotted names that the `chosen` names don't touch."""
    touched = {*chosen, *map(key_of, chosen)}
    return frozenset(name for name in names if name not in touched and key_of(name) not in chosen)


def names_in_preset(preset: str | None) -> list[str]:
    """A preset's keys, and the dotted names of its weights."""
    keys = {} if preset is None else preset_keys(preset)
    weights = [f"{key}.{attribute}" for key in TABLE_KEYS for attribute in keys.get(key, ())]
    return [*keys, *weights]


def _displaced(keys: Mapping[str, Any], chosen: Mapping[str, Any]) -> Iterator[str]:
    """Whoever chooses a city with a day of its own chooses that day's keys."""
    if (day := own_day(chosen)) is not None:
        yield from (*day.keys, *replayed_keys(requests=True, suppliers=False), "demand_spread")
        chosen = {**keys_left_to_city(day.keys, chosen), **chosen}
    yield from _contradicted(keys, chosen)


def _contradicted(keys: Mapping[str, Any], chosen: Mapping[str, Any]) -> Iterator[str]:
    def is_chosen(key: str) -> bool:
        return _has_value(chosen.get(key))

    for first, second in _ALTERNATIVES:
        if is_chosen(first):
            yield second
        if is_chosen(second):
            yield first
    if is_chosen("replay_start"):
        yield from replayed_keys(requests=True, suppliers=is_chosen("supplier_log"))
        yield "demand_spread"
    if is_chosen("city") and not (isinstance(chosen["city"], str) and chosen["city"] == TOWN):
        yield from _OF_THE_TOWN
    if is_chosen("demand"):
        yield "town_ride_miles"
    if is_chosen("utility"):
        yield from _OF_THE_PAPER
    together = {**keys, **chosen}
    is_working_day = _has_value(together.get("online")) or _has_value(together.get("shifts"))
    yield from _ONLY_WITHOUT_SHIFTS if is_working_day else _ONLY_WITH_SHIFTS


def _has_value(value: Any) -> bool:
    return not means_unset(value) and not (isinstance(value, str) and not value)
