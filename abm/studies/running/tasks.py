"""A batch of runs as a worker gets it, and what comes back."""

import io
import json
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import pandas as pd

from abm.plugins.policy_spec import PolicySpec
from abm.plugins.scenario_code import own_code
from abm.records.far_offers import ROW_KEY
from abm.runs import RunResult, simulate, warm_up
from abm.studies.design.identity import is_users
from abm.studies.design.plan import Setting
from abm.studies.storage.journal import Outcome
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.settings.scenario import Scenario

BATCH_SECONDS = 0.5
"""Long enough to hide the cost of sending a task, and short enough to lose."""
_GIVE_BACK_SECONDS = 2 * BATCH_SECONDS
"""A batch that has taken this long is slower than was thought, so its rest is shared out anew."""


class Run(NamedTuple):
    """A policy on one seed."""

    policy: str
    """The policy's digest."""
    spec: PolicySpec
    seed: int
    records: bool
    bound: bool = True
    measure: Callable[[RunResult], list[float | None]] | None = None
    """If it is set, the run's row is a `Measured`, and it has no tables."""


class Measured(NamedTuple):
    """The figures that a run's `measure` gave, and what may cast doubt on them."""

    figures: list[float | None]
    far_offers: Sequence[Sequence[Any]]
    unproven_samples: int


@dataclass(frozen=True)
class Task:
    """Some runs of one setting, which a worker computes in a row."""

    setting: Setting
    runs: Sequence[Run]
    strict: bool = False
    """As in a comparison: a failure is raised, not only noted, and zones are always kept."""
    warm_up: Sequence[PolicySpec] = ()
    """Policies whose compiled loops are to be loaded first."""


class Answer(NamedTuple):
    """What a worker sends back for a task."""

    outcomes: list[Outcome]
    """Of the task's first runs. Those that it had no time for are sent again."""
    seconds: float


def run_task(task: Task, city: City) -> Answer:
    for spec in task.warm_up:
        warm_up(spec)
    scenario, started, outcomes = task.setting.scenario, time.perf_counter(), []
    for run in task.runs:
        try:
            result = simulate(scenario, run.spec, run.seed, bound=run.bound, city=city)
            if run.measure is None:
                outcome = outcome_of(result, scenario, records=run.records, zones=task.strict)
            else:
                unproven = result.indicators["unproven_samples"]
                measured = Measured(run.measure(result), result._far_offers, unproven)
                outcome = Outcome(row=json.dumps(measured))
            outcomes.append(outcome)
        except (Exception, SystemExit) as error:
            if task.strict:
                raise
            outcomes.append(Outcome(error=_error_text(error)))
        if time.perf_counter() - started > _GIVE_BACK_SECONDS:
            break
    return Answer(outcomes, time.perf_counter() - started)


def outcome_of(
    result: RunResult, scenario: Scenario, records: bool, zones: bool = False
) -> Outcome:
    """A run as it is saved. Its zones are kept with its records, or if asked for."""
    far_offers = {ROW_KEY: result._far_offers} if result._far_offers else {}
    return Outcome(
        row=json.dumps(result.indicators | far_offers),
        days=_as_json(result.days) if scenario.days > 1 else None,
        hours=_as_json(result.hours) if scenario.is_working_day else None,
        zones=_as_json(result.zones) if records or zones else None,
        records=_as_arrow(result.records) if records else None,
    )


def _as_json(table: pd.DataFrame) -> str:
    return json.dumps(table.to_dict("list"))


def _as_arrow(table: pd.DataFrame) -> bytes:
    stream = io.BytesIO()
    texts = dict.fromkeys(table.select_dtypes("category").columns, "string")
    table.astype(texts).to_feather(stream, compression="zstd")
    return stream.getvalue()


def _error_text(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def pack(task: Task) -> bytes:
    """With the code of users' own modules, which a worker may not be able to import."""
    modules = _users_modules(task)
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(task))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"A policy or choice rule can't be sent to another process ({error}). Use one job."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules(task: Task) -> list[ModuleType]:
    """Those that define the task's code or its base classes, unless they are sent already."""
    specs = {run.policy: run.spec for run in task.runs}
    pieces = [piece for spec in specs.values() for piece in spec.pieces]
    policies = [piece.make() for piece in pieces if not piece.built_in and piece.code is None]
    code = [*own_code(task.setting.scenario), *policies]
    classes = [base for part in code for base in getattr(part, "__mro__", type(part).__mro__)]
    names = {getattr(part, "__module__", "") for part in [*code, *classes]}
    names -= cloudpickle.list_registry_pickle_by_value()
    return [sys.modules[name] for name in names if name in sys.modules and is_users(name)]


def unpack(packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except ImportError as error:
        raise InputError(f"A worker lacks a package that the study needs: {error}.") from None
