"""From runs on paired days to means and changes."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from abm.records.indicators import Indicator
from abm.records.working_day_indicators import WORKING_DAY_INDICATORS, declared_indicators
from abm.studies.statistics.paired import Change, pooled_change
from abm.studies.storage.columns import RESERVED, TIMINGS, indicator_columns


def declared_in(table: pd.DataFrame, column: str) -> Indicator | None:
    """The built-in indicator in a column of runs, days or hours. A user's own is None.

    Only a working day's tables have all of its indicators. Elsewhere, those names are free.
    """
    working_day = WORKING_DAY_INDICATORS.keys() <= set(table.columns)
    return declared_indicators(working_day).get(column.rpartition(".")[2])


def never_negative(table: pd.DataFrame, column: str) -> bool:
    """A user's own indicator might be negative, whatever the table shows."""
    built_in = column in TIMINGS or declared_in(table, column) is not None
    return built_in and column in table and not (table[column] < 0).any()


def measures_in(runs: pd.DataFrame) -> list[str]:
    """The indicators of a table of runs, the user's own among them, and its timings."""
    names = [name for name in indicator_columns(runs.columns) if name not in RESERVED]
    return [*names, *(name for name in TIMINGS if name in runs)]


def runs_frame(runs: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """`run` objects as rows, with NaN for a missing indicator."""
    table = pd.DataFrame(list(runs))
    names = indicator_columns(table.columns) if len(table) else []
    missing = [name for name in names if table[name].dtype == object]
    return table.astype(dict.fromkeys(missing, float))


def failure_notes(runs: int) -> list[str]:
    note = (
        f"Failed runs: {runs:,}. Means leave them out, and so may rest on different days for "
        "different policies. Changes use only the days that both have."
    )
    return [note] if runs else []


def unproven_notes(samples: int) -> list[str]:
    note = f"Samples not proven optimal: {samples:,}. Results may depend on the machine's speed."
    return [note] if samples else []


def summarise(runs: pd.DataFrame, against: str | None = None) -> pd.DataFrame:
    """A row per policy and indicator: the mean, and the change against a policy, or the first.

    Several settings are pooled.
    """
    policy_of_run, policies = pd.factorize(runs["policy"])
    seed_of_run, seeds = pd.factorize(runs["seed"])
    setting_of_run, settings = pd.factorize(
        runs["setting"] if "setting" in runs else seed_of_run * 0
    )
    oracle = dict(zip(runs["policy"], runs["oracle"], strict=True))
    if against is None and len(policies):
        against = policies[0]
    rows: dict[str, list[tuple[Any, ...]]] = {policy: [] for policy in policies}
    for indicator in measures_in(runs) if len(runs) else ():
        values = np.full((len(policies), len(settings), len(seeds)), np.nan)
        values[policy_of_run, setting_of_run, seed_of_run] = runs[indicator].to_numpy(float)
        has_floor = never_negative(runs, indicator)
        tables = dict(zip(policies, values, strict=True))
        for policy, table in tables.items():
            known = np.isfinite(table)
            change = Change(None, None, None, None, days=int(known.any(axis=0).sum()))
            # If every run of the baseline failed, there are no changes.
            if policy != against and against in tables:
                change = pooled_change(table, tables[against])
                change = change.floored() if has_floor else change
            mean = table[known].mean() if known.any() else None
            rows[policy].append((policy, bool(oracle[policy]), indicator, mean, *change))
    columns = ["policy", "oracle", "indicator", "mean", *Change._fields]
    summary = pd.DataFrame([*chain(*rows.values())], columns=columns)
    return summary.astype(dict.fromkeys(["mean", "change", "low", "high", "p_value"], float))
