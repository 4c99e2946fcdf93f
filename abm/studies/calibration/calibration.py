"""From a scenario and a table of observations to the values that fit it best."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.plugins.policy_spec import PolicyLike, resolve_policy
from abm.plugins.scenario_code import portable
from abm.studies.calibration.checks import check_problem, free_ranges, indicator_names
from abm.studies.calibration.observations import USES, TableLike, read_observed
from abm.studies.calibration.search import Point, Search
from abm.studies.calibration.simulator import Simulated, Simulator
from abm.studies.design.ranges import Range
from abm.studies.design.study import checked_seeds, describe
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.execution import Progress
from abm.studies.running.measuring import doubts, measuring
from scenarios.market.draws import Floats
from scenarios.notes import WARNING, warnings_first
from scenarios.settings.scenario import Scenario

MeanErrors = dict[str, dict[str, float]]
"""For `fit` and `test`, each indicator's mean absolute error in percent."""
_FEWEST_DAYS = 5
"""Of all fitted rows together, where the replications aren't set."""
_NEAR_A_LIMIT = 0.01
"""As a share of the range."""


@dataclass(frozen=True)
class Calibration:
    """The values with which the model comes nearest to what was observed."""

    values: dict[str, float]
    """Of the free keys."""
    scenario: Scenario
    """With those values."""
    rows: pd.DataFrame = field(repr=False)
    """A row per target: `name`, `use`, `indicator`, `observed`, `simulated`, and in percent its
    `error`, and the `baseline_error` of guessing the fitted rows' mean."""
    at_limit: tuple[str, ...]
    """The free keys that ended at an end of their range."""
    undetermined: tuple[str, ...]
    """The free keys for which a far value fits about as well."""
    notes: tuple[str, ...]
    ranges: dict[str, Range] = field(repr=False)
    observed: str
    """The table's name."""
    policy: str
    replications: int
    runs: int

    @property
    def errors(self) -> MeanErrors:
        """For `fit` and `test`, each indicator's mean absolute error in percent."""
        return self._mean("error")

    @property
    def baseline_errors(self) -> MeanErrors:
        """The same for always guessing the fitted rows' mean."""
        return self._mean("baseline_error")

    def _mean(self, column: str) -> MeanErrors:
        means: MeanErrors = {use: {} for use in USES}
        for (use, indicator), rows in self.rows.groupby(["use", "indicator"], sort=False):
            means[str(use)][str(indicator)] = float(rows[column].abs().mean())
        return means


def calibrate_scenario(
    scenario: Scenario,
    table: TableLike,
    free: Mapping[str, Any],
    policy: PolicyLike,
    *,
    replications: int | None,
    seed: int,
    jobs: int | None,
    plugins: Sequence[Path],
    progress: Progress,
) -> Calibration:
    """Find the free keys' values with the least squared relative errors.

    Raises:
        InputError: If the table, a key or the policy can't be used.
    """
    ranges, spec, make_engine = free_ranges(free), resolve_policy(policy), choose_engine(jobs)
    observed = read_observed(table, indicator_names(scenario), scenario, plugins)
    fitted, held_out = ([row for row in observed.rows if row.use == use] for use in USES)
    if replications is None:
        replications = math.ceil(_FEWEST_DAYS / max(len(fitted), 1))
    seeds = checked_seeds(seed, replications)
    simulator = Simulator(portable(scenario), spec, observed.rows, seeds)
    check_problem(scenario, observed, ranges, simulator)
    usual_runs = replications * (Search.usual_points(len(ranges)) * len(fitted) + len(held_out))
    simulated: dict[Point, list[Simulated]] = {}

    def values_at(point: Point) -> dict[str, float]:
        return dict(zip(ranges, point, strict=True))

    def tell(runs: int) -> None:
        progress(runs, max(usual_runs, runs + 1))  # The search may take longer than is usual.

    with measuring(make_engine, usual_runs, tell) as measure:

        def errors_at(points: Sequence[Point], again: bool = False) -> list[Floats]:
            tries = simulator.simulate(fitted, [*map(values_at, points)], measure, again)
            if not again:
                simulated.update(zip(points, tries, strict=True))
            return [np.concatenate([of_row.errors for of_row in of_try]) for of_try in tries]

        search = Search([*ranges.values()], errors_at, partial(errors_at, again=True))
        search.run()
        values = values_at(search.best)
        (predicted,) = simulator.simulate(held_out, [values], measure)
    progress(simulator.runs, simulator.runs)

    at_best = [*simulated[search.best], *predicted]
    at_limit = tuple(key for key, span in ranges.items() if _is_at_limit(values[key], span))
    rivals = {key: search.rival(position) for position, key in enumerate(ranges)}
    undetermined = {key: values_at(rival) for key, rival in rivals.items() if rival is not None}
    notes = [
        *(_limit_warning(key, ranges[key]) for key in at_limit),
        *(_rival_warning(key, rival) for key, rival in undetermined.items()),
        *_missing_warnings(at_best),
        *doubts([day for of_row in at_best for day in of_row.days], spec.label),
        *observed.notes,
        *(note for row in observed.rows for note in simulator.plan(row, values).notes),
    ]
    source = f"Calibrated to {observed.name}"
    return Calibration(
        values=values,
        scenario=scenario.replace(**values, sources=dict.fromkeys(values, source)),
        rows=_table(at_best),
        at_limit=at_limit,
        undetermined=tuple(undetermined),
        notes=warnings_first(notes),
        ranges=ranges,
        observed=observed.name,
        policy=spec.label,
        replications=replications,
        runs=simulator.runs,
    )


def _table(simulated: Sequence[Simulated]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(row.name, row.use, *target) for row, _ in simulated for target in row.targets.items()],
        columns=["name", "use", "indicator", "observed"],
    )
    observed = table["observed"]
    means = observed.where(table["use"] == "fit").groupby(table["indicator"]).transform("mean")
    return table.assign(
        simulated=np.concatenate([of_row.means for of_row in simulated]),
        error=100 * np.concatenate([of_row.errors for of_row in simulated]),
        baseline_error=100 * (means - observed) / observed.abs(),
    )


def _is_at_limit(value: float, span: Range) -> bool:
    return min(value - span.low, span.high - value) <= _NEAR_A_LIMIT * (span.high - span.low)


def _limit_warning(key: str, span: Range) -> str:
    return (
        f"{WARNING}`{key}` ended at a limit of its range, {span.low:g} to {span.high:g}. Widen the "
        "range. If that would be implausible, the key is making up for something else."
    )


def _rival_warning(key: str, rival: Mapping[str, float]) -> str:
    return (
        f"{WARNING}the data can't tell the values of `{key}` apart: {describe(rival)} fits about "
        "as well. Add a target or rows that depend on it, raise the replications, or fix a key."
    )


def _missing_warnings(simulated: Sequence[Simulated]) -> list[str]:
    return [
        f"{WARNING}some simulated days have no `{name}`, as when nobody is served. A row's mean "
        "leaves them out, and is 0 if no day is left."
        for of_row in simulated
        for name, of_days in zip(of_row.row.targets, of_row.figures.T, strict=True)
        if np.isnan(of_days).any()
    ]
