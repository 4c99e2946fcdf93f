"""The chart of predicted against observed acceptance."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from scenarios.fitting.estimation.validation import Bin
from viz.style import INK, PALETTE

_HEADROOM = 1.08
_HIGHEST_TOP = 1.02
"""Just over 100%, so that a dot there is drawn whole."""


def draw_calibration(axes: Axes, bins: Sequence[Bin]) -> Axes:
    """A dot for each bin of held-out offers, with its interval, beside the line of agreement."""
    predicted = [offers.predicted for offers in bins]
    observed = [offers.observed.estimate for offers in bins]
    low = [offers.observed.low for offers in bins]
    high = [offers.observed.high for offers in bins]
    top = min(_HEADROOM * max(*predicted, *high), _HIGHEST_TOP)
    axes.plot([0, top], [0, top], color=INK, linewidth=0.7, label="perfect prediction")
    axes.vlines(predicted, low, high, colors=PALETTE[0], linewidth=1.5)
    label = "held-out offers, with 95% intervals"
    axes.scatter(predicted, observed, color=PALETTE[0], s=18, zorder=3, label=label)
    axes.set(xlim=(0, top), ylim=(0, top))
    axes.set(xlabel="Predicted chance of being picked", ylabel="Share that was picked")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left", frameon=True, framealpha=1, edgecolor="none")
    return axes
