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
SERIES_APART = 0.22
"""How far the intervals of one row stand from each other, where rows are 1 apart."""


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
    row_labels = list(table[row].unique())
    colours = policy_colours(table[series])
    figure, (axes,) = panels(1, height=0.5 + 0.1 * len(row_labels) * (len(colours) + 1))
    middle = (len(colours) - 1) / 2
    for position, (name, group) in enumerate(table.groupby(series, sort=False)):
        heights = group[row].map(row_labels.index) + SERIES_APART * (position - middle)
        axes.hlines(heights, group["low"], group["high"], color=colours[str(name)])
        axes.scatter(group["change"], heights, s=14, color=colours[str(name)])
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.set_yticks(range(len(row_labels)), row_labels)
    axes.set(ylim=(len(row_labels) - 0.5, -0.5), xlabel=label)
    add_legend(figure, colours)
    return figure


def mean_curve(axes: Axes, runs: pd.DataFrame, across: str, indicator: str, colour: str) -> None:
    """Draw the indicator's mean at each value of the column `across`, with its interval."""
    by_seed = runs.pivot(index=across, columns="seed", values=indicator)
    mean, low, high = np.array([pooled_mean(values) for values in by_seed.to_numpy()], float).T
    axes.fill_between(by_seed.index, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.plot(by_seed.index, mean, color=colour, marker=".")
