"""Asking a policy for menus, and working out what to expect of them."""

import math
import time
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from abm.live.present import TableLike, read_present
from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.policy_spec import PolicyLike, resolve_policy
from abm.plugins.scenario_code import market_of
from abm.records.far_offers import far_notes
from abm.runs import warm_up
from abm.seeds import checked_seed
from platform_policies.core.expectation import expect
from platform_policies.core.nearest import closest_requests
from platform_policies.core.pairs import Pairs
from platform_policies.view import MarketView
from scenarios.errors import InputError
from scenarios.market.draws import Stream, generator
from scenarios.settings.scenario import Scenario

_CUT_SHORT = "The time limit cut the search short."
_ROUGH = " The roughest plans don't value waiting, so they may earn more now and less later."


@dataclass(frozen=True)
class OfferResult:
    """Menus for one state of a market, and what the platform should expect of them.

    Attributes:
        offers: A row per offer: `supplier`, `position` on their menu, `request`, `reward`,
            `pickup` in miles, `pick_chance` and `assignment_chance`. With money, also `fare`,
            `pay` and `bonus`, which is a part of the pay.
        expected_revenue: Of all offers together, in this period, after pay and bonuses.
        expected_assignments: The number of matches to expect of them.
        policy_seconds: How long the policy took.
        unproven_samples: How many of `msa`'s samples were not solved to a proven optimum.
        notes: All that was assumed or left unused.
        currency: The scenario's label for money, which may be empty.
    """

    offers: pd.DataFrame
    expected_revenue: float
    expected_assignments: float
    policy_seconds: float
    unproven_samples: int
    notes: tuple[str, ...]
    currency: str = ""


def make_offers(
    scenario: Scenario,
    tables: tuple[TableLike, TableLike],
    policy: PolicyLike,
    period: int,
    seed: int,
    time_limit: float | None,
) -> OfferResult:
    """`tables` are the suppliers and the requests."""
    spec, rng = resolve_policy(policy), generator(checked_seed(seed), Stream.POLICY)
    if spec.oracle:
        raise InputError(
            f"The policy '{spec.label}' is an oracle: it needs suppliers' true preferences, "
            "which only a simulation has. Use 'erm'."
        )
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit should be more than 0 seconds, not {time_limit!r}.")
    market = market_of(scenario)
    if not isinstance(period, int | np.integer) or not 1 <= period <= market.periods:
        raise InputError(
            f"The period should be a whole number from 1 to {market.periods}, the scenario's "
            f"'periods', not {period!r}."
        )
    policy_rng, sampling_rng = rng.spawn(2)
    runner = PolicyRunner(market, spec, policy_rng)
    suppliers = read_present(tables[0], "supplier", market, runner.beliefs.model.uses_destination)
    requests = read_present(tables[1], "request", market)
    if not suppliers.has_destinations:
        runner.pricing = replace(runner.pricing, connected=True)  # Nobody has to drive on.
    view = runner.view(int(period), suppliers.agents, requests.agents)
    runner.check_size(*view.shape)
    if time_limit is not None:
        warm_up(spec)
        runner.prepare(view)
    deadline = time.perf_counter() + float(time_limit or math.inf)
    menus = runner.menus(replace(view, deadline=deadline))
    offers, terms = runner.check(menus, view)

    reward, expected = terms.reward, expect(view, offers, sampling_rng, terms.bonus)
    table = pd.DataFrame(
        {
            "supplier": suppliers.ids.array.take(offers.supplier),
            "position": offers.positions,
            "request": requests.ids.array.take(offers.request),
            "reward": reward,
            "pickup": view.pickups_of(offers),
            "pick_chance": expected.picked,
            "assignment_chance": expected.assigned,
        }
    )
    if scenario.has_money:
        table = table.assign(fare=terms.fare, pay=terms.pay, bonus=terms.bonus)
    notes = [*market.city.assumptions, *market.money_notes, *suppliers.notes, *requests.notes]
    notes += far_notes(runner.far_offers.counts)
    if time_limit is not None and runner.seconds > time_limit:
        notes.append(f"The policy needed {runner.seconds:.3g} s, which is over the time limit.")
    if getattr(runner.policy, "cut_short", False):
        notes.append(_CUT_SHORT + _ROUGH * (spec.built_in == "erm"))
    notes += _without_menus(view, offers, bool(getattr(runner.policy, "waiting", 0)), rng)
    revenue, assignments = float(reward @ expected.assigned), float(expected.assigned.sum())
    figures = revenue, assignments, runner.seconds, runner.unproven_samples
    return OfferResult(table, *figures, tuple(dict.fromkeys(notes)), scenario.currency or "")


def _without_menus(
    view: MarketView, offers: Pairs, values_waiting: bool, rng: np.random.Generator
) -> list[str]:
    empty = int(np.count_nonzero(np.diff(offers.first) == 0))
    if not empty:
        return []
    stranded = len(view.suppliers) - len(closest_requests(view, 1, rng).request)
    note = f"Suppliers with no menu: {empty:,} of {len(view.suppliers):,}."
    if stranded:
        note += f" For {stranded:,}, no request may be offered."
    if empty > stranded and values_waiting and view.period < view.periods:
        note += " The policy may hold back offers that add less than waiting is worth."
    return [note]
