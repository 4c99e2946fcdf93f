"""The result of `menumatch.offer`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from abm.live.offers import OfferResult
from abm.studies.statistics.summary import unproven_notes
from menumatch.results.common import fields_of
from scenarios.settings.scenario import Scenario
from viz.blocks import Block, note_blocks
from viz.style import styled
from viz.text.display import Displayed
from viz.text.offers import offer_blocks
from viz.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Offered(Displayed, OfferResult):
    """Menus for one state of a market, and what the platform should expect of them."""

    _units: Units

    @classmethod
    def of(cls, result: OfferResult, scenario: Scenario) -> "Offered":
        """The same result, able to print in the scenario's currency."""
        return cls(**fields_of(result), _units=Units.of(scenario))

    @property
    def remarks(self) -> list[str]:
        """The notes, and a word on any samples that weren't proven optimal."""
        return [*self.notes, *unproven_notes(self.unproven_samples)]

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.remarks), *offer_blocks(self, self._units)]

    def plot(self, ax: "Axes | Figure | None" = None) -> "Axes":
        """Draw each supplier's chance of a match, split by the requests on their menu.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.

        Returns:
            The axes.
        """
        from viz.charts.canvas import axes_or_new, height_for_rows
        from viz.charts.results import MOST_SUPPLIERS, draw_offers

        rows = min(self.offers["supplier"].nunique(), MOST_SUPPLIERS)
        with styled():
            axes = axes_or_new(ax, height=height_for_rows(rows))
            draw_offers(axes, self.offers)
        return axes
