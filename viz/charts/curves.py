"""Lines by policy: over days, over hours, over zones, and over the size of a market."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from abm.studies.statistics.paired import pooled_mean
from abm.studies.statistics.summary import never_negative
from scenarios.market.draws import Floats
from viz.charts.canvas import add_legend, line_marker, panels, series_of, wrapped
from viz.style import PALETTE
from viz.units import Units

_TITLE_LETTERS = 36
_OF_A_SUM = " per day"
"""What the label of an indicator has if it is a sum over the day."""


def day_curves(
    settings: Mapping[str, pd.DataFrame],
    indicators: Sequence[str],
    oracle: Mapping[str, bool],
    units: Units | None = None,
) -> Figure:
    """A row of panels for each setting's days, with a panel for each indicator."""
    figure, all_axes = panels(len(settings) * len(indicators), columns=len(indicators), height=2.1)
    for axes, (title, indicator) in zip(all_axes, product(settings, indicators), strict=True):
        draw_curves(axes, settings[title], "day", indicator, oracle)
        axes.set_title(wrapped(title, _TITLE_LETTERS))
        axes.set_ylabel(wrapped((units or Units()).label(indicator), width=28))
    add_legend(figure, dict(series_of(oracle).values()))
    return figure


def hour_curves(
    settings: Mapping[str, pd.DataFrame],
    indicators: Sequence[str],
    oracle: Mapping[str, bool],
    units: Units,
) -> Figure:
    """For each setting's hours, a panel for each indicator, in rows of two."""
    figure, all_axes = panels(len(settings) * len(indicators), columns=2, height=2.1)
    for axes, (title, indicator) in zip(all_axes, product(settings, indicators), strict=True):
        draw_hours(axes, settings[title], indicator, oracle, units)
        axes.set_title(wrapped(title, _TITLE_LETTERS))
    add_legend(figure, dict(series_of(oracle).values()))
    return figure


def draw_hours(
    axes: Axes, hours: pd.DataFrame, indicator: str, oracle: Mapping[str, bool], units: Units
) -> None:
    """A sum is drawn as a rate, or an hour that is cut short would look like a lull."""
    label = units.label(indicator)
    if _OF_A_SUM in label:
        hours = hours.assign(**{indicator: hours[indicator] * 60 / hours["minutes"]})
        label = label.replace(_OF_A_SUM, " per hour")
    draw_curves(axes, hours, "hour", indicator, oracle)
    axes.set_ylabel(wrapped(label, width=28))


def draw_curves(
    axes: Axes, table: pd.DataFrame, along: str, indicator: str, oracle: Mapping[str, bool]
) -> None:
    """Each policy's mean over the seeds, and its interval, along the column `day` or `hour`."""
    series = series_of(oracle)
    for policy, rows in table.groupby("policy", sort=False):
        label, colour = series[str(policy)]
        by_seed = rows.groupby([along, "seed"])[indicator].mean().unstack()
        means = [pooled_mean(values) for values in by_seed.to_numpy(float)]
        if never_negative(table, indicator):
            means = [mean.floored() for mean in means]
        mean, low, high = np.array(means, float).T
        axes.fill_between(by_seed.index, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(by_seed.index, mean, color=colour, marker=line_marker(len(mean)), label=label)
    axes.set_xlabel(along.capitalize())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def zone_curves(settings: Mapping[str, pd.DataFrame], oracle: Mapping[str, bool]) -> Figure:
    """Zones from the least to the best served, each as wide as its share of the requests."""
    figure, all_axes = panels(len(settings), columns=2, height=2.5, share_y=True)
    series = series_of(oracle)
    for axes, (title, zones) in zip(all_axes, settings.items(), strict=True):
        for policy, rows in zones.groupby("policy", sort=False):
            ranked = rows.groupby("served_share")["requests"].sum()
            edges = np.append(0, ranked.cumsum()) / ranked.sum()
            axes.stairs(
                ranked.index, edges, baseline=None, color=series[str(policy)].colour, lw=1.3
            )
        axes.set(title=wrapped(title, _TITLE_LETTERS), xlim=(0, 1), ylim=(-0.02, 1.02))
    figure.supxlabel("Share of all requests, from the least served zones up", fontsize="medium")
    figure.supylabel("Share served in the zone", fontsize="medium")
    add_legend(figure, dict(series.values()))
    return figure


def time_curves(seconds: Mapping[str, Mapping[int, Floats]]) -> Figure:
    """The times of single draws and their mean, by solver and then by size."""
    figure, (axes,) = panels(1, height=2.8)
    colours = dict(zip(seconds, PALETTE, strict=False))
    for solver, draws in seconds.items():
        for size, times in draws.items():
            axes.scatter([size] * len(times), times, s=8, color=colours[solver], alpha=0.5, lw=0)
        axes.plot(
            [*draws],
            [pooled_mean(times).mean or np.nan for times in draws.values()],
            color=colours[solver],
        )
    axes.set(yscale="log", xlabel="Suppliers, and as many requests", ylabel="Run time (s)")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    add_legend(figure, colours)
    return figure
