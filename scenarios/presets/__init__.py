"""Ready scenarios. Each is a TOML file in this folder, whose first line says what it is."""

import copy
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, unknown

PRESETS = ("paper", "ride-hailing", "crowd-delivery", "working-day", "meal-delivery")
_parsed = cache(tomllib.loads)


def preset_text(name: object) -> str:
    """A preset as a commented scenario file.

    Raises:
        InputError: If there is no preset of that name.
    """
    if name not in PRESETS:
        raise InputError(unknown("preset", str(name), PRESETS))
    return Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8")


def preset_keys(name: object) -> dict[str, Any]:
    """A preset's scenario keys."""
    return copy.deepcopy(_parsed(preset_text(name)))


def preset_summary(name: str) -> str:
    """One sentence on what a preset is."""
    return preset_text(name).partition("\n")[0].removeprefix("# ")


def names_preset(path: str | Path) -> bool:
    """Whether this stands for a preset. A file of the same name comes first."""
    return str(path) in PRESETS and not Path(path).is_file()
