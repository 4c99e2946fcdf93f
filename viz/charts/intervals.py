"""Changes with their confidence intervals."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz.charts.canvas import add_legend, panels, series_of, wrapped
from viz.style import INK, PALETTE
from viz.units import Units

_MOST_ROWS_WITH_ROOM = 40
"""More policies share the same height, so that the chart fits a page."""


def change_intervals(changes: pd.DataFrame, oracle: dict[str, bool], units: Units) -> Figure:
    """A panel per indicator, with a row per policy."""
    series, groups = series_of(oracle), changes.groupby("indicator", sort=False)
    height = 0.9 + 0.2 * min(changes["policy"].nunique(), _MOST_ROWS_WITH_ROOM)
    figure, all_axes = panels(len(groups), columns=3, height=height, share_y=True)
    for axes, (name, rows) in zip(all_axes, groups, strict=True):
        labels, colours = zip(*(series[policy] for policy in rows["policy"]), strict=True)
        draw_intervals(axes, rows["change"], rows, list(labels), list(colours))
        axes.set_title(wrapped(units.label_of_change(str(name)), width=24))
    against = series[changes["against"].iloc[0]].label
    figure.supxlabel(wrapped(f"Change against {against} (%)", width=90), fontsize="medium")
    return figure


def beside_the_paper(rows: pd.DataFrame) -> Figure:
    """Our changes in revenue, and the published ones."""
    figure, (axes,) = panels(1, height=0.6 + 0.24 * len(rows))
    labels = (rows["source"] + ": " + rows["comparison"]).tolist()
    draw_intervals(axes, rows["ours"], rows, labels, [PALETTE[0]] * len(rows), label_width=80)
    axes.scatter(rows["paper"], range(len(rows)), marker="x", s=22, color=PALETTE[3], zorder=4)
    axes.tick_params(axis="y", labelsize=7)
    axes.set_xlabel("Change in revenue (%)")
    add_legend(figure, {"ours, with its 95% interval": PALETTE[0], "the paper": PALETTE[3]})
    return figure


def draw_intervals(
    axes: Axes,
    centres: "pd.Series[float]",
    ends: pd.DataFrame,
    labels: list[str],
    colours: list[str],
    label_width: int = 28,
) -> None:
    """A row for each label. `ends` has the columns `low` and `high`."""
    rows = range(len(labels))
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.hlines(rows, ends["low"], ends["high"], colors=colours, linewidth=1.5)
    axes.scatter(centres, rows, c=colours, s=16, zorder=3)
    axes.set_yticks(rows, [wrapped(label, label_width) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
