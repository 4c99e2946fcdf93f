"""Scenario keys from TOML files and from `--set`."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, did_you_mean
from scenarios.presets import PRESETS, names_preset, preset_keys
from scenarios.settings.key_types import CODE_KEYS
from scenarios.settings.paths import from_folder
from scenarios.settings.scenario import FILE_KEYS, Scenario
from scenarios.settings.toml_files import read_toml as read_toml
from scenarios.settings.utility_tables import check_whole_tables
from scenarios.settings.value_sources import overlaid


def parse_value(text: str) -> Any:
    """A TOML value, or else the bare words as a string."""
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()
    return parsed["value"] if len(parsed) == 1 else text.strip()


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Keys from texts of the form KEY=VALUE."""
    keys = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not name:
            raise InputError(f"Expected KEY=VALUE, such as traffic=5, but got '{assignment}'.")
        value = parse_value(text)
        keys[name] = text if name in FILE_KEYS and not isinstance(value, str | list) else value
    return keys


def real_path(path: str | Path) -> Path:
    try:
        return Path(os.path.realpath(os.path.expanduser(path)))
    except ValueError:
        raise InputError(f"{os.fspath(path)!r} is no file's name.") from None


def allowed_code(name: Any, file: Path, plugins: Iterable[str | Path]) -> Any:
    """What `file` names, or a list of such, refused if it is code that wasn't allowed."""
    if isinstance(name, list):
        return [allowed_code(own, file, plugins) for own in name]
    if not isinstance(name, str) or ".py:" not in name:
        return name
    stem, _, rest = name.partition(".py:")
    allowed, named = set(map(real_path, plugins)), os.path.expanduser(f"{stem}.py")
    for source in (file.parent / named, named):
        if real_path(source) in allowed:
            return f"{source}:{rest}"
    raise InputError(
        f"{file} names the Python code '{name}'. If you trust it, allow it with "
        f"--plugin {file.parent / named}"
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


def read_scenario(
    path: str | Path,
    plugins: Iterable[str | Path] = (),
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """The scenario in a TOML file, or a preset. It may name classes only in the `plugins` files."""
    if names_preset(path):
        return Scenario.of({"preset": str(path), **(overrides or {})})
    path = Path(path)
    if not path.exists() and (hint := did_you_mean(str(path), PRESETS)):
        raise InputError(f"{path}: there is no such file or preset.{hint}")
    written, overrides = read_toml(path), overrides or {}
    if {"scenario", "vary", "policies", "replications"} & set(written):
        raise InputError(
            f"{path} looks like a study, which `menumatch sweep` runs. A scenario file holds "
            "only scenario keys, with no [scenario] heading."
        )
    keys = from_file({k: v for k, v in written.items() if k not in overrides}, path, plugins)
    try:
        return Scenario.of(overlaid({**written, **keys}, overrides))
    except InputError as error:
        source = f"{path}, with the keys set beside it" if overrides else path
        raise InputError(f"{source}: {error}") from None
