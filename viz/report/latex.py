"""A table as LaTeX."""

import re
from collections.abc import Iterable, Sequence

from viz.blocks import Table

_SPECIAL = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        # After the end of a row, these would be read as its arguments.
        **{sign: f"{{{sign}}}" for sign in "[*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "×": r"$\times$",
        "−": "$-$",
        "€": r"\texteuro{}",
        "£": r"\pounds{}",
        "¥": r"\textyen{}",
    }
)


def as_latex(table: Table, warnings: Iterable[str] = ()) -> str:
    """A `tabular` with booktabs' rules, to put in a float of one's own. Warnings are comments."""
    aligned = "l" * table.labels + "r" * (len(table.heads) - table.labels)
    lines = [
        *(f"% {' '.join(text.split())}" for text in (*warnings, table.caption)),
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{aligned}}}",
        r"\toprule",
        _row(table.heads, labels=len(table.heads)),
        r"\midrule",
        *(_row(row, table.labels) for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Sequence[str], labels: int) -> str:
    """In the cells after the labels, a hyphen before a digit is a minus sign."""
    texts = [*cells[:labels], *(re.sub(r"-(?=\d)", "−", cell) for cell in cells[labels:])]
    return " & ".join(" ".join(text.split()).translate(_SPECIAL) for text in texts) + r" \\"
