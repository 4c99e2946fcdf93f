"""Deadlines, `fastest` and `bundle`, on a street whose zones are a minute apart."""

import itertools

import numpy as np
import pytest

import menumatch
from abm import MarketModel, Supplier
from menumatch import InputError
from platform_policies.bundles import schedules
from platform_policies.catalogue import POLICIES
from platform_policies.fastest import _problem
from tests.abm.stage import Oldest, finish, on_shift, rows

STOPS = {"boarding_minutes": 2, "dropoff_minutes": 2, "fee": 20, "pay_base": 1, "pickup_cost": 0}


def played(policy, shifts, orders, **keys):
    return finish(on_shift(policy, shifts, orders, **STOPS | keys))


def dropoffs(result):
    return rows(result, "dropoff", "request", "supplier", "minute")


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("shift_end", "keys", "trips"),
    [
        (9, {"max_door_minutes": 10}, 1),
        (9, {"max_door_minutes": 9.9}, 0),
        (4, {"strict_shifts": True}, 1),
        (3.9, {"strict_shifts": True}, 0),
        (3.9, {}, 1),
    ],
)
def test_every_policy_keeps_the_deadlines_to_the_minute(policy, shift_end, keys, trips):
    # The courier is there at 3, picks up at 4, leaves at 5, and is at the door at 9.
    result = played(policy, [(2, 0, shift_end)], [(5, 9, 0)], periods=1 + int(shift_end), **keys)
    assert dropoffs(result) == [(0, 0, 10)] * trips


def test_an_order_that_is_ready_after_the_shift_is_not_offered():
    result = played("sr", [(5, 0, 10), (0, 0, 20)], [(5, 9, 0, 11)], strict_shifts=True)
    assert rows(result, "offer", "supplier") == [(1,)]


@pytest.mark.parametrize("policy", ["cr:menu=2", "broadcast:radius=99"])
def test_the_closest_orders_leave_no_menu_short_by_being_too_late(policy):
    shifts = [(0, 0, 10), (0, 0, 60), (10, 0, 10)]
    orders = [(0, 1, 0, 20)] + [(1, 2, 0, 20)] * 9 + [(4, 5, 0), (3, 5, 0), (5, 6, 0)]
    model = on_shift(policy, shifts, orders, strict_shifts=True, menu_limit=2, **STOPS)
    model.begin_period()
    early, late, far = model.policy_menus()
    assert (early, late[0], far) == ([11, 10], 0, [12, 10])


def test_an_offer_that_would_be_late_is_refused():
    with pytest.raises(InputError, match="is refused"):
        played(Oldest(1), [(2, 0, 60)], [(5, 9, 0)], max_door_minutes=9)


class Together(Oldest):
    def bundles(self, view, rng):
        return [[1, 0]] if len(view.requests) == 2 else []


@pytest.mark.parametrize(("most", "eligible"), [(12, True), (11.9, False)])
def test_a_bundle_s_deadline_is_that_of_its_tightest_order(most, eligible):
    # Picked up at 3, the younger order is dropped at 6, and the one from minute 0 at 12.
    orders = [(5, 2, 0), (5, 6, 2)]
    model = on_shift(Together(1), [(5, 2, 60)], orders, max_door_minutes=most, **STOPS)
    model.step()
    model.step()
    assert (model.begin_period().rewards() >= 0).tolist() == [[eligible]]


def test_fastest_offers_when_the_courier_has_to_set_off():
    result = played("fastest", [(2, 0, 60)], [(5, 9, 0, 20)])
    assert rows(result, "offer", "minute") == [(20 - 3 - 1,)]
    assert rows(result, "pickup", "loaded_minute") == [(20,)]


@pytest.mark.parametrize(
    ("shift_end", "keys", "minute"),
    [(60, {"request_patience_minutes": [5, 9]}, 5), (8, {}, 7), (60, {"periods": 10}, 9)],
    ids=["the customer may leave", "the shift ends", "the day ends"],
)
def test_fastest_holds_no_order_until_it_is_lost(shift_end, keys, minute):
    result = played("fastest", [(2, 0, shift_end)], [(5, 9, 0, 20)], **keys)
    assert rows(result, "offer", "minute") == [(minute,)]


def test_fastest_waits_for_a_busy_courier_who_will_be_there_sooner():
    shifts, orders = [(8, 0, 60), (0, 0, 60)], [(8, 10, 0), (10, 9, 1)]
    assert dropoffs(played("fastest", shifts, orders)) == [(0, 0, 5), (1, 0, 10)]
    assert dropoffs(played("sr", shifts, orders)) == [(0, 0, 5), (1, 1, 15)]


def test_fastest_delays_an_order_rather_than_lose_another():
    # The near courier would bring the first order sooner, but only they are in time for the second.
    shifts, orders = [(3, 0, 60), (10, 0, 60)], [(6, 7, 0), (0, 6, 0)]
    result = played("fastest", shifts, orders, max_door_minutes=12)
    assert sorted(dropoffs(result)) == [(0, 1, 8), (1, 0, 12)]


@pytest.mark.parametrize("policy", ["fastest:limit={}", "sr+bundle:limit={}"])
@pytest.mark.parametrize(("limit", "sizes"), [(1, [1, 1, 1]), (2, [1, 2]), (3, [3])])
def test_limit_caps_a_bundle_whose_doors_are_served_nearest_first(policy, limit, sizes):
    orders = [(0, 9, 0), (0, 7, 0), (0, 8, 0)]
    result = played(policy.format(limit), [(0, 0, 99)], orders, periods=99)
    assert sorted(size for (size,) in rows(result, "offer", "orders")) == sizes
    assert limit < 3 or [order for order, *_ in dropoffs(result)] == [1, 2, 0]


