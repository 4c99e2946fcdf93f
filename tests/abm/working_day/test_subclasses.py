"""Users' subclasses on a working day, and models that are pickled in mid-run."""

import pickle

import numpy as np
import pytest

from abm import MarketModel, Platform, Request, Supplier
from menumatch import InputError, run
from tests.abm.stage import Oldest, finish, on_shift, rows

MONEY = {"fee": 10, "pay_share": 0.6, "pickup_cost": 0}
SMALL = {"scenario": "working-day", "online": [6, 12, 8], "requests": 80, "periods": 30}
SMALL |= {"period_minutes": 2, "min_pay_per_hour": 30}


def agent(base, **members):
    return type("Mine", (base,), members)


class IncomeTarget(Supplier):
    def stays(self):
        return self.shift_pay < 12


def test_a_driver_with_an_income_target_stops_as_the_trip_that_reaches_it_ends():
    # Each trip pays 6. A shift's first ends after 3.5 minutes, and its second 3 + 3.5 after 4.
    shifts, keys = [(2, 0, 30, 0), (2, 30, 60, 0)], {"boarding_minutes": 0.5, **MONEY}
    model = on_shift(Oldest(1), shifts, [(2, 5, 0)] * 9, supplier_class=IncomeTarget, **keys)
    model.step()
    (driver,) = model.agents_by_type[IncomeTarget]
    result = finish(model)

    assert rows(result, "departure", "start_minute", "end_minute") == [(0, 10.5), (30, 40.5)]
    assert result.indicators["trips"] == 4
    assert result.indicators["online_hours"] == pytest.approx(21 / 60)
    assert (driver.id, driver.shift_start, driver.shift_trips, driver.shift_pay) == (1, 30, 2, 12)


def test_a_shift_is_one_agent_and_only_its_wait_and_answers_start_anew_after_a_trip():
    class Second(Supplier):
        def choose(self, menu):
            return 0 if len(self.history) == 1 else None

    keys = {"supplier_class": Second, "reoffer": True}
    model = on_shift(Oldest(1), [(0, 0, 60)], [(0, 3, 0)] * 2, **keys)
    seen = []
    for _ in range(6):
        view = model.begin_period()
        (driver,) = model.agents_by_type[Second]
        answers = [len(answers) for answers in view.answers]
        seen.append((driver.unique_id, driver.id, driver.waited, driver.unhappiness, answers))
        model.finish_period(model.policy_menus())

    assert len({state[:2] for state in seen}) == 1
    busy = (0, 1, [])
    states = [(0, 0, [0]), (1, 1, [1]), busy, busy, (0, 1, [0]), (1, 2, [1])]
    assert [state[2:] for state in seen] == states


def test_a_request_s_subclass_decides_whether_to_book_and_to_cancel():
    class Thrifty(Request):
        def books(self, quote):
            return quote.fare < 15

        def cancels(self, wait_minutes):
            return wait_minutes > 4

    requests = [(0, 9, 0), (0, 2, 0), (7, 8, 10), (6, 8, 20)]
    keys = {"request_class": Thrifty, "fare_per_mile": 1, **MONEY}
    result = finish(on_shift("sr", [(0, 0, 60)], requests, **keys))

    endings = [(0, "not_booked"), (1, "matched"), (2, "late_cancel"), (3, "matched")]
    assert sorted(rows(result, "departure", "request", "ending")) == endings
    assert result.indicators["fares"] == 24


def test_a_platform_that_quotes_too_little_wins_bookings_that_then_cancel():
    hopeful = agent(Platform, quote_minutes=lambda _, origins, fleet: [1] * len(origins))
    keys = {"rider_utility": {"constant": 5, "wait_minutes": -1}, **MONEY}
    honest, ours = (
        finish(on_shift("sr", [(0, 0, 60)], [(8, 9, 0)], platform_class=platform, **keys))
        for platform in (Platform, hopeful)
    )
    assert rows(honest, "departure", "request", "ending") == [(0, "not_booked")]
    assert rows(ours, "departure", "request", "ending") == [(0, "late_cancel")]


