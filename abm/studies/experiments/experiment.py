"""Running an experiment's simulated days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from abm.plugins.own_indicators import OwnIndicators
from abm.plugins.policy_spec import PolicyLike, PolicySpec, resolve_policy
from abm.plugins.scenario_code import market_of, portable
from abm.records.working_day_indicators import declared_indicators
from abm.studies.design.missing_indicators import why_missing
from abm.studies.design.plan import plan_of
from abm.studies.design.study import Study, checked_seeds
from abm.studies.design.study_file import given_keys
from abm.studies.experiments.designs import DESIGNS, ByDays, Design, design_of, whole_day
from abm.studies.experiments.findings import Arms, Estimate, Finding, daily_changes, judge
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.execution import PlannedRun, Progress
from abm.studies.running.measuring import doubts, measuring
from abm.studies.running.tasks import Measured, Run
from abm.studies.storage.manifest import ValueEntry
from scenarios.errors import InputError, unknown
from scenarios.market.draws import Floats
from scenarios.market.market import Market
from scenarios.notes import WARNING, warnings_first
from scenarios.settings.scenario import Scenario

FEWEST_DAYS = 3
_ALL_A, _ALL_B = "A for all", "B for all"
_EVEN_DAYS = (
    f"{WARNING}real days vary more than these, as `demand_spread` is 0, so a real test needs more "
    "days, most of all by whole days. In Toronto, daily trips vary by about 7%: demand_spread=0.07."
)


@dataclass(frozen=True, repr=False)
class Experiment:
    """What some designs of a test would find about a change of policy."""

    scenario: Scenario
    policies: tuple[str, str]
    """The labels of A and of B."""
    indicator: str
    truth: Estimate
    """The change from A for all to B for all, in percent."""
    designs: tuple[Finding, ...]
    arms: pd.DataFrame
    """A row per design and seed, with the figures `a` and `b` that the design compares."""
    notes: tuple[str, ...]
    values: tuple[ValueEntry, ...]
    """The values that the figures rest on, and where each comes from."""

    @property
    def true_change(self) -> float:
        return self.truth.mean

    @property
    def recommended(self) -> Finding | None:
        """The quickest of the designs that tell the truth, if B clearly changes anything."""
        sound = [
            finding
            for finding in self.designs
            if finding.days_needed and not (finding.misleads or finding.wrong_sign)
        ]
        if not sound or not self.truth.is_clear:
            return None
        # A design whose estimate is unsure, or far off, may look quick by chance.
        return min(sound, key=lambda row: (row.is_far_off or not row.is_clear, row.days_needed))


def run_experiment(
    scenario: Scenario,
    policies: Sequence[PolicyLike],
    designs: Sequence[str] | None = None,
    *,
    indicator: str = "trips",
    replications: int = 20,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Experiment:
    """Without `designs`, each of those that can test the change."""
    seeds, make_engine = checked_seeds(seed, replications), choose_engine(jobs)
    specs = _checked_pair(policies, scenario)
    _check_question(scenario, indicator, seeds)
    plan = plan_of(Study(given_keys(scenario), factors={}, policies=specs, seeds=seeds))
    market = market_of(scenario)
    chosen, notes = _choose_designs(designs, market, specs, indicator)

    (setting,) = plan.settings
    runs = [PlannedRun(setting, run) for run in _runs(market, specs, chosen, indicator, seeds)]

    def tell(done: int) -> None:
        if progress is not None:
            progress(done, len(runs))

    days: dict[str, list[Measured]] = {}
    with measuring(make_engine, len(runs), tell) as measure:
        for planned, day in zip(runs, measure(runs), strict=True):
            days.setdefault(planned.run.policy, []).append(day)

    def figures(name: str) -> Floats:
        return _checked_figures(days[name], name, indicator)

    (all_a, compared_a), (all_b, compared_b) = figures(_ALL_A), figures(_ALL_B)
    arms = [
        Arms(name, compared_a, compared_b, same_day=False)
        if isinstance(design, ByDays)
        else Arms(name, *figures(name), same_day=True)  # type: ignore[misc]
        for name, design in chosen.items()
    ]
    for name, of_a in [(_ALL_A, all_a), *((arm.design, arm.of_a) for arm in arms)]:
        if not of_a.mean():
            raise InputError(
                f"'{indicator}' is 0 under '{specs[0].label}' ({name}), so a change has no "
                "percentage. Choose another indicator."
            )
    notes += [*_warnings(market, specs), *plan.notes]
    for name, spec in zip((_ALL_A, _ALL_B), specs, strict=True):
        notes += doubts(days[name], spec.label)
    true_changes = daily_changes(all_a, all_b)
    return Experiment(
        scenario=scenario,
        policies=(specs[0].label, specs[1].label),
        indicator=indicator,
        truth=Estimate.of(true_changes),
        designs=tuple(judge(arms, true_changes)),
        arms=pd.concat(
            [
                pd.DataFrame({"design": arm.design, "seed": seeds, "a": arm.of_a, "b": arm.of_b})
                for arm in arms
            ],
            ignore_index=True,
        ),
        notes=warnings_first(notes),
        values=tuple(plan.values),
    )


def _checked_pair(policies: Sequence[PolicyLike], scenario: Scenario) -> list[PolicySpec]:
    if isinstance(policies, str) or not isinstance(policies, Sequence) or len(policies) != 2:
        raise InputError(
            "An experiment takes two policies: the one in use, and then the one to be tested."
        )
    if not scenario.is_working_day:
        raise InputError(
            "An experiment needs a working day. Set `online` or `shifts`, or use the preset "
            "working-day."
        )
    return [resolve_policy(policy) for policy in policies]


def _check_question(scenario: Scenario, indicator: str, seeds: range) -> None:
    if indicator in OwnIndicators(portable(scenario).indicators).names:
        raise InputError(f"An experiment needs a built-in indicator, and `{indicator}` is yours.")
    if not isinstance(indicator, str) or indicator not in declared_indicators(True):
        raise InputError(unknown("built-in indicator", str(indicator), declared_indicators(True)))
    if reason := why_missing(indicator, scenario):
        raise InputError(f"The scenario doesn't produce `{indicator}`. {reason}")
    if scenario.days > 1:
        raise InputError("An experiment can't have `days`: each of its `replications` is one day.")
    if len(seeds) < FEWEST_DAYS:
        raise InputError(f"An experiment needs `replications` of {FEWEST_DAYS} or more.")


def _choose_designs(
    wanted: Sequence[str] | None, market: Market, specs: Sequence[PolicySpec], indicator: str
) -> tuple[dict[str, Design], list[str]]:
    """The designs by their SPECs, and a note on each default one that is left out."""
    if wanted is not None and (isinstance(wanted, str) or not isinstance(wanted, Sequence)):
        wanted = [wanted]
    chosen, notes = {}, []
    for spec in wanted or DESIGNS:
        design = design_of(spec)
        try:
            design.check(market, specs, indicator)
        except InputError as refusal:
            if wanted:
                raise
            notes.append(f"'{spec}' is left out. {refusal}")
        else:
            chosen[spec] = design
    return chosen, notes


def _runs(
    market: Market,
    specs: Sequence[PolicySpec],
    designs: dict[str, Design],
    indicator: str,
    seeds: range,
) -> Iterator[Run]:
    plain = partial(whole_day, market.counted, indicator=indicator)
    for seed in seeds:
        for name, spec in zip((_ALL_A, _ALL_B), specs, strict=True):
            yield Run(name, spec, seed, records=False, bound=False, measure=plain)
        for name, design in designs.items():
            if (day := design.trial_day(market, specs, seed)) is not None:
                measure = partial(day.arms, indicator=indicator)
                yield Run(name, day.policy, seed, records=False, bound=False, measure=measure)


def _checked_figures(days: Sequence[Measured], name: str, indicator: str) -> Floats:
    """As two rows, with a column for each day."""
    figures = np.array([day.figures for day in days], np.float64).T
    if np.isnan(figures).any():
        raise InputError(
            f"'{indicator}' has no value on some day under '{name}', as there is nothing to "
            "measure it on. Choose another indicator, or a busier day."
        )
    return figures


def _warnings(market: Market, specs: Sequence[PolicySpec]) -> Iterator[str]:
    if market.city.replay is not None:
        yield (
            f"{WARNING}every simulated day replays the same requests. Real days vary more than "
            "these, so a real test needs more days."
        )
    elif not market.scenario.demand_spread:
        yield _EVEN_DAYS
    for spec in specs:
        if spec.oracle:
            yield f"{WARNING}'{spec.label}' is an oracle, which no real test could run."
