"""The forms in which the Python functions take a scenario and a folder."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from menumatch.endings import warn_of_folder_named_as_file
from menumatch.misplaced import refuse_misplaced
from scenarios.errors import InputError
from scenarios.settings.files import read_layer
from scenarios.settings.layers import Layer, scenario_of_layers
from scenarios.settings.scenario import Scenario

PathLike = str | os.PathLike[str]
OneScenario = Scenario | Mapping[str, Any] | PathLike
"""A scenario, a table of its keys, a TOML file or a preset's name."""
ScenarioLike = OneScenario | Sequence[OneScenario] | None
"""One of those, several to lay over each other in order, or None for the defaults."""
Plugins = PathLike | Iterable[PathLike]
"""The Python files whose classes a scenario or study file may name."""


def as_folder(out: PathLike) -> Path:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"'out' is {out!r}: expected the path of a folder.")
    folder = Path(os.path.expanduser(out))
    warn_of_folder_named_as_file(folder)
    return folder


def as_files(plugins: Plugins) -> list[Path]:
    return [*map(Path, [plugins] if isinstance(plugins, str | os.PathLike) else plugins)]


def as_scenario(scenario: ScenarioLike, keys: Mapping[str, Any], plugins: Plugins = ()) -> Scenario:
    """`keys` override the scenario's."""
    if scenario is None:
        return Scenario.of(keys)
    if isinstance(scenario, Scenario):
        return scenario.replace(**keys)
    files = as_files(plugins)
    if not isinstance(scenario, list | tuple):
        return scenario_of_layers([_as_layer(scenario, files, keys)], keys)
    if not scenario or any(hasattr(item, "menus") for item in scenario):
        raise InputError(f"{_no_scenario(scenario)} Give a list of policies as `policies`.")
    return scenario_of_layers([_as_layer(item, files, keys) for item in scenario], keys)


def _as_layer(scenario: object, plugins: list[Path], overrides: Mapping[str, Any]) -> Layer:
    if isinstance(scenario, Scenario):
        return Layer({name: getattr(scenario, name) for name in scenario.model_fields_set})
    if isinstance(scenario, Mapping):
        return Layer(scenario)
    if isinstance(scenario, str | os.PathLike):
        refuse_misplaced(scenario)
        return read_layer(os.fspath(scenario), plugins, overrides)
    if type(scenario).__name__.endswith(("DataFrame", "Graph")):
        raise InputError(f"A {type(scenario).__name__} is no scenario. Give it as `city=`.")
    raise InputError(_no_scenario(scenario))


def _no_scenario(value: object) -> str:
    return f"Expected a Scenario, a table of keys or a file's path, not {value!r}."
