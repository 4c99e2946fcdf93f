"""The result of `menumatch.sweep`."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from abm.studies.statistics.contrasts import policy_changes_by_level
from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sensitivity import gains_of, outcome_of, sensitivity_table
from abm.studies.storage.manifest import ValueEntry
from abm.studies.storage.results import Results
from menumatch.results.common import check_by_hour, check_indicator
from scenarios.errors import InputError, unknown
from viz.blocks import Block, note_blocks
from viz.rows import headlines
from viz.style import styled
from viz.text.comparison import study_blocks
from viz.text.display import Displayed
from viz.units import Units
from viz.verdict.assumptions import study_values
from viz.verdict.study import study_verdict
from viz.verdict.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Swept(Displayed, Results):
    """What a study found. A table that doesn't apply to it is empty."""

    @cached_property
    def verdict(self) -> Verdict:
        """The answer in words."""
        return study_verdict(self)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The Sobol indices of a study with ranges, as in `tables/sensitivity.csv`."""
        grid = Grid(self)
        gains = headlines(self.runs, Units.of_study(self.manifest))
        return sensitivity_table(grid, grid.policies[0], gains)

    @property
    def values(self) -> tuple[ValueEntry, ...]:
        """The values that the figures rest on, and where each comes from."""
        return tuple(study_values(self.manifest))

    def blocks(self) -> list[Block]:
        return [*self.warnings, *note_blocks(self.notes), *study_blocks(self)]

    def plot(
        self,
        ax: "Axes | Figure | None" = None,
        *,
        indicator: str = "revenue",
        factor: str | None = None,
        by_hour: bool = False,
    ) -> "Axes":
        """Draw each policy's change against the first, at each level of a factor.

        A lone policy gets its means instead, and a study with no factor its overall changes.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.
            indicator: What to compare.
            factor: One of `varied` or of `ranges`. Unset, the first.
            by_hour: Whether to draw each policy's mean through a working day instead, over all
                settings.

        Returns:
            The axes.

        Raises:
            InputError: If there is no such indicator or factor, or there are no hours.
        """
        from viz.charts.canvas import axes_or_new
        from viz.charts.gains import draw_gains, draw_means
        from viz.charts.results import draw_policies_hours, draw_summary
        from viz.charts.sensitivity import draw_outcomes, outcome_label

        check_indicator(indicator, self.summary)
        factors = [*self.varied, *self.ranges]
        if factor is not None and factor not in factors:
            raise InputError(unknown("factor", str(factor), factors))
        grid, units = Grid(self), Units.of_study(self.manifest)
        if by_hour:
            if factor is not None:
                raise InputError("A chart is either by hour or by a factor. Leave one of them out.")
            check_by_hour(indicator, self.hours, units)
        factor, against = factor or next(iter(factors), None), grid.policies[0]
        with styled():
            axes = axes_or_new(ax)
            if by_hour:
                draw_policies_hours(axes, self.hours, indicator, units)
            elif factor is None:
                draw_summary(axes, self.summary, indicator, against, units)
            elif factor in self.ranges:
                lone = outcome_of(grid, against, indicator)
                outcomes = gains_of(grid, indicator, against) or [lone]
                draw_outcomes(axes, grid, outcomes, factor)
                axes.set_ylabel(outcome_label(outcomes[0], units))
                axes.legend()
            elif len(grid.policies) == 1:
                draw_means(axes, grid, indicator, factor)
            else:
                changes = policy_changes_by_level(grid, indicator, against)
                draw_gains(axes, changes[changes["factor"] == factor], grid.oracle, units)
                axes.legend()
        return axes
