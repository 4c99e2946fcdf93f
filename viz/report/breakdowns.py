"""A study's results by segment of suppliers, by hour, by day and by zone, where it has them."""

from functools import partial

import pandas as pd

from abm.studies.design.study import describe
from abm.studies.statistics.contrasts import policy_changes
from abm.studies.statistics.grid import Grid
from abm.studies.storage.columns import indicator_columns
from viz.blocks import Block, Chart, Table
from viz.changes import change_table
from viz.charts.curves import day_curves, hour_curves, zone_curves
from viz.numbers import alike
from viz.rows import hourly_headlines, in_minutes, of_segments
from viz.style import policy_label
from viz.units import grid_units

_SETTINGS_DRAWN = 6
_BUSIEST_ZONES = 10


def means_table(name: str, caption: str, grid: Grid, indicators: list[str]) -> Table:
    """A row for each of the indicators that has a value, and a column for each policy."""
    means = grid.results.summary.pivot(index="indicator", columns="policy", values="mean")
    means = _by_policy_label(means.reindex(indicators), grid).dropna(how="all")
    columns = {"indicator": [*map(grid_units(grid).label, means.index)]}
    data = means.reset_index(allow_duplicates=True)
    return Table.of_columns(columns | _text_columns(means), name=name, caption=caption, data=data)


def by_segment(grid: Grid, summary: pd.DataFrame, against: str) -> list[Block]:
    """`summary` has the changes against that policy."""
    runs = grid.results.runs
    columns = [name for name in indicator_columns(runs.columns) if "." in name]
    if not columns:
        return []
    means = means_table("segments", "Means by segment.", grid, columns)
    compared = of_segments(columns, grid_units(grid), also=["revenue"])
    changes = policy_changes(summary, in_minutes(compared, runs), against)
    if not len(changes):
        return [means]
    table = change_table(
        changes,
        name="segment-changes",
        caption=f"Changes against {against}, by segment.",
        told_by=["indicator"],
        units=grid_units(grid),
    )
    return [means, table]


def by_hour(grid: Grid) -> list[Block]:
    """A working day's headline indicators."""
    hours, units = grid.results.hours, grid_units(grid)
    if not len(hours):
        return []
    settings, on_the_rest = _first_settings(grid, hours, "hours.csv")
    drawn = hourly_headlines(hours, units)
    caption = (
        "Means in each hour, with 95% intervals. Hour 0 is the day's first. A trip counts in the "
        "hour in which it was asked for, so the last hour lacks those that still waited for a "
        f"driver when the day ended.{on_the_rest}"
    )
    return [Chart("hours", caption, partial(hour_curves, settings, drawn, grid.oracle, units))]


def by_day(grid: Grid, indicator: str) -> list[Block]:
    days = grid.results.days
    if not len(days):
        return []
    settings, on_the_rest = _first_settings(grid, days, "days.csv")
    drawn = ["participation", indicator if indicator in days else "revenue"]
    caption = f"Means on each day in a row, with 95% intervals.{on_the_rest}"
    draw = partial(day_curves, settings, drawn, grid.oracle, grid_units(grid))
    return [Chart("days", caption, draw)]


def by_zone(grid: Grid) -> list[Block]:
    zones = grid.results.zones
    if not len(zones):
        return []
    settings, on_the_rest = _first_settings(grid, zones, "zones.csv")
    caption = (
        "Service by the zone where requests start, over all seeds. A flat line is even service. "
        f"Zones with few requests reach 0 or 1 by chance alone.{on_the_rest}"
    )
    first_title = next(iter(settings))
    return [
        Chart("zones", caption, partial(zone_curves, settings, grid.oracle)),
        _busiest_zones(grid, settings[first_title], first_title),
    ]


def _busiest_zones(grid: Grid, zones: pd.DataFrame, setting: str) -> Table:
    requests = zones.groupby("zone")["requests"].max().nlargest(_BUSIEST_ZONES)
    served = zones.pivot(index="zone", columns="policy", values="served_share")
    served = _by_policy_label(served.reindex(requests.index), grid)
    columns = {"zone": [*map(str, requests.index)], "requests": [*map(str, requests)]}
    in_setting = f", with {setting}" if setting else ""
    return Table.of_columns(
        columns | _text_columns(served),
        name="busiest-zones",
        caption=f"Share served in the zones with the most requests{in_setting}.",
        data=pd.concat([requests, served], axis=1).reset_index(allow_duplicates=True),
    )


def _by_policy_label(table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """With a column for each of the study's policies, in their order, and oracles marked."""
    ordered = table.reindex(columns=grid.policies)
    return ordered.rename(columns=lambda policy: policy_label(policy, grid.oracle[policy]))


def _text_columns(table: pd.DataFrame) -> dict[str, list[str]]:
    """The figures of a row get the same decimals."""
    rows = [alike(row) for row in table.to_numpy(float).tolist()]
    return {head: [row[column] for row in rows] for column, head in enumerate(table.columns)}


def _first_settings(
    grid: Grid, table: pd.DataFrame, file: str
) -> tuple[dict[str, pd.DataFrame], str]:
    """The first settings' rows by their title, and a sentence on where the others are."""
    numbers = table["setting"].unique()
    settings = {
        describe(grid.setting(number)): table[table["setting"] == number]
        for number in numbers[:_SETTINGS_DRAWN]
    }
    if len(numbers) == len(settings):
        return settings, ""
    return (
        settings,
        f" These are the first {len(settings)} settings; {file} has all {len(numbers):,}.",
    )
