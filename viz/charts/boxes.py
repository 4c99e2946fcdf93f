"""Box plots of runs."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from abm.studies.statistics.grid import Grid
from scenarios.market.draws import Floats
from viz.charts.canvas import add_legend, name_ticks, panels, series_of, wrapped
from viz.style import INK, indicator_label
from viz.units import grid_units

MOST_BOXES = 72
"""In one panel. More would be too thin to read, and become bands."""
_MOST_NAMED = 6
"""With more policies, a legend takes the place of names under the boxes."""
_MOST_WITH_OUTLIERS = 5000
"""The outliers of more runs would make a heavy file."""
_HALF_WIDTH_LEVELS, _HALF_WIDTH_BOXES = 4, 18
"""As many as fit a panel of half the page's width."""
_FILLED = 0.8
"""The share of a group's room that its boxes take, and of each box's room that it takes."""


def factor_boxes(grid: Grid, indicators: Sequence[str], factor: str) -> Figure:
    """A panel per indicator, with a box per policy at each level of a factor."""
    series, labels = series_of(grid.oracle), grid.factors[factor]
    units = grid_units(grid)
    if len(indicators) == 1:
        figure, all_axes = panels(1, height=2.8)
    elif len(labels) <= _HALF_WIDTH_LEVELS and len(labels) * len(series) <= _HALF_WIDTH_BOXES:
        figure, all_axes = panels(len(indicators), columns=2, height=2.1)
    else:
        figure, all_axes = panels(len(indicators), height=1.7)
    for axes, name in zip(all_axes, indicators, strict=True):
        boxes = [
            (colour, [grid.values(name, {"policy": policy, factor: label}) for label in labels])
            for policy, (_, colour) in series.items()
        ]
        draw_boxes(axes, labels, boxes)
        axes.set_ylabel(wrapped(units.label(name), width=24))
    figure.supxlabel(factor, fontsize="medium")
    add_legend(figure, dict(series.values()))
    return figure


def policy_boxes(grid: Grid, indicators: Sequence[str], policies: Sequence[str]) -> Figure:
    """A panel per indicator, with a box per policy over all settings."""
    series = series_of({policy: grid.oracle[policy] for policy in policies})
    units = grid_units(grid)
    figure, all_axes = panels(len(indicators), columns=3)
    if len(indicators) == 1 and len(policies) <= _MOST_NAMED:
        for position, (policy, (_, colour)) in enumerate(series.items()):
            values = grid.values(indicators[0], {"policy": policy})
            _draw_series(
                all_axes[0], [values[np.isfinite(values)]], [position], width=0.5, colour=colour
            )
        name_ticks(all_axes[0], [name for name, _ in series.values()])
        all_axes[0].set_ylabel(wrapped(units.label(indicators[0]), width=40))
        return figure
    for axes, name in zip(all_axes, indicators, strict=True):
        boxes = [
            (colour, [grid.values(name, {"policy": policy})])
            for policy, (_, colour) in series.items()
        ]
        draw_boxes(axes, [""], boxes)
        axes.set(ylabel=wrapped(units.label(name), width=32), xticks=[])
    add_legend(figure, dict(series.values()))
    return figure


def split_boxes(
    boxes: Mapping[str, Mapping[str, Sequence[Floats]]],
    colours: Mapping[str, str],
    groups: Sequence[object],
    x_label: str,
    indicator: str,
) -> Figure:
    """`boxes` has the values by the title of a panel, then by series, and then by group."""
    figure, all_axes = panels(len(boxes), columns=3, height=2.8, share_y=True)
    for axes, (title, by_series) in zip(all_axes, boxes.items(), strict=True):
        draw_boxes(axes, groups, [(colours[name], values) for name, values in by_series.items()])
        axes.set(title=title, xlabel=x_label)
    all_axes[0].set_ylabel(indicator_label(indicator))
    add_legend(figure, colours)
    return figure


def draw_boxes(
    axes: Axes, groups: Sequence[object], series: Sequence[tuple[str, Sequence[Floats]]]
) -> None:
    """Each series has a colour, and values for each group. Too many boxes become bands."""
    width, centres = _FILLED / len(series), np.arange(len(groups))
    for number, (colour, tables) in enumerate(series):
        values = [table[np.isfinite(table)] for table in tables]
        if len(groups) * len(series) > MOST_BOXES and len(groups) > 1:
            quartiles = [
                np.percentile(runs, [25, 50, 75]) if len(runs) else [np.nan] * 3 for runs in values
            ]
            low, median, high = np.array(quartiles).T
            axes.fill_between(centres, low, high, color=colour, alpha=0.25, linewidth=0)
            axes.plot(centres, median, color=colour)
        else:
            positions = centres - _FILLED / 2 + (number + 0.5) * width
            _draw_series(axes, values, positions, width=_FILLED * width, colour=colour)
    name_ticks(axes, groups)


def _draw_series(
    axes: Axes, values: Sequence[Floats], positions: ArrayLike, width: float, colour: str
) -> None:
    edge = {"color": colour, "linewidth": 0.9}
    axes.boxplot(
        values,
        positions=positions,
        widths=width,
        manage_ticks=False,
        patch_artist=True,
        showfliers=max(map(len, values)) <= _MOST_WITH_OUTLIERS,
        boxprops={"facecolor": to_rgba(colour, 0.6), "edgecolor": colour, "linewidth": 0.9},
        whiskerprops=edge,
        capprops=edge,
        medianprops={"color": INK},
        flierprops={"markersize": 2, "markerfacecolor": colour, "markeredgewidth": 0},
    )
