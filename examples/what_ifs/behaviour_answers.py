"""The what-ifs on how drivers behave, each as a table and a chart."""

import pandas as pd
from paired_changes import Answer, changes, intervals, mean_curve

from abm.studies.storage.folder import Results
from viz.charts.canvas import add_legend, panels
from viz.charts.curves import day_curves
from viz.style import policy_colours

USUAL_MENU = 3
LAST_DAYS = 5
"""Retention is judged on so many days at the end, by when it has settled."""


def menu_size(results: Results) -> Answer:
    name_and_menu = results.runs["policy"].str.extract(r"(?P<name>\w+):menu=(?P<menu>\d+)")
    runs = results.runs.join(name_and_menu).astype({"menu": int})
    table = pd.concat(
        changes(group, ["drivers", "name", "menu"], baseline=group[group["menu"] == USUAL_MENU])
        for _, group in runs.groupby(["drivers", "name"], sort=False)
    )

    by_drivers = runs.groupby("drivers", sort=False)
    colours = policy_colours(runs["name"])
    figure, all_axes = panels(len(by_drivers), columns=3, share_y=True)
    for axes, (drivers, group) in zip(all_axes, by_drivers, strict=True):
        for name, policy_runs in group.groupby("name", sort=False):
            mean_curve(axes, policy_runs, "menu", "revenue", colours[str(name)])
        axes.set(title=str(drivers), xlabel="Largest menu", xticks=group["menu"].unique())
    all_axes[0].set_ylabel("Revenue per day")
    add_legend(figure, colours)
    return table, figure


def wrong_belief(results: Results) -> Answer:
    table = pd.concat(
        changes(runs, ["policy", "belief"], baseline=runs[runs["belief"] == "right"])
        for _, runs in results.runs.groupby("policy", sort=False)
    )
    wrong = table[table["belief"] != "right"]
    label = "Revenue against the right belief (%)"
    return table, intervals(wrong, row="belief", series="policy", label=label)


def broadcast(results: Results) -> Answer:
    runs, by = results.runs, ["protocol", "policy"]
    first_policy = runs["policy"][0]
    baseline = runs[(runs["policy"] == first_policy) & (runs["protocol"] == "first-accept")]
    table = changes(runs, by, baseline)
    means = runs.groupby(by)[["assignments", "pickup_distance", "unhappiness"]].mean()
    label = f"Revenue against {first_policy} under first-accept (%)"
    figure = intervals(table, row="policy", series="protocol", label=label)
    return table.join(means, on=by), figure


def retention(results: Results) -> Answer:
    days = results.days
    first_policy, last_day = days["policy"][0], days["day"].max()
    settled_day = last_day - LAST_DAYS + 1
    tables = []
    for indicator, start, end in (
        ("revenue", 1, 1),
        ("revenue", 1, last_day),
        ("revenue", settled_day, last_day),
        ("participation", settled_day, last_day),
    ):
        chosen_days = days[days["day"].between(start, end)]
        runs = chosen_days.groupby(["policy", "seed"], sort=False)[indicator].mean().reset_index()
        table = changes(runs, ["policy"], runs[runs["policy"] == first_policy], indicator)
        table.insert(0, "measure", f"{indicator}, days {start} to {end}")
        tables.append(table.rename(columns={indicator: "mean"}))
    is_oracle = dict.fromkeys(days["policy"], False)
    return pd.concat(tables), day_curves({"": days}, ["participation", "revenue"], is_oracle)
