"""`offer` on a working day sees what a simulation's policy sees, and so decides alike."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from typer.testing import CliRunner

from abm import MarketModel
from menumatch import InputError, Scenario, offer
from menumatch.cli.app import app

CHOOSY = Scenario(
    preset="working-day", periods=120, requests=300, online=[40, 25], **{"utility.constant": -1.5}
)
DRIVERS = pd.DataFrame({"id": ["ann", "bo"], "origin": [12, 60]})
RIDER = pd.DataFrame({"id": [7], "origin": [13], "destination": [42]})


class Spy:
    def menus(self, view, rng):
        Spy.view = view
        return [[] for _ in range(len(view.suppliers))]


@pytest.fixture(scope="module")
def mid_day():
    """A view with busy drivers and declined pairs, and the same state as a platform's tables."""
    model = MarketModel("sr", 3, scenario=CHOOSY)
    for _ in range(20):
        model.step()
    view = model.begin_period()
    zone, fleet, requests = np.array(model.market.city.zone_ids), view.fleet, view.requests
    suppliers = pd.DataFrame(
        {
            "id": fleet.driver,
            "origin": zone[fleet.zone],
            "free_in_minutes": fleet.free_minute - view.minute,
            "shift_left_minutes": fleet.shift_end - view.minute,
        }
    )
    waited = dict(zip(view.suppliers.driver, view.suppliers.age, strict=True))
    suppliers["waited"] = suppliers["id"].map(waited).fillna(0)
    tables = {
        "suppliers": suppliers,
        "requests": pd.DataFrame(
            {
                "id": requests.id,
                "origin": zone[requests.origin],
                "destination": zone[requests.destination],
                "waited_minutes": view.minute - requests.booked_minute,
                "quoted_minutes": requests.quote_minutes,
            }
        ),
        "pairs": pd.DataFrame(
            {"supplier": view.declined.driver, "request": view.declined.request, "declined": True}
        ),
    }
    assert 0 < len(view.suppliers) < len(fleet)
    assert view.most_declined
    return model, view, tables


def test_a_policy_sees_what_it_would_in_the_simulation(mid_day):
    _, simulated, tables = mid_day
    offer(scenario=CHOOSY, policy=Spy, period=simulated.period, **tables)
    live = Spy.view
    for column in ("zone", "free_minute", "shift_end"):
        assert getattr(live.fleet, column) == pytest.approx(getattr(simulated.fleet, column))
    for column in ("origin", "age", "booked_minute", "ready_minute", "quote_minutes", "multiplier"):
        assert getattr(live.requests, column) == pytest.approx(getattr(simulated.requests, column))
    by_driver = simulated.suppliers.driver.argsort()
    for column in ("origin", "age", "shift_end"):
        expected = getattr(simulated.suppliers, column)[by_driver]
        assert getattr(live.suppliers, column) == pytest.approx(expected)
    assert live.rewards() == pytest.approx(simulated.rewards()[by_driver])


def test_the_menus_are_the_simulation_s(mid_day):
    model, view, tables = mid_day
    menus = model.platform.runner.menus(view)
    simulated = {
        (view.suppliers.driver[row], view.requests.id[position])
        for row, menu in enumerate(menus)
        for position in menu
    }
    offers = offer(scenario=CHOOSY, policy="sr", period=view.period, **tables).offers
    assert simulated
    assert set(zip(offers["supplier"], offers["request"], strict=True)) == simulated


def offered(suppliers=DRIVERS, scenario="working-day", **arguments):
    return offer(suppliers, RIDER, scenario, "sr", **arguments).offers["supplier"].tolist()


@pytest.mark.parametrize("scenario", ["working-day", "ride-hailing"])
def test_the_closest_driver_is_passed_over_if_busy_or_unwilling(scenario):
    declined = pd.DataFrame({"driver": ["ann", "gone"], "order": [7.0, 7.0], "declined": "Yes"})
    assert offered(scenario=scenario) == ["ann"]
    assert offered(DRIVERS.assign(free_in_minutes=[3, None]), scenario) == ["bo"]
    assert offered(scenario=scenario, pairs=declined) == ["bo"]
    assert offered(scenario=scenario, pairs=declined.assign(declined=False)) == ["ann"]
    assert offered(scenario=scenario, pairs=declined, reoffer=True) == ["ann"]


