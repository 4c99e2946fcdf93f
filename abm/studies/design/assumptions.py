"""The values that a market's results rest on, derived defaults included, and their sources."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from abm.studies.design.study import plain
from abm.studies.storage.manifest import ValueEntry
from scenarios.cities.city import City
from scenarios.cities.units import DEFAULT_MPH
from scenarios.market.market import Market
from scenarios.presets import PRESETS, preset_keys
from scenarios.settings.declaration import Needs, always, keys_that_need
from scenarios.settings.scenario import DECLARATIONS, Scenario
from scenarios.settings.utility_tables import TABLE_KEYS, key_of

ALWAYS = tuple(key for key, declared in DECLARATIONS.items() if declared.listed_if is always)
"""Keys that shape the paper's market. Most others are listed only if they are set."""
BELIEFS = "believed_*"
"""Stands for all the keys that would set the platform's beliefs apart from the truth."""
MADE_UP = "made up"
"""The note on a built-in city."""
LOG_FARES = "fares = 'log' takes the fares from the trip log"
_DEFAULTS = "paper"
"""The preset that only repeats the defaults."""
_MOST_KEPT = 6
"""Of a varied key's values that aren't numbers. More wouldn't fit on a line."""
_ROWS_FOR_SPEED = 50
"""Of a city's tables: enough to tell that all trips have one speed, and quick in any city."""
_WITHOUT_SHIFTS = keys_that_need(Scenario, Needs.NO_SHIFTS, Needs.PAPER_UTILITY)
_WITH_SHIFTS = keys_that_need(Scenario, Needs.SHIFTS)


def values_of(market: Market) -> list[ValueEntry]:
    """An entry for each key that shapes the market's days, and for each weight of a table."""
    scenario = market.scenario
    worked_out = (*_derived(market), *_of_the_city(market), *_beliefs(scenario))
    by_key = {value["key"]: value for value in (*_as_given(scenario), *worked_out)}
    idle = {key for key, declared in DECLARATIONS.items() if not declared.changes_figures}
    idle |= unused_keys(market).keys()
    values = [
        weight
        for key, value in by_key.items()
        if key not in idle
        for weight in by_weight(value)
        if weight["value"] not in (None, [])
    ]
    sources = scenario.sources or {}
    if scenario.has_money:
        values = _with_preset_marked(values, sources)
    return [_with_source(value, sources) for value in values]


def by_weight(value: ValueEntry) -> list[ValueEntry]:
    """A table of weights as an entry for each, under its dotted name. Other values stay whole."""
    key, table = value["key"], value["value"]
    if key not in TABLE_KEYS or not isinstance(table, Mapping):
        return [value]
    return [entry(f"{key}.{name}", weight, value["source"]) for name, weight in table.items()]


def entry(key: str, value: Any, source: Any, note: str = "") -> ValueEntry:
    """One value, as a manifest stores it."""
    return {"key": key, "value": value, "source": source, "note": note}


def merged(known: Sequence[ValueEntry], more: Sequence[ValueEntry]) -> list[ValueEntry]:
    """The values of several settings.

    One that differs between them is `varied`, and holds a list: the least and the most of its
    numbers, or else its first few values. It keeps a note that they all share, such as the rule by
    which it follows another key.
    """
    tables = [{value["key"]: value for value in values} for values in (known, more) if values]
    together = []
    for key in dict.fromkeys(key for table in tables for key in table):
        seen = [value for table in tables for value in _values_in(table, key)]
        distinct = [value for index, value in enumerate(seen) if value not in seen[:index]]
        if len(distinct) == 1:
            together.append(next(table[key] for table in tables if key in table))
            continue
        are_numbers = all(map(is_number, distinct))
        kept = [min(distinct), max(distinct)] if are_numbers else distinct[:_MOST_KEPT]
        notes = {table[key]["note"] if key in table else "" for table in tables}
        together.append(entry(key, kept, "varied", notes.pop() if len(notes) == 1 else ""))
    return together


