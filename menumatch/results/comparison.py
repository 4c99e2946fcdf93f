"""The result of `menumatch.compare`."""

from functools import cached_property
from typing import TYPE_CHECKING

from abm.studies.running.comparison import Comparison
from menumatch.results.common import check_by_hour, check_indicator
from viz.blocks import Block, note_blocks
from viz.style import styled
from viz.text.comparison import comparison_blocks
from viz.text.display import Displayed
from viz.units import Units
from viz.verdict.study import comparison_verdict
from viz.verdict.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Compared(Displayed, Comparison):
    """What several policies did on the same days."""

    @cached_property
    def verdict(self) -> Verdict:
        """The answer in words."""
        return comparison_verdict(self)

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.notes), *comparison_blocks(self)]

    def plot(
        self,
        ax: "Axes | Figure | None" = None,
        *,
        indicator: str = "revenue",
        by_hour: bool = False,
    ) -> "Axes":
        """Draw each policy's change against the first, with its 95% interval.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.
            indicator: What to compare. A lone policy gets its mean.
            by_hour: Whether to draw each policy's mean through a working day instead.

        Returns:
            The axes.

        Raises:
            InputError: If there is no such indicator, or there are no hours.
        """
        from viz.charts.canvas import axes_or_new, height_for_rows
        from viz.charts.results import draw_policies_hours, draw_summary

        policies, units = self.runs["policy"].unique(), Units.of(self.scenario)
        with styled():
            if by_hour:
                check_by_hour(indicator, self.hours, units)
                axes = axes_or_new(ax)
                draw_policies_hours(axes, self.hours, indicator, units)
            else:
                check_indicator(indicator, self.summary)
                axes = axes_or_new(ax, height=height_for_rows(len(policies)))
                draw_summary(axes, self.summary, indicator, against=policies[0], units=units)
        return axes
