"""A study with ranges: Sobol indices, and the winners and gains along each key."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sensitivity import Outcome
from abm.studies.statistics.winners import Winners
from scenarios.market.draws import Floats
from viz.charts.canvas import Series, add_legend, panels, series_of, wrapped
from viz.style import INK, PALETTE
from viz.units import Units, grid_units

Ranges = Mapping[str, Sequence[float]]
_INDICES = {
    "total": ("total: alone or with other keys", INK, -0.15),
    "first_order": ("first order: alone", PALETTE[4], 0.15),
}
"""Each index's label, its colour, and how far it stands from the middle of its key's row."""
_PARTS = 6
_MOST_WHOLE_PARTS = 10
"""A range of up to so many whole numbers has a part for each."""
_MOST_DOTS = 1000
_TIE = "#dddddd"


def index_panels(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel under each title, for one outcome's rows of `indices_table`."""
    keys = max(map(len, tables.values()))
    figure, all_axes = panels(len(tables), columns=2, height=0.7 + 0.26 * keys)
    for axes, (title, rows) in zip(all_axes, tables.items(), strict=True):
        draw_indices(axes, rows)
        axes.set_title(wrapped(title, width=40))
    figure.supxlabel("Share of the variance", fontsize="medium")
    add_legend(figure, {label: colour for label, colour, _ in _INDICES.values()})
    return figure


def draw_indices(axes: Axes, rows: pd.DataFrame) -> None:
    """A row for each key, with both indices and their intervals."""
    key_rows = np.arange(len(rows))
    axes.axvline(0, color=INK, linewidth=0.7)
    for name, (label, colour, shift) in _INDICES.items():
        axes.hlines(key_rows + shift, rows[f"{name}_low"], rows[f"{name}_high"], colors=colour)
        axes.scatter(rows[name], key_rows + shift, color=colour, s=14, zorder=3, label=label)
    axes.set_yticks(key_rows, [wrapped(key, width=30) for key in rows["key"]])
    low, high = axes.get_xlim()
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlim=(min(low, -0.05), max(high, 1.05)))


def winner_panels(winners: Winners, ranges: Ranges, oracle: Mapping[str, bool]) -> Figure:
    """A panel per key: the share of the settings that each policy wins, in parts of its range."""
    series = series_of(oracle)
    wins = {series[name]: winners.wins[name] for name in winners.shares}
    if winners.ties.any():
        wins[Series("a tie", _TIE)] = winners.ties
    figure, all_axes = panels(len(ranges), columns=3, height=1.7, share_y=True)
    for axes, (key, ends) in zip(all_axes, ranges.items(), strict=True):
        values, edges = winners.settings[key].to_numpy(float), _edges(ends)
        below = np.zeros(len(edges) - 1)
        for (_, colour), won in wins.items():
            shares = np.nan_to_num(_means(values, won.astype(float), edges))
            axes.bar(edges[:-1], shares, np.diff(edges), below, align="edge", color=colour, ec="w")
            below += shares
        _name_axis(axes, key, ends)
        axes.set(ylim=(0, 1), xlim=(edges[0], edges[-1]))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supylabel("Settings won", fontsize="medium")
    add_legend(figure, dict(wins.keys()))
    return figure


def outcome_panels(grid: Grid, outcomes: Sequence[Outcome]) -> Figure:
    """A panel per key, for some policies' gains or indicators."""
    ranges = grid.results.ranges
    figure, all_axes = panels(len(ranges), columns=3, height=1.9, share_y=True)
    for axes, key in zip(all_axes, ranges, strict=True):
        draw_outcomes(axes, grid, outcomes, key)
    figure.supylabel(outcome_label(outcomes[0], grid_units(grid)), fontsize="medium", ma="center")
    add_legend(figure, dict(series_of(grid.oracle)[outcome.policy] for outcome in outcomes))
    return figure


def outcome_label(outcome: Outcome, units: Units) -> str:
    """For an axis."""
    label = (units.label_of_change if outcome.in_percent else units.label)(outcome.indicator)
    if outcome.against is not None:
        change = "change against {} (%)" if outcome.in_percent else "difference from {}"
        label += f":\n{change.format(outcome.against)}"
    return wrapped(label, width=32)


def draw_outcomes(axes: Axes, grid: Grid, outcomes: Sequence[Outcome], key: str) -> None:
    """A dot for each sampled value of a key, and a line through the means of parts of its range."""
    series, ends = series_of(grid.oracle), grid.results.ranges[key]
    values, edges = np.array(grid.results.manifest["sample"][key], float), _edges(ends)
    shown = slice(_MOST_DOTS // len(outcomes))  # Any first part of the sample is spread evenly.
    if outcomes[0].against is not None:
        axes.axhline(0, color=INK, linewidth=0.7)
    for outcome in outcomes:
        (label, colour), means = series[outcome.policy], outcome.values.mean(axis=1)
        axes.plot(values[shown], means[shown], ".", color=colour, alpha=0.3, ms=4, mew=0)
        middles = (edges[:-1] + edges[1:]) / 2
        axes.plot(middles, _means(values, means, edges), color=colour, label=label, zorder=3)
    _name_axis(axes, key, ends)


def _edges(ends: Sequence[float]) -> Floats:
    """Of equal parts of a range. A whole number lies in the middle of its part."""
    low, high = ends
    if not isinstance(low, int):
        return np.linspace(low, high, _PARTS + 1)
    count = int(high) - low + 1
    return (
        np.linspace(low, high + 1, (count if count <= _MOST_WHOLE_PARTS else _PARTS) + 1).round()
        - 0.5
    )


def _means(values: Floats, figures: Floats, edges: Floats) -> Floats:
    known = np.isfinite(figures)
    counts = np.histogram(values[known], edges)[0]
    sums: Floats = np.histogram(values[known], edges, weights=figures[known])[0]
    return sums / np.where(counts > 0, counts, np.nan)


def _name_axis(axes: Axes, key: str, ends: Sequence[float]) -> None:
    axes.set_xlabel(wrapped(key, width=34))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=isinstance(ends[0], int)))
