"""How quickly Play goes through a day."""

from typing import NamedTuple

from viz.dashboard.state.watch import Watch

SPEEDS = {"¼×": 0.25, "½×": 0.5, "1×": 1.0, "2×": 2.0, "4×": 4.0}
USUAL_SPEED = "1×"
_MINUTES_A_SECOND = 5
"""Of a working day, so that five hours take a minute."""
_SHORTEST_BEAT = 0.4
"""Seconds. A working day's drivers glide between beats, so it needs no more of them."""
_DAY_SECONDS = 15
_QUICKEST_PERIOD, _SLOWEST_PERIOD = 0.15, 0.9
"""Any other day takes that long, as far as each of its periods can then be followed."""


class Beat(NamedTuple):
    """Play draws the maps anew once in each."""

    periods: int
    seconds: float


def beat_of(watch: Watch, speed: str) -> Beat:
    scenario = watch.setup.scenario
    if not scenario.is_working_day:
        seconds = min(max(_DAY_SECONDS / watch.steps, _QUICKEST_PERIOD), _SLOWEST_PERIOD)
        return Beat(periods=1, seconds=seconds / SPEEDS[speed])
    period_seconds = scenario.period_minutes / (_MINUTES_A_SECOND * SPEEDS[speed])
    periods = max(1, round(_SHORTEST_BEAT / period_seconds))
    return Beat(periods, periods * period_seconds)
