"""Indicators as they build up over the periods."""

from collections.abc import Sequence

from abm.records.indicators import IN_MINUTES
from viz.dashboard.state.watch import Watch
from viz.dashboard.views.axis import Axis
from viz.dashboard.views.words import View, badges, without_backticks
from viz.numbers import number
from viz.style import INK
from viz.units import Units

_Points = list[tuple[int, float]]
_IN_THE_FIRST_CHART = ("revenue", "upper_bound", "gap")


def trends_view(watch: Watch, charted: Sequence[str]) -> View:
    """The chart of revenue, and one for each of the `charted` indicators, or a usual one."""
    scenario = watch.setup.scenario
    units = Units.of(scenario)
    options = [name for name in units.indicators if name not in _IN_THE_FIRST_CHART]
    options = [name for name in options if scenario.has_period_length or name not in IN_MINUTES]
    defaults = ("supplier_pay" if scenario.has_money else "unhappiness", "served_share")
    charted = [
        name if name in options else default
        for name, default in zip(charted, defaults, strict=True)
    ]
    return {
        "charts": [_revenue(watch), *(_indicator(watch, name, units) for name in charted)],
        "options": [[name, units.label(name)] for name in options],
    }


def _revenue(watch: Watch) -> View:
    series, periods = [], watch.market.periods
    for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True):
        earned = watch.money_today(playback, "revenue")
        series.append((badge, list(enumerate(earned))))
    if (bound := watch.bound) is not None:
        line = {"name": "upper bound", "colour": INK, "dashed": True}
        series.append((line, [(0, bound), (periods, bound)]))
    note = without_backticks(watch.playbacks[0].model.no_bound_reason or "")
    hint = note or "The upper bound is the most that a platform could earn, knowing the whole day."
    unit = watch.setup.scenario.currency or "in the fares’ units"
    title = f"Revenue so far today ({unit})"
    return _chart(series, periods, "Period") | {"title": title, "note": note, "hint": hint}


def _indicator(watch: Watch, name: str, units: Units) -> View:
    series = []
    for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True):
        values = [frame.values.get(name) for frame in playback.frames[: watch.shown]]
        points = [(step, value) for step, value in enumerate(values, start=1) if value is not None]
        series.append((badge, points))
    across = "Period" if watch.setup.scenario.days == 1 else "Period, counted over all days"
    hint = without_backticks(units.indicators[name].meaning)
    return _chart(series, watch.steps, across) | {"name": name, "hint": hint}


def _chart(series: list[tuple[View, _Points]], steps: int, across: str) -> View:
    values = [0, *(value for _, points in series for _, value in points)]
    x_axis = Axis(0, steps, ticks=9, whole=True)
    y_axis = Axis(min(values), max(values), ticks=3)
    lines = []
    for line, points in series:
        last_step, last_value = points[-1] if points else (0, 0)
        # In SVG, y runs downwards.
        placed = [(x_axis.place(step), round(100 - y_axis.place(y), 2)) for step, y in points]
        lines.append(line | {"points": placed, "last": number(last_value) if last_step else ""})
    return {"lines": lines, "x": x_axis.ticks(), "y": y_axis.ticks(), "across": across}
