"""From a platform's live tables to the view that a policy would have in a simulation."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.live.pairs import KnownPairs, read_pairs
from abm.live.present import read_requests, read_suppliers
from abm.live.tables import TableLike
from abm.plugins.policy_runner import PolicyRunner
from platform_policies.declined import Declined
from platform_policies.fleet import Fleet
from platform_policies.given_terms import GivenTerms
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView
from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario


class LiveTables(NamedTuple):
    """What the user gave."""

    suppliers: TableLike
    requests: TableLike
    pairs: TableLike | None = None


class LiveState(NamedTuple):
    """One moment of a market. In the view, a person's id is their row in their table."""

    view: MarketView
    supplier_ids: "pd.Series[Any]"
    """What the user calls each row."""
    request_ids: "pd.Series[Any]"
    notes: list[str]


def read_state(tables: LiveTables, market: Market, runner: PolicyRunner, period: int) -> LiveState:
    """Read the tables, and show them as the runner shows a period to its policy."""
    scenario, now = market.scenario, market.minute_of(period)
    notes: list[str] = []
    needs_destination = runner.beliefs.model.uses_destination
    suppliers = read_suppliers(tables.suppliers, market, now, needs_destination, notes)
    requests = read_requests(tables.requests, market, now, notes)
    if not suppliers.people.destination_columns:
        runner.pricing = replace(runner.pricing, connected=True)  # Nobody has to drive on.
    waiting, declined, given_terms = requests.waiting, Declined(), None
    if scenario.is_working_day:
        waiting = _with_quotes(waiting, suppliers.fleet, market, now, notes)
        ride_minutes = market.pricing.time[waiting.origin, waiting.destination]
        latest_pickup = runner.service.latest_pickup(waiting.booked_minute, ride_minutes)
        waiting = replace(waiting, latest_pickup=latest_pickup)
    if tables.pairs is not None:
        pairs = read_pairs(tables.pairs, suppliers.people, requests.people, scenario, notes)
        declined, given_terms = _declined(pairs, scenario, notes), _given_terms(pairs, notes)
    on_shift = suppliers.fleet if scenario.is_working_day else None
    view = runner.view(
        period,
        suppliers.idle,
        waiting,
        on_shift=on_shift,
        declined=declined,
        given_terms=given_terms,
    )
    return LiveState(view, suppliers.people.ids, requests.people.ids, notes)


def _with_quotes(
    requests: MarketSide, fleet: Fleet, market: Market, now: float, notes: list[str]
) -> MarketSide:
    """A rider whose quote isn't given is taken to have had the one that they would get now."""
    unquoted = np.isnan(requests.quote_minutes)
    if not unquoted.any():
        return requests
    if market.scenario.rider_utility is not None:  # Otherwise a quote says nothing of a rider.
        notes.append(
            f"{unquoted.sum():,} of the requests have no `quoted_minutes`, and are taken to have "
            "been quoted the soonest that a driver could now be there."
        )
    soonest = fleet.soonest_arrivals(requests.origin, now, market.pricing)
    return replace(requests, quote_minutes=np.where(unquoted, soonest, requests.quote_minutes))


def _given_terms(pairs: KnownPairs, notes: list[str]) -> GivenTerms | None:
    given = GivenTerms(pairs.supplier, pairs.request, pairs.pickup_minutes, pairs.pay)
    counts = {term: np.isfinite(getattr(given, term)).sum() for term in ("pickup_minutes", "pay")}
    notes += [
        f"{count:,} of the pairs have their own `{term}`. Any other pair has the scenario's."
        for term, count in counts.items()
        if count
    ]
    return given if any(counts.values()) else None


def _declined(pairs: KnownPairs, scenario: Scenario, notes: list[str]) -> Declined:
    """Whoever lists declined pairs wants them left out, unless they also set `reoffer`."""
    if scenario.reoffer and pairs.declined.any():
        notes.append("`reoffer` is true, so the pairs that were declined may be offered again.")
        return Declined()
    return Declined().adding(pairs.supplier[pairs.declined], pairs.request[pairs.declined])
