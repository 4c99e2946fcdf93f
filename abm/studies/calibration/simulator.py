"""Simulating the observed rows with some values of the free keys."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from abm.plugins.policy_spec import PolicySpec
from abm.runs import RunResult
from abm.studies.calibration.observations import Observation
from abm.studies.design.missing_indicators import NEED_THE_BOUND
from abm.studies.design.plan import Plan, plan_of
from abm.studies.design.study import Study, checked_seeds, describe
from abm.studies.design.study_file import given_keys
from abm.studies.running.execution import PlannedRun
from abm.studies.running.measuring import Measurer
from abm.studies.running.tasks import Measured, Run
from scenarios.errors import InputError
from scenarios.market.draws import Floats
from scenarios.settings.scenario import Scenario

Values = Mapping[str, float]


class Simulated(NamedTuple):
    """A row's days, with some values of the free keys."""

    row: Observation
    days: list[Measured]

    @property
    def figures(self) -> Floats:
        """Days × targets, with NaN where a day has no such figure."""
        return np.array([day.figures for day in self.days], dtype=float)

    @property
    def means(self) -> Floats:
        """Over the days that have each figure. One that no day has counts as 0."""
        known = np.isfinite(self.figures)
        means: Floats = self.figures.sum(axis=0, where=known) / known.sum(axis=0).clip(min=1)
        return means

    @property
    def errors(self) -> Floats:
        """Of each target, relative to what was observed."""
        observed = np.array([*self.row.targets.values()])
        errors: Floats = (self.means - observed) / abs(observed)
        return errors


class Simulator:
    """Plans and runs the rows.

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
        """How many have been computed."""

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

    def simulate(
        self,
        rows: Sequence[Observation],
        tries: Sequence[Values],
        measure: Measurer,
        again: bool = False,
    ) -> list[list[Simulated]]:
        """Each row with each try. `again` takes the rows' second set of seeds."""
        runs = [run for values in tries for row in rows for run in self._runs(row, values, again)]
        measured = iter(measure(runs))
        self.runs += len(runs)
        return [[Simulated(row, [*islice(measured, self._days)]) for row in rows] for _ in tries]

    def _runs(self, row: Observation, values: Values, again: bool) -> Iterator[PlannedRun]:
        plan, spec = self.plan(row, values, again), self._policy
        (setting,), bound = plan.settings, plan.study.bound
        targets = partial(_indicators, [*row.targets])
        for seed in plan.study.seeds:
            run = Run(spec.label, spec, seed, records=False, bound=bound, measure=targets)
            yield PlannedRun(setting, run)


def _indicators(names: Sequence[str], result: RunResult) -> list[float | None]:
    return [result.indicators[name] for name in names]
