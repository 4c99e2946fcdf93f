"""Chart revenue against unhappiness, from the folder of the study parts.toml:

python examples/erm/trade_off.py FOLDER CHART.png
"""

import sys

import pandas as pd

from viz.charts.canvas import panels
from viz.style import POLICY_COLOURS, indicator_label, styled

OTHER_POLICIES = ["erm:waiting=0.8", "erm:waiting=0", "msa", "eaa", "cr", "sr"]
# A label stands to the right of its dot, but for these, which would run into another.
USUAL_OFFSET = (6, -3)
OFFSETS = {
    "erm:failure_price=5": (-6, 4),
    "erm:failure_price=200": (-6, -3),
    "erm:waiting=0.8": (-6, -3),
    "erm:waiting=0": (-6, -3),
}

folder, chart = sys.argv[1:]
runs = pd.read_csv(f"{folder}/runs.csv")
means = runs.groupby("policy", sort=False)[["unhappiness", "revenue"]].mean()
by_price = means[means.index.str.fullmatch(r"erm(:failure_price=.*)?")]
shown = pd.concat([by_price, means.loc[OTHER_POLICIES]])

with styled():
    figure, (axes,) = panels(1, height=3.2)
    axes.plot(
        by_price["unhappiness"], by_price["revenue"], color=POLICY_COLOURS["erm"], linewidth=0.8
    )
    for policy, unhappiness, revenue in shown.itertuples():
        name, _, option = policy.partition(":")
        axes.scatter(unhappiness, revenue, color=POLICY_COLOURS[name], zorder=3)
        offset = OFFSETS.get(policy, USUAL_OFFSET)
        axes.annotate(
            option.replace("failure_", "").replace("=", " ") or name,
            xy=(unhappiness, revenue),
            xytext=offset,
            textcoords="offset points",
            ha="right" if offset[0] < 0 else "left",
        )
    axes.margins(0.2, 0.09)
    axes.set(xlabel=indicator_label("unhappiness"), ylabel=indicator_label("revenue"))
    figure.savefig(chart, dpi=140)
