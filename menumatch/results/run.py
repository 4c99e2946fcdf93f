"""The result of `menumatch.run`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from abm.runs import RunResult
from abm.studies.design.assumptions import values_of
from abm.studies.statistics.summary import unproven_notes
from abm.studies.storage.manifest import ValueEntry
from menumatch.results.common import check_by_hour, fields_of
from scenarios.errors import InputError, unknown
from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario
from viz.blocks import Block, note_blocks
from viz.style import styled
from viz.text.display import Displayed
from viz.text.run import run_blocks
from viz.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Run(Displayed, RunResult):
    """What one policy did on one day, or on a scenario's `days` in a row."""

    values: tuple[ValueEntry, ...]
    """The values that the figures rest on, and where each comes from."""
    _units: Units

    @classmethod
    def of(cls, result: RunResult, scenario: Scenario) -> "Run":
        values = tuple(values_of(Market(scenario)))
        return cls(**fields_of(result), values=values, _units=Units.of(scenario))

    @property
    def remarks(self) -> list[str]:
        """The notes, and a word on any samples that weren't proven optimal."""
        return [*self.notes, *unproven_notes(self.indicators["unproven_samples"])]

    def figures(self) -> list[Block]:
        """The blocks without the notes."""
        return run_blocks(self, self._units, self.values)

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.remarks), *self.figures()]

    def plot(
        self,
        ax: "Axes | Figure | None" = None,
        *,
        indicator: str | None = None,
        by_hour: bool = False,
    ) -> "Axes":
        """Draw the day's arrivals and matches, or an indicator over several days or by hour.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.
            indicator: What to draw day by day or by hour. There, it is `revenue` unless set.
            by_hour: Whether to draw the hours of several working days. One is always drawn so.

        Returns:
            The axes.

        Raises:
            InputError: If there is no such indicator, or there are no hours.
        """
        from viz.charts.canvas import axes_or_new
        from viz.charts.results import draw_day, draw_days, draw_policies_hours

        drawn, one_day = "revenue" if indicator is None else indicator, len(self.days) == 1
        by_hour = by_hour or (one_day and len(self.hours) > 0)
        if by_hour:
            check_by_hour(drawn, self.hours, self._units)
        elif drawn not in self.days.columns[1:]:
            raise InputError(unknown("indicator", str(drawn), self.days.columns[1:]))
        with styled():
            axes = axes_or_new(ax)
            if by_hour:
                which = {name: self.indicators[name] for name in ("policy", "oracle", "seed")}
                draw_policies_hours(axes, self.hours.assign(**which), drawn, self._units)
            elif indicator is None and one_day:
                draw_day(axes, self.records)
            else:
                draw_days(axes, self.days, drawn, self._units)
        return axes
