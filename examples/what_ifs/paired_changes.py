"""What the answers share: paired changes, and charts of intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.studies.statistics.paired import paired_change, pooled_mean
from viz.charts.canvas import add_legend, panels
from viz.style import INK, policy_colours

Answer = tuple[pd.DataFrame, Figure]
CHANGE_COLUMNS = ["change", "low", "high"]
ROW_FILL = 0.65
"""The share of a row's height that its intervals take up. The rest sets the rows apart."""


def changes(
    runs: pd.DataFrame, by: list[str], baseline: pd.DataFrame, indicator: str = "revenue"
) -> pd.DataFrame:
    """Each group's mean, and its change in percent against the baseline on the same seeds."""
    before = baseline.sort_values("seed")[indicator]
    rows = []
    for labels, group in runs.sort_values("seed", kind="stable").groupby(by, sort=False):
        paired = paired_change(group[indicator], before)
        rows.append((*labels, group[indicator].mean(), paired.change, paired.low, paired.high))
    table = pd.DataFrame(rows, columns=[*by, indicator, *CHANGE_COLUMNS])
    return table.astype(dict.fromkeys(CHANGE_COLUMNS, float))


def intervals(table: pd.DataFrame, row: str, series: str, label: str) -> Figure:
    """A line of the chart for each value of the column `row`, and a colour for each `series`."""
    colours = policy_colours(table[series])
    figure, (axes,) = panels(1, height=0.5 + 0.1 * table[row].nunique() * (len(colours) + 1))
    draw_intervals(axes, table, row, series)
    axes.set_xlabel(label)
    add_legend(figure, colours)
    return figure


def draw_intervals(axes: Axes, table: pd.DataFrame, row: str, series: str) -> None:
    row_labels = list(table[row].unique())
    colours = policy_colours(table[series])
    middle, apart = (len(colours) - 1) / 2, ROW_FILL / len(colours)
    for position, (name, group) in enumerate(table.groupby(series, sort=False)):
        heights = group[row].map(row_labels.index) + apart * (position - middle)
        axes.hlines(heights, group["low"], group["high"], color=colours[str(name)])
        axes.scatter(group["change"], heights, s=14, color=colours[str(name)])
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.set_yticks(range(len(row_labels)), row_labels)
    axes.set_ylim(len(row_labels) - 0.5, -0.5)


def mean_curve(axes: Axes, runs: pd.DataFrame, across: str, indicator: str, colour: str) -> None:
    """Draw the indicator's mean at each value of the column `across`, with its interval."""
    by_seed = runs.pivot(index=across, columns="seed", values=indicator)
    mean, low, high = np.array([pooled_mean(values) for values in by_seed.to_numpy()], float).T
    axes.fill_between(by_seed.index, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.plot(by_seed.index, mean, color=colour, marker=".")
