"""Scenario keys from TOML files and from `--set`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, did_you_mean
from scenarios.presets import PRESETS, names_preset, preset_keys
from scenarios.settings.key_types import CODE_KEYS
from scenarios.settings.layers import Layer, scenario_of_layers
from scenarios.settings.paths import from_folder
from scenarios.settings.scenario import FILE_KEYS, Scenario
from scenarios.settings.toml_files import parse_value as parse_value
from scenarios.settings.toml_files import read_toml as read_toml
from scenarios.settings.utility_tables import check_whole_tables

_OF_A_STUDY = {"scenario", "vary", "policies", "replications"}


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Keys from texts of the form KEY=VALUE."""
    keys = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not name:
            raise InputError(f"Expected KEY=VALUE, such as traffic=5, but got '{assignment}'.")
        try:
            value = parse_value(text)
        except InputError as error:
            raise InputError(f"The key '{name}': {error}") from None
        is_file_name = name in FILE_KEYS and not isinstance(value, str | list)  # Such as 2024.
        keys[name] = text if is_file_name else value
    return keys


def real_path(path: str | Path) -> Path:
    try:
        return Path(os.path.realpath(os.path.expanduser(path)))
    except ValueError:
        raise InputError(f"{os.fspath(path)!r} is no file's name.") from None


def allowed_code(value: Any, file: Path, plugins: Iterable[str | Path]) -> Any:
    """A value that `file` holds, or a list of them, refused if it is code that wasn't allowed."""
    if isinstance(value, list):
        return [allowed_code(item, file, plugins) for item in value]
    if not isinstance(value, str) or ".py:" not in value:
        return value
    stem, _, name_in_file = value.partition(".py:")
    code_file = os.path.expanduser(f"{stem}.py")
    allowed = set(map(real_path, plugins))
    for candidate in (file.parent / code_file, code_file):
        if real_path(candidate) in allowed:
            return f"{candidate}:{name_in_file}"
    raise InputError(
        f"{file} names the Python code '{value}'. If you trust it, allow it with "
        f"--plugin {file.parent / code_file}"
    )


def from_file(keys: Mapping[str, Any], file: Path, plugins: Iterable[str | Path]) -> dict[str, Any]:
    """Keys as a file gave them, with paths taken from its folder and named code checked."""
    plugins = list(plugins)
    settled = dict(keys)
    if keys.get("preset") in PRESETS:
        check_whole_tables(keys, preset_keys(keys["preset"]), f"{file}, beside its 'preset',")
    for name in settled.keys() & {*FILE_KEYS, "beliefs"}:
        settled[name] = from_folder(settled[name], file.parent)
    for name in settled.keys() & CODE_KEYS:
        settled[name] = allowed_code(settled[name], file, plugins)
    if isinstance(settled.get("segments"), list):
        settled["segments"] = [
            from_file(segment, file, plugins) if isinstance(segment, dict) else segment
            for segment in settled["segments"]
        ]
    return settled


def read_layer(
    path: str | Path, plugins: Iterable[str | Path], overrides: Mapping[str, Any]
) -> Layer:
    """A file's keys, or a preset's name. Code that `overrides` replace needn't be allowed."""
    if names_preset(path):
        return Layer({"preset": str(path)})
    path = Path(path)
    if not path.exists() and (hint := did_you_mean(str(path), PRESETS)):
        raise InputError(f"{path}: there is no such file or preset.{hint}")
    written = read_toml(path)
    if _OF_A_STUDY & written.keys():
        raise InputError(
            f"{path} looks like a study, which `menumatch sweep` runs. A scenario file holds "
            "only scenario keys, with no [scenario] heading."
        )
    in_force = {name: value for name, value in written.items() if name not in overrides}
    return Layer(written | from_file(in_force, path, plugins), path)


def read_scenario(
    paths: str | Path | Sequence[str | Path],
    plugins: Iterable[str | Path] = (),
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """The scenario in a TOML file or a preset, or in several that are laid over each other.

    Args:
        paths: Files, or presets' names.
        plugins: The only Python files whose code the files may name.
        overrides: Keys that go over them all.
    """
    plugins, overrides = list(plugins), overrides or {}
    paths = [paths] if isinstance(paths, str | Path) else paths
    return scenario_of_layers([read_layer(path, plugins, overrides) for path in paths], overrides)
