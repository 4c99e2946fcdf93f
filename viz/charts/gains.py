"""Each policy's gain over a baseline, at each level of a factor."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.paired import pooled_mean
from abm.studies.statistics.summary import never_negative
from viz.charts.canvas import Series, add_legend, name_ticks, panels, series_of, wrapped
from viz.style import INK
from viz.units import Units, grid_units

_MOST_BESIDE = 5
"""As many levels as can be named side by side in half the page's width."""


def gain_panels(changes: pd.DataFrame, oracle: Mapping[str, bool], units: Units) -> Figure:
    """A panel per factor of `contrasts.policy_changes_by_level`."""
    factors = changes.groupby("factor", sort=False)
    most_levels = int(factors["level"].nunique().max())
    figure, all_axes = _factor_panels(len(factors), most_levels)
    for axes, (_, rows) in zip(all_axes, factors, strict=True):
        draw_gains(axes, rows, oracle, units)
    _label_left_column_only(all_axes, most_levels)
    series = series_of(oracle)
    add_legend(figure, dict(series[policy] for policy in changes["policy"].unique()))
    return figure


def mean_panels(grid: Grid, indicator: str) -> Figure:
    """A panel per factor, with the means at its levels."""
    most_levels = max(map(len, grid.factors.values()))
    figure, all_axes = _factor_panels(len(grid.factors), most_levels)
    for axes, factor in zip(all_axes, grid.factors, strict=True):
        draw_means(axes, grid, indicator, factor)
    _label_left_column_only(all_axes, most_levels)
    return figure


def _factor_panels(factors: int, most_levels: int) -> tuple[Figure, list[Axes]]:
    if most_levels <= _MOST_BESIDE:
        return panels(factors, columns=2, height=2.6, share_y=True)
    return panels(factors, height=3.4, share_y=True)


def _label_left_column_only(all_axes: list[Axes], most_levels: int) -> None:
    if most_levels <= _MOST_BESIDE:
        for axes in all_axes[1::2]:
            axes.set_ylabel("")


def draw_gains(axes: Axes, rows: pd.DataFrame, oracle: Mapping[str, bool], units: Units) -> None:
    """One factor's rows of changes, with their intervals."""
    series, first = series_of(oracle), rows.iloc[0]
    axes.axhline(0, color=INK, linewidth=0.7)
    _draw_levels(axes, rows.assign(centre=rows["change"]), series, first["factor"])
    subject, against = units.label_of_change(first["indicator"]), series[first["against"]].label
    axes.set_ylabel(wrapped(f"{subject}:\nchange against {against} (%)", width=32))


def draw_means(axes: Axes, grid: Grid, indicator: str, factor: str) -> None:
    """Each policy's mean at each level of a factor, with its interval."""
    has_floor, rows = never_negative(grid.results.runs, indicator), []
    for policy, level in product(grid.policies, grid.factors[factor]):
        mean = pooled_mean(grid.values(indicator, {"policy": policy, factor: level}))
        rows.append((policy, str(level), *(mean.floored() if has_floor else mean)))
    table = pd.DataFrame(rows, columns=["policy", "level", "centre", "low", "high"])
    table = table.astype(dict.fromkeys(["centre", "low", "high"], float))
    _draw_levels(axes, table, series_of(grid.oracle), factor)
    axes.set_ylabel(wrapped(grid_units(grid).label(indicator), width=32))


def _draw_levels(axes: Axes, rows: pd.DataFrame, series: Mapping[str, Series], factor: str) -> None:
    """Levels that are numbers are to scale and joined by a line. Others stand apart."""
    levels = rows["level"].unique().tolist()
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce").to_numpy(float)
    scaled = bool(np.isfinite(numbers).all()) and len(levels) > 1
    positions = dict(zip(levels, numbers if scaled else range(len(levels)), strict=True))
    policies = rows.groupby("policy", sort=False)
    # The policies stand a little apart, so that their intervals don't hide each other.
    step = np.ptp(numbers) / 100 if scaled else 0.4 / len(policies)
    for number, (policy, points) in enumerate(policies):
        label, colour = series[str(policy)]
        points = points.assign(x=points["level"].map(positions)).sort_values("x")
        x = points["x"] + step * (number - (len(policies) - 1) / 2)
        axes.vlines(x, points["low"], points["high"], colors=colour, linewidth=1.2)
        axes.plot(x, points["centre"], "o-" if scaled else "o", color=colour, ms=3.5, label=label)
    if not scaled and len(levels) > _MOST_BESIDE:
        names = [wrapped(level, width=30) for level in levels]
        axes.set_xticks(range(len(levels)), names, rotation=35, ha="right", rotation_mode="anchor")
    elif not scaled:
        name_ticks(axes, levels)
    elif len(levels) <= _MOST_BESIDE:
        axes.set_xticks(numbers, levels)
    axes.set_xlabel(wrapped(factor, width=40))
