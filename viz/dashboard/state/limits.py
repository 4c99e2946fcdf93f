"""What is too large to watch. The command line takes far more."""

import numpy as np

from abm.plugins.policy_spec import PolicySpec
from scenarios.errors import InputError
from scenarios.market.draws import Floats
from scenarios.market.market import Market

MOST_PRESENT = 1_500
MOST_ARRIVALS = 20_000
MOST_STEPS = 1_000
LONGEST_MENU = 20
MOST_OFFERS = 2_000_000
MOST_REPLICATIONS = 1_000
LARGEST_OPTION = 2_000
MOST_SAMPLED_PAIRS = 50_000_000
MOST_PRESENT_FOR_CBC = 60


def check_market(market: Market, specs: tuple[PolicySpec, ...]) -> None:
    """Raise `InputError` if the page would be too slow with these policies in this market."""
    scenario = market.scenario
    steps = market.periods * scenario.days
    _at_most(steps, MOST_STEPS, "periods in all")
    _at_most(scenario.menu_limit, LONGEST_MENU, "requests on a menu")

    supplier_stay = max(most for _, most in scenario.by_segment("supplier_patience"))
    _, request_stay = market.request_patience
    if scenario.shifts:
        supplier_stay = market.periods
    if scenario.online is None:
        suppliers = _most_present("suppliers", market.supplier_rate, supplier_stay, scenario.days)
    else:
        suppliers = int(np.max(scenario.online))
        _at_most(suppliers, MOST_PRESENT, "drivers on shift")
    requests = _most_present("requests", market.request_rate, request_stay, scenario.days)
    offers = suppliers * scenario.menu_limit * steps
    _at_most(offers, MOST_OFFERS, "offers may have to be kept for the slider")
    for spec in specs:
        if spec.of_menus.built_in:
            _check_policy(spec.of_menus, suppliers, requests)


def _most_present(side: str, rate: Floats, longest_stay: int, days: int) -> int:
    """How many of a side may be present at once, if neither they nor its arrivals are too many."""
    _at_most(round(rate.sum()) * days, MOST_ARRIVALS, f"{side} in all")
    present: int = round(min(rate.sum(), rate.max() * longest_stay))
    _at_most(present, MOST_PRESENT, f"{side} may be present at once")
    return present


def _check_policy(spec: PolicySpec, suppliers: int, requests: int) -> None:
    policy = spec.make()
    for option, value in policy:
        if isinstance(value, int):
            _at_most(value, LARGEST_OPTION, f"for '{option}'")
    if policy.most_pairs is not None:
        pairs = suppliers * requests * getattr(policy, "samples", 1)
        _at_most(pairs, MOST_SAMPLED_PAIRS, f"pairs × samples a period for {spec.built_in}")
    if getattr(policy, "solver", None) == "cbc":
        _at_most(max(suppliers, requests), MOST_PRESENT_FOR_CBC, "present at once with solver=cbc")


def checked_replications(value: object) -> int:
    """The days of a comparison. The message names the page's limit, and not the command line's."""
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError(f"Expected a whole number from 1 to {MOST_REPLICATIONS:,}, not {value!r}.")
    _at_most(value, MOST_REPLICATIONS, "days")
    return value


def _at_most(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"Too large for the dashboard: {amount:,} {what}, and the limit is {limit:,}. "
            "The command line takes more."
        )