def test_what_a_table_leaves_out_is_worked_out():
    drivers = DRIVERS.assign(origin=[13, 13], free_in_minutes=[2, 0], shift_left_minutes=[1, None])
    result = offer(drivers, RIDER.assign(waited=4, multiplier=2), "working-day", Spy, period=21)
    view, usual_fare = Spy.view, offer(DRIVERS, RIDER, "working-day", "sr").offers["fare"][0]
    assert (view.fleet.free_minute.tolist(), view.fleet.shift_end.tolist()) == ([12, 10], [11, 300])
    assert (view.requests.booked_minute[0], view.fares[0]) == (8, pytest.approx(2 * usual_fare))
    zone = view.requests.origin[0]
    assert view.requests.quote_minutes[0] == pytest.approx(1 + view.minutes[zone, zone])
    assert any("no `quoted_minutes`" in note for note in result.notes)


@pytest.mark.parametrize("policy", ["sr", "erm", "msa"])
def test_with_every_driver_busy_nothing_is_offered(policy):
    assert offer(DRIVERS.assign(free_in_minutes=1), RIDER, "working-day", policy).offers.empty


def test_the_command_takes_the_pairs(tmp_path):
    pairs = pd.DataFrame({"supplier": ["ann"], "request": [7], "declined": [1]})
    command = ["offer", "working-day", "--policy", "sr", "--json"]
    for name, table in {"suppliers": DRIVERS, "requests": RIDER, "pairs": pairs}.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        command += [f"--{name}", str(tmp_path / f"{name}.csv")]
    printed = json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)
    assert [row["supplier"] for row in printed["offers"]] == ["bo"]


