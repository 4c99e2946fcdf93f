"""What a working day rules out, and what needs one. Each check raises `ValueError`."""

from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.settings.declaration import Needs, keys_that_need
from scenarios.settings.utility_tables import HOMEWARD_LENGTHS, SUPPLIER_TABLES
from scenarios.settings.working_day_keys import WorkingDayKeys

_REASONS = {
    Needs.NO_SHIFTS: "the shifts say who works, and for how long",
    Needs.PAPER_UTILITY: "it belongs to the paper's utility, in which a supplier is on their way "
    "home. Give drivers a 'utility' table",
}
_RULED_OUT = {
    key: reason
    for needs, reason in _REASONS.items()
    for key in keys_that_need(WorkingDayKeys, needs)
}
_NEED_SHIFTS = keys_that_need(WorkingDayKeys, Needs.SHIFTS)


def check_working_day(scenario: WorkingDayKeys) -> None:
    """Raise `ValueError`, naming both keys, at the first contradiction."""
    _check_requests(scenario)
    if not scenario.is_working_day:
        for key in filter(scenario.is_changed, _NEED_SHIFTS):
            raise ValueError(f"'{key}' needs a working day: set 'online' or 'shifts'")
        return
    if scenario.online is not None and scenario.shifts is not None:
        raise ValueError("'online' and 'shifts' both say who is on shift. Set one")
    beside = "beside 'online'" if scenario.shifts is None else "beside 'shifts'"
    for name, reason in _ruled_out(scenario):
        raise ValueError(f"{name} can't be set {beside}: {reason}")
    if scenario.takes_first_offer:
        for name in _about_tastes(scenario):
            raise ValueError(
                f"{name} needs a 'utility' {beside}: without one, drivers take the first offer"
            )
    _check_length(scenario)


def _check_requests(scenario: WorkingDayKeys) -> None:
    if scenario.request_patience_minutes is not None and scenario.is_set("request_patience"):
        raise ValueError(
            "'request_patience' and 'request_patience_minutes' both say how long a request waits. "
            "Set one"
        )
    if scenario.demand_spread and scenario.replay_start:
        raise ValueError("'demand_spread' can't hold when 'replay_start' settles every request")


def _ruled_out(scenario: WorkingDayKeys) -> Iterator[tuple[str, str]]:
    """The name of each key and weight that is set and has no place on a shift, with the reason."""
    for key, reason in _RULED_OUT.items():
        if scenario.is_set(key) and getattr(scenario, key) is not None:
            yield f"'{key}'", reason
        for segment in scenario.segments:
            if key in segment.keys_given:
                yield f"'{key}' in segment '{segment.name}'", reason
    for keys, where in _scenario_and_segments(scenario):
        for table_key in SUPPLIER_TABLES:
            table = getattr(keys, table_key, None)
            for length in HOMEWARD_LENGTHS:
                if isinstance(table, Mapping) and table.get(length):
                    yield f"'{table_key}.{length}'{where}", "a driver on shift has no destination"


def _about_tastes(scenario: WorkingDayKeys) -> Iterator[str]:
    """The names of the settings that would do nothing for drivers who have no tastes."""
    for keys, where in _scenario_and_segments(scenario):
        if keys.noise:
            yield f"'noise'{where}"
        if keys.choice == "logit":
            yield f"choice = 'logit'{where}"
    if scenario.believed_utility is None:
        if scenario.believed_noise:
            yield "'believed_noise'"
        if scenario.believed_choice == "logit":
            yield "believed_choice = 'logit'"


def _scenario_and_segments(scenario: WorkingDayKeys) -> Iterator[tuple[Any, str]]:
    """Each holder of keys, with the words that say in a message which one it is."""
    yield scenario, ""
    for segment in scenario.segments:
        yield segment, f" in segment '{segment.name}'"


def _check_length(scenario: WorkingDayKeys) -> None:
    if scenario.warm_up_minutes >= round(scenario.day_minutes, 9):
        length = "'replay_minutes'" if scenario.replay_start else "'periods' × 'period_minutes'"
        raise ValueError(
            f"'warm_up_minutes' is {scenario.warm_up_minutes:g}, and should be less than the "
            f"day's {scenario.day_minutes:g} minutes ({length})"
        )
    if scenario.reservation_wage is not None and scenario.days == 1:
        raise ValueError("'reservation_wage' needs several 'days'")
