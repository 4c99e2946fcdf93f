"""`menumatch.check_policy`: try a policy where policies tend to break."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from abm.plugins.policy_runner import check_menu_limit, check_parts
from abm.plugins.policy_spec import PolicyLike, PolicySpec, with_any_menus
from abm.plugins.scenario_code import portable
from abm.runs import simulate
from abm.studies.running.comparison import compare_policies
from menumatch.arguments import ScenarioLike, as_scenario
from menumatch.results.check import CheckResult
from scenarios.errors import InputError
from scenarios.market.market import Market
from scenarios.notes import WARNING
from scenarios.settings.scenario import Scenario

__all__ = ["CheckResult", "check_policy"]

_SEGMENTS = [{"name": "a", "share": 0.5, "choice": "satisficing"}, {"name": "b", "share": 0.5}]
_SMALL_MARKET = {"suppliers": 30, "requests": 30, "periods": 4}
_MARKETS: dict[str, dict[str, Any]] = {
    "one supplier and one request": {"suppliers": 1, "requests": 1, "periods": 1},
    "few requests": {"requests": 2},
    "few suppliers": {"suppliers": 2},
    "pairs that may not be offered": {"max_pickup": 8},
    "rewards of zero": {"fee": 0, "pickup_cost": 0},
    "suppliers who refuse nearly all": {"acceptance": 0.01},
    "the willingness protocol": {"protocol": "willingness"},
    "the first-accept protocol": {"protocol": "first-accept"},
    "segments, quitting and ignored menus": {
        "segments": _SEGMENTS,
        "segments_known": True,
        "quit_chance": 0.3,
        "no_response": 0.3,
    },
    "several days, with full-time drivers": {
        "days": 2,
        "periods": 12,
        "period_minutes": 60,
        "full_time_share": 0.5,
    },
}
_SMALL_WORKING_DAY = {
    "preset": "working-day",
    "periods": 20,
    "period_minutes": 2,
    "online": 15,
    "requests": 100,
}
_WORKING_DAYS: dict[str, dict[str, Any]] = {
    "one driver and one request": {"online": 1, "requests": 1, "periods": 1},
    "no requests": {"requests": 0},
    "a time with nobody on shift": {"online": [0, 5, 0]},
    "many orders with one origin": {
        "online": 3,
        "requests": 400,
        "request_patience_minutes": 15,
        "preparation_minutes": [0, 10],
        "rider_utility": None,
    },
    "pairs that may not be offered": {"max_pickup": 1},
    "drivers who refuse nearly all": {"utility.constant": -5, "follow_chance": 0.5},
    "the willingness protocol": {"protocol": "willingness"},
    "the first-accept protocol": {"protocol": "first-accept"},
    "segments, quitting and ignored menus": _MARKETS["segments, quitting and ignored menus"],
    "several days": {"days": 2},
}
"""Changes to `_SMALL_WORKING_DAY`, as `_MARKETS` are to `_SMALL_MARKET`."""


def check_policy(policy: PolicyLike, scenario: ScenarioLike = None, **keys: Any) -> CheckResult:
    """Run a policy on one day of the scenario, and on small, awkward markets.

    Those are working days if the scenario is one, or if the policy has prices, bundles or moves.

    Args:
        policy: A SPEC such as "my_file.py:MyPolicy", a class or an object. One with no menus
            is joined to `sr`.
        scenario: A `Scenario`, a dict of its keys, a TOML file's path, or a list of these to lay
            over each other in order. Unset, the defaults.
        **keys: Scenario keys, which override those of `scenario`.

    Returns:
        What went wrong in each check. It is true if nothing did.

    Raises:
        InputError: If the policy or the scenario can't be loaded.
    """
    spec, scenario = with_any_menus(policy), portable(as_scenario(scenario, keys))
    needs_shifts = spec.sure_parts != ("menus",)
    if needs_shifts and not scenario.model_fields_set:
        scenario = Scenario.of(_SMALL_WORKING_DAY)
    city = Market(scenario).city  # Before the checks, so that the policy isn't blamed for it.
    check_menu_limit(spec, scenario.menu_limit)
    check_parts(spec, scenario.is_working_day)
    if scenario.is_working_day:
        small, markets = Scenario.of(_SMALL_WORKING_DAY), _WORKING_DAYS
    else:
        small, markets = Scenario.of(_SMALL_MARKET), _MARKETS
    small = small.replace(menu_limit=scenario.menu_limit)
    checks: dict[str, Callable[[], object]] = {
        "the scenario": partial(simulate, scenario, spec, seed=0, bound=False, city=city),
        **{
            name: partial(simulate, small.replace(**market_keys), spec, seed=0, bound=False)
            for name, market_keys in markets.items()
        },
        "offers something": partial(_offers_something, small, spec),
        "same seed, same menus": partial(_repeats, small, spec),
        "same results in another process": partial(_travels, small, spec),
    }
    faults = {name: _fault(check) for name, check in checks.items()}
    return CheckResult(spec.label, faults, tuple(_part_notes(spec, scenario.is_working_day)))


def _part_notes(spec: PolicySpec, is_working_day: bool) -> Iterator[str]:
    """A method that wasn't asked is no fault, since a helper may well have the name of a part."""
    asked = spec.parts if is_working_day else spec.sure_parts
    yield f"The parts that were checked: {', '.join(f'`{part}`' for part in asked)}."
    for piece in spec.pieces:
        for name in piece.misfits + (() if is_working_day else piece.helpers):
            yield (
                f"{WARNING}The method `{name}` of '{piece.label}' is taken for a helper, and was "
                f"not asked. If it should be a part, write it as {name}(self, view, rng)."
            )


def _fault(check: Callable[[], object]) -> str | None:
    try:
        check()
    except InputError as error:
        return str(error)
    return None


def _offers_something(scenario: Scenario, spec: PolicySpec) -> None:
    if simulate(scenario, spec, seed=0, bound=False).indicators["menu_size"] is None:
        raise InputError("Every menu of an ordinary day was empty.")


def _repeats(scenario: Scenario, spec: PolicySpec) -> None:
    first, _, again = (simulate(scenario, spec, seed, bound=False) for seed in (1, 2, 1))
    if not first.records.equals(again.records):
        raise InputError(
            "Two runs of one day went differently. Draw random numbers only from `rng`, and "
            "keep what the policy remembers on `self`, not on its class or in its module."
        )


def _travels(scenario: Scenario, spec: PolicySpec) -> None:
    here, there = (compare_policies(scenario, [spec], 2, jobs=jobs).runs for jobs in (1, 2))
    untimed = [name for name in here.columns if not name.endswith("_seconds")]
    if not here[untimed].equals(there[untimed]):
        raise InputError(
            "A worker got other results for the same days. The policy depends on more than the "
            "view, `rng` and `self`: on earlier runs, the clock, or the order of a set of strings."
        )
