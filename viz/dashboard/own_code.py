"""The user's code that a scenario names. Nothing here loads any of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.settings.key_types import BUILT_IN_CHOICES, CODE_KEYS
from scenarios.settings.scenario import Scenario

_AFTER_THE_STEM = ".py:"
"""What parts the file from the name, in `file.py:Name`."""


def named_code(scenario: Scenario) -> list[tuple[str, Any]]:
    """Each class, rule or function of the scenario and its segments, with the key that names it."""
    named = []
    for table in (scenario, *scenario.segments):
        for key in CODE_KEYS:
            value = getattr(table, key, None)
            entries = value if isinstance(value, tuple) else [value]
            named += [(key, entry) for entry in entries if _is_code(entry)]
    return named


def code_files(scenario: Scenario) -> list[str]:
    """The whole paths of the Python files that it names."""
    files = set()
    for _, code in named_code(scenario):
        stem, is_in_file, _ = str(code).partition(_AFTER_THE_STEM)
        if is_in_file:
            files.add(_whole_path(stem))
    return sorted(files)


def with_whole_path(value: Any) -> Any:
    """A key's value, in which any `file.py:Name` holds from every folder."""
    if isinstance(value, list):
        return [with_whole_path(entry) for entry in value]
    stem, is_in_file, name = str(value).partition(_AFTER_THE_STEM)
    return f"{_whole_path(stem)}:{name}" if is_in_file else value


def _is_code(entry: Any) -> bool:
    return not isinstance(entry, Mapping | None) and entry not in BUILT_IN_CHOICES


def _whole_path(stem: str) -> str:
    return str(Path(f"{stem}.py").expanduser().resolve())