class FirstDeclines(Supplier):
    def choose(self, menu):
        return None if self.id == 0 else 0


def test_fastest_turns_to_the_next_courier_when_one_declines():
    shifts = [(5, 0, 60), (1, 0, 60)]
    result = played("fastest", shifts, [(5, 9, 0)], supplier_class=FirstDeclines)
    assert rows(result, "offer", "supplier", "minute") == [(0, 0), (1, 1)]


@pytest.mark.parametrize("policy", ["fastest", "sr+bundle"])
def test_orders_go_alone_if_their_bundle_would_lose_money(policy):
    # Alone, each pays 1 mile for a fare of 1. Together they pay 3.
    keys = {"fee": 1, "pay_base": 0, "pay_per_mile": 1, "boarding_minutes": 20}
    result = played(policy, [(5, 0, 60)], [(5, 4, 0), (5, 6, 0)], **keys)
    assert rows(result, "offer", "orders") == [(1,), (1,)]


def test_fastest_takes_the_bundles_of_a_policy_that_wraps_it():
    policy = Together(1)
    policy.menus = menumatch.policy("fastest:limit=1").menus
    result = played(policy, [(3, 0, 60)], [(5, 2, 0), (5, 6, 0, 9)])
    assert rows(result, "offer", "orders", "minute") == [(2, 6)]


def test_fastest_decides_alike_whatever_is_ordered_later():
    rng = np.random.default_rng(1)

    def orders(start):
        placed = np.sort(rng.integers(start, start + 30, 15))
        return [(*rng.integers(11, size=2), at, at + rng.integers(9)) for at in placed]

    shifts, early = [(zone, 0, 60) for zone in (0, 3, 6, 9)], orders(0)
    one, other = (
        rows(
            played("fastest", shifts, early + orders(30)), "offer", "minute", "supplier", "request"
        )
        for _ in range(2)
    )
    before = [offer for offer in one if offer[0] < 30]
    assert len(before) > 5
    assert before == [offer for offer in other if offer[0] < 30]
    assert one != other


def cost_by_service(view, problem, courier, trips):
    """A plain twin of a schedule's cost, timed by the model's own `Service`."""
    requests, service, shift_end = view.requests, view.service, view.fleet.shift_end[courier]
    minute, zone, cost = view.minute, view.fleet.zone[courier], 0
    for trip in trips:
        origin, *others = set(requests.origin[trip])
        arrival = minute + view.minutes[zone, origin]
        loaded = service.loaded_minute(arrival, requests.ready_minute[trip].max())
        route = [origin, *requests.destination[trip]]
        rides = view.minutes[route[:-1], route[1:]].cumsum()
        doors = loaded + service.minutes_to_door(rides, np.arange(len(trip)))
        if others or loaded > shift_end or doors.max() > service.most_door_minutes:
            return np.inf
        cost += (doors - requests.ready_minute[trip]).sum()
        minute, zone = loaded + service.minutes_to_free(rides[-1], len(trip)), route[-1]
    busy = min(minute, shift_end) - view.minute
    return cost + schedules.BUSY_MINUTE * busy - problem.couriers.credit[courier] * bool(trips)


def every_schedule(orders):
    for turn in itertools.permutations(orders):
        for cuts in itertools.product([False, True], repeat=max(len(turn) - 1, 0)):
            yield [list(trip) for trip in np.split(turn, np.flatnonzero(cuts) + 1) if len(trip)]


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_best_schedules_of_a_small_market(seed):
    rng = np.random.default_rng(seed)
    orders = [(rng.choice([2, 7]), rng.integers(11), 0, rng.integers(12)) for _ in range(4)]
    shifts = [(rng.integers(11), 0, rng.integers(5, 30)) for _ in range(2)]
    keys = STOPS | {"strict_shifts": True, "max_door_minutes": 25}
    view = on_shift("sr", shifts, orders, **keys).begin_period()
    problem = _problem(view, limit=4)

    def least(courier, owners):
        options = every_schedule([order for order, owner in enumerate(owners) if owner == courier])
        return min(cost_by_service(view, problem, courier, trips) for trips in options)

    best = min(
        least(0, owners) + least(1, owners) + schedules.LOST_ORDER * owners.count(None)
        for owners in itertools.product([0, 1, None], repeat=4)
    )
    planned = schedules.plan(problem, most_stops=4, rounds=300, rng=rng)
    lost = 4 - planned.length.sum()
    assert planned.cost.sum() + schedules.LOST_ORDER * lost == pytest.approx(best)


@pytest.mark.parametrize(
    ("orders", "keys", "bundles"),
    [
        ([(5, 9, 0), (5, 8, 0)], {}, [[1, 0]]),
        ([(5, 9, 0), (4, 8, 0)], {}, []),
        ([(5, 10, 0), (5, 0, 0)], {}, []),
        ([(5, 9, 0), (5, 8, 0, 30)], {}, []),
        ([(5, 9, 0), (5, 8, 0)], {"max_door_minutes": 8}, []),
    ],
    ids=["one way", "two origins", "opposite ways", "ready far apart", "one would be late"],
)
def test_bundle_joins_orders_only_where_that_saves_time(orders, keys, bundles):
    view = on_shift("sr", [(5, 0, 60)], orders, **STOPS | keys).begin_period()
    assert menumatch.policy("bundle").bundles(view, None) == bundles


def test_fastest_needs_no_working_day_but_bundle_does():
    keys = {"periods": 2, "suppliers": 20, "requests": 20}
    figures = finish(MarketModel("fastest", **keys)).indicators
    assert figures["menu_size"] == 1
    assert figures["failed_selections"] == 0 < figures["assignments"]
    with pytest.raises(InputError, match="needs a working day"):
        MarketModel("sr+bundle", **keys)
