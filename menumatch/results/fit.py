"""The result of `menumatch.fit`."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from menumatch.results.new_files import FoundScenario
from scenarios.errors import InputError
from scenarios.fitting.behaviour import FittedBehaviour
from scenarios.fitting.scenario_file import as_toml
from scenarios.settings.scenario import Scenario
from viz.blocks import Block, note_blocks
from viz.fitting.summary import summary
from viz.fitting.words import estimates_by_group
from viz.text.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FitResult(FittedBehaviour, Displayed, FoundScenario):
    """Suppliers' behaviour as a log of offers shows it. It prints as the command does.

    `coefficients`, `spread`, `no_response` and `rates` each map a name to its `estimate`,
    `standard_error`, and the `low` and `high` ends of its 95% interval.
    """

    @property
    def estimates(self) -> pd.DataFrame:
        """All of those as one table, indexed by their group and name."""
        rows = [
            {"group": group, "name": name, **estimate._asdict()}
            for group, estimates in estimates_by_group(self).items()
            for name, estimate in estimates.items()
        ]
        return pd.DataFrame(rows).set_index(["group", "name"])

    @property
    def scenario(self) -> Scenario:
        """The scenario in which this behaviour is the truth."""
        return Scenario.of(self.scenario_keys())

    def plot(self, ax: "Axes | Figure | None" = None) -> "Axes":
        """Chart predicted against observed acceptance, for the offers that were held out.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.

        Returns:
            The axes.

        Raises:
            InputError: If the log was too short to hold any out.
        """
        from viz.charts.canvas import axes_or_new
        from viz.fitting.calibration import draw_calibration
        from viz.style import styled

        if self.validation is None:
            raise InputError("The log was too short to hold offers out, so there is no chart.")
        with styled():
            return draw_calibration(axes_or_new(ax), self.validation.calibration)

    def blocks(self) -> list[Block]:
        """The notes, and then the summary."""
        return [*note_blocks(self.notes), *summary(self)]

    def _toml(self, file: Path) -> str:
        return as_toml(self, file.name)

    def _page(self) -> bytes:
        from viz.fitting.report import report_page

        return report_page(self)
