"""Several policies on the same days."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from abm.plugins.policy_spec import PolicyLike, PolicySpec
from abm.runs import simulate
from abm.studies.design.plan import plan_of, policy_entry
from abm.studies.design.study import Study, checked_policies, checked_seeds
from abm.studies.design.study_file import given_keys
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.engines.helped import automatic_engine
from abm.studies.running.execution import Progress, execute
from abm.studies.running.single import journal_for
from abm.studies.statistics.summary import runs_frame, summarise
from abm.studies.storage.columns import SERIES
from abm.studies.storage.manifest import PolicyEntry, ValueEntry
from abm.studies.storage.saved import Row, Saved
from scenarios.errors import InputError
from scenarios.settings.scenario import Scenario

DEFAULT_POLICIES = ("sr", "cr", "eaa", "msa", "erm", "psp")
_TELLING = ("revenue", "assignments", "supplier_wait", "unhappiness", "request_wait")
"""Figures that every run has, and that tell whether it has repeated."""
_ZONE_COLUMNS = ("policy", "oracle", "zone", "requests", "served", "served_share", "request_wait")


@dataclass(frozen=True)
class Comparison:
    """What several policies did on the same days."""

    scenario: Scenario
    notes: tuple[str, ...]
    """What was assumed about the city, and why a figure is left out."""
    days: pd.DataFrame = field(repr=False)
    """A row per policy, seed and day of a scenario with several `days`. Else it is empty."""
    hours: pd.DataFrame = field(repr=False)
    """A row per policy, seed and hour of a working day. Else it is empty."""
    zones: pd.DataFrame = field(repr=False)
    """A row per policy and zone: requests that start there and the share served, over all runs."""
    values: tuple[ValueEntry, ...] = field(repr=False)
    """The values that the figures rest on, and where each comes from."""
    policies: tuple[PolicyEntry, ...] = field(repr=False)
    """Each policy's label, and a built-in one's options."""
    _rows: list[dict[str, Any]] = field(repr=False)
    _policies: dict[str, PolicySpec] = field(repr=False)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per policy and seed, with the fields of `menumatch run --json`."""
        return runs_frame(self._rows)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per policy and indicator: the `mean`, and the `change` in percent against the
        first policy, with its 95% interval from `low` to `high`, its `p_value` and its `days`."""
        return summarise(self.runs)

    @cached_property
    def records(self) -> pd.DataFrame:
        """Every event of every run, after its `policy`, `oracle` and `seed`.

        A seed fixes its day, so the runs are simulated again on first use rather than kept.

        Raises:
            InputError: If a run doesn't repeat, as when a policy or a city's file has changed.
        """
        return pd.concat(map(self._records_of, self._rows), ignore_index=True)

    def __getstate__(self) -> dict[str, Any]:
        """Without the user's own policies, so that a pickle opens where their code is missing."""
        built_in = {
            label: spec for label, spec in self._policies.items() if not spec.has_users_code
        }
        return vars(self) | {"_policies": built_in}

    def _records_of(self, row: Row) -> pd.DataFrame:
        advice = "To keep the records, give `compare` a folder as `out`."
        if (spec := self._policies.get(row["policy"])) is None:
            raise InputError(f"A copy of a comparison lacks the policy '{row['policy']}'. {advice}")
        again = simulate(self.scenario, spec, row["seed"], bound=False)
        if any(again.indicators[name] != row[name] for name in _TELLING):
            raise InputError(
                f"The policy '{spec.label}' gave other results when seed {row['seed']} was run "
                f"again for its records. {advice}"
            )
        which = {name: row[name] for name in ("policy", "oracle", "seed")}
        return again.records.assign(**which)[[*which, *again.records.columns]]


def compare_policies(
    scenario: Scenario,
    policies: Sequence[PolicyLike] | None = None,
    replications: int = 20,
    seed: int = 0,
    progress: Progress | None = None,
    jobs: int | None = 1,
    out: Path | None = None,
    automatic: bool = False,
) -> Comparison:
    """`automatic` leaves the number of processes to `automatic_engine`, in place of `jobs`."""
    specs = checked_policies(DEFAULT_POLICIES if policies is None else policies)
    seeds = checked_seeds(seed, replications)
    make_engine = choose_engine(jobs)
    keys = given_keys(scenario)
    plan = plan_of(Study(keys, factors={}, policies=specs, seeds=seeds, records=out is not None))
    if automatic:
        make_engine = automatic_engine(plan)
    with journal_for(plan, "compare", out) as journal:
        execute([plan], journal, make_engine, progress, strict=True)
        saved = Saved(plan.layout, journal)
        series = {name: pd.DataFrame(_without_setting(saved.series(name))) for name in SERIES}
        return Comparison(
            scenario=scenario,
            notes=(*saved.notes(), *plan.notes),
            zones=pd.DataFrame(saved.zones(), columns=_ZONE_COLUMNS),
            values=tuple(plan.values),
            policies=tuple(map(policy_entry, specs)),
            _rows=_without_setting(saved.runs()),
            _policies={spec.label: spec for spec in specs},
            **series,
        )


def _without_setting(rows: Iterable[Row]) -> list[Row]:
    return [{name: value for name, value in row.items() if name != "setting"} for row in rows]
