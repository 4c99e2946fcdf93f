"""Simulating the observed rows with some values of the free keys."""

import json
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from abm.plugins.policy_spec import PolicySpec
from abm.studies.calibration.observations import Observation
from abm.studies.design.plan import Plan, plan_of
from abm.studies.design.study import Study, checked_seeds, describe
from abm.studies.design.study_file import given_keys
from abm.studies.running.engines.engine import Engine
from abm.studies.running.execution import Agenda, compute
from abm.studies.running.tasks import Answer, Task
from abm.studies.storage.journal import Key, Outcome
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.market.draws import Floats
from scenarios.settings.scenario import Scenario

Values = Mapping[str, float]
NEED_THE_BOUND = frozenset(("upper_bound", "gap"))


class Simulator:
    """Runs rows on an engine.

    A row has the same seeds whatever the values. No other row has them, since rows on the same
    seeds would share their luck, which then wouldn't average out.

    Args:
        scenario: What all rows share.
        policy: The platform's.
        rows: All that will be run.
        seeds: Those of the first row.
    """

    def __init__(
        self, scenario: Scenario, policy: PolicySpec, rows: Sequence[Observation], seeds: range
    ) -> None:
        self._scenario, self._policy, self._days = scenario, policy, len(seeds)
        # Each fitted row is repeated once. Those seeds, too, come before any held-out row's.
        fitted = [row.where for row in rows if row.use == "fit"]
        turns = [(where, again) for again in (False, True) for where in fitted]
        turns += [(row.where, False) for row in rows if row.use != "fit"]
        self._first_seed = {turn: seeds.start + at * len(seeds) for at, turn in enumerate(turns)}
        self.runs = 0
        """How many have ended."""

    def plan(self, row: Observation, values: Values, again: bool = False) -> Plan:
        """A row's runs. Raises `InputError` if its keys and these values make no market."""
        seeds = checked_seeds(self._first_seed[row.where, again], self._days)
        bound = not NEED_THE_BOUND.isdisjoint(row.targets)
        try:
            keys = given_keys(self._scenario.replace(**row.keys, **values))
            study = Study(keys, factors={}, policies=[self._policy], seeds=seeds, bound=bound)
            return plan_of(study)
        except InputError as error:
            raise InputError(f"{row.where}, with {describe(values)}: {error}") from None

    def figures(
        self,
        rows: Sequence[Observation],
        tries: Sequence[Values],
        engine: Engine,
        progress: Callable[[int], None],
        again: bool = False,
    ) -> list[Floats]:
        """For each try, the rows' targets × replications, with NaN where a run has no such figure.

        `progress` is told the number of runs so far. `again` takes the rows' second set of seeds.
        """
        outcomes: dict[Key, Outcome] = {}

        def receive(ended: Sequence[tuple[Key, Outcome]]) -> None:
            outcomes.update(ended)
            self.runs += len(ended)
            progress(self.runs)

        def of_row(row: Observation, plan: Plan) -> Floats:
            days = [json.loads(outcomes[planned.key].row or "") for planned in Agenda([plan])]
            return np.array([[day[name] for day in days] for name in row.targets], dtype=float)

        plans = [[self.plan(row, values, again) for row in rows] for values in tries]
        runs = [run for of_try in plans for plan in of_try for run in Agenda([plan])]
        compute(runs, len(runs), lambda count: _KeptOpen(engine), receive, strict=True)
        return [np.vstack([*map(of_row, rows, of_try)]) for of_try in plans]


class _KeptOpen:
    """An engine whose workers outlast a batch, as starting them takes longer than most batches."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self.batches = engine, engine.batches

    def room(self) -> int:
        return self._engine.room()

    def submit(self, task: Task, city: City) -> None:
        self._engine.submit(task, city)

    def take(self) -> tuple[Task, Answer | None] | None:
        return self._engine.take()

    def close(self) -> None:
        pass
