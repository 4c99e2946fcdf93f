"""A policy's checks as text."""

import textwrap
from collections.abc import Mapping

from viz.blocks import Block, Table
from viz.text.tables import width

_INDENT = " " * len("FAILED  ")


def check_blocks(faults: Mapping[str, str | None]) -> list[Block]:
    """What `menumatch check` prints. A fault that repeats is told once."""
    rows, lines, told = [], [], set()
    for check, fault in faults.items():
        result = "FAILED" if fault else "ok"
        rows.append([result, check, fault or ""])
        lines.append(result.ljust(len(_INDENT)) + check)
        if fault in told:
            lines[-1] += " (as above)"
        elif fault:
            told.add(fault)
            lines += textwrap.wrap(
                fault, width(), initial_indent=_INDENT, subsequent_indent=_INDENT
            )
    passed = f"{list(faults.values()).count(None)} of {len(faults)} checks passed."
    heads, text = ["result", "check", "fault"], "\n".join([*lines, passed])
    return [Table(heads, rows, caption=passed, labels=len(heads), in_terminal=text)]
