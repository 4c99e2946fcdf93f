"""The result of `menumatch.check_policy`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from viz.blocks import Block, note_blocks
from viz.style import styled
from viz.text.checks import check_blocks
from viz.text.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class CheckResult(Displayed):
    """True if the policy passed every check."""

    policy: str
    faults: dict[str, str | None]
    """For each check, what went wrong, or None."""
    notes: tuple[str, ...] = ()
    """Which parts it has, and what may be a mistake though it fails no check."""

    def __bool__(self) -> bool:
        return not any(self.faults.values())

    def blocks(self) -> list[Block]:
        return [*note_blocks(self.notes), *check_blocks(self.faults)]

    def plot(self, ax: "Axes | Figure | None" = None) -> "Axes":
        """Mark each check as passed or failed.

        Args:
            ax: The axes or the figure to draw in. Unset, a new figure.

        Returns:
            The axes.
        """
        from viz.charts.canvas import axes_or_new, height_for_rows
        from viz.charts.results import draw_checks

        with styled():
            axes = axes_or_new(ax, height=height_for_rows(len(self.faults)))
            draw_checks(axes, self.faults)
        return axes
