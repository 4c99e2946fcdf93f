"""The what-ifs on pay and bonuses, each as a table and a chart."""

import pandas as pd
from matplotlib.axes import Axes
from paired_changes import Answer, changes, mean_curve

from abm.studies.storage.folder import Results
from viz.charts.canvas import add_legend, panels
from viz.style import INK, policy_colours

LABELS = {
    "revenue": "Revenue (USD)",
    "served_share": "Share of requests served",
    "pay_per_hour": "Pay per hour driven (USD)",
    "pay_share": "Drivers' share of the fare",
}
MEANS = ["served_share", "pay_per_hour", "bonuses"]
USUAL_SHARE = 0.75
"""Of the fare, in the preset `ride-hailing`."""


def runs_of(results: Results) -> pd.DataFrame:
    """With the share as a number, where a folder has it as the label of a level."""
    return results.runs.astype({"pay_share": float})


def with_means(table: pd.DataFrame, runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return table.join(runs.groupby(by)[MEANS].mean(), on=by)


def at_share(runs: pd.DataFrame, share: object) -> pd.DataFrame:
    """The runs at this share, or all of them if they have only one."""
    return runs if runs["pay_share"].nunique() == 1 else runs[runs["pay_share"] == share]


def curves(axes: Axes, runs: pd.DataFrame, indicator: str, colours: dict[str, str]) -> None:
    """Each policy's mean against the drivers' share, with its interval."""
    for policy, policy_runs in runs.groupby("policy", sort=False):
        mean_curve(axes, policy_runs, "pay_share", indicator, colours[str(policy)])
    axes.set(xlabel=LABELS["pay_share"], ylabel=LABELS[indicator])


def pay_share(results: Results) -> Answer:
    runs, by = runs_of(results), ["drivers", "policy", "pay_share"]
    table = pd.concat(
        changes(group, by, baseline=group[group["pay_share"] == USUAL_SHARE])
        for _, group in runs.groupby(["drivers", "policy"], sort=False)
    )

    by_drivers = runs.groupby("drivers", sort=False)
    colours = policy_colours(runs["policy"])
    columns = len(by_drivers)
    figure, all_axes = panels(2 * columns, columns=columns)
    for column, (drivers, group) in enumerate(by_drivers):
        upper, lower = all_axes[column], all_axes[columns + column]
        curves(upper, group, "revenue", colours)
        curves(lower, group, "served_share", colours)
        upper.set(title=f"Drivers {drivers}", ylim=(0, None))
        lower.set_ylim(0, 1)
    add_legend(figure, colours)
    return with_means(table, runs, by), figure


def bonuses(results: Results) -> Answer:
    runs, by = runs_of(results), ["pay_share", "policy"]
    without, per_request, per_offer = (group for _, group in runs.groupby("policy", sort=False))
    best_share = without.groupby("pay_share")["revenue"].mean().idxmax()
    comparisons = {
        "no bonuses": (runs, without),
        "a bonus per offer": (per_request, per_offer),
        f"no bonuses at {best_share:g}": (per_offer, without[without["pay_share"] == best_share]),
    }
    table = pd.concat(
        changes(group, by, baseline=at_share(baseline, share)).assign(against=against)
        for against, (compared, baseline) in comparisons.items()
        for share, group in compared.groupby("pay_share")
    )

    colours = policy_colours(runs["policy"])
    figure, (left, right) = panels(2, columns=2)
    curves(left, runs, "revenue", colours)
    curves(right, runs, "served_share", colours)
    add_legend(figure, colours)
    return with_means(table, runs, by), figure


def service(results: Results) -> Answer:
    runs, by = runs_of(results), ["pay_share", "policy"]
    first_run = runs.iloc[0]
    baseline = runs[
        (runs["policy"] == first_run["policy"]) & (runs["pay_share"] == first_run["pay_share"])
    ]
    table = with_means(changes(runs, by, baseline), runs, by)

    names = {share: f"share {share:g}" for share in table["pay_share"]}
    colours = policy_colours(names.values())
    figure, (left, right) = panels(2, columns=2, share_y=True)
    for axes, indicator in (left, "served_share"), (right, "pay_per_hour"):
        for share, group in table.groupby("pay_share"):
            axes.plot(group[indicator], group["revenue"], color=colours[names[share]], marker=".")
        axes.set_xlabel(LABELS[indicator])
    label_match_values(left, table[table["pay_share"] == table["pay_share"].min()])
    left.set_ylabel(LABELS["revenue"])
    add_legend(figure, colours)
    return table, figure


def label_match_values(axes: Axes, table: pd.DataFrame) -> None:
    """Write each policy's `match_value` beside its dot."""
    for row in table.itertuples():
        match_value = float(row.policy.partition("=")[2])
        axes.annotate(
            f"{match_value:g}",
            xy=(row.served_share, row.revenue),
            xytext=(4, 2),
            textcoords="offset points",
            color=INK,
            fontsize="small",
        )
