"""The result of `menumatch.experiment`."""

from typing import TYPE_CHECKING

from abm.studies.experiments.experiment import Experiment
from menumatch.results.new_files import Reported
from viz.blocks import Block, note_blocks
from viz.experiment import answer, draw_designs, experiment_blocks, experiment_report
from viz.style import styled
from viz.text.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ExperimentResult(Displayed, Experiment, Reported):
    """What some designs of a test would find. It prints as the command does."""

    @property
    def answer(self) -> str:
        """Which design to use, and for how long."""
        return answer(self)

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.notes), *experiment_blocks(self)]

    def plot(self, ax: "Axes | Figure | None" = None) -> "Axes":
        """Draw the truth and each design's estimate, with their 95% intervals.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.

        Returns:
            The axes.
        """
        from viz.charts.canvas import axes_or_new, height_for_rows

        with styled():
            return draw_designs(axes_or_new(ax, height_for_rows(len(self.designs) + 1)), self)

    def _page(self) -> bytes:
        from viz.report.page import lone_page

        return lone_page(experiment_report(self))
