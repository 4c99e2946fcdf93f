"""GMNS's `config.csv`, which states the network's units and its coordinate system."""

from pathlib import Path

import numpy as np

from scenarios.cities import units
from scenarios.errors import InputError
from scenarios.formats.gmns.columns import open_table
from scenarios.formats.tables.layout import squash
from scenarios.settings.city_keys import CitySettings

_CONFIG = {name: (name,) for name in ("dataset_name", "long_length", "speed", "crs")}


def read_config(path: Path | None, settings: CitySettings) -> dict[str, str]:
    """Its one row, with units by their names here. One that the user set needn't be known."""
    if path is None:
        return {}
    table = open_table(path, _CONFIG, settings, limit=1000)
    if len(table) != 1 or not table.columns:
        raise InputError(
            f"{path} should have a header with `long_length` and `speed`, and one row."
        )
    config = {name: table.text(name)[0] for name in table.columns if not table.blank(name)[0]}
    speed = squash(config.get("speed", ""))
    known = {
        "long_length": units.unit_in(config.get("long_length", ""), units.MILES),
        "speed": next((unit for unit in units.MPH if speed in units.SPELLINGS[unit].split()), None),
    }
    for name, setting in (("long_length", settings.distance_unit), ("speed", settings.speed_unit)):
        if name in config and known[name] is None and setting is None:
            valid = ", ".join(units.MPH if name == "speed" else units.MILES)
            table.refuse(np.array([True]), name, f"one of {valid}")
        config[name] = known[name] or ""
    return {name: value for name, value in config.items() if value}
