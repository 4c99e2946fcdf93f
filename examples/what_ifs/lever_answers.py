"""The what-ifs on prices and moves, each as a table and a chart."""

import numpy as np
import pandas as pd
from paired_changes import Answer, changes, draw_intervals

from abm.studies.statistics.paired import paired_change
from abm.studies.storage.folder import Results
from viz.charts.canvas import add_legend, panels
from viz.style import policy_colours

OF_RIDERS = {
    "trips": "Trips",
    "total_wait_minutes": "Total wait (minutes)",
    "rider_surplus": "Riders' surplus (USD)",
}


def with_parts(runs: pd.DataFrame) -> pd.DataFrame:
    """With a column for the policy's `menus`, and one for the `part` that is joined to them."""
    pieces = runs["policy"].astype(str).str.partition("+")
    return runs.assign(menus=pieces[0], part=pieces[2])


def at_same_revenue(flat: pd.DataFrame, rule: pd.DataFrame, indicator: str) -> pd.Series:
    """By seed, what a flat multiplier gives that earns as much as the rule does.

    It lies between the two neighbouring multipliers whose mean revenues are on either side of the
    rule's. Each day is then moved along the line between them to the rule's revenue of that day, so
    that an interval allows for the error in finding the multiplier too.
    """
    revenue, values = (
        flat.pivot(index="seed", columns="part", values=name)[flat["part"].unique()]
        for name in ("revenue", indicator)
    )
    target, means = rule.set_index("seed")["revenue"], revenue.mean().to_numpy()
    lower = min(max(int(np.searchsorted(means, target.mean())) - 1, 0), len(means) - 2)
    pair = slice(lower, lower + 2)
    (rise,), (change,) = np.diff(means[pair]), np.diff(values.mean().to_numpy()[pair])
    share = (target.mean() - means[lower]) / rise
    between = [1 - share, share]
    revenue_gap = target - revenue.iloc[:, pair] @ between
    return values.iloc[:, pair] @ between + change / rise * revenue_gap


def surge(results: Results) -> Answer:
    runs = with_parts(results.runs).sort_values("seed", kind="stable")
    runs["is_flat"] = ~runs["part"].str.startswith("surge")
    rows = []
    for (menus, part), rule in runs[~runs["is_flat"]].groupby(["menus", "part"], sort=False):
        flat = runs[runs["is_flat"] & (runs["menus"] == menus)]
        for indicator in OF_RIDERS:
            paired = paired_change(rule[indicator], at_same_revenue(flat, rule, indicator))
            means = rule["revenue"].mean(), rule[indicator].mean()
            rows.append((menus, part, indicator, *means, paired.change, paired.low, paired.high))
    columns = ["menus", "prices", "indicator", "revenue", "mean", "change", "low", "high"]

    colours = policy_colours(runs["menus"])
    means = runs.groupby(["menus", "is_flat", "part"], sort=False)[["revenue", *OF_RIDERS]].mean()
    figure, all_axes = panels(len(OF_RIDERS), columns=len(OF_RIDERS))
    for axes, (indicator, label) in zip(all_axes, OF_RIDERS.items(), strict=True):
        for (menus, is_flat), points in means.groupby(["menus", "is_flat"], sort=False):
            style = {"marker": "."} if is_flat else {"marker": "^", "linestyle": "none"}
            axes.plot(points["revenue"], points[indicator], color=colours[menus], **style)
        axes.set(xlabel="Revenue (USD)", ylabel=label)
    all_axes[0].set_title("Lines: flat multipliers from 1 to 1.4. Triangles: surge", loc="left")
    all_axes[0].title.set_in_layout(False)
    add_legend(figure, colours)
    return pd.DataFrame(rows, columns=columns), figure


def rebalancing(results: Results) -> Answer:
    runs, by = with_parts(results.runs), ["market", "menus"]
    tables = []
    for _, group in runs.groupby(by, sort=False):
        staying, moving = group[group["part"] == ""], group[group["part"] != ""]
        added = moving.mean(numeric_only=True) - staying.mean(numeric_only=True)
        for indicator in ("trips", "revenue", "total_wait_minutes", "empty_miles"):
            table = changes(moving, by, staying, indicator).rename(columns={indicator: "mean"})
            pay_per_added_mile = added["supplier_pay"] / added["all_miles"]
            tables.append(table.assign(indicator=indicator, pay_per_added_mile=pay_per_added_mile))
    table = pd.concat(tables)

    colours = policy_colours(table["menus"])
    labels = {"trips": "Trips", "total_wait_minutes": "Total wait", "empty_miles": "Empty miles"}
    figure, all_axes = panels(len(labels), columns=len(labels), height=1.9, share_y=True)
    for axes, (indicator, label) in zip(all_axes, labels.items(), strict=True):
        draw_intervals(axes, table[table["indicator"] == indicator], row="market", series="menus")
        axes.set_title(label)
    all_axes[1].set_xlabel("Change with rebalancing, in percent")
    add_legend(figure, colours)
    return table, figure