def is_number(value: Any) -> bool:
    """Whether this is a number, which true and false are not."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def unused_keys(market: Market) -> dict[str, str]:
    """The keys that have no effect on this market, each with the reason."""
    scenario, unused = market.scenario, {}
    if market.city.traffic is None:
        unused["traffic"] = "the city has no link volumes"
    if scenario.has_utility:
        unused |= dict.fromkeys(("acceptance", "heterogeneity"), "'utility' is set")
    if scenario.is_working_day:
        unused |= dict.fromkeys(_WITHOUT_SHIFTS, "drivers work shifts")
    else:
        unused |= dict.fromkeys(_WITH_SHIFTS, "neither 'online' nor 'shifts' is set")
    if scenario.takes_first_offer:
        of_tastes = ["noise", "temperature", "redraw_preferences"]
        if "choice" not in scenario.code_unknown_to_platform:
            of_tastes.append("choice")
        unused |= dict.fromkeys(of_tastes, "drivers without a 'utility' take the first offer")
    if scenario.request_patience_minutes is not None:
        unused["request_patience"] = "'request_patience_minutes' is set"
    if scenario.fares == "log":
        unused |= dict.fromkeys(("fee", "fare_per_mile", "fare_per_minute"), LOG_FARES)
    return unused | dict.fromkeys(scenario.keys_of_every_segment, "every segment has its own")


def _values_in(table: Mapping[str, ValueEntry], key: str) -> list[Any]:
    if key not in table:
        field = Scenario.model_fields.get(key)
        return [None if field is None else plain(field.default)]
    value = table[key]
    return list(value["value"]) if value["source"] == "varied" else [value["value"]]


def _as_given(scenario: Scenario) -> Iterator[ValueEntry]:
    """The keys that are set, and those whose defaults have an effect."""
    for key in dict.fromkeys([*ALWAYS, *DECLARATIONS]):
        listed_if = DECLARATIONS[key].listed_if
        if key in scenario.model_fields_set:
            yield entry(key, plain(getattr(scenario, key)), "set")
        elif listed_if is not None and listed_if(scenario):
            yield entry(key, plain(getattr(scenario, key)), "assumed")


def _derived(market: Market) -> Iterator[ValueEntry]:
    """What the run itself made of unset keys, and of the file of shifts."""
    scenario, traits = market.scenario, market.traits
    if scenario.fee is None:
        yield entry("fee", float(market.fee), "assumed", DECLARATIONS["fee"].rule)
    for key, in_force in (("noise", traits.noise), ("temperature", traits.temperature)):
        pairs = zip(scenario.by_segment(key), in_force.tolist(), strict=True)
        numbers = {number for given, number in pairs if given is None}
        if key == "temperature":
            numbers.discard(0)  # It stands for a choice that isn't logit.
        if numbers:
            rule = "" if scenario.has_utility else DECLARATIONS[key].rule
            yield entry(key, numbers.pop() if len(numbers) == 1 else "by segment", "assumed", rule)
    if scenario.is_working_day and scenario.reoffer is None:
        yield entry("reoffer", scenario.reoffers, "assumed")
    if scenario.takes_first_offer:
        yield entry("utility", "none", "assumed", "drivers take the first offer")
    if scenario.shifts is not None:
        yield entry("shifts", str(scenario.shifts), "data")


def _beliefs(scenario: Scenario) -> Iterator[ValueEntry]:
    """What the platform believes, where no `believed_` key says it."""
    if unknown_code := scenario.code_unknown_to_platform:
        note = f"the platform doesn't know your {' or '.join(unknown_code)}"
        yield entry(BELIEFS, "built-in behaviour", "assumed", note)
    elif not any(scenario.is_changed(key) for key in DECLARATIONS if key.startswith("believed_")):
        yield entry(BELIEFS, "correct", "assumed")


def _of_the_city(market: Market) -> Iterator[ValueEntry]:
    scenario, city = market.scenario, market.city
    if city.format == "built-in":
        yield entry("city", city.name, "assumed", MADE_UP)
    else:
        yield entry("city", city.name, "data", f"{len(city.zone_ids):,} zones")
        if scenario.traffic != 1:
            source = "set" if "traffic" in scenario.model_fields_set else "assumed"
            yield entry("traffic", scenario.traffic, source, "multiplies your files' link volumes")
        if scenario.speed is None and (mph := _only_speed(city)):
            source = "assumed" if mph == DEFAULT_MPH else "data"
            yield entry("speed", mph, source, "the same for every trip")
    for key in filter(scenario.is_changed, scenario.keys_from_city):
        # The files give no fares.
        yield entry(key, plain(getattr(scenario, key)), "assumed" if key == "fee" else "data")
    if scenario.fares == "log":
        yield entry("fares", "log", "data", "the trip log's own")
    if (replay := city.replay) is not None:
        counts = {"periods": market.periods, "requests": len(replay.requests.minute)}
        if replay.suppliers is not None:
            counts["suppliers"] = len(replay.suppliers.minute)
        yield from (entry(key, count, "data", "the replayed log") for key, count in counts.items())


def _only_speed(city: City) -> float | None:
    """In miles an hour, if times are in proportion to distances, as where files lack either."""
    for rows in (1, _ROWS_FOR_SPEED):  # One row settles it for most cities, and every run asks.
        miles, minutes = city.distance[:rows], city.time[:rows]
        moving = np.isfinite(minutes) & (minutes > 0)
        speeds = 60 * miles[moving] / minutes[moving]
        if not np.allclose(speeds, speeds[:1]):
            return None
    return round(float(speeds[0]), 6) if len(speeds) else None


def _with_preset_marked(values: list[ValueEntry], sources: Mapping[str, str]) -> list[ValueEntry]:
    """Mark the values that are still a preset's own, since those are made up."""
    # Presets share some values and sources, so the one with the most in common is taken.
    candidates = [_kept_from(name, values, sources) for name in PRESETS if name != _DEFAULTS]
    kept = max(candidates, key=len)
    return [{**value, "source": "preset"} if value["key"] in kept else value for value in values]


def _kept_from(preset: str, values: list[ValueEntry], sources: Mapping[str, str]) -> set[str]:
    """The names of the values that are the preset's, or none if the scenario doesn't stem from it.

    That is told by content, so that a copy of the preset's file counts too: the scenario has most
    of its values, or one of its texts on sources.
    """
    keys = preset_keys(preset)
    shares_a_source = set(keys.pop("sources").values()) & set(sources.values())
    of_preset = {
        weight["key"]: weight["value"]
        for key, value in keys.items()
        for weight in by_weight(entry(key, value, "set"))
    }
    named = (value for value in values if value["source"] == "set" or value["note"] == MADE_UP)
    kept = {value["key"] for value in named if of_preset.get(value["key"]) == value["value"]}
    return kept if shares_a_source or len(kept) > len(of_preset) / 2 else set()


def _with_source(value: ValueEntry, sources: Mapping[str, str]) -> ValueEntry:
    """A table's source covers its weights."""
    key = value["key"]
    text = sources.get(key) or sources.get(key_of(key))
    if text is None or value["source"] == "data":
        return value
    return entry(key, value["value"], "cited", text)
