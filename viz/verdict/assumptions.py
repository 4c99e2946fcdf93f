"""The values that an answer rests on, in words, and grouped by where they come from."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import reduce
from pathlib import PurePath
from typing import Any, NamedTuple

from abm.studies.design.assumptions import (
    ALWAYS,
    BELIEFS,
    MADE_UP,
    by_weight,
    entry,
    is_number,
    merged,
)
from abm.studies.design.study import plain
from abm.studies.storage.manifest import Manifest, ValueEntry
from scenarios.notes import is_warning
from scenarios.settings.city_keys import BUILT_IN
from scenarios.settings.declaration import Unit
from scenarios.settings.scenario import DECLARATIONS, FILE_KEYS, Scenario
from scenarios.settings.utility_tables import attribute_in_words
from viz.units import Units
from viz.verdict.explanations import explanations
from viz.verdict.wording import listed

SOURCES = {
    "assumed": "Assumed by default",
    "preset": "Assumed by the preset (made up)",
    "set": "Set by you, with no source given",
    "cited": "With a source",
    "data": "From data",
    "varied": "Varied",
}
_YES_OR_NO = {"true": "yes", "false": "no"}
_LONGEST_VALUE = 70
_NUMBER = r"\d[\d.e-]*"


class Value(NamedTuple):
    """One value, as text."""

    key: str
    meaning: str
    """A few words. It is empty for a key that this release doesn't know."""
    value: str
    note: str


def by_source(values: Iterable[ValueEntry]) -> dict[str, list[Value]]:
    """The values under the headings of `SOURCES`, without the headings that have none.

    The text of a source is left out, as it is long.
    """
    groups: dict[str, list[Value]] = {heading: [] for heading in SOURCES.values()}
    for value in values:
        key, source, note = value["key"], value["source"], value["note"]
        if source == "cited" or (source == "preset" and note == MADE_UP):  # The heading says it.
            note = ""
        groups[SOURCES[source]].append(Value(key, _meaning(key), _text_of(value), note))
    return {heading: group for heading, group in groups.items() if group}


def for_readers(values: Sequence[ValueEntry], units: Units) -> dict[str, list[Value]]:
    """`by_source`, in everyday terms: money, percentages, "3 to 5", and what a weight comes to."""
    explained = explanations(values, units)

    def worded(value: Value) -> Value:
        note = "; ".join(filter(None, [explained.get(value.key), value.note]))
        return value._replace(value=_in_its_unit(value, units), note=note)

    return {heading: [*map(worded, group)] for heading, group in by_source(values).items()}


def value_lines(values: Iterable[ValueEntry], notes: Iterable[str] = ()) -> list[str]:
    """A sentence for each source, as in "Assumed by default: periods=9, acceptance=0.3.".

    If the notes hold warnings, the first sentence points back to them.
    """
    lines = [
        f"{heading}: {', '.join(map(_assignment, group))}."
        for heading, group in by_source(values).items()
    ]
    if any(map(is_warning, notes)):
        lines.insert(0, "Inputs that are in doubt. See the warnings at the top.")
    return lines


def day_length(values: Iterable[ValueEntry]) -> str:
    """As in "30 minutes". It is empty if periods have no length, or if days differ in theirs."""
    given = {value["key"]: value["value"] for value in values}
    periods, period_minutes = given.get("periods"), given.get("period_minutes")
    if not isinstance(periods, int | float) or not isinstance(period_minutes, int | float):
        return ""
    minutes = periods * period_minutes
    length = "1 minute" if minutes == 1 else f"{minutes:,g} minutes"
    if is_number(warm_up := given.get("warm_up_minutes", 0)) and warm_up:
        return f"{length} ({minutes - warm_up:,g} after the warm-up)"
    return length


def value_text(value: Any) -> str:
    """Short, with a number rounded to 4 digits."""
    if isinstance(value, list) and all(isinstance(item, dict) and "name" in item for item in value):
        return listed([*map(_segment_text, value)])
    if isinstance(value, float):
        value = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    if value is not None and not isinstance(value, str):
        value = json.dumps(_without_points(value), ensure_ascii=False, separators=(",", ":"))
    text = value or ""
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 3]}..."


def study_values(manifest: Manifest) -> list[ValueEntry]:
    """A study's values, also from a folder that was written before they were stored."""
    if "values" in manifest:
        return manifest["values"]
    values = _from_keys(manifest["scenario"])
    for factor in manifest["vary"]:
        values += reduce(merged, (_from_keys(level["keys"]) for level in factor["levels"]))
    return values


def _without_points(value: Any) -> Any:
    """[2.0, 6.0] as [2, 6]."""
    if isinstance(value, list):
        return [*map(_without_points, value)]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _meaning(name: str) -> str:
    if name == BELIEFS:
        return "The platform's beliefs"
    key, _, attribute = name.partition(".")
    if (declared := DECLARATIONS.get(key)) is None:
        return ""
    if attribute:
        return declared.weight_label.format(attribute_in_words(key, attribute))
    return declared.label


def _in_its_unit(value: Value, units: Units) -> str:
    text = value.value
    match DECLARATIONS[value.key].unit if value.key in DECLARATIONS else None:
        case Unit.SHARE:
            return re.sub(_NUMBER, lambda share: f"{100 * float(share[0]):g}%", text)
        case Unit.MONEY if text[-1:].isdigit():
            return f"{text} {units.currency}".rstrip()
        case Unit.PERIODS | Unit.MINUTES:
            return re.sub(rf"\[({_NUMBER}),({_NUMBER})]", _range_in_words, text)
    return _YES_OR_NO.get(text, text)


def _range_in_words(ends: re.Match[str]) -> str:
    least, most = ends.groups()
    return least if least == most else f"{least} to {most}"


def _assignment(value: Value) -> str:
    text = f"{value.key}={value.value}" if value.value else value.key
    return f"{text} ({value.note})" if value.note else text


def _segment_text(segment: dict[str, Any]) -> str:
    values = (entry(key, value, "set") for key, value in segment.items() if key != "name")
    assignments = (
        f"{weight['key']}={value_text(weight['value'])}"
        for value in values
        for weight in by_weight(value)
        if weight["value"] is not None
    )
    return f"{segment['name']} ({', '.join(assignments)})"


def _text_of(value: ValueEntry) -> str:
    """The value, or for a varied one "1 to 5" or "logit or rational"."""
    is_varied = value["source"] == "varied" and isinstance(value["value"], list)
    levels = value["value"] if is_varied else [value["value"]]
    if value["key"] in FILE_KEYS:
        levels = [path and PurePath(str(path)).name for path in levels]
    if not is_varied:
        return value_text(levels[0])
    texts = [value_text(level) or "unset" for level in levels]
    return (" to " if all(map(is_number, levels)) else " or ").join(texts)


def _from_keys(keys: dict[str, Any]) -> list[ValueEntry]:
    """Keys alone tell neither the derived numbers, nor whether a default was set on purpose."""
    values = []
    for key, value in keys.items():
        field = Scenario.model_fields.get(key)
        if field is None or value != plain(field.default):
            values.append(entry(key, value, "data" if key in FILE_KEYS else "set"))
        elif key in ALWAYS:
            note = MADE_UP if value == BUILT_IN else DECLARATIONS[key].rule
            values.append(entry(key, value, "assumed", note))
    return values
