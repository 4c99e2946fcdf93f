"""The tables `[vary]` and `[ranges]` of a study, checked against each other and `[scenario]`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from abm.records.indicators import INDICATORS
from abm.studies.design.ranges import Range, checked_range
from abm.studies.design.study import Level, label_of
from abm.studies.storage.columns import RESERVED, column_of
from scenarios.errors import InputError, unknown
from scenarios.settings.giving_way import with_preset
from scenarios.settings.scenario import LATER_KEYS, Scenario
from scenarios.settings.utility_tables import ENTRIES, TABLE_KEYS, TABLES, check_whole_tables

Keys = Mapping[str, Any]
Factors = Mapping[str, Sequence[Level]]
SHORTHANDS = ("preset", "beliefs")
"""Keys that stand for several others, and that a finished scenario doesn't hold."""
KEYS = (*Scenario.model_fields, *SHORTHANDS)


def factors_of(vary: Keys) -> dict[str, list[Level]]:
    """Each factor's levels, by the name of its column.

    Raises:
        InputError: If an entry is neither a key with a list, nor a table of named levels.
    """
    factors = {}
    for name, values in _dotted("vary", vary):
        is_key = (name in KEYS or name in ENTRIES) and not _borrows_a_later_name(name, values)
        levels = _listed_levels(name, values) if is_key else _named_levels(name, values)
        labels = [level.label for level in levels]
        if len(set(labels)) < len(labels):
            twice = next(label for label in labels if labels.count(label) > 1)
            raise InputError(
                f"Under [vary], '{name}' has {twice} twice. To tell two values apart, "
                "name them in a table such as [vary.case]."
            )
        factors[column_of(name)] = levels
    return factors


def ranges_of(table: Keys) -> dict[str, Range]:
    """Each key's range. Raises `InputError` for an unknown key, or for ends that it can't have."""
    ranges = {}
    for key, ends in _dotted("ranges", table):
        if key not in KEYS and key not in ENTRIES:
            raise InputError(f"Under [ranges]: {_unknown(key)}")
        ranges[key] = checked_range(key, ends)
    return ranges


def check_clashes(
    factors: Factors, ranges: Mapping[str, Range], scenario: Keys, overrides: Keys
) -> None:
    """Raise `InputError` if a varied key is set twice. Only named levels override `scenario`."""
    setter = dict.fromkeys(overrides, "a key given beside the study")
    groups = [(f"the factor '{name}'", keys_of(levels)) for name, levels in factors.items()]
    for owner, keys in [*groups, ("[ranges]", [*ranges])]:
        for key in keys:
            if key in setter:
                raise InputError(f"'{key}' is varied, and also set by {setter[key]}.")
            setter[key] = owner
    for key in (*scenario, *overrides):
        table, dot, _ = str(key).partition(".")
        if dot and any(table in keys for _, keys in groups):
            raise InputError(f"All of '{table}' is varied, so '{key}' can't be set beside it.")
    if shared := ranges.keys() & factors.keys():
        raise _needs_another_name(min(shared))
    for key in scenario:
        if key in ranges or _lists_values_of(key, factors.get(column_of(key), ())):
            raise InputError(f"'{key}' is varied, and also set by [scenario].")


def check_named_levels(factors: Factors, scenario: Keys) -> None:
    """Raise `InputError` where a file's named level may mean one weight or the whole table."""
    for name, levels in factors.items():
        if _lists_values_of(name, levels):
            continue
        for level in levels:
            preset = {"preset": level.keys["preset"]} if "preset" in level.keys else {}
            underneath = with_preset({**scenario, **preset})
            check_whole_tables(level.keys, underneath, f"Under [vary.{name}], '{level.label}'")


def keys_of(levels: Sequence[Level]) -> list[str]:
    """The keys that any of a factor's levels sets."""
    return [*dict.fromkeys(key for level in levels for key in level.keys)]


def _borrows_a_later_name(name: str, entry: Any) -> bool:
    """Whether these are named levels under a name that was free until a release made it a key."""
    is_table = isinstance(entry, Mapping) and len(entry) > 0
    return (
        name in LATER_KEYS
        and is_table
        and all(isinstance(keys, Mapping) for keys in entry.values())
    )


def _lists_values_of(key: str, levels: Sequence[Level]) -> bool:
    """As against named levels, even if they go by the key's name."""
    return bool(levels) and not levels[0].named and key in levels[0].keys


def _needs_another_name(name: str) -> InputError:
    return InputError(f"[vary.{name}] needs another name: one word that no column has yet.")


def _dotted(heading: str, table: Keys) -> Iterator[tuple[str, Any]]:
    """A table's entries, with those of `utility = { pay = … }` under names like "utility.pay"."""
    for name, entry in table.items():
        has_weights = name in TABLE_KEYS and isinstance(entry, Mapping) and len(entry) > 0
        if not has_weights or _borrows_a_later_name(name, entry):
            yield str(name), entry
            continue
        for attribute, values in entry.items():
            if (dotted := f"{name}.{attribute}") in table:
                raise InputError(f"Under [{heading}], '{dotted}' is given twice.")
            yield dotted, values


def _unknown(key: str) -> str:
    table, dot, attribute = key.partition(".")
    if dot and table in TABLE_KEYS:
        return unknown("attribute", attribute, TABLES[table])
    return unknown("key", key, (*KEYS, *ENTRIES) if dot else KEYS)


def _listed_levels(key: str, values: Any) -> list[Level]:
    listed = isinstance(values, Sequence | np.ndarray) and not isinstance(values, str)
    if not listed or not len(values):
        raise InputError(f"Under [vary], '{key}' should be a list of values, not {values!r}.")
    return [Level(label_of(value), {key: value}) for value in values]


def _named_levels(name: str, levels: Any) -> list[Level]:
    table, dot, _ = name.partition(".")
    if not isinstance(levels, Mapping) or not levels or (dot and table in TABLE_KEYS):
        raise InputError(f"Under [vary]: {_unknown(name)}")
    taken = {*RESERVED, *INDICATORS, *map(column_of, KEYS)}.difference(LATER_KEYS)
    if not name.isidentifier() or name in taken:
        raise _needs_another_name(name)
    for label, keys in levels.items():
        if not isinstance(keys, Mapping):
            raise InputError(
                f"Under [vary.{name}], '{label}' should be a table of scenario keys, "
                f"such as {{ suppliers = 90, requests = 108 }}, not {keys!r}."
            )
    return [Level(str(label), keys, named=True) for label, keys in levels.items()]
