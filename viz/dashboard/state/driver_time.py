"""What a policy took a driver's time to be worth."""

from math import isfinite
from typing import NamedTuple

import numpy as np

from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.values.driver_values import DriverValues
from viz.dashboard.state.playback import Frame, Pair, Playback


class Reckoning(NamedTuple):
    """A match as a policy with driver values saw it, before any bonus."""

    time: float
    """What it took off for the driver's time, and for the risk that the rider cancels."""
    net: float
    """What is left: all that the match adds to the day."""


def reckoning_of(playback: Playback, frame: Frame, pair: Pair) -> Reckoning | None:
    """None unless it is a working day, the policy values drivers, and the pair may be offered."""
    if (
        frame.street is None
        or not playback.option("uses_values")
        or not isfinite(frame.reward(pair))
    ):
        return None
    time, net = _reckonings(playback, frame, frame.rows_of([pair]))
    return Reckoning(time.item(), net.item())


def value_after_trip(playback: Playback, frame: Frame, rows: Pairs) -> Floats:
    """What each pair's driver would still be worth once matched, less the risk of a cancellation.

    It is 0 where all drivers leave after one trip.
    """
    return_share: float = frame.view.beliefs.outlook().return_share
    if not return_share:
        return np.zeros(len(rows.request))
    time, _ = _reckonings(playback, frame, rows)
    return return_share * (_values(playback).of_staying(frame.view)[rows.supplier] - time)


def _reckonings(playback: Playback, frame: Frame, rows: Pairs) -> tuple[Floats, Floats]:
    """Each pair's `time` and `net`."""
    view, values = frame.view, _values(playback)
    terms = view.offers(rows)
    net = values.worth_of(view, rows, terms)
    return terms.reward + values.match_value * view.requests.orders[rows.request] - net, net


def _values(playback: Playback) -> DriverValues:
    values: DriverValues = playback.option("driver_values")(playback.option("match_value") or 0.0)
    return values
