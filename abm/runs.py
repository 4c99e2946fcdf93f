"""One run of the model, from start to finish."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from abm.model import MarketModel
from abm.plugins.policy_spec import PolicyLike, PolicySpec, resolve_policy
from abm.records.far_offers import FarCount, far_notes
from abm.records.run_records import RunRecords
from abm.upper_bound import day_bound, why_no_bound
from menumatch_jit import JIT_DISABLED
from scenarios.cities.city import City
from scenarios.market.day import draw_day
from scenarios.settings.scenario import Scenario

_WARM: set[str] = set()


@dataclass(frozen=True)
class RunResult:
    """What one policy did on one day, or on a scenario's `days` in a row."""

    indicators: dict[str, Any]
    """The flat object that `menumatch run --json` prints. A missing value is None."""
    notes: tuple[str, ...]
    """What was assumed about the city, and why a figure is left out."""
    _records: RunRecords = field(repr=False)
    policy: Any = field(default=None, repr=False, compare=False)
    """The policy as the run left it, with all that it has learned. Where an object was passed
    in, this is the run's own copy of it."""
    _far_offers: tuple[FarCount, ...] = field(default=(), repr=False)

    @cached_property
    def records(self) -> pd.DataFrame:
        """Every arrival, offer, selection, assignment, wait and departure."""
        return self._records.records()

    @cached_property
    def days(self) -> pd.DataFrame:
        """The indicators, day by day."""
        return self._records.days()

    @cached_property
    def hours(self) -> pd.DataFrame:
        """A working day's indicators, hour by hour. Other markets have no rows."""
        return self._records.hours()

    @cached_property
    def zones(self) -> pd.DataFrame:
        """Requests and the share served, by the zone where they start."""
        return self._records.zones()

    @cached_property
    def segments(self) -> pd.DataFrame:
        """The suppliers' indicators, by segment."""
        return self._records.segments()


class Watcher:
    """Is told how a run is going. This one does nothing with it."""

    def periods(self, done: int, total: int) -> None:
        """Periods played, of all the run's days."""

    def played(self, result: Callable[[], RunResult]) -> None:
        """The days are over, and their bound is next. `result` gives them without it."""

    def bound(self, percent: int) -> None:
        """How far the bound is, by its stages."""


def simulate(
    scenario: Scenario,
    policy: PolicyLike,
    seed: int,
    bound: bool = True,
    city: City | None = None,
    watcher: Watcher | None = None,
) -> RunResult:
    """Play a scenario's days, and then work out their upper bound.

    Args:
        scenario: The market.
        policy: A SPEC, or a class or an object with a method `menus`.
        seed: Fixes the days.
        bound: Whether to work out the upper bound.
        city: For a worker that was sent the scenario's city, and can't load it.
        watcher: Is told how far the run is.

    Raises:
        InputError: If the scenario or the policy can't be used.
    """
    spec, watcher = resolve_policy(policy), watcher or Watcher()
    warm_up(spec)
    model = MarketModel(spec, seed, scenario=scenario, bound=False, _city=city, _each_period=False)
    total = scenario.days * model.market.periods
    while model.running:
        watcher.periods(model.steps, total)
        model.step()
    watcher.periods(total, total)
    bound = bound and not scenario.is_working_day
    if bound:
        model.no_bound_reason = why_no_bound(model.market.scenario)
    if bound and model.no_bound_reason is None:
        watcher.played(lambda: result_of(model))
        model.records.bounds = [_bound(model, number, watcher) for number in range(scenario.days)]
    return result_of(model)


def _bound(model: MarketModel, number: int, watcher: Watcher) -> float:
    market, days = model.market, model.day_number
    day = model.day if number == days - 1 else draw_day(market, model.run_seed, number)

    def progress(done: int, total: int) -> None:
        watcher.bound((100 * number + 100 * done // total) // days)

    progress(0, 1)
    return day_bound(day, market.pricing, market.periods, progress)


def result_of(model: MarketModel) -> RunResult:
    """The figures, notes and records of a model, as far as it has run."""
    runner = model.platform.runner
    values = {
        "policy": runner.spec.label,
        "oracle": runner.spec.oracle,
        "seed": model.run_seed,
        **model.records.indicators(),
        "policy_seconds": runner.seconds,
        "simulation_seconds": model.simulation_seconds,
        "unproven_samples": runner.unproven_samples,
    }
    far = tuple(count for count in runner.far_offers.counts if count.offers)
    notes = (*far_notes(far), *model.records.notes, *model.market.notes)
    if model.no_bound_reason is not None:
        notes += (model.no_bound_reason,)
    return RunResult(values, notes, model.records, runner.policy, far)


def warm_up(spec: PolicySpec) -> None:
    """Load the compiled loops on a tiny market, so that timings measure the day and not that."""
    name = spec.of_menus.built_in or "sr"
    if name not in _WARM and not JIT_DISABLED:
        _WARM.add(name)
        scenario = Scenario(periods=2, suppliers=80, requests=80)
        simulate(scenario, name, 0, bound=False, city=_toy_city())


def _toy_city() -> City:
    miles = abs(np.subtract.outer(np.arange(12.0), np.arange(12.0)))
    return City("toy", "toy", tuple(map(str, range(12))), miles, 2 * miles, np.ones((12, 12)))
