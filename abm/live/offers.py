"""Asking a policy for menus, and working out what to expect of them."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from abm.live.parts import bundle_names, bundled, unused_part_notes
from abm.live.state import LiveTables, read_state
from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.policy_spec import PolicySpec
from abm.plugins.scenario_code import market_of
from abm.records.far_offers import far_notes
from abm.runs import warm_up
from abm.seeds import checked_seed
from abm.whole_numbers import is_whole
from platform_policies.core.expectation import expect, keep_chances
from platform_policies.core.nearest import closest_requests
from platform_policies.core.pairs import Pairs
from platform_policies.view import MarketView
from scenarios.errors import InputError
from scenarios.market.draws import Stream, generator
from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario

_CUT_SHORT = "The time limit cut the search short."
_ROUGH = "The roughest plans don't value waiting, so they may earn more now and less later."


@dataclass(frozen=True)
class OfferResult:
    """Menus for one state of a market, and what the platform should expect of them.

    Attributes:
        offers: A row per offer: `supplier`, `position` on their menu, `request`, `reward`,
            `pickup` in miles, `pick_chance` and `assignment_chance`. With money, also `fare`,
            `pay` and `bonus`, which is a part of the pay. With the platform's own terms for some
            pairs, also `pickup_minutes`, and with a policy that forms bundles, `bundle`.
        expected_revenue: Of all offers together, in this period, after pay and bonuses. A rider who
            cancels a match brings nothing.
        expected_assignments: The number of requests to expect them to match.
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
    tables: LiveTables,
    spec: PolicySpec,
    *,
    period: int,
    seed: int,
    time_limit: float | None,
) -> OfferResult:
    """The policy's menus for those in the tables, with the chances of each offer."""
    rng = generator(checked_seed(seed), Stream.POLICY)
    _check_arguments(spec, time_limit)
    market = market_of(scenario)
    _check_period(period, market)
    policy_rng, sampling_rng = rng.spawn(2)
    runner = PolicyRunner(market, spec, policy_rng)
    state = read_state(tables, market, runner, int(period))
    view = state.view
    runner.check_size(*view.shape)
    if time_limit is not None:
        warm_up(spec)
        runner.prepare(view)
    deadline = time.perf_counter() + float(time_limit or math.inf)
    view, bundles = bundled(replace(view, deadline=deadline), runner, state.notes)
    offers, terms = runner.check(runner.menus(view), view)
    view = replace(view, deadline=math.inf)

    expected = expect(view, offers, sampling_rng, terms.bonus)
    carried = expected.assigned * keep_chances(view, offers, terms)
    table = pd.DataFrame(
        {
            "supplier": state.supplier_ids.array.take(view.suppliers.id[offers.supplier]),
            "position": offers.positions,
            "request": state.request_ids.array.take(view.requests.id[offers.request]),
            "reward": terms.reward,
            "pickup": view.pickups_of(offers),
            "pick_chance": expected.picked,
            "assignment_chance": expected.assigned,
        }
    )
    if view.given_terms is not None:
        table["pickup_minutes"] = terms.pickup_minutes
    if scenario.has_money or scenario.is_working_day or view.given_terms is not None:
        table = table.assign(fare=terms.fare, pay=terms.pay, bonus=terms.bonus)
    if runner.has("bundles"):
        table["bundle"] = bundle_names(bundles, state.request_ids)[offers.request]
    notes = [
        *market.notes,
        *state.notes,
        *unused_part_notes(spec),
        *far_notes(runner.far_offers.counts),
        *_time_notes(runner, time_limit),
        *_empty_menu_notes(view, offers, runner, rng),
    ]
    return OfferResult(
        offers=table,
        expected_revenue=float(terms.reward @ carried),
        expected_assignments=float(
            (expected.assigned * view.requests.orders[offers.request]).sum()
        ),
        policy_seconds=runner.seconds,
        unproven_samples=runner.unproven_samples,
        notes=tuple(dict.fromkeys(notes)),
        currency=scenario.currency or "",
    )


def _check_arguments(spec: PolicySpec, time_limit: float | None) -> None:
    if spec.oracle:
        raise InputError(
            f"The policy '{spec.label}' is an oracle: it needs suppliers' true preferences, "
            "which only a simulation has. Use 'erm'."
        )
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit should be more than 0 seconds, not {time_limit!r}.")


def _check_period(period: int, market: Market) -> None:
    if not is_whole(period) or not 1 <= period <= market.periods:
        raise InputError(
            f"The period should be a whole number from 1 to {market.periods}, the scenario's "
            f"'periods', not {period!r}."
        )


def _time_notes(runner: PolicyRunner, time_limit: float | None) -> Iterator[str]:
    if time_limit is not None and runner.seconds > time_limit:
        yield f"The policy needed {runner.seconds:.3g} s, which is over the time limit."
    if getattr(runner.policy, "cut_short", False):
        # Where all drivers come back, even a rough plan counts their time.
        is_myopic = (
            runner.spec.of_menus.built_in == "erm" and runner.beliefs.outlook().return_share < 1
        )
        yield f"{_CUT_SHORT} {_ROUGH}" if is_myopic else _CUT_SHORT


def _empty_menu_notes(
    view: MarketView, offers: Pairs, runner: PolicyRunner, rng: np.random.Generator
) -> list[str]:
    empty = int(np.count_nonzero(np.diff(offers.first) == 0))
    if not empty:
        return []
    stranded = len(view.suppliers) - len(closest_requests(view, 1, rng).request)
    note = f"Suppliers with no menu: {empty:,} of {len(view.suppliers):,}."
    if stranded:
        note += f" For {stranded:,}, no request may be offered."
    values_waiting = bool(getattr(runner.policy, "waiting", 0))
    if empty > stranded and values_waiting and view.period < view.periods:
        note += " The policy may hold back offers that add less than waiting is worth."
    return [note]