PAIR = {"supplier": ["ann"], "request": [7]}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"suppliers": DRIVERS.assign(free_in_minutes=[0, -1])}, "line 2: `free_in_minutes`"),
        ({"suppliers": DRIVERS.assign(shift_left_minutes=[5, 0])}, "line 2: `shift_left_minutes`"),
        ({"pairs": pd.DataFrame(PAIR)}, "a column `declined`"),
        ({"pairs": pd.DataFrame(PAIR).assign(declined="maybe")}, "line 1: `declined` is 'maybe'"),
        ({"pairs": pd.DataFrame(PAIR).assign(declined=1).iloc[[0, 0]]}, "line 2: .* one row"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(arguments, words):
    with pytest.raises(InputError, match=words):
        offered(**arguments)


def test_pairs_that_all_name_strangers_get_a_warning():
    pairs = pd.DataFrame({"supplier": ["Ann"], "request": [7], "declined": True})
    notes = offer(DRIVERS, RIDER, "working-day", "sr", pairs=pairs).notes
    assert any(note.startswith("Warning") and "Did you mean 'ann'" in note for note in notes)


def terms_of_pairs(**terms):
    return pd.DataFrame({"supplier": ["ann", "bo"], "request": 7, **terms})


@pytest.mark.parametrize("scenario", ["working-day", "ride-hailing"])
@pytest.mark.parametrize("policy", ["sr", "msa:overlap=1", "erm:overlap=1,waiting=0"])
def test_the_platform_s_own_pickup_minutes_decide_who_is_asked(scenario, policy):
    ask = partial(offer, DRIVERS, RIDER, scenario, policy)
    assert ask().offers["supplier"].tolist() == ["ann"]
    offers = ask(pairs=terms_of_pairs(pickup_minutes=[25, 0.5])).offers
    assert offers[["supplier", "pickup_minutes"]].to_numpy().tolist() == [["bo", 0.5]]


def test_the_platform_s_own_terms_give_the_reward_and_the_chance():
    keys = {"utility": {"pay": 0.5, "pickup_minutes": -0.25}, "pickup_cost": 1, "periods": 1}
    pairs = terms_of_pairs(pay=[4, 11], pickup_minutes=[8, None])
    offers = offer(DRIVERS, RIDER.assign(fare=10), keys, "cr", pairs=pairs).offers
    # Bo would cost more than the fare. Ann's utility is 2 - 2, so she is as likely to say no.
    assert offers[["supplier", "pay", "reward"]].to_numpy().tolist() == [
        ["ann", 4, pytest.approx(6)]
    ]
    assert offers["pick_chance"][0] == pytest.approx(0.5, abs=0.02)


def test_a_pair_without_terms_of_its_own_has_the_scenario_s():
    offer(DRIVERS, RIDER, "working-day", Spy)
    modelled = Spy.view
    offer(DRIVERS, RIDER, "working-day", Spy, pairs=terms_of_pairs(pay=[None, 1]))
    assert Spy.view.table("pay")[:, 0].tolist() == [modelled.table("pay")[0, 0], 1]
    assert Spy.view.table("pickup_minutes") == pytest.approx(modelled.table("pickup_minutes"))
    assert Spy.view.rewards()[1, 0] == pytest.approx(modelled.fares[0] - 1)


class Backwards:
    def bundles(self, view, rng):
        return [[2, 1]]

    def menus(self, view, rng):
        return [[0], [1]]

    def prices(self, view, rng):
        return 2


def test_a_bundle_is_one_offer_and_the_unused_parts_are_named():
    orders = pd.DataFrame({"id": [*"abc"], "origin": [20, 13, 13], "destination": 42, "fare": 30})
    pairs = pd.DataFrame({"supplier": ["bo"], "request": ["c"], "pay": [1]})
    result = offer(DRIVERS, orders, "working-day", Backwards, pairs=pairs)
    assert result.offers[["request", "bundle", "fare", "pay"]].to_numpy().tolist() == [
        ["a", "", 30, 22.5],
        ["c", "c + b", 60, 45],
    ]
    assert "`offer` makes only menus, so it doesn't ask the policy's `prices`." in result.notes


def test_each_order_of_a_bundle_counts_as_an_assignment():
    orders = pd.DataFrame({"id": [*"abc"], "origin": [20, 13, 13], "destination": 42})
    result = offer(DRIVERS, orders, "working-day", Backwards)
    assert result.expected_assignments == pytest.approx(result.offers["assignment_chance"] @ [1, 2])


def test_fastest_forms_no_bundle_that_only_a_lone_order_s_pay_would_make_worth_it():
    orders = pd.DataFrame({"id": [*"ab"], "origin": 13, "destination": 42, "fare": 5})
    pairs = pd.DataFrame({"supplier": "ann", "request": [*"ab"], "pay": 1})
    result = offer(DRIVERS[:1], orders, "working-day", "fastest", pairs=pairs, pay_base=9)
    assert result.offers[["bundle", "reward"]].to_numpy().tolist() == [["", 4]]


@pytest.mark.parametrize("policy", ["sr", "cr", "erm", "fastest"])
def test_an_order_that_would_be_late_is_not_offered(policy):
    order, keys = RIDER.assign(waited_minutes=89), {"period": 600, "rider_utility": None}
    ask = partial(offer, DRIVERS[:1], order, "working-day", policy, **keys)
    assert [len(ask(max_door_minutes=most).offers) for most in (90, 200)] == [0, 1]


def test_a_rider_who_may_cancel_brings_less():
    rider = RIDER.assign(waited_minutes=3, quoted_minutes=4)
    pairs = terms_of_pairs(pickup_minutes=[21, None])[:1]
    result = offer(DRIVERS[:1], rider, "working-day", "sr", pairs=pairs)
    ((reward, matched),) = result.offers[["reward", "assignment_chance"]].to_numpy()
    keeps = expit(1.2 - 0.05 * (3 + 21)) / expit(1.2 - 0.05 * 4)
    assert result.expected_revenue == pytest.approx(reward * matched * keeps)


def test_a_blank_wait_is_told_only_where_no_other_column_gives_it():
    def notes(**waits):
        return " ".join(offer(DRIVERS, RIDER.assign(**waits), "working-day", "sr").notes)

    assert "taken as 0" in notes(waited=None, waited_minutes=None)
    assert "taken as 0" not in notes(waited=None, waited_minutes=1)


def test_at_a_peak_every_idle_driver_is_asked_and_of_like_trips_the_closest_is_offered():
    drivers = pd.DataFrame({"id": [*"abc"], "origin": [12, 15, 60]})
    riders = pd.DataFrame({"id": [*"wxyz"], "origin": [12, 14, 61, 20], "destination": 42})
    offers = offer(drivers, riders.assign(fare=20), "working-day", "erm", period=300).offers
    assert set(offers["supplier"]) == {*"abc"}
    assert ["a", "w"] in offers[["supplier", "request"]].to_numpy().tolist()
