"""On a working day too, a policy can't know riders' errors, their patience or the future."""

from dataclasses import replace

import numpy as np
import pytest

from abm import MarketModel
from abm.agents.roster import Roster
from scenarios.cities.city import Replay, TimedTrips
from scenarios.market.day import Arrivals, WorkingDay
from tests.abm.stage import STREET, altered
from tests.abm.test_privacy import HONEST, leaks, reachable

DAY = {"scenario": "working-day", "online": 20, "requests": 100, "periods": 10}


class Keeper:
    """Has all four parts, and keeps what each is given."""

    def __init__(self):
        self.given = []

    def prices(self, view, rng):
        self.given += view, rng
        return np.ones(len(view.minutes))

    def bundles(self, view, rng):
        self.given += view, rng
        return []

    def menus(self, view, rng):
        self.given += view, rng
        return [rng.permutation(np.flatnonzero(rewards >= 0))[:1] for rewards in view.rewards()]

    def moves(self, view, rng):
        self.given += view, rng
        return view.suppliers.origin


def working_day_leaks(model, *roots):
    working, riders = model.day.working, model.riders
    tables = [working.rider_error, working.booked_minute, working.ready_minute]
    tables += [table for table in vars(riders).values() if isinstance(table, np.ndarray)]
    to_come = model.day.requests.period > model.period
    secrets = [working.rider_error, riders.appeal[riders.present], working.ready_minute[to_come]]
    if model.market.city.replay:
        secrets.append(working.booked_minute[to_come])

    def is_private(thing):
        if isinstance(thing, np.ndarray):
            is_shared = any(np.may_share_memory(thing, table) for table in tables)
            return is_shared or np.isin(np.concatenate(secrets), thing).any()
        return isinstance(thing, WorkingDay | Roster | Replay)

    return leaks(model, *roots) + list(filter(is_private, reachable(*roots)))


def replayed():
    rng = np.random.default_rng(0)
    trips = TimedTrips(*rng.integers(11, size=(2, 100)), np.sort(rng.random(100) * 5))
    city = replace(STREET, replay=Replay(5, trips))
    return {"online": 20, "period_minutes": 0.5, "rider_utility": {"constant": 2}, "_city": city}


@pytest.mark.parametrize("is_replayed", [False, True])
def test_nothing_that_a_policy_is_given_leads_to_the_truth(is_replayed):
    keys = replayed() if is_replayed else DAY
    model = MarketModel(Keeper(), 987654321, preparation_minutes=(1, 5), no_response=0.5, **keys)
    for _ in range(4):
        model.step()
    given, view = model.platform.runner.policy.given, model.platform.view
    for field in ("fleet", "fares", "most_declined"):  # These are worked out on first use.
        getattr(view, field)

    assert any(len(shown.declined) for shown in given[::2])
    assert len(view.fleet) > len(view.suppliers)
    assert working_day_leaks(model, *given) == []
    for secret in (model.day.working.rider_error[:3].copy(), model.riders.patience[2:]):
        assert working_day_leaks(model, view, secret), "the search can't find what it looks for"


def another_truth(day):
    """The same first period, but for patience, errors and tastes. Later requests are others."""
    requests, working = day.requests, day.working
    later = requests.period > 1
    origin = np.where(later, 0, requests.origin)
    other_requests = Arrivals(origin, requests.destination, requests.period, requests.patience + 5)

    truth = day.preferences
    return replace(
        day,
        requests=other_requests,
        working=working._replace(rider_error=-working.rider_error),
        preferences=truth._replace(key=truth.key // 2, tastes=-truth.tastes),
    )


@pytest.mark.parametrize("policy", HONEST)
def test_first_menus_do_not_depend_on_the_truth_or_the_future(policy):
    def first_menus(model):
        model.step()
        return list(zip(model.offers.supplier, model.offers.request, strict=True))

    keys = DAY | {"rider_utility": {"constant": 40, "wait_minutes": -0.5}}  # All book.
    keys["online"] = 100  # With fewer, a policy may rightly wait for better requests.
    menus = first_menus(MarketModel(policy, 2, **keys))
    assert len(menus) >= 3
    assert first_menus(altered(another_truth, policy, 2, **keys)) == menus


def test_a_policy_cannot_change_the_market_through_its_view():
    view = MarketModel("sr", **DAY).begin_period()

    for table in (view.minutes, *vars(view.fleet).values(), *vars(view.requests).values()):
        with pytest.raises(ValueError, match="read-only"):
            table[0] = 0
