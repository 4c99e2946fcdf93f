"""Indicators as they build up over the periods, and on a working day the fleet and the waits."""

from collections.abc import Sequence
from math import ceil
from typing import TypeVar

from abm.records.indicators import IN_MINUTES
from viz.dashboard.state.playback import Playback
from viz.dashboard.state.street import RECENT_MINUTES, STATES, Street
from viz.dashboard.state.watch import Watch
from viz.dashboard.views.axis import Axis
from viz.dashboard.views.words import View, badges, reworded, without_backticks
from viz.numbers import number
from viz.style import INK
from viz.units import Units

_Points = list[tuple[int, float]]
_Item = TypeVar("_Item")
_IN_THE_FIRST_CHART = ("revenue", "upper_bound", "gap")
_MOST_POINTS = 150
"""On a line. More wouldn't show, and would slow the playing of a long day."""
_BOUND = "The upper bound is the most that a platform could earn, knowing the whole day."


def trends_view(watch: Watch, charted: Sequence[str]) -> View:
    """The fixed charts, and those of the `charted` indicators, or of usual ones."""
    scenario = watch.setup.scenario
    units = Units.of(scenario)
    options = [name for name in units.indicators if name not in _IN_THE_FIRST_CHART]
    options = [name for name in options if scenario.has_period_length or name not in IN_MINUTES]

    def chosen(slot: int, default: str) -> View:
        name = charted[slot] if charted[slot] in options else default
        return _indicator(watch, name, units) | {"slot": slot}

    if scenario.is_working_day:
        charts = [*_fleets(watch), _waits(watch, units), _revenue(watch), chosen(0, "served_share")]
    else:
        first_default = "supplier_pay" if scenario.has_money else "unhappiness"
        charts = [_revenue(watch), chosen(0, first_default), chosen(1, "served_share")]
    return {
        "charts": charts,
        "options": [[name, reworded(units.label(name), units.working_day)] for name in options],
        "working_day": scenario.is_working_day,
    }


def _revenue(watch: Watch) -> View:
    series, periods = [], watch.market.periods
    for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True):
        series.append((badge, list(enumerate(watch.today_so_far(playback, "revenue")))))
    if (bound := watch.bound) is not None:
        line = {"name": "upper bound", "colour": INK, "dashed": True}
        series.append((line, [(0, bound), (periods, bound)]))
    unit = watch.setup.scenario.currency or "in the fares’ units"
    chart = _chart(watch, series, periods)
    if watch.setup.scenario.is_working_day:
        return chart | {"title": f"Revenue today ({unit})", "hint": "Fares less pay, so far."}
    note = without_backticks(watch.playbacks[0].model.no_bound_reason or "")
    return chart | {"title": f"Revenue so far today ({unit})", "note": note, "hint": note or _BOUND}


def _indicator(watch: Watch, name: str, units: Units) -> View:
    series = []
    for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True):
        values = [frame.values.get(name) for frame in playback.frames[: watch.shown]]
        points = [(step, value) for step, value in enumerate(values, start=1) if value is not None]
        series.append((badge, points))
    hint = without_backticks(reworded(units.indicators[name].meaning, units.working_day))
    return _chart(watch, series, watch.steps) | {"name": name, "hint": hint}


def _waits(watch: Watch, units: Units) -> View:
    series = []
    for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True):
        waits = [(street.period, street.recent_wait) for street in _streets(watch, playback)]
        series.append((badge, [(period, wait) for period, wait in waits if wait is not None]))
    title, until = "Riders’ wait (minutes)", "the driver is there"
    if units.delivery:
        title, until = "Minutes to the door", "the drop-off"
    return _chart(watch, series, watch.market.periods) | {
        "title": f"{title}, over the last {RECENT_MINUTES} minutes’ matches",
        "hint": f"From booking until {until}.",
        "wide": True,
    }


def _fleets(watch: Watch) -> list[View]:
    """For each policy, its drivers by state, one state stacked on another."""
    by_policy = [_streets(watch, playback) for playback in watch.playbacks]
    most = max((len(street.shift_ends) for streets in by_policy for street in streets), default=0)
    x_axis, y_axis = _time_axis(watch, watch.market.periods), Axis(0, most, ticks=3, whole=True)
    charts = []
    for badge, streets in zip(badges(watch.setup), by_policy, strict=True):
        areas, below = [], [0] * len(streets)
        for state in STATES:
            above = [low + street.fleet[state] for low, street in zip(below, streets, strict=True)]
            periods = [street.period for street in streets]
            outline = [
                *zip(periods, above, strict=True),
                *zip(periods[::-1], below[::-1], strict=True),
            ]
            areas.append({"look": state, "points": _placed(watch, outline, x_axis, y_axis)})
            below = above
        chart = {
            "title": "Drivers by state",
            "hint": "How many are in each state. The colours are those of the maps.",
            "policy": badge,
            "lines": [],
            "areas": areas,
        }
        charts.append(chart | _axes(watch, x_axis, y_axis))
    return charts


def _streets(watch: Watch, playback: Playback) -> list[Street]:
    streets = [frame.street for _, frame in watch.today(playback) if frame.street]
    return _thinned(streets, watch.market.periods)


def _thinned(items: list[_Item], finally_as_many: int) -> list[_Item]:
    """Evenly spaced ones and the last. The spacing holds all day, so a line doesn't tremble."""
    return items[:-1][:: ceil(finally_as_many / _MOST_POINTS)] + items[-1:]


def _chart(watch: Watch, series: list[tuple[View, _Points]], steps: int) -> View:
    values = [0, *(value for _, points in series for _, value in points)]
    x_axis, y_axis = _time_axis(watch, steps), Axis(min(values), max(values), ticks=3)
    lines = []
    for line, points in series:
        last_step, last_value = points[-1] if points else (0, 0)
        drawn = points if len(points) <= _MOST_POINTS + 1 else _thinned(points, steps)
        last = number(last_value) if last_step else ""
        lines.append(line | {"points": _placed(watch, drawn, x_axis, y_axis), "last": last})
    chart: View = {"lines": lines} | _axes(watch, x_axis, y_axis)
    if steps > watch.market.periods:
        chart["across"] += ", counted over all days"
    return chart


def _time_of(watch: Watch, step: int) -> float:
    """In hours on a working day, and else in periods."""
    scenario = watch.setup.scenario
    return step * scenario.period_minutes / 60 if scenario.is_working_day else step


def _time_axis(watch: Watch, steps: int) -> Axis:
    ticks = 5 if watch.setup.scenario.is_working_day else 9
    return Axis(0, _time_of(watch, steps), ticks=ticks, whole=True)


def _placed(
    watch: Watch, points: Sequence[tuple[int, float]], x_axis: Axis, y_axis: Axis
) -> list[tuple[float, float]]:
    """In SVG, y runs downwards."""
    return [
        (x_axis.place(_time_of(watch, step)), round(100 - y_axis.place(value), 2))
        for step, value in points
    ]


def _axes(watch: Watch, x_axis: Axis, y_axis: Axis) -> View:
    across = "Hour" if watch.setup.scenario.is_working_day else "Period"
    return {"x": x_axis.ticks(), "y": y_axis.ticks(), "across": across}
