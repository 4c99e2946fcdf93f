"""Chart what `erm` earns on fitted beliefs, against the length of the log that they come from.

python examples/fitting/how_much_log.py CHART.png [LOGS] [DAYS]
"""

import sys
from pathlib import Path

import numpy as np
from random_bonuses import RandomBonuses

from menumatch import InputError, fit, run
from viz.charts.canvas import panels
from viz.style import INK, POLICY_COLOURS, styled

MARKET = Path(__file__).with_name("market.toml")
MENUS = (50, 150, 500, 1500, 5000)


def first_menus(records, menus):
    """The records up to the period in which this many menus have been shown."""
    shown = records["event"].eq("offer") & records["position"].eq(1).fillna(False)
    moment = records.groupby(["day", "period"]).ngroup()
    return records[moment <= moment[shown].iloc[menus - 1]]


def revenue(days, policy="erm", **keys):
    runs = (run(MARKET, policy, seed=7000 + day, bound=False, **keys) for day in range(days))
    return np.mean([result.indicators["revenue"] for result in runs])


def revenue_after(records, days):
    """A log that can't answer leaves the platform with `cr`, and a doubtful one without bonuses."""
    try:
        beliefs = fit(records)
    except InputError:
        return revenue(days, "cr")
    limit = {} if beliefs.pickup_value else {"bonus_limit": 0}
    return revenue(days, beliefs=beliefs, **limit)


def draw(chart, shares, without_bonuses):
    with styled():
        figure, (axes,) = panels(1, height=3.0)
        colour, logs = POLICY_COLOURS["erm"], len(shares)
        axes.scatter(np.tile(MENUS, logs), shares.ravel(), 12, colour, alpha=0.4, label="one log")
        axes.plot(MENUS, shares.mean(axis=0), color=colour, label=f"mean of {logs} logs")
        line = {"color": INK, "linewidth": 0.7}
        axes.axhline(100, **line, label="true distributions")
        axes.axhline(without_bonuses, **line, linestyle="--", label="the same, no bonuses")
        axes.set(xscale="log", xlabel="Menus in the log", ylabel="Revenue of erm (%)")
        axes.set_xticks(MENUS, [f"{menus:,}" for menus in MENUS])
        axes.minorticks_off()
        axes.legend(loc="center right", frameon=True, framealpha=1, edgecolor="none")
        figure.savefig(chart, dpi=140)


def main(chart, logs=8, days=20):
    best = revenue(days)
    others = {"erm, no bonuses": revenue(days, bonus_limit=0), "cr": revenue(days, "cr")}
    print(f"Knowing the true distributions, erm earns {best:.1f} a day.")
    print(*(f"{name}: {earned / best:.1%}" for name, earned in others.items()), sep="\n")
    shares = np.empty((logs, len(MENUS)))
    for log in range(logs):
        # The logged days, and their drivers, are others than those on which revenue is measured.
        records = run(MARKET, RandomBonuses, seed=8000 + log, bound=False, days=26).records
        shares[log] = [100 * revenue_after(first_menus(records, n), days) / best for n in MENUS]
        print(f"Log {log + 1} of {logs}: {shares[log].round(2).tolist()}", flush=True)
    for menus, of_logs in zip(MENUS, shares.T, strict=True):
        mean, worst, most = of_logs.mean(), of_logs.min(), of_logs.max()
        print(f"{menus:>6,} menus: {mean:.1f}%, from {worst:.1f}% to {most:.1f}%")
    draw(chart, shares, 100 * others["erm, no bonuses"] / best)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
