"""Which indicators a table shows, going by how each is declared."""

from collections.abc import Iterable

import pandas as pd

from abm.records.indicators import INDICATORS
from abm.studies.storage.columns import LAST, indicator_columns
from viz.units import Units

OF_THE_BOUND = ("upper_bound", "gap")
_BESIDE_REVENUE = ("revenue", *OF_THE_BOUND)
"""These are read together, and come first."""
_OF_SEGMENTS = ("matched_share", "supplier_wait", "unhappiness")
_OF_SEGMENTS_ON_SHIFTS = ("trips", "pay_per_online_hour", "idle_share")


def headlines(runs: pd.DataFrame, units: Units) -> list[str]:
    """The indicators whose changes are shown unless others are asked for."""
    columns = indicator_columns(runs.columns)
    revenue, *others = _shown("headline", units)
    pay = ["supplier_pay"] if units.paid and not units.working_day else []
    return _present([revenue, *pay, *others, *users_own(columns, units)], runs)


def hourly_headlines(hours: pd.DataFrame, units: Units) -> list[str]:
    """The columns of a working day's hours that it is judged by."""
    return [name for name in _shown("headline", units) if name in hours]


def rows_of_means(runs: pd.DataFrame, units: Units, several_days: bool = False) -> list[str]:
    """The indicators in a short table of means."""
    columns = indicator_columns(runs.columns)
    rows = [*_shown("headline", units), *_shown("always", units)]
    rows.sort(key=lambda name: name not in _BESIDE_REVENUE)
    if units.priced:
        rows += _shown("with money", units)
    if units.bonuses:
        rows.append("bonuses")  # That none were worth paying is a result too.
    rows += [name for name in _shown("unless 0", units) if name in columns and runs[name].max() > 0]
    if several_days:
        rows.append("participation")
    return _present([*rows, *users_own(columns, units), *of_segments(columns, units)], runs)


def of_segments(columns: Iterable[str], units: Units, also: Iterable[str] = ()) -> list[str]:
    """The columns that tell most about each segment of suppliers, and those of `also`."""
    wanted = {*(_OF_SEGMENTS_ON_SHIFTS if units.working_day else _OF_SEGMENTS), *also}
    return [name for name in columns if "." in name and name.rpartition(".")[2] in wanted]


def users_own(columns: Iterable[str], units: Units) -> list[str]:
    """Those of the indicators that the scenario's `indicators` key added."""
    return [name for name in columns if units.declared(name) is None and name not in LAST]


def in_minutes(indicators: Iterable[str], runs: pd.DataFrame) -> list[str]:
    """The indicators, with each wait in minutes if all the runs that have it say so too."""
    twins = {declared.replaces: name for name, declared in INDICATORS.items() if declared.replaces}

    def swapped(column: str) -> str:
        segment, dot, name = column.rpartition(".")
        twin = segment + dot + twins.get(name, name)
        known = twin in runs and column in runs and runs[twin].count() >= runs[column].count() > 0
        return twin if known else column

    return [*dict.fromkeys(map(swapped, indicators))]


def _shown(when: str, units: Units) -> list[str]:
    return [name for name, declared in units.indicators.items() if declared.shown == when]


def _present(indicators: Iterable[str], runs: pd.DataFrame) -> list[str]:
    columns = indicator_columns(runs.columns)
    return [name for name in in_minutes(indicators, runs) if name in columns]
