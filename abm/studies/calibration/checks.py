"""What is wrong with a calibration, as far as that shows before any run."""

from collections.abc import Mapping, Sequence
from typing import Any

from abm.plugins.own_indicators import OwnIndicators
from abm.plugins.scenario_code import portable
from abm.records.indicators import INDICATORS
from abm.records.working_day_indicators import WORKING_DAY_INDICATORS
from abm.studies.calibration.observations import KEYS, Observation, Observed
from abm.studies.calibration.simulator import Simulator
from abm.studies.design.missing_indicators import why_missing
from abm.studies.design.ranges import Range, checked_range
from abm.studies.design.study import describe
from scenarios.errors import InputError, unknown
from scenarios.settings.scenario import Scenario


def free_ranges(free: Any) -> dict[str, Range]:
    """Each free key's range, from its two ends."""
    if not isinstance(free, Mapping) or not free:
        raise InputError(
            "Name at least one free key, with its lowest and its highest value: "
            '--free acceptance=0.2:0.9, or in Python free={"acceptance": (0.2, 0.9)}.'
        )
    for key in free:
        if key not in KEYS:
            raise InputError(f"Among the free keys: {unknown('key', str(key), KEYS)}")
    return {
        key: checked_range(key, ends, "Among the free keys", instead="Only numbers can be free.")
        for key, ends in free.items()
    }


def indicator_names(scenario: Scenario) -> list[str]:
    """All that a target may be named, with those that this scenario may turn out to lack."""
    built_in = INDICATORS | WORKING_DAY_INDICATORS
    of_segments = [
        f"{segment.name}.{name}"
        for segment in scenario.segments
        for name, indicator in built_in.items()
        if indicator.by_segment
    ]
    return [*built_in, *_users_indicators(scenario), *of_segments]


def check_problem(
    scenario: Scenario, observed: Observed, ranges: Mapping[str, Range], simulator: Simulator
) -> None:
    """Raise `InputError` unless every row can be run at both ends, and gives its targets."""
    targets = sum(len(row.targets) for row in observed.rows if row.use == "fit")
    if targets < len(ranges):
        raise InputError(
            f"{observed.name} has fewer targets than free keys: {targets} in the rows that are "
            f"fitted, for {len(ranges)}. Add rows or indicators, or free fewer keys."
        )
    if twice := [key for key in ranges if any(key in row.keys for row in observed.rows)]:
        raise InputError(f"'{twice[0]}' is free, and also a column of {observed.name}. Drop one.")
    lows = {key: span.low for key, span in ranges.items()}
    highs = {key: span.high for key, span in ranges.items()}
    for ends in (lows, highs):
        try:
            scenario.replace(**ends)
        except InputError as error:
            raise InputError(f"The scenario, with {describe(ends)}: {error}") from None
    for row in observed.rows:
        markets = [simulator.plan(row, ends).settings[0].scenario for ends in (lows, highs)]
        _check_targets(row, markets)


def _check_targets(row: Observation, scenarios: Sequence[Scenario]) -> None:
    users = _users_indicators(scenarios[0])
    for target in (name for name in row.targets if name not in users):
        reasons = [why_missing(target, scenario) for scenario in scenarios]
        if all(reasons):
            raise InputError(f"{row.where}: the scenario doesn't produce `{target}`. {reasons[0]}")


def _users_indicators(scenario: Scenario) -> list[str]:
    return OwnIndicators(portable(scenario).indicators).names
