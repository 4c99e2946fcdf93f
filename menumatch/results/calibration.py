"""The result of `menumatch.calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING

from abm.studies.calibration.calibration import Calibration
from abm.studies.calibration.scenario_file import as_toml
from menumatch.arguments import PathLike
from menumatch.results.common import check_indicator
from menumatch.results.new_files import new_file, write_file
from viz.blocks import Block, note_blocks
from viz.calibration import draw_calibration, report_page, summary_blocks
from viz.style import styled
from viz.text.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Calibrated(Displayed, Calibration):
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

    def save(self, path: PathLike) -> Path:
        """Write the calibrated scenario to a new TOML file, and return its path.

        Raises:
            InputError: If the file exists, or the scenario holds what a file can't name.
        """
        file = new_file(path, ".toml")
        return write_file(file, as_toml(self.scenario, file.parent).encode())

    def report(self, path: PathLike) -> Path:
        """Write the report to a new HTML file, and return its path.

        Raises:
            InputError: If the file exists, or its folder doesn't.
        """
        return write_file(new_file(path, ".html"), report_page(self))
