"""Numbers as text, the same in the terminal, the report and the dashboard.

The `z` in each format drops the minus sign of a value that rounds to 0.
"""

import math

WHOLE_PERCENT_FROM = 99.95
"""This rounds to 100, from where a percentage needs no decimal."""
NO_DECIMALS, ONE_DECIMAL, TWO_DECIMALS = 1000, 10, 2
"""The least `scale` at which a number gets so many. A smaller one gets `_MOST_DECIMALS`."""
_DECIMALS_FROM = ((NO_DECIMALS, 0), (ONE_DECIMAL, 1), (TWO_DECIMALS, 2))
_MOST_DECIMALS = 3
_SMALLEST_P_VALUE = 0.001


def number(value: float | None, scale: float | None = None) -> str:
    """With as many decimals as suit `scale`, which is the largest value of its row or column."""
    if value is None or math.isnan(value):
        return "-"
    if isinstance(value, int):
        return f"{value:,.0f}"
    size = abs(value if scale is None else scale)
    decimals = next((count for least, count in _DECIMALS_FROM if size >= least), _MOST_DECIMALS)
    return f"{value:z,.{decimals}f}"


def alike(values: list[float]) -> list[str]:
    """Numbers that are read side by side, with the same decimals."""
    scale = max((abs(value) for value in values if not math.isnan(value)), default=0)
    return [number(value, scale) for value in values]


def percent(value: float) -> str:
    """A change, with its sign. A fall that rounds to 0 has none."""
    if math.isnan(value):
        return "-"
    decimals = 0 if abs(value) >= WHOLE_PERCENT_FROM else 1
    return f"{value:z.{decimals}f}" if value < 0 else f"{value:+z.{decimals}f}"


def interval(low: float, high: float) -> str:
    """Of a change, where room is short. It is empty if there is none."""
    return "" if math.isnan(low) else f"[{percent(low)},{percent(high)}]"


def interval_in_words(low: float, high: float) -> str:
    """Of a change, as in "-1.2 to +3.4". It is empty if there is none."""
    return "" if math.isnan(low) else f"{percent(low)} to {percent(high)}"


def p_value(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"<{_SMALLEST_P_VALUE}" if value < _SMALLEST_P_VALUE else f"{value:.3f}"


def counted(count: int, noun: str) -> str:
    """As in "1 day" and "1,200 days"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
