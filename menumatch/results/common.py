"""What the results share."""

from dataclasses import fields
from typing import Any

import pandas as pd

from scenarios.errors import InputError, unknown
from viz.units import Units


def fields_of(result: Any) -> dict[str, Any]:
    """A dataclass's fields, to make its subclass from. `asdict` would copy every table."""
    return {field.name: getattr(result, field.name) for field in fields(result)}


def check_by_hour(name: str, hours: pd.DataFrame, units: Units) -> None:
    """Raise `InputError` unless the indicator can be drawn by hour."""
    if not len(hours):
        raise InputError("Only a working day has hours. Set `online` or `shifts` to get one.")
    if name not in (known := [column for column in hours.columns if column in units.indicators]):
        raise InputError(unknown("hourly indicator", str(name), known))


def check_indicator(name: str, summary: pd.DataFrame) -> None:
    """Raise `InputError` unless the summary has the indicator."""
    if name not in (known := summary["indicator"].unique().tolist()):
        raise InputError(unknown("indicator", str(name), known))
