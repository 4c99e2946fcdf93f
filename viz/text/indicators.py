"""Indicators as the rows of a text table, grouped by whom they concern."""

from collections.abc import Mapping, Sequence

import pandas as pd

from abm.studies.storage.columns import LAST
from viz.blocks import Table
from viz.numbers import number
from viz.units import Units

_DAYS_SHOWN = 8


def row_title(column: str, units: Units) -> str:
    """An indicator's name without its segment, and with its unit if the name doesn't tell it."""
    name, declared = column.rpartition(".")[2], units.declared(column)
    unit = {"money": units.currency, "percent": "%"}.get(declared.unit) if declared else None
    return f"{name} ({unit})" if unit else name


def grouped(
    cells: Mapping[str, Sequence[str]], units: Units, several_days: bool
) -> list[list[str]]:
    """A row for each column's cells, under headings for the parties, segments and the rest."""
    groups: dict[str, list[list[str]]] = {}
    for column, figures in cells.items():
        row = [f"  {row_title(column, units)}", *figures]
        groups.setdefault(_heading(column, units, several_days), []).append(row)
    return [row for heading, members in groups.items() for row in ([heading], *members)]


def day_table(days: pd.DataFrame, names: Mapping[str, str], units: Units) -> Table:
    """Mean participation and revenue on some days, evenly spread."""
    last = int(days["day"].max())
    shown = sorted({1 + (last - 1) * step // (_DAYS_SHOWN - 1) for step in range(_DAYS_SHOWN)})
    rows = []
    for name in ("participation", "revenue"):
        means = days.groupby(["day", "policy"])[name].mean()
        rows.append([row_title(name, units)])
        rows += [
            [f"  day {day}", *(number(means[day, label], scale=means.max()) for label in names)]
            for day in shown
        ]
    return Table(["", *names.values()], rows, caption="Day by day")


def _heading(column: str, units: Units, several_days: bool) -> str:
    if segment := column.rpartition(".")[0]:
        return f"segment {segment}"
    if declared := units.declared(column):
        return declared.side
    if column in LAST:
        return "computing"
    # A user's indicator is a function of a whole run.
    return "yours, per run (not per day)" if several_days else "yours"
