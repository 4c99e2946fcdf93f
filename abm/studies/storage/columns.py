"""The tables of a folder of results, and which of their columns are indicators.

Those differ between studies, with the market's segments and money and with the user's own
indicators. So they are known by their place, and not by a list of names.
"""

from collections.abc import Hashable, Iterable

from abm.records.indicators import INDICATORS

SERIES = {"days": "day", "hours": "hour"}
"""The tables that give a run's indicators step by step, each with the column that counts its steps.

Each has a field of its name in `RunResult`, `Outcome`, `Comparison` and `Results`.
"""
WITHOUT_FACTORS = ("hours", "zones", "records")
"""These have columns such as `requests`, which a factor may be called too. `setting` stands in."""
FRAMES = ("runs", *SERIES, "zones", "failures")
"""The tables that are read whole. The records may be too large for that."""
TABLES = tuple(f"{name}.csv" for name in (*FRAMES, "records"))
TIMINGS = ("policy_seconds", "simulation_seconds")
LAST = (*TIMINGS, "unproven_samples")
"""The columns that end a row of `runs.csv`."""
RESERVED = (
    *("setting", "policy", "oracle", "seed", "error", "day", *LAST),
    *("against", "seeds", "indicator", "mean", "change", "low", "high", "p_value", "p_holm"),
)
"""Names that the result tables use for themselves."""


def column_of(key: str) -> str:
    """The column of a varied key. `fares` is an indicator too, so that key's is `fares_key`."""
    return f"{key}_key" if key in INDICATORS else key


def indicator_columns(columns: Iterable[Hashable]) -> list[str]:
    """The indicators among the columns of a table of runs or of days: those after `seed`."""
    names = list(map(str, columns))
    return [name for name in names[names.index("seed") + 1 :] if name not in ("day", *LAST)]
