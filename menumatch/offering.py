"""`menumatch.offer`."""

from dataclasses import replace
from typing import Any

from abm.live.offers import make_offers
from abm.live.state import LiveTables
from abm.live.tables import TableLike
from abm.plugins.policy_spec import PolicyLike, resolve_policy
from abm.studies.design.idle_keys import bonus_notes, ignored_code_notes
from menumatch.arguments import Plugins, ScenarioLike, as_scenario
from menumatch.results.offer import Offered


def offer(
    suppliers: TableLike,
    requests: TableLike,
    scenario: ScenarioLike = None,
    policy: PolicyLike = "erm",
    *,
    pairs: TableLike | None = None,
    period: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    plugins: Plugins = (),
    **keys: Any,
) -> Offered:
    """Make menus for the suppliers and requests who are there now.

    Args:
        suppliers: A DataFrame or a file's path, with `id`, `origin`, `destination` and optionally
            `waited`. An end is a zone, or a point such as `origin_x` and `origin_y`. Suppliers
            need no destination if the scenario's utility uses none. A busy one has
            `free_in_minutes`, and the `origin` at which they will be free.
        requests: The same for the requests. In a market with money, they may have a `fare`.
        scenario: What the platform believes: a `Scenario`, its file, a mapping of keys, or a
            list of these to lay over each other in order.
        policy: A spec such as `erm:menu=5`, or a policy of your own.
        pairs: A table of `supplier` and `request`, with any of `declined`, and the platform's own
            `pickup_minutes` and `pay`.
        period: Which of the day's periods it is, from 1.
        seed: Fixes the samples.
        time_limit: Seconds for the policy, which then gives the best menus that it has found.
        plugins: Files or modules whose classes the scenario may name.
        **keys: Any scenario key, but for the two volumes, which go in `scenario`.

    Returns:
        The offers with their chances, and the revenue and assignments to expect.

    Raises:
        InputError: A table has a bad row, a point lies outside the city, the policy is an oracle,
            or a key or an argument is not valid.
    """
    scenario, spec = as_scenario(scenario, keys, plugins), resolve_policy(policy)
    tables = LiveTables(suppliers, requests, pairs)
    result = make_offers(scenario, tables, spec, period=period, seed=seed, time_limit=time_limit)
    notes = (*result.notes, *ignored_code_notes(scenario), *bonus_notes([scenario], [spec]))
    return Offered.of(replace(result, notes=notes), scenario)
