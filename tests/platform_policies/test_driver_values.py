"""What a driver's time is worth, against cases that can be worked out on paper."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

import menumatch
from abm import MarketModel
from platform_policies import DriverValues, PolicyError
from platform_policies.erm.holding import _expected_best
from platform_policies.sample_program import integer_program, planner
from tests.abm.stage import STREET, city_of, finish
from tests.platform_policies.markets import ask

TEN_MINUTES = city_of(np.full((2, 2), 5.0), np.full((2, 2), 5.0))
"""Every pickup and every ride takes 5 minutes."""
FARE = {"fee": 10, "pickup_cost": 0}


def first_view(city=TEN_MINUTES, seed=0, **keys):
    keys = {"period_minutes": 0.5, "periods": 400, "request_patience_minutes": [2, 4]} | keys
    return MarketModel("sr", seed, _city=city, **FARE | keys).begin_period()


def value_at(view, minute, shift_end=np.inf, **options):
    zones = np.arange(2)
    minutes, shift_ends = np.full(2, float(minute)), np.full(2, shift_end)
    return DriverValues(**options).at(view, zones, minutes, shift_ends, after_trip=True).mean()


def test_with_requests_to_spare_a_driver_is_worth_the_trips_that_they_can_still_make():
    view = first_view(online=3, requests=600)
    assert value_at(view, 0) == pytest.approx(20 * 10, rel=0.06)
    assert value_at(view, 100) == pytest.approx(10 * 10, rel=0.06)
    assert value_at(view, 200) == 0
    assert value_at(view, 50, shift_end=150) == pytest.approx(10 * 10, rel=0.06)
    assert value_at(view, 151, shift_end=150) == 0
    assert value_at(view, 0, match_value=5) == pytest.approx(20 * 15, rel=0.06)


def test_with_drivers_to_spare_one_more_is_worth_nothing_though_each_earns():
    assert value_at(first_view(online=60, requests=300), 0) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("drivers", [8, 14])
def test_where_riders_do_not_wait_the_value_follows_erlang_s_loss_formula(drivers):
    """One request a minute and trips of 10 minutes. One more driver saves some from being lost."""

    def lost_share(servers):
        share = 1.0
        for server in range(1, servers + 1):
            share = 10 * share / (server + 10 * share)
        return share

    keys = {"periods": 1000, "period_minutes": 1, "request_patience_minutes": [0.1, 0.1]}
    view = first_view(online=drivers, requests=1000, **keys)
    saved_in_600_minutes = 600 * (lost_share(drivers) - lost_share(drivers + 1))
    assert value_at(view, 200) - value_at(view, 800) == pytest.approx(
        10 * saved_in_600_minutes, rel=0.25
    )


def test_the_values_follow_from_the_beliefs_and_not_from_the_day_or_the_truth():
    keys = {"online": 12, "requests": 300, "believed_utility": {"constant": 0.5}}
    believed = value_at(first_view(utility={"constant": 0.5}, **keys), 0)
    assert value_at(first_view(seed=1, utility={"constant": -3}, **keys), 0) == believed > 0


class ByZone(DriverValues):
    """A driver is worth 1 for each zone along the street, less 0.5 for each minute gone."""

    def at(self, view, zones, minutes, shift_ends, after_trip):
        return zones - 0.5 * minutes


def street_view(**keys):
    keys = {"online": 4, "requests": 40, "periods": 8, "boarding_minutes": 2} | keys
    view = first_view(STREET, **keys)
    assert len(view.requests) >= 3
    return view


def test_a_match_is_worth_its_reward_and_the_change_in_value_unless_the_rider_cancels():
    view = street_view(rider_utility={"constant": 3, "wait_minutes": -0.3}, max_pickup=7)
    drivers, requests = view.suppliers.origin[:, None], view.requests
    pickup, ride = abs(drivers - requests.origin), abs(requests.origin - requests.destination)
    keeps = expit(3 - 0.3 * pickup) / expit(3 - 0.3 * pickup.min(axis=0))
    after = requests.destination - 0.5 * (pickup + 2 + ride + 0.25)
    staying = drivers - 0.5 * 0.5
    expected = np.where(pickup <= 7, keeps * (10 + after - staying), -np.inf)
    assert ByZone().worth(view) == pytest.approx(expected)


@pytest.mark.parametrize("spec", ["erm", "msa:values=true"])
def test_policies_follow_replaced_values_and_a_shift_of_them(spec):
    class TimeIsPrecious(DriverValues):
        def at(self, view, zones, minutes, shift_ends, after_trip):
            return 1e4 - 100 * minutes

    view, rng = street_view(), np.random.default_rng(0)
    assert any(ask(spec, view))
    assert not any(menumatch.policy(spec).with_values(TimeIsPrecious()).menus(view, rng))

    shunned = view.requests.destination[0]
    shifted = replace(view, value_shift=np.where(np.arange(11) == shunned, -100.0, 0))
    elsewhere = view.suppliers.origin != shunned
    offered = list(itertools.chain(*itertools.compress(ask(spec, shifted), elsewhere)))
    assert offered
    assert shunned not in view.requests.destination[offered]


def test_replacing_the_values_keeps_a_policy_s_other_parts():
    values, view = ByZone(), street_view()
    joined = menumatch.policy("flat:multiplier=2+erm").with_values(values)
    assert (joined.name, joined.driver_values()) == ("flat:multiplier=2+erm with ByZone", values)
    assert joined.prices(view, None).tolist() == [2] * 11


def test_values_are_not_silently_ignored():
    with pytest.raises(PolicyError, match="values=true"):
        menumatch.policy("msa").with_values(ByZone())
    with pytest.raises(PolicyError, match="takes an object of DriverValues"):
        menumatch.policy("erm").with_values(ByZone)


@pytest.mark.parametrize("values_of", [lambda zones: zones * np.nan, lambda zones: 1.0])
def test_values_that_are_no_number_for_each_driver_are_refused(values_of):
    class Faulty(DriverValues):
        def at(self, view, zones, minutes, shift_ends, after_trip):
            return values_of(zones)

    with pytest.raises(PolicyError, match=r"Faulty\.at should return a number for each"):
        Faulty().worth(street_view())


def test_the_expected_best_option_equals_enumeration():
    rng = np.random.default_rng(0)
    request, worth, chance = np.array([2, 0, 2, 2, 0]), rng.random(5), rng.random(5)
    expected = np.zeros(4)
    for happens in map(np.array, itertools.product([False, True], repeat=5)):
        weight = np.where(happens, chance, 1 - chance).prod()
        expected += [weight * worth[happens & (request == row)].max(initial=0) for row in range(4)]
    assert _expected_best(request, worth, chance, 4) == pytest.approx(expected)


def test_on_a_working_day_msa_reaches_cbc_s_optimum_without_calling_it(monkeypatch):
    solve, solved = planner.solve, []

    def keeping(program, *arguments):
        solved.append((program, solve(program, *arguments)))
        return solved[-1][1]

    with monkeypatch.context() as patched:
        patched.setattr(planner, "solve", keeping)
        patched.setattr(integer_program, "solve_by_cbc", lambda *_: pytest.fail("CBC was called"))
        keys = {"online": 6, "requests": 30, "periods": 10}
        day = finish(MarketModel("msa:samples=3", scenario="working-day", **keys))
    assert day.indicators["unproven_samples"] == 0
    assert sum(solution.objective for _, solution in solved) > 0
    for program, solution in solved:
        by_cbc = solve(program, "cbc", np.random.default_rng(0))
        assert solution.objective == pytest.approx(by_cbc.objective)


def test_erm_earns_more_than_sr_where_full_time_drivers_are_scarce():
    """benchmarks/working_day_quality.py has the same on more days and markets."""
    keys = {"full_time_share": 1, "periods": 120, "suppliers": 70, "requests": 1200}
    keys |= {"supplier_patience": 200, "supplier_profile": [1] + [0] * 19}
    for seed in range(2):
        erm, sr = (
            menumatch.run("ride-hailing", policy, seed=seed, **keys).indicators["revenue"]
            for policy in ("erm", "sr")
        )
        assert erm > sr
