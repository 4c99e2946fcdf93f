"""Checking that this code computes what was saved, before its runs are put beside those."""

import io
import json
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.feather

from abm.records.far_offers import ROW_KEY
from abm.records.indicators import INDICATORS
from abm.studies.design.plan import Plan
from abm.studies.design.study import describe
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.execution import Agenda, PlannedRun, Progress, compute
from abm.studies.statistics.paired import ROUNDING
from abm.studies.storage.columns import LAST, SERIES, indicator_columns
from abm.studies.storage.csv_files import read_csv
from abm.studies.storage.journal import JSON_TABLES, Journal, Key, Outcome
from abm.studies.storage.saved import rows_of
from scenarios.errors import InputError

MOST_REPEATS = 10
"""Of each policy, to cover the levels of the factors."""
_LAST_DIGIT = 2e-10
"""The gap is saved with ten decimals."""
_NO_FIGURES = ("setting", "policy", "oracle", "seed", ROW_KEY, *LAST)

Columns = frozenset[tuple[str, str]]
"""What was saved of a run: the name of each column, after that of its table."""


class NotRepeatedError(InputError):
    """A saved run came out otherwise when it was computed again."""


def repeat_sample(
    agenda: Agenda, journal: Journal, make_engine: EngineMaker
) -> tuple[int, set[Columns]]:
    """Compute again a few of each policy's saved runs, spread over the factors' levels.

    Returns:
        How many, and the columns of those of which this code records more than was saved.

    Raises:
        NotRepeatedError: If one differs.
    """
    sample = _sample(agenda, journal)
    outdated: set[Columns] = set()

    def compare(outcomes: Sequence[tuple[Key, Outcome]]) -> None:
        for key, again in outcomes:
            saved = journal.get(key, records=True)
            _check_run(sample[key], saved, again)
            if _filled_cells(saved) != _filled_cells(again):
                outdated.add(_columns_of(saved))

    in_order = sorted(sample.values(), key=lambda run: (run.setting.city, run.setting.key))
    compute(in_order, len(sample), make_engine, compare)
    return len(sample), outdated


def repeat_saved_runs(
    agenda: Agenda,
    journal: Journal,
    make_engine: EngineMaker,
    progress: Progress | None,
    only: Collection[Columns] | None,
) -> None:
    """Compute again, compare and replace all saved runs, or `only` those with certain columns.

    Raises:
        NotRepeatedError: If one differs.
    """
    runs = {
        planned.key: planned
        for planned, saved in _saved_runs(agenda, journal)
        if only is None or _columns_of(saved) in only
    }
    done, total = 0, sum(1 for _ in agenda)

    def compare_and_replace(outcomes: Sequence[tuple[Key, Outcome]]) -> None:
        nonlocal done
        for key, again in outcomes:
            saved = journal.get(key)
            if again.row is None or not _was_cut_short(saved):
                _check_run(runs[key], saved, again)
        journal.save(outcomes)
        done += len(outcomes)
        if progress is not None:
            progress(done, total)

    compute(runs.values(), len(runs), make_engine, compare_and_replace)


def check_against_table(path: Path, plan: Plan) -> Callable[[Key, Outcome], None]:
    """A check for a journal, that each run is as a `runs.csv` has it, if it has it whole."""
    rows = {(row["setting"], row["policy"], row["seed"]): row for row in _whole_rows(path)}
    numbers = {setting.key: number for number, setting in enumerate(plan.settings, start=1)}
    labels = {digest: label for label, digest in plan.policies.items()}

    def check(key: Key, outcome: Outcome) -> None:
        setting_digest, policy_digest, seed = key
        number, label = numbers.get(setting_digest, 0), labels.get(policy_digest)
        if (row := rows.get((number, label, seed))) is not None:
            which = describe({**plan.settings[number - 1].labels, "policy": label, "seed": seed})
            _check_figures(which, row, _row_of(which, outcome))

    return check


def _saved_runs(agenda: Agenda, journal: Journal) -> Iterator[tuple[PlannedRun, Outcome]]:
    """Each is set to keep its records if they were saved, even for another experiment."""
    for planned in agenda:
        saved = journal.get(planned.key, records=True)
        if saved.row is not None:
            run = planned.run._replace(records=saved.records is not None)
            yield PlannedRun(planned.setting, run), saved


