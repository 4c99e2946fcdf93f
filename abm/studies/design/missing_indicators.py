"""Why a scenario has no value of a built-in indicator, as far as that shows before any run."""

from abm.records.indicators import IN_MINUTES
from abm.records.working_day_indicators import declared_indicators
from abm.upper_bound import why_no_bound
from scenarios.settings.scenario import Scenario

NEED_THE_BOUND = frozenset(("upper_bound", "gap"))


def why_missing(indicator: str, scenario: Scenario) -> str | None:
    """A sentence, or None if the scenario produces it. It may be a segment's."""
    segment, _, name = indicator.rpartition(".")
    if segment and segment not in [of_scenario.name for of_scenario in scenario.segments]:
        return f"It has no segment '{segment}'."
    if name not in declared_indicators(scenario.is_working_day):
        return "That needs a working day: set 'online' or 'shifts'."
    if scenario.is_working_day and name in (*NEED_THE_BOUND, "detour"):
        return "A working day has none."
    if name in NEED_THE_BOUND:
        return why_no_bound(scenario)
    if name in IN_MINUTES and not scenario.has_period_length:
        return "That needs 'period_minutes'."
    if name == "rider_surplus" and not _prices_matter(scenario):
        return "That needs a weight of `surge` or `fare` in 'rider_utility'."
    return None


def _prices_matter(scenario: Scenario) -> bool:
    weights = scenario.rider_utility or {}
    return bool(weights.get("surge") or weights.get("fare"))
