"""The table `sources`, on where values come from, and how keys are laid over others."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from scenarios.settings.key_types import is_finite_number
from scenarios.settings.utility_tables import key_of, under_tables

_LONGEST_TEXT = 500


class SourceTexts(dict[str, str]):
    """A text for each of some keys. It can be hashed, as the scenario that holds it can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _check_sources(value: Any) -> SourceTexts:
    if not isinstance(value, Mapping):
        raise ValueError('should be a table such as {fee = "Our price list"}')
    texts = SourceTexts()
    for key, source in value.items():
        if isinstance(source, Mapping):  # TOML reads an unquoted utility.pay as a table in a table.
            texts |= {f"{key}.{attribute}": text for attribute, text in source.items()}
        else:
            texts[key] = source
    for name, text in texts.items():
        if not isinstance(text, str) or not 0 < len(text.strip()) <= _LONGEST_TEXT:
            raise ValueError(f"its '{name}' should be a text of up to {_LONGEST_TEXT} characters")
    return texts


ValueSources = Annotated[Any, PlainValidator(_check_sources)]


def overlaid(keys: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`overrides` laid over `keys`. A value that they change loses its source."""
    merged = {**under_tables(keys, overrides), **overrides}
    try:
        sources = _check_sources(keys.get("sources"))
        added = _check_sources(overrides.get("sources", {}))
    except ValueError:
        return merged  # There are no sources to keep, or the scenario will say what is wrong.
    kept = {name: text for name, text in sources.items() if not _changes(name, keys, overrides)}
    return {**merged, "sources": kept | added}


def _changes(name: str, keys: Mapping[str, Any], overrides: Mapping[str, Any]) -> bool:
    """Whether `overrides` change the key or the table's entry that a source is about."""
    key = key_of(name)
    if name == key:
        touched = [override for override in overrides if key_of(override) == key]
    else:
        touched = [name] if name in overrides or key in overrides else []
    return any(_comparable(overrides, changed) != _comparable(keys, changed) for changed in touched)


def _comparable(keys: Mapping[str, Any], name: str) -> str:
    """A key's or an entry's value as text, since some, such as a DataFrame, can't be compared."""
    key, _, attribute = name.partition(".")
    value = keys.get(name, keys.get(key))
    if attribute and name not in keys and isinstance(value, Mapping):
        value = value.get(attribute)
    items = value if isinstance(value, list | tuple) else [value]
    return repr([float(item) if is_finite_number(item) else item for item in items])
