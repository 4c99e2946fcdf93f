"""Blocks as text for a terminal, and the base of the results that show themselves."""

import textwrap
from collections.abc import Iterable

from viz.blocks import Block, Chart, Facts, Heading, Headline, Points, Table
from viz.html import for_notebook
from viz.text.tables import table, width


class Displayed:
    """Base of the results that print as the command line does, and show as tables in a notebook.

    On a dataclass, set `repr=False`, or the dataclass's own `repr` takes over.
    """

    def blocks(self) -> list[Block]:
        """What there is to show, in order."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self.blocks())

    def _repr_html_(self) -> str:
        return for_notebook(self.blocks())


def as_text(blocks: Iterable[Block]) -> str:
    """For a terminal, at its width. Charts are left out."""
    return "\n\n".join(filter(None, map(_text, blocks)))


def _text(block: Block) -> str:
    match block:
        case Table():
            columns = table([block.heads, *block.rows])
            return block.in_terminal or "\n\n".join(
                filter(None, [_wrapped(block.caption), columns])
            )
        case Points():
            lines = block.lines
            if block.leads:
                lines = [f"{lead} {line}" for lead, line in zip(block.leads, lines, strict=True)]
            points = [_wrapped(line, first_indent="- ", indent="  ") for line in lines]
            return "\n".join(filter(None, [_wrapped(block.title), *points]))
        case Facts():
            return as_text(
                Points([f"{value.key}={value.value}" for value in values], heading)
                for heading, values in block.groups.items()
            )
        case Headline() | Heading():
            return _wrapped(block.text)
        case Chart():
            return ""
    return _wrapped(block)


def _wrapped(text: str, first_indent: str = "", indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(width(), first_indent, indent, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.split("\n")))
