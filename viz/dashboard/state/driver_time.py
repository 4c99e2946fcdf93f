"""What a policy took a driver's time to be worth."""

from math import isfinite
from typing import NamedTuple

from viz.dashboard.state.playback import Frame, Pair, Playback


class Reckoning(NamedTuple):
    """A match as a policy with driver values saw it, before any bonus."""

    time: float
    """What it took off for the driver's time, and for the risk that the rider cancels."""
    net: float
    """What is left: all that the match adds to the day."""


def reckoning_of(playback: Playback, frame: Frame, pair: Pair) -> Reckoning | None:
    """None unless it is a working day, the policy values drivers, and the pair may be offered."""
    reward = frame.reward(pair)
    if frame.street is None or not playback.option("uses_values") or not isfinite(reward):
        return None
    match_value = playback.option("match_value") or 0.0
    values = playback.option("driver_values")(match_value)
    net = float(values.worth_of(frame.view, frame.rows_of([pair]), frame.plain_terms(pair))[0])
    orders = frame.view.requests.orders.item(frame.requests[pair.request].row)
    return Reckoning(time=reward + match_value * orders - net, net=net)
