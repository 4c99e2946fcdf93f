"""What a shown result is made of, whether it goes to a terminal, a notebook or a report.

`viz/text/display.py` renders blocks as text, and `viz/html.py` as HTML.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from scenarios.notes import is_warning, warnings_first

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from viz.verdict.assumptions import Value


class Table(NamedTuple):
    """Rows of text. A report also saves each table as CSV and LaTeX."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    """A row of one cell is a heading for the rows below it."""
    caption: str = ""
    labels: int = 1
    """How many columns hold words, before those with numbers."""
    name: str = ""
    """The stem of its files in a report."""
    data: "pd.DataFrame | None" = None
    """The figures at full precision, for CSV. Unset, the CSV has the text."""
    in_terminal: str = ""
    """What a terminal gets instead, where columns don't suit it."""

    @classmethod
    def of_columns(
        cls,
        columns: Mapping[str, Sequence[str]],
        *,
        name: str = "",
        caption: str = "",
        data: "pd.DataFrame | None" = None,
        labels: int = 1,
    ) -> "Table":
        """From columns of text, by their heads."""
        rows = list(zip(*columns.values(), strict=True))
        return cls(list(columns), rows, caption=caption, labels=labels, name=name, data=data)


class Chart(NamedTuple):
    """A chart, which only a report draws. It is also saved as SVG and PDF."""

    name: str
    caption: str
    draw: "Callable[[], Figure]"


class Points(NamedTuple):
    """Sentences in a list, under an optional title."""

    lines: Sequence[str]
    title: str = ""
    warning: bool = False
    leads: Sequence[str] = ()
    """Words before each line, in bold where that can be shown."""


class Headline(NamedTuple):
    """The answer, in large type."""

    text: str


class Heading(NamedTuple):
    """A heading within a section."""

    text: str


class Facts(NamedTuple):
    """Short values, under a heading for each group."""

    groups: "Mapping[str, Sequence[Value]]"


Block = str | Points | Table | Chart | Headline | Heading | Facts
"""A string is a paragraph. It keeps its own line breaks."""


class Report(NamedTuple):
    """A whole page."""

    title: str
    sections: Mapping[str, Sequence[Block]]
    """By heading. One with no blocks is left out."""
    first_page: Sequence[Block] = ()


def note_blocks(notes: Iterable[str]) -> list[Block]:
    """The notes that the command line prints on standard error, before a result."""
    lines = [note if is_warning(note) else f"Note: {note}" for note in warnings_first(notes)]
    return ["\n".join(lines)] if lines else []


def warning_blocks(warnings: Sequence[str]) -> list[Block]:
    """A box of warnings, if there are any."""
    return [Points(warnings, warning=True)] if warnings else []
