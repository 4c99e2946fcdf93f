"""The parts of a result that `--json` prints."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from abm.studies.storage.manifest import ValueEntry
from scenarios.notes import is_warning
from viz.verdict.verdict import Verdict


def head_object(notes: Iterable[str], currency: str) -> dict[str, Any]:
    """The fields `warnings` and `currency`, where there are any. They go first."""
    fields = {"warnings": [*filter(is_warning, notes)], "currency": currency}
    return {name: value for name, value in fields.items() if value}


def summary_object(summary: pd.DataFrame, against: str) -> dict[str, Any]:
    """Each policy's means, and its changes against one."""
    by_policy = {}
    for policy, rows in summary.groupby("policy", sort=False):
        figures = rows.set_index("indicator")
        changes = figures.drop(columns=["policy", "oracle", "mean"]).to_dict("index")
        by_policy[str(policy)] = {
            "oracle": bool(figures["oracle"].iloc[0]),
            "means": figures["mean"].to_dict(),
            "against": against,
            "changes": {} if policy == against else changes,
        }
    return by_policy


def answer_object(verdict: Verdict, values: Sequence[ValueEntry]) -> dict[str, Any]:
    """The fields `verdict` and `values`."""
    return {"verdict": verdict._asdict(), "values": list(values)}
