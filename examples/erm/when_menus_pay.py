"""Chart erm's gain over closest-driver dispatch, with menus and without, by drivers' willingness:

python examples/erm/when_menus_pay.py CHART.png [DAYS]

It takes about ten minutes. The market is the preset working-day, with other `utility.constant`s.
Dispatch gets the limit on pickups that earns it most on other days than those of the chart.
"""

import sys

import numpy as np

import menumatch
from abm.studies.statistics.paired import paired_change
from viz.charts.canvas import panels
from viz.style import INK, POLICY_COLOURS, styled

FLEETS = {"Scarce: 80 drivers": 80, "Ample: 180 drivers": 180}
POLICIES = ("erm", "erm:menu=1")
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


def gains(online, seeds):
    """For each constant, the percentage of dispatch's offers accepted, and each policy's gain."""
    accepted, changes = [], {policy: [] for policy in POLICIES}
    for constant in CONSTANTS:
        market = {"online": online, "utility": {"constant": constant, **UTILITY}}
        closest, acceptance = simulate("sr", market, seeds, best_max_pickup(market))
        accepted.append(100 * acceptance)
        for policy in POLICIES:
            gain = paired_change(simulate(policy, market, seeds)[0], closest)
            changes[policy].append(gain)
            print(
                f"{online} drivers, {acceptance:.0%} accepted, {policy}: "
                f"{gain.change:+.1f}% [{gain.low:+.1f}, {gain.high:+.1f}]",
                flush=True,
            )
    return accepted, changes


def draw(axes, accepted, changes):
    """The two lines may coincide, so the second is dashed, and has no band."""
    of_menus, of_single_offers = ([gain.change for gain in changes[name]] for name in POLICIES)
    colour = POLICY_COLOURS["erm"]
    lows, highs = [gain.low for gain in changes["erm"]], [gain.high for gain in changes["erm"]]
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.fill_between(accepted, lows, highs, color=colour, alpha=0.15, linewidth=0)
    axes.plot(accepted, of_menus, "o-", color=colour, markersize=8, label="erm, with menus")
    axes.plot(accepted, of_single_offers, ".--", color=INK, linewidth=1, label="with single offers")


chart = sys.argv[1]
days = int(sys.argv[2]) if len(sys.argv) > 2 else 6
with styled():
    figure, all_axes = panels(len(FLEETS), columns=len(FLEETS), height=2.8, share_y=True)
    for axes, (fleet, online) in zip(all_axes, FLEETS.items(), strict=True):
        accepted, changes = gains(online, range(FIRST_SEED, FIRST_SEED + days))
        draw(axes, accepted, changes)
        axes.set(title=fleet, xlabel="Offers accepted under sr (%)")
    all_axes[0].set_ylabel("Revenue against sr (%)")
    all_axes[0].legend()
    figure.savefig(chart, dpi=140)
