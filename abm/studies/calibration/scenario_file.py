"""A calibrated scenario as a TOML file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from abm.plugins.scenario_code import own_code
from abm.studies.design.study import plain
from abm.studies.design.study_file import given_keys
from scenarios.errors import InputError
from scenarios.formats.in_memory import objects_folder
from scenarios.formats.parts import split_part
from scenarios.settings.key_types import CODE_KEYS
from scenarios.settings.paths import SEPARATOR, is_pattern, paths_in
from scenarios.settings.scenario import FILE_KEYS, Scenario


def check_can_be_saved(scenario: Scenario) -> None:
    """Raise `InputError` if the scenario holds what a file can't name."""
    advice = "so it can't be saved. Use the result's `scenario`, or give that part as a file."
    if any(own_code(scenario)):
        raise InputError(f"The scenario holds a class or a function of your own, {advice}")
    for key in FILE_KEYS:
        if str(objects_folder()) in (getattr(scenario, key) or ""):
            raise InputError(f"The scenario's '{key}' is a DataFrame or a graph, {advice}")


def as_toml(scenario: Scenario, folder: Path) -> str:
    """Every key that is set, for a file in this folder."""
    check_can_be_saved(scenario)
    given = plain(given_keys(scenario))
    in_order = {key: given[key] for key in Scenario.model_fields if key in given}
    return tomli_w.dumps(_for_file(in_order, folder))


def _for_file(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """With paths that start from the folder, and with the word that stands for None."""
    written: dict[str, Any] = {}
    for key, value in keys.items():
        if value is None:
            written[key] = "none"
        elif key == "segments":
            written[key] = [_for_file(segment, folder) for segment in value]
        elif key in FILE_KEYS:
            written[key] = SEPARATOR.join(_path_from(folder, path) for path in paths_in(value))
        else:
            written[key] = _code_from(folder, value) if key in CODE_KEYS else value
    return written


def _code_from(folder: Path, value: Any) -> Any:
    if isinstance(value, list):
        return [_code_from(folder, item) for item in value]
    if not isinstance(value, str) or ".py:" not in value:
        return value
    stem, _, name = value.partition(".py:")
    return f"{_path_from(folder, f'{stem}.py')}:{name}"


def _path_from(folder: Path, path: str) -> str:
    """A name, such as `town`, stays as it is. So does a path that is absolute."""
    names_files = is_pattern(path) or os.path.exists(split_part(Path(path))[0])
    if not names_files or os.path.isabs(os.path.expanduser(path)):
        return path
    return os.path.relpath(os.path.realpath(path), os.path.realpath(folder))
