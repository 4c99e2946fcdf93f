"""Chart the gain of erm's menus over closest-driver dispatch, by how often drivers say yes:

python examples/erm/when_menus_pay.py CHART.png [DAYS]

It takes a few minutes. The market is the preset working-day, with other values of utility.constant.
Dispatch gets the limit on pickups that earns it most on other days than those of the chart.
"""

import sys

import numpy as np

import menumatch
from abm.studies.statistics.paired import paired_change
from viz.charts.canvas import panels
from viz.style import INK, PALETTE, styled

FLEETS = {"Scarce: 80 drivers": 80, "Ample: 180 drivers": 180}
CONSTANTS = (-3.0, -1.5, 1.0)
UTILITY = {"pay": 0.3, "pickup_minutes": -0.125, "ride_minutes": -0.2}
MAX_PICKUPS = (3, 4, 5, 6, 8, None)
TUNING_SEEDS = range(1000, 1003)
FIRST_SEED = 5000


def simulate(policy, market, seeds, max_pickup=None):
    """Each day's revenue, and the share of menus that got a pick."""
    keys = market if max_pickup is None else market | {"max_pickup": max_pickup}
    runs = [
        menumatch.run(scenario="working-day", policy=policy, seed=seed, **keys).indicators
        for seed in seeds
    ]
    return [run["revenue"] for run in runs], np.mean([run["acceptance_rate"] for run in runs])


def best_max_pickup(market):
    return max(MAX_PICKUPS, key=lambda miles: sum(simulate("sr", market, TUNING_SEEDS, miles)[0]))


chart = sys.argv[1]
days = int(sys.argv[2]) if len(sys.argv) > 2 else 6
seeds = range(FIRST_SEED, FIRST_SEED + days)
with styled():
    figure, (axes,) = panels(1, height=3.4)
    axes.axhline(0, color=INK, linewidth=0.8)
    for (label, online), colour in zip(FLEETS.items(), PALETTE, strict=False):
        accepted, changes = [], []
        for constant in CONSTANTS:
            market = {"online": online, "utility": {"constant": constant, **UTILITY}}
            closest, acceptance = simulate("sr", market, seeds, best_max_pickup(market))
            menus, _ = simulate("erm", market, seeds)
            accepted.append(100 * acceptance)
            changes.append(paired_change(menus, closest))
            print(f"{label}, {acceptance:.0%} accepted: {changes[-1].change:+.1f}%", flush=True)
        axes.plot(accepted, [gain.change for gain in changes], "o-", color=colour, label=label)
        lows, highs = [gain.low for gain in changes], [gain.high for gain in changes]
        axes.fill_between(accepted, lows, highs, color=colour, alpha=0.15, linewidth=0)
    axes.set(
        title="When do menus pay?",
        xlabel="Offers that drivers accept under closest-driver dispatch (%)",
        ylabel="Gain in revenue with erm (%)",
    )
    axes.legend()
    figure.savefig(chart, dpi=140)
