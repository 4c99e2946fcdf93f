"""How charts look, in the report and the dashboard alike."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

from abm.records.working_day_indicators import declared_indicators

PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#777777"),
    *("#332288", "#882255", "#44aa99", "#999933", "#661100"),
)
"""Okabe and Ito's colours and then Paul Tol's, which colour-blind readers can tell apart."""
POLICY_COLOURS = dict(
    zip(
        ("msa", "msa-learning", "cr", "erm", "eaa", "psp", "broadcast", "sr"), PALETTE, strict=False
    )
)
_LOOKS_LIKE = {"#44aa99": POLICY_COLOURS["cr"]}
"""The two palettes each have a bluish green."""
INK = "#222222"
ORACLE_NOTE = "An oracle sees private preferences, which no platform can."

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.07,
    "text.parse_math": False,  # A dollar sign in a user's label is no formula.
    "svg.fonttype": "none",
    "svg.hashsalt": "menumatch",
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
}

_TIMINGS = {
    "policy_seconds": "Time in the policy (s)",
    "simulation_seconds": "Time of the simulation (s)",
}
"""The labels of the columns of runs that are no indicators."""


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this."""
    import matplotlib  # Slow to load, and text needs only the labels.

    # Not `rc_context`, which would also undo what Jupyter sets up for its first figure, so that
    # no later chart in the notebook would show.
    before = {key: matplotlib.rcParams[key] for key in STYLE}
    matplotlib.rcParams.update(STYLE)
    try:
        yield
    finally:
        matplotlib.rcParams.update(before)


def policy_colours(policies: Iterable[str]) -> dict[str, str]:
    """A colour for each SPEC. A built-in policy keeps its own from chart to chart."""
    labels = list(dict.fromkeys(policies))
    built_in = {label: POLICY_COLOURS[label] for label in labels if label in POLICY_COLOURS}
    taken = set(built_in.values())
    unused = [colour for colour in PALETTE if _LOOKS_LIKE.get(colour, colour) not in taken]
    # Those of absent built-in policies come last.
    spare = cycle(sorted(unused, key=lambda colour: colour in POLICY_COLOURS.values()))
    return {label: built_in.get(label) or next(spare) for label in labels}


def policy_label(policy: str, oracle: bool) -> str:
    return f"{policy} (oracle)" if oracle else policy


def indicator_label(column: str, currency: str = "", working_day: bool = False) -> str:
    """An indicator in words, with its unit. A segment's is named as in "commuters.revenue"."""
    segment, _, name = column.rpartition(".")
    declared = declared_indicators(working_day).get(name)
    label = declared.label if declared else _TIMINGS.get(name, name.replace("_", " ").capitalize())
    if currency and declared and declared.unit == "money":
        label += f" ({currency})"
    return f"{segment}: {label}" if segment else label
