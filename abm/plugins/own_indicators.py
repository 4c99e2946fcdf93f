"""A user's own indicators: functions of a run's records."""

import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from abm.plugins.user_code import FileCode, users_fault
from abm.records.indicators import INDICATORS, Values
from scenarios.errors import InputError
from scenarios.settings.first_keys import FIRST_KEYS

_OTHER_COLUMNS = {
    *INDICATORS,
    *FIRST_KEYS,
    *("policy", "oracle", "seed", "run_seed", "setting", "point", "day", "period", "error"),
    *("policy_seconds", "simulation_seconds", "unproven_samples"),
}
"""Names of the other columns that a run's row may have."""


class OwnIndicators:
    """The functions of a scenario's `indicators`, by the names of their columns."""

    def __init__(self, sources: Iterable[Any] = ()) -> None:
        self._functions: dict[str, Callable[[pd.DataFrame], Any]] = {}
        for source in sources:
            from_file = isinstance(source, FileCode)
            name = source.code.name if from_file else getattr(source, "__name__", "")
            if not name.isidentifier():
                raise InputError(
                    "Each of the 'indicators' needs a name for its column: write it with def."
                )
            if name in _OTHER_COLUMNS or name in self._functions:
                raise InputError(f"The indicator '{name}' has another column's name. Rename it.")
            function = source.code.function(**source.options) if from_file else source
            self._functions[name] = function

    @property
    def names(self) -> list[str]:
        return list(self._functions)

    def of(self, records: Callable[[], pd.DataFrame]) -> Values:
        """Each indicator's value. The records are made only if there is an indicator."""
        if not self._functions:
            return {}
        table = records()
        return {name: self._value(name, table.copy()) for name in self._functions}

    def _value(self, name: str, records: pd.DataFrame) -> float | None:
        with users_fault(f"The indicator '{name}'"):
            value = self._functions[name](records)
        if value is None or value is pd.NA:
            return None
        if not isinstance(value, Real | np.bool_) or math.isinf(value):
            shown = value if isinstance(value, Real) else f"a {type(value).__name__}"
            raise InputError(f"The indicator '{name}' returned {shown}. Expected a number or None.")
        return None if math.isnan(value) else float(value)
