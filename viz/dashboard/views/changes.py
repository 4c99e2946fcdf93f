"""The table of changes as the dashboard draws it: one policy against another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from abm.studies.statistics.contrasts import policy_changes
from abm.studies.statistics.paired import CONFIDENCE
from abm.studies.statistics.summary import unproven_notes
from abm.studies.storage.columns import TIMINGS
from viz.dashboard.state.session import Session
from viz.dashboard.views.axis import Axis
from viz.dashboard.views.controls import days_control
from viz.dashboard.views.words import View, colours_of, nouns, reworded, without_backticks
from viz.numbers import alike, counted, interval_in_words, percent
from viz.rows import OF_THE_BOUND, rows_of_means
from viz.style import ORACLE_NOTE, policy_label
from viz.units import Units

_USERS_SIDE, _USERS_MEANING = "your own", "A function of your own, named by the key `indicators`."
_LONGEST_HEAD = 12
_Row = Mapping[Any, Any]
"""A row of `policy_changes`, with the baseline's mean as `base`."""


def trial_view(session: Session) -> tuple[View, View | None]:
    """How far the comparison is, and then its changes, once it has ended."""
    trial, form = session.trial, session.form
    view: View = {"days": days_control(form), "refused": list(form.errors.values())}
    view |= {"labels": form.setup.labels, "state": "idle"}
    view["nouns"] = nouns(form.setup.scenario.is_working_day)
    if trial is None:
        return view, None
    state = "running" if trial.running else "cancelled" if trial.cancelled else "ended"
    view |= {"state": state, "done": trial.done, "total": trial.total}
    view["error"] = without_backticks(trial.error)
    view["stale"] = state != "cancelled" and not trial.setup.same_as(form.setup)
    if state != "ended" or (result := trial.result) is None:
        return view, None
    base, other = trial.setup.labels
    return view, changes_view(
        result.summary,
        colours=dict(zip((base, other), colours_of(trial.setup.specs), strict=True)),
        base=base,
        other=other,
        notes=[*result.notes, *unproven_notes(result.runs["unproven_samples"].sum())],
        unit=trial.setup.unit,
        units=Units.of(trial.setup.scenario),
    )


def changes_view(
    summary: pd.DataFrame,
    colours: dict[str, str],
    base: str,
    other: str,
    notes: Sequence[str],
    unit: str,
    units: Units,
) -> View:
    """`summary` holds the changes against `base`, and `unit` is what one observation is called."""
    summary = summary[summary["policy"].isin([base, other]) & ~summary["indicator"].isin(TIMINGS)]
    means = summary.pivot(index="policy", columns="indicator", values="mean")
    indicators = [name for name in summary["indicator"].unique() if means[name].notna().any()]
    rows = {
        row["indicator"]: {**row, "base": means.loc[base, row["indicator"]]}
        for row in policy_changes(summary, indicators, base).to_dict("records")
    }
    # The two policies' means stand in for runs, whose indicators follow the column `seed`.
    main = rows_of_means(means.assign(seed=0)[["seed", *indicators]], units)
    main = [name for name in indicators if name in main and name not in OF_THE_BOUND]
    oracle = dict(zip(summary["policy"], summary["oracle"], strict=True))
    names = [policy_label(label, oracle[label]) for label in (base, other)]
    heads = names if max(map(len, names)) <= _LONGEST_HEAD else ["A", "B"]
    if any(oracle.values()):
        notes = [*notes, ORACLE_NOTE]
    return {
        "policies": [
            {"name": name, "head": head, "colour": colours[label]}
            for name, head, label in zip(names, heads, (base, other), strict=True)
        ],
        "headline": _headline(rows["revenue"], base=names[0], other=names[1], unit=unit),
        "main": _groups((rows[name] for name in main if "." not in name), units),
        "all": _groups(rows.values(), units),
        "notes": [*map(without_backticks, notes)],
    }


def _headline(revenue: _Row, base: str, other: str, unit: str) -> str:
    change, days = revenue["change"], counted(revenue["seeds"], f"paired {unit}")
    if math.isnan(change):
        return f"{base} earned nothing on {days}, so there is no change in percent."
    text = f"{other} earned {abs(change):.1f}% {'less' if change < 0 else 'more'} than {base}"
    if math.isnan(revenue["low"]):
        return f"{text}, over {days}: too few for an interval."
    doubt = "" if _is_clear(revenue) else " That may be chance."
    return f"{text}, over {days}.{doubt}"


def _groups(rows: Iterable[_Row], units: Units) -> list[View]:
    """The rows by whom they concern."""
    sides: dict[str, list[_Row]] = {"Platform": [], "Suppliers": [], "Requests": []}
    for row in rows:
        segment, declared = row["indicator"].rpartition(".")[0], units.declared(row["indicator"])
        side = (declared.side if declared else _USERS_SIDE).capitalize()
        sides.setdefault(f"Suppliers: {segment}" if segment else side, []).append(row)
    return [_group(side, members, units) for side, members in sides.items() if members]


def _group(side: str, rows: Sequence[_Row], units: Units) -> View:
    """Its rows share an axis."""
    ends = [0, *(row[end] for row in rows for end in ("low", "high") if math.isfinite(row[end]))]
    axis = Axis(min(ends), max(ends), ticks=4)
    drawn = [_drawn(row, axis, units) for row in rows]
    side = reworded(side, units.working_day)
    ticks = axis.ticks("%") if any(ends) else []
    return {"side": side, "rows": drawn, "ticks": ticks, "zero": axis.place(0)}


def _drawn(row: _Row, axis: Axis, units: Units) -> View:
    """Only a change that has an interval gets a place: the others may be of any size."""
    declared = units.declared(row["indicator"])
    meaning = declared.meaning if declared else _USERS_MEANING
    marks = ("change", "low", "high") if math.isfinite(row["low"]) else ()
    return {
        "name": row["indicator"],
        "label": reworded(units.label(row["indicator"].rpartition(".")[2]), units.working_day),
        "meaning": without_backticks(reworded(meaning, units.working_day)),
        "means": alike([row["base"], row["mean"]]),
        "change": percent(row["change"]),
        "interval": interval_in_words(row["low"], row["high"]),
        "verdict": _verdict(row, declared.better if declared else 0),
        "places": {mark: axis.place(row[mark]) for mark in marks},
    }


def _verdict(row: _Row, better: int) -> str:
    """A rise from a mean of 0 has no percentage, but may be clear all the same."""
    rise = row["change"] if math.isfinite(row["change"]) else row["mean"] - row["base"]
    if math.isnan(row["p_value"]) or (rise == 0 and row["p_value"] == 1):
        return ""
    if not _is_clear(row):
        return "unclear"
    if better * rise == 0:
        return "differs"
    return "better" if better * rise > 0 else "worse"


def _is_clear(row: _Row) -> bool:
    return bool(row["p_value"] < 1 - CONFIDENCE)
