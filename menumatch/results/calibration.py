"""The result of `menumatch.calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING

from abm.studies.calibration.calibration import Calibration
from abm.studies.calibration.scenario_file import as_toml
from menumatch.results.common import check_indicator
from menumatch.results.new_files import FoundScenario
from viz.blocks import Block, note_blocks
from viz.calibration import draw_calibration, report_page, summary_blocks
from viz.style import styled
from viz.text.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Calibrated(Displayed, Calibration, FoundScenario):
    """The values with which the model comes nearest to what was observed."""

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.notes), *summary_blocks(self)]

    def plot(self, ax: "Axes | Figure | None" = None, *, indicator: str | None = None) -> "Axes":
        """Draw simulated against observed, with a dot for each row.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.
            indicator: One of the targets. Unset, the first.

        Returns:
            The axes.

        Raises:
            InputError: If there is no such target.
        """
        from viz.charts.canvas import axes_or_new

        indicator = indicator or self.rows["indicator"].iloc[0]
        check_indicator(indicator, self.rows)
        with styled():
            axes = axes_or_new(ax)
            draw_calibration(axes, self, indicator)
        return axes

    def _toml(self, file: Path) -> str:
        return as_toml(self.scenario, file.parent)

    def _page(self) -> bytes:
        return report_page(self)
