"""The what-ifs on a working day's drivers, each as a table and a chart."""

import pandas as pd
from paired_changes import Answer, changes, mean_curve

from abm.studies.storage.folder import Results
from viz.charts.canvas import add_legend, panels
from viz.style import policy_colours

LABELS = {
    "carried_share": "Share of riders carried",
    "total_wait_minutes": "Total wait (minutes)",
    "pay_per_online_hour": "Pay per online hour (USD)",
    "revenue": "Revenue (USD)",
    "peak_drivers": "Drivers online in the peak",
    "min_pay_per_hour": "Minimum pay per online hour (USD)",
}
PEAK_HOURS = [2, 3]
"""Counted from 0."""


def peak_of_each_run(results: Results) -> pd.DataFrame:
    """The figures of the peak's hours together, with the number of drivers in them."""
    hours = results.hours[results.hours["hour"].isin(PEAK_HOURS)]
    hours = hours.assign(minutes_waited=hours["total_wait_minutes"] * hours["trips"])
    summed = ["requests", "trips", "minutes_waited", "revenue", "supplier_pay", "online_hours"]
    peak = hours.groupby(["setting", "seed"], as_index=False)[summed].sum()
    peak = peak.merge(results.runs[["setting", "seed", "peak_drivers"]])
    return peak.astype({"peak_drivers": int}).assign(
        carried_share=peak["trips"] / peak["requests"],
        total_wait_minutes=peak["minutes_waited"] / peak["trips"],
        pay_per_online_hour=peak["supplier_pay"] / peak["online_hours"],
    )


def peak_drivers(results: Results) -> Answer:
    peak = peak_of_each_run(results)
    shown = ["carried_share", "total_wait_minutes", "pay_per_online_hour"]
    fewest = peak[peak["peak_drivers"] == peak["peak_drivers"].min()]
    table = changes(peak, ["peak_drivers"], baseline=fewest)
    table = table.join(peak.groupby("peak_drivers")[["trips", *shown]].mean(), on="peak_drivers")

    (colour,) = policy_colours(results.runs["policy"]).values()
    figure, all_axes = panels(len(shown), columns=len(shown))
    for axes, indicator in zip(all_axes, shown, strict=True):
        mean_curve(axes, peak, "peak_drivers", indicator, colour)
        axes.set(xlabel=LABELS["peak_drivers"], ylabel=LABELS[indicator], ylim=(0, None))
    return table, figure


def minimum_pay(results: Results) -> Answer:
    runs = results.runs.astype({"online": int, "min_pay_per_hour": float})
    by, by_fleet = ["online", "min_pay_per_hour"], runs.groupby("online")
    table = pd.concat(
        changes(group, by, baseline=group[group["min_pay_per_hour"] == 0]) for _, group in by_fleet
    )
    table = table.join(runs.groupby(by)["pay_per_online_hour"].mean(), on=by)

    colours = policy_colours(f"{online} drivers" for online, _ in by_fleet)
    figure, (left, right) = panels(2, columns=2)
    for axes, indicator in (left, "revenue"), (right, "pay_per_online_hour"):
        for online, group in by_fleet:
            mean_curve(axes, group, "min_pay_per_hour", indicator, colours[f"{online} drivers"])
        axes.set(xlabel=LABELS["min_pay_per_hour"], ylabel=LABELS[indicator])
    add_legend(figure, colours)
    return table, figure
