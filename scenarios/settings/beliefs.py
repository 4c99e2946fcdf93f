"""`beliefs`: another scenario, whose suppliers the platform takes this one's to be."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.presets import names_preset
from scenarios.settings.key_types import means_unset
from scenarios.settings.money_keys import MoneyKeys
from scenarios.settings.toml_files import read_toml
from scenarios.settings.utility_tables import key_of
from scenarios.settings.value_sources import overlaid

_IF_LEFT_OUT = {
    "utility_spread": {},
    "choice": "logit",
    "temperature": 1.0,
    "noise": 0.0,
    "no_response": 0.0,
    "no_response_growth": 0.0,
    "fitted": {},
}
"""What a scenario means by leaving a key out. A belief that was left unset would be the truth."""
BELIEVED = tuple(f"believed_{key}" for key in ("utility", *_IF_LEFT_OUT))
"""The keys that `beliefs` stands for."""


def with_beliefs(keys: Mapping[str, Any], scenario_class: type[MoneyKeys]) -> Mapping[str, Any]:
    """The keys, with `beliefs` replaced by the `believed_` keys that it stands for.

    Args:
        keys: Their `beliefs` is a file's path, a preset, a scenario, its keys, or a fit.
        scenario_class: Checks the other scenario.

    Raises:
        InputError: If the other scenario can't be read or has no single utility table, or a
            believed table is set too.
    """
    chosen = dict(keys)
    source = chosen.pop("beliefs", None)
    if means_unset(source):
        return chosen
    for key in ("believed_utility", "believed_utility_spread"):
        if chosen.get(key) is not None:
            raise InputError(f"'beliefs' and '{key}' both say what the platform believes. Set one.")
    other = _scenario_in(getattr(source, "scenario", source), scenario_class)
    if other.segments or not isinstance(other.utility, Mapping):
        raise InputError(
            "'beliefs' needs a scenario with one [utility] table for all suppliers, such as the "
            "file that `menumatch fit` writes."
        )
    return overlaid(_as_beliefs(other, chosen.get("believed_choice", other.choice)), chosen)


def _as_beliefs(other: MoneyKeys, believed_choice: Any) -> dict[str, Any]:
    """The other scenario's suppliers as `believed_` keys, with the sources of their values."""
    values = {"utility": other.utility}
    for key, if_left_out in _IF_LEFT_OUT.items():
        value = getattr(other, key)
        values[key] = if_left_out if value is None else value
    if believed_choice != "logit":
        del values["temperature"]
    believed = {f"believed_{key}": value for key, value in values.items()}
    texts = getattr(other, "sources", None) or {}
    if sources := {f"believed_{name}": texts[name] for name in texts if key_of(name) in values}:
        believed["sources"] = sources
    return believed


def _scenario_in(source: Any, scenario_class: type[MoneyKeys]) -> MoneyKeys:
    if isinstance(source, scenario_class):
        return source
    if isinstance(source, Mapping):
        keys, where = source, "'beliefs'"
    elif isinstance(source, str) and names_preset(source):
        keys, where = {"preset": source}, "'beliefs'"
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        keys, where = read_toml(path), f"{path}, which 'beliefs' names"
    else:
        raise InputError(f"'beliefs' is {source!r:.60}: expected the path of a scenario file.")
    # Its own beliefs have no part here, and may name this very file.
    without_beliefs = {str(key): value for key, value in keys.items() if key != "beliefs"}
    try:
        return scenario_class(**without_beliefs)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
