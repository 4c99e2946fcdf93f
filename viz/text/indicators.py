"""Indicators as the rows of a text table, grouped by whom they concern."""

from collections.abc import Mapping, Sequence

import pandas as pd

from abm.studies.storage.columns import LAST
from viz.blocks import Table
from viz.numbers import alike, number
from viz.rows import hourly_headlines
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


def hour_table(hours: pd.DataFrame, units: Units) -> Table:
    """One run's working day. An hour that is cut short has its minutes."""
    titles = [
        f"hour {hour}" if minutes == 60 else f"hour {hour} ({minutes:g} min)"
        for hour, minutes in zip(hours["hour"], hours["minutes"].round(1), strict=True)
    ]
    columns = {"": titles}
    for name in hourly_headlines(hours, units):
        whole = (hours[name] % 1 == 0).all()
        columns[row_title(name, units)] = alike(
            hours[name].astype(int if whole else float).tolist()
        )
    return Table.of_columns(columns, caption="Hour by hour")


def _heading(column: str, units: Units, several_days: bool) -> str:
    if segment := column.rpartition(".")[0]:
        return f"segment {segment}"
    if declared := units.declared(column):
        return declared.side
    if column in LAST:
        return "computing"
    # A user's indicator is a function of a whole run.
    return "yours, per run (not per day)" if several_days else "yours"
