"""What the Python results' `plot` methods draw, each on one pair of axes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from viz.charts.canvas import line_marker, series_of, wrapped
from viz.charts.curves import draw_hours
from viz.charts.intervals import draw_intervals
from viz.style import PALETTE
from viz.units import Units

MOST_SUPPLIERS = 30
_LEAST_NAMED = 0.04
"""The bar of a smaller chance has no room for its request's name."""


def draw_day(axes: Axes, records: pd.DataFrame) -> None:
    """Arrivals and matches so far, by period. The distance between them is those left unmatched."""
    arrivals = records["event"] == "arrival"
    events = {
        "Suppliers arrived": arrivals & records["supplier"].notna(),
        "Requests arrived": arrivals & records["request"].notna(),
        "Matches": records["event"] == "assignment",
    }
    last = int(records["period"].max()) if len(records) else 0
    for (label, rows), colour in zip(events.items(), PALETTE, strict=False):
        counts = np.bincount(records["period"][rows].to_numpy(int), minlength=last + 1)
        axes.plot(counts.cumsum(), color=colour, label=label)
    axes.set(xlabel="Period", ylabel="So far that day")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()


def draw_days(axes: Axes, days: pd.DataFrame, indicator: str, units: Units) -> None:
    """One run's indicator, day by day."""
    axes.plot(days["day"], days[indicator], color=PALETTE[0], marker=line_marker(len(days)))
    axes.set(xlabel="Day", ylabel=units.label(indicator))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def draw_policies_hours(axes: Axes, hours: pd.DataFrame, indicator: str, units: Units) -> None:
    """Each policy's indicator by hour, with its interval over the seeds."""
    oracle = dict(zip(hours["policy"], hours["oracle"], strict=True))
    draw_hours(axes, hours, indicator, oracle, units)
    axes.legend()


def draw_summary(
    axes: Axes, summary: pd.DataFrame, indicator: str, against: str, units: Units
) -> None:
    """Each policy's change against one, with its interval. Where none can be had, the means."""
    rows = summary[summary["indicator"] == indicator]
    series = series_of(dict(zip(rows["policy"], rows["oracle"], strict=True)))
    has_changes = rows["change"].notna().any()
    if has_changes:
        rows = rows[rows["policy"] != against]
    labels, colours = map(list, zip(*(series[policy] for policy in rows["policy"]), strict=True))
    if has_changes:
        draw_intervals(axes, rows["change"], rows, labels, colours)
        text = f"{units.label_of_change(indicator)}: change against {series[against].label} (%)"
        axes.set_xlabel(wrapped(text, width=80))
    else:
        axes.barh(
            [wrapped(label, width=28) for label in labels], rows["mean"], height=0.6, color=colours
        )
        axes.set(xlabel=units.label(indicator), ylim=(len(rows) - 0.5, -0.5))


def draw_offers(axes: Axes, offers: pd.DataFrame) -> None:
    """A bar for each of the first suppliers, made of their offers' chances of ending in a match."""
    suppliers = offers["supplier"].unique()
    shown = offers[offers["supplier"].isin(suppliers[:MOST_SUPPLIERS])]
    row = pd.factorize(shown["supplier"])[0]
    chance = shown["assignment_chance"].to_numpy(float)
    start = pd.Series(chance).groupby(row).cumsum().to_numpy() - chance
    colours = [PALETTE[(position - 1) % len(PALETTE)] for position in shown["position"]]
    bars = axes.barh(
        row, chance, height=0.7, left=start, color=colours or None, alpha=0.55, edgecolor="white"
    )
    named = shown["request"].astype(str).where(chance >= _LEAST_NAMED, "")
    names = [wrapped(request, width=12) for request in named]
    axes.bar_label(bars, names, label_type="center", fontsize=7)
    labels = [wrapped(supplier, width=20) for supplier in suppliers[:MOST_SUPPLIERS]]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(0, 1), ylim=(max(len(labels), 1) - 0.5, -0.5))
    more = (
        f" (the first {len(labels)} of {len(suppliers):,})" if len(suppliers) > len(labels) else ""
    )
    axes.set(xlabel="Chance of a match, by request", ylabel=f"Supplier{more}")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(False)


def draw_checks(axes: Axes, faults: Mapping[str, str | None]) -> None:
    """A mark for each check, under passed or failed."""
    failed = np.array([bool(fault) for fault in faults.values()])
    for rows, marker, colour in ((~failed, "o", PALETTE[2]), (failed, "X", PALETTE[3])):
        axes.scatter(failed[rows].astype(int), np.flatnonzero(rows), marker=marker, color=colour)
    axes.set_yticks(range(len(faults)), [*faults])
    axes.set_xticks([0, 1], ["passed", "failed"])
    axes.set(xlim=(-0.5, 1.5), ylim=(len(faults) - 0.5, -0.5))
