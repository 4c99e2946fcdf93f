"""What all charts share: their size on a page, their legend, and their files."""

import io
import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from scenarios.errors import InputError
from viz.style import policy_colours, policy_label

WIDTH = 6.5
"""Inches: the text of a letter or A4 page."""
_MOST_TICKS = 12
_MARGIN = 0.5
"""Inches of a figure's height for its legend and its shared axis label."""
_LETTERS_ACROSS = 95
"""About as many as fit the figure's width."""
_LEGEND_LETTERS, _LEGEND_PATCH_LETTERS = 88, 7
"""The room in a row of the legend, and how much of it the patch and gap of each entry take."""
_LEGEND_ROW = 0.2
"""Inches."""
_FEWEST_TICK_LETTERS = 5
_MOST_DOTTED = 14
"""On a line through more points, dots would run together."""


class Series(NamedTuple):
    """How a chart shows a policy."""

    label: str
    colour: str


def panels(
    count: int, columns: int = 1, height: float = 2.4, share_y: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure with so many panels, in rows that are each `height` inches high."""
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)  # Four panels stand two and two, and not three and one.
    figure = Figure(figsize=(WIDTH, _MARGIN + rows * height))
    all_axes: list[Axes] = []
    for index in range(count):
        shared = all_axes[0] if all_axes and share_y else None
        axes = figure.add_subplot(rows, columns, index + 1, sharey=shared)
        if share_y and index % columns:
            axes.tick_params(labelleft=False)
        all_axes.append(axes)
    return figure, all_axes


def axes_or_new(given: Axes | Figure | None, height: float = 3.0) -> Axes:
    """The caller's axes, new ones in their figure, or else those of a new pyplot figure."""
    if given is not None and not isinstance(given, Axes | Figure):
        raise InputError(f"'ax' is {given!r}: expected Matplotlib axes or a figure.")
    return given if isinstance(given, Axes) else (given or new_figure(height)).add_subplot()


def height_for_rows(rows: int) -> float:
    """In inches, for a chart with a label on each row, and an axis below."""
    return 1.2 + 0.22 * rows


def new_figure(height: float = 3.0) -> Figure:
    """A pyplot figure. Reports make theirs without pyplot, which would keep each one alive."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(WIDTH, height), layout="constrained")


def series_of(oracle: Mapping[str, bool]) -> dict[str, Series]:
    """Each policy's name in a chart, and its colour."""
    colours = policy_colours(oracle)
    return {name: Series(policy_label(name, oracle[name]), colours[name]) for name in oracle}


def add_legend(figure: Figure, colours: Mapping[str, str]) -> None:
    """Above the panels, which keep their height."""
    labels = [wrapped(label, width=80) for label in colours]
    widths = sorted((len(label) + _LEGEND_PATCH_LETTERS for label in labels), reverse=True)
    columns = max(1, sum(total <= _LEGEND_LETTERS for total in accumulate(widths)))
    rows = math.ceil(len(labels) / columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * (rows - 1))
    handles = [Patch(color=colour) for colour in colours.values()]
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, handlelength=1)


def name_ticks(axes: Axes, groups: Sequence[object]) -> None:
    """Label the x axis with groups that stand at 0, 1, 2 and so on."""
    ticks = range(0, len(groups), math.ceil(len(groups) / _MOST_TICKS))
    letters = max(
        _FEWEST_TICK_LETTERS, int(_LETTERS_ACROSS * axes.get_position().width) // len(ticks)
    )
    axes.set_xticks(ticks, [wrapped(groups[tick], letters) for tick in ticks])
    axes.set_xlim(-0.5, len(groups) - 0.5)


def line_marker(points: int) -> str:
    """Dots for a line through few points."""
    return "." if points <= _MOST_DOTTED else ""


def wrapped(text: object, width: int) -> str:
    """On a few lines. Control characters go, as SVG can't hold them."""
    plain = "".join(sign if sign.isprintable() or sign == "\n" else " " for sign in str(text))
    lines = (textwrap.fill(line, width, max_lines=4, placeholder="…") for line in plain.split("\n"))
    return "\n".join(lines)


def as_file(figure: Figure, ending: Literal["svg", "pdf"]) -> bytes:
    """With no date in it, so that the same results give the same file."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"Date" if ending == "svg" else "CreationDate": None}
        figure.savefig(stream, format=ending, metadata=undated)
    # The layout is settled now, and working it out is half the cost of saving.
    figure.set_layout_engine("none")
    return stream.getvalue()
