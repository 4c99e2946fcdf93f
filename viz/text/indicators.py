"""Indicators as the rows of a text table, grouped by whom they concern."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from abm.records.indicators import INDICATORS
from abm.studies.storage.columns import LAST
from viz.blocks import Table
from viz.numbers import number
from viz.style import MONEY

_DAYS_SHOWN = 8


def row_title(column: str, currency: str) -> str:
    """An indicator's name without its segment, and with its unit if the name doesn't tell it."""
    name = column.rpartition(".")[2]
    unit = "%" if name == "gap" else currency if name in MONEY else ""
    return f"{name} ({unit})" if unit else name


def grouped(
    cells: Mapping[str, Sequence[str]], currency: str, several_days: bool
) -> list[list[str]]:
    """A row for each column's cells, under headings for the parties, segments and the rest.

    A user's own indicator is a function of a whole run, so over several days it is not per day.
    """
    yours = "yours, per run (not per day)" if several_days else "yours"
    groups: dict[str, list[list[str]]] = {}
    for column, figures in cells.items():
        row = [f"  {row_title(column, currency)}", *figures]
        groups.setdefault(_group(column, yours), []).append(row)
    return [row for heading, members in groups.items() for row in ([heading], *members)]


def users_own(columns: Iterable[str]) -> list[str]:
    """Those of the indicators that the scenario's `indicators` key added."""
    return [name for name in columns if name.rpartition(".")[2] not in (*INDICATORS, *LAST)]


def day_table(days: pd.DataFrame, names: Mapping[str, str], currency: str) -> Table:
    """Mean participation and revenue on some days, evenly spread."""
    last = int(days["day"].max())
    shown = sorted({1 + (last - 1) * step // (_DAYS_SHOWN - 1) for step in range(_DAYS_SHOWN)})
    rows = []
    for name in ("participation", "revenue"):
        means = days.groupby(["day", "policy"])[name].mean()
        rows.append([row_title(name, currency)])
        rows += [
            [f"  day {day}", *(number(means[day, label], scale=means.max()) for label in names)]
            for day in shown
        ]
    return Table(["", *names.values()], rows, caption="Day by day")


def _group(column: str, yours: str) -> str:
    segment, _, name = column.rpartition(".")
    if segment:
        return f"segment {segment}"
    if name in INDICATORS:
        return INDICATORS[name].side
    return "computing" if name in LAST else yours
