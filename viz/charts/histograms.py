"""Histograms of the rewards of single matches."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from scenarios.market.draws import Floats
from viz.charts.canvas import add_legend, panels
from viz.style import policy_colours


def reward_histograms(rewards: Mapping[str, Floats], days: Mapping[str, int]) -> Figure:
    """By policy, on the same bins."""
    figure, (axes,) = panels(1, height=2.6)
    colours = policy_colours(rewards)
    edges = np.histogram_bin_edges(np.concatenate([*rewards.values()]), bins=30)
    for policy, values in rewards.items():
        counts = np.histogram(values, edges)[0] / days[policy]
        axes.stairs(counts, edges, fill=True, color=colours[policy], alpha=0.3)
        axes.stairs(counts, edges, color=colours[policy], linewidth=1.2)
    axes.set(xlabel="Reward of a match", ylabel="Matches per day")
    add_legend(figure, colours)
    return figure