def test_a_platform_s_own_top_up_counts_in_the_pay():
    salary = agent(Platform, top_up=lambda _, pay, hours: 10 * hours + pay / 2)
    model = on_shift("sr", [(0, 0, 30), (9, 0, 60)], [(0, 5, 0)], platform_class=salary, **MONEY)
    values = finish(model).indicators
    assert (values["supplier_pay"], values["revenue"]) == (6 + 3 + 15, 10 - 24)


@pytest.mark.parametrize(
    ("base", "method", "returned", "message"),
    [
        (Supplier, "stays", lambda: None, "Mine.stays.*True or False"),
        (Request, "books", lambda: 1, "Mine.books.*True or False"),
        (Request, "books", lambda: 1 / 0, "ZeroDivisionError"),
        (Request, "cancels", lambda: "no", "Mine.cancels.*True or False"),
        (Platform, "quote_minutes", lambda: 3, "Mine.quote_minutes.*returned 3"),
        (Platform, "quote_minutes", lambda: [-1], "negative"),
        (Platform, "quote_minutes", lambda: [np.nan], "Mine.quote_minutes"),
        (Platform, "quote_minutes", lambda: 1 / 0, "ZeroDivisionError"),
        (Platform, "top_up", lambda: None, "Mine.top_up.*returned None"),
        (Platform, "top_up", lambda: [np.inf], "Mine.top_up"),
        (Platform, "top_up", lambda: ["much"], "Mine.top_up"),
        (Platform, "top_up", lambda: [1, 2], "Mine.top_up"),
    ],
)
def test_what_a_subclass_returns_is_checked(base, method, returned, message):
    keys = {f"{base.__name__.lower()}_class": agent(base, **{method: lambda *_: returned()})}
    with pytest.raises(InputError, match=message):
        finish(on_shift("sr", [(0, 0, 5)], [(0, 1, 0)], periods=5, **keys))


def test_a_shift_s_attribute_says_that_it_needs_a_working_day():
    with pytest.raises(InputError, match="'shift_pay' needs a working day"):
        run(policy="cr", supplier_class=IncomeTarget, suppliers=5, requests=0, periods=1)


def assert_same_day(ours, theirs):
    assert ours.records.equals(theirs.records)
    assert ours.hours.equals(theirs.hours)


@pytest.mark.parametrize(
    ("base", "names"),
    [
        (Supplier, ["id", "driver", "shift_pay", "shift_trips", "shift_start", "shift_end"]),
        (Supplier, ["trips", "pay", "zone", "free_minute", "next_zone"]),
        (Request, ["id", "fare", "quote", "error", "booked", "cancelled"]),
        (Platform, ["orders", "bundles", "multipliers", "fleet", "prices"]),
    ],
)
def test_a_subclass_may_use_these_names_for_its_own_things(base, names):
    class Mine(base):
        def __init__(self, *given, **named):
            super().__init__(*given, **named)
            for name in names:
                setattr(self, name, "mine")

    ours = run(policy="cr", **SMALL, **{f"{base.__name__.lower()}_class": Mine})
    assert_same_day(ours, run(policy="cr", **SMALL))


@pytest.mark.parametrize("policy", ["msa:samples=2", "cr+flat:multiplier=1.2"])
@pytest.mark.parametrize("in_mid_period", [False, True])
def test_a_model_that_is_pickled_in_mid_run_carries_on_alike(policy, in_mid_period):
    model = MarketModel(policy, 4, days=2, supplier_class=IncomeTarget, _each_period=False, **SMALL)
    for _ in range(17):
        model.step()
    if in_mid_period:
        model.begin_period()
    models = model, pickle.loads(pickle.dumps(model))
    for each in models * in_mid_period:
        each.finish_period(each.policy_menus())

    assert_same_day(*map(finish, models))