def _sample(agenda: Agenda, journal: Journal) -> dict[Key, PlannedRun]:
    """Runs that cover each policy's levels, and the oldest with each set of columns."""
    by_policy: dict[str, list[PlannedRun]] = {}
    oldest: dict[Columns, PlannedRun] = {}
    last_resorts: dict[str, PlannedRun] = {}
    for planned, saved in _saved_runs(agenda, journal):
        chosen = by_policy.setdefault(planned.run.policy, [])
        if _was_cut_short(saved):
            last_resorts.setdefault(planned.run.policy, planned)
            continue
        columns = _columns_of(saved)
        rivals = oldest.get(columns, planned), planned
        oldest[columns] = min(rivals, key=lambda run: journal.order_of_saving(run.key))
        covered = {level for other in chosen for level in other.setting.labels.items()}
        adds_a_level = not covered.issuperset(planned.setting.labels.items())
        if not chosen or (adds_a_level and len(chosen) < MOST_REPEATS):
            chosen.append(planned)
    sample = [run for policy, runs in by_policy.items() for run in runs or [last_resorts[policy]]]
    return {planned.key: planned for planned in [*sample, *oldest.values()]}


def _was_cut_short(outcome: Outcome) -> bool:
    """A run in which a solver reached its time limit may differ from one time to the next."""
    return bool(json.loads(outcome.row or "{}").get("unproven_samples"))


def _columns_of(outcome: Outcome) -> Columns:
    return frozenset(_filled_cells(outcome))


def _filled_cells(outcome: Outcome) -> dict[tuple[str, str], int]:
    """How many values each column has. New kinds of event show in this too."""
    row = json.loads(outcome.row or "{}")
    counts = {("row", name): int(row[name] is not None) for name in row if name != ROW_KEY}
    for table in JSON_TABLES:
        for name, values in json.loads(getattr(outcome, table) or "{}").items():
            counts[table, name] = sum(not _is_missing(value) for value in values)
    if outcome.records is not None:
        records = pyarrow.feather.read_table(io.BytesIO(outcome.records))
        for name in records.column_names:
            counts["records", name] = len(records) - records[name].null_count
    return counts


def _whole_rows(path: Path) -> list[dict[Any, Any]]:
    with suppress(InputError, KeyError, ValueError):
        table = read_csv(path, ["policy"]).dropna(subset=["unproven_samples"])
        numbers = table[["setting", "seed", *indicator_columns(table.columns)]]
        whole: pd.DataFrame = numbers.apply(pd.to_numeric).assign(policy=table["policy"])
        return whole.to_dict("records")
    return []


def _check_run(planned: PlannedRun, saved: Outcome, again: Outcome) -> None:
    run = planned.run
    which = describe({**planned.setting.labels, "policy": run.spec.label, "seed": run.seed})
    _check_figures(which, _row_of(which, saved), _row_of(which, again))
    for table, step in SERIES.items():
        old_rows, new_rows = rows_of(getattr(saved, table)), rows_of(getattr(again, table))
        for old, new in zip(old_rows, new_rows, strict=False):
            _check_figures(f"{which}, {step}={old[step]}", old, new)


def _row_of(which: str, outcome: Outcome) -> dict[str, Any]:
    if outcome.row is None:
        raise NotRepeatedError(f"the run with {which} now fails ({outcome.error})")
    row: dict[str, Any] = json.loads(outcome.row)
    return row


def _check_figures(which: str, saved: Mapping[str, Any], again: Mapping[str, Any]) -> None:
    for name, old in saved.items():
        new = again.get(name)
        if name not in _NO_FIGURES and not _repeats(name, old, new):
            old, new = ("missing" if _is_missing(value) else value for value in (old, new))
            raise NotRepeatedError(f"with {which}, {name} was {old} and is now {new}")


def _repeats(name: str, old: Any, new: Any) -> bool:
    if _is_missing(old):
        # A later release may measure what an earlier one left empty.
        return _is_missing(new) or name.rpartition(".")[2] in INDICATORS
    return new is not None and math.isclose(old, new, rel_tol=ROUNDING, abs_tol=_LAST_DIGIT)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
