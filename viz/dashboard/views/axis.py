"""An axis with round ticks. Positions are in percent, so a chart fits whatever room it gets."""

from matplotlib.ticker import MaxNLocator

_MARGIN = 0.06
_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6}
_LEAST_IN_THOUSANDS = 100_000
"""A smaller figure fits beside a chart when it is written out."""


class Axis:
    """Maps values to positions from 0 to 100."""

    def __init__(self, low: float, high: float, ticks: int = 5, whole: bool = False) -> None:
        """An end has a margin, unless it is 0 or the axis counts in `whole` numbers."""
        if high <= low:
            high = low + 1
        margin = 0 if whole else _MARGIN * (high - low)
        self._low = low - margin if low else 0
        self._high = high + margin
        locator = MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2)
        # Ten digits and the `z` rid a tick of its rounding error, and of the sign of a zero.
        values = [float(f"{value:z.10g}") for value in locator.tick_values(self._low, self._high)]
        self._values = [value for value in values if self._low <= value <= self._high]

    def place(self, value: float) -> float:
        return round(100 * (value - self._low) / (self._high - self._low), 2)

    def ticks(self, unit: str = "") -> list[tuple[float, str]]:
        """Each tick's position and label."""
        return [(self.place(value), _short(value) + unit) for value in self._values]


def _short(value: float) -> str:
    for prefix, size in _PREFIXES.items():
        if abs(value) >= size:
            return f"{value / size:.4g}{prefix}"
    return f"{value / 1000:.4g}k" if abs(value) >= _LEAST_IN_THOUSANDS else f"{value:,.6g}"
