"""Working days whose figures are known: on paper, or from queueing theory."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from abm import MarketModel
from menumatch import run
from scenarios.cities.city import City, Replay, TimedTrips
from tests.abm.stage import STREET, Oldest, Script, finish, on_shift, rows

MONEY = {"fee": 10, "pay_share": 0.6, "pickup_cost": 0}


def figures(result, *names):
    return pytest.approx([result.indicators[name] for name in names])


def test_one_driver_with_requests_always_at_hand():
    # Each trip but the first has a pickup of 5 + 0.5 minutes. With boarding of 1, a ride of 5 and
    # a drop-off of 0.75 that is 12.25, and the next period starts at 13. The first takes 7.25.
    # So trips start at minutes 0, 8, 21, 34 and 47, and the last ends at 59.25.
    stops = {"pickup_overhead_minutes": 0.5, "boarding_minutes": 1, "dropoff_minutes": 0.75}
    result = finish(on_shift(Oldest(1), [(2, 0, 60)], [(2, 7, 0)] * 10, **stops, **MONEY))

    assert rows(result, "assignment", "minute") == [(0,), (8,), (21,), (34,), (47,)]
    assert figures(result, "trips", "served_share", "revenue") == [5, 0.5, 20]
    assert figures(result, "online_hours", "pay_per_online_hour") == [1, 30]
    shares = "pickup_share", "occupied_share", "idle_share"
    assert figures(result, *shares) == [22.5 / 60, 33.75 / 60, 3.75 / 60]
    mean_wait = (0.5 + 13.5 + 26.5 + 39.5 + 52.5) / 5
    waits = "total_wait_minutes", "total_wait_p90_minutes", "door_minutes"
    assert figures(result, *waits) == [mean_wait, 39.5 + 0.6 * 13, mean_wait + 1 + 5 + 0.375]


def test_a_trip_past_the_shift_s_end_is_online_time_but_not_past_the_day_s():
    shifts, requests = [(0, 0, 10), (10, 50, 60)], [(0, 8, 7), (10, 0, 57)]
    result = finish(on_shift("sr", shifts, requests, **MONEY))

    assert rows(result, "departure", "start_minute", "end_minute") == [(0, 15), (50, 67)]
    assert figures(result, "trips", "fares", "online_hours") == [2, 20, (15 + 10) / 60]
    assert figures(result, "occupied_share") == [(8 + 3) / 25]


def test_each_shift_is_topped_up_by_itself():
    # The first earns 6 in 10 minutes, which is above the minimum. The second earns 6 in 30.
    shifts, requests = [(0, 0, 10, 0), (0, 30, 60, 0)], [(0, 5, 0), (0, 5, 30)]
    result = finish(on_shift("sr", shifts, requests, min_pay_per_hour=24, **MONEY))

    assert rows(result, "departure", "top_up") == [(0,), (6,)]
    assert figures(result, "supplier_pay", "revenue", "pay_per_online_hour") == [18, 2, 27]


def test_a_quote_counts_busy_drivers_and_a_rider_cancels_at_a_longer_wait():
    # Riders bear a wait of 8 minutes. The driver is free in zone 6 at minute 6.
    riders = {"constant": 8, "wait_minutes": -1}
    requests = [(0, 6, 0), (9, 0, 1), (10, 0, 1), (7, 0, 1)]
    script = Script({1: {0: [0]}, 8: {0: [1]}, 9: {0: [3]}})
    result = finish(on_shift(script, [(0, 0, 60)], requests, rider_utility=riders, **MONEY))

    quotes = [(0, True), (5 + 3, True), (5 + 4, False), (5 + 1, True)]
    assert rows(result, "quote", "wait_minutes", "booked") == quotes
    assert rows(result, "cancellation", "request", "wait_minutes") == [(1, 6 + 3)]
    assert rows(result, "pickup", "request", "wait_minutes") == [(0, 0), (3, 7 + 1)]
    shares = "booked_share", "served_share", "late_cancel_share"
    assert figures(result, "fares", *shares) == [20, 3 / 4, 2 / 3, 1 / 3]


def test_a_logged_request_appears_in_the_first_period_from_its_time():
    requests = [(0, 1, 0.3), (0, 1, 0.31)]  # In floating point, 3 × 0.1 is above 0.3.
    result = finish(on_shift("sr", [(0, 0, 1), (0, 0, 1)], requests, period_minutes=0.1))

    assert rows(result, "assignment", "period") == [(4,), (5,)]
    assert figures(result, "total_wait_minutes") == [0.09 / 2]


def test_the_period_that_a_log_s_last_requests_need_makes_no_hour_of_its_own():
    trips = TimedTrips(np.array([0, 0]), np.array([1, 1]), np.array([10, 119.0]))
    city = replace(STREET, replay=Replay(120, trips))
    hours = finish(MarketModel("sr", _city=city, online=[1, 12], period_minutes=5, **MONEY)).hours

    assert hours[["hour", "minutes", "trips"]].to_numpy().tolist() == [[0, 60, 1], [1, 65, 1]]
    assert hours["online_hours"].tolist() == [1, 13], "nor does it move a change of shifts"


def test_a_day_without_drivers_or_without_riders_has_figures_of_nothing():
    nobody_drives = run("working-day", "sr", online=0, periods=4, requests=5)
    assert figures(nobody_drives, "booked_share", "trips", "idle_share") == [0, 0, None]
    nobody_rides = run("working-day", "sr", online=3, periods=4, requests=0, min_pay_per_hour=30)
    assert figures(nobody_rides, "booked_share", "revenue", "idle_share") == [None, -3, 1]


def notes_on_the_street(**keys):
    return " ".join(MarketModel("sr", _city=STREET, period_minutes=1, **keys).market.notes)


@pytest.mark.parametrize(
    ("periods", "warm_up", "is_noted"),
    [(21, 0, True), (21, 3, True), (21, 4, False), (22, 0, False)],
)
def test_a_day_that_is_short_for_its_trips_has_a_note(periods, warm_up, is_noted):
    # The street's mean ride takes 40 / 11 minutes, so six of them take 21.8.
    notes = notes_on_the_street(online=1, periods=periods, warm_up_minutes=warm_up)
    assert ("per online hour are too high" in notes) == is_noted


@pytest.mark.parametrize(
    ("start", "end", "gaps"), [(10, 90, []), (11, 100, ["0 to 11"]), (0, 60, ["60 to 100"])]
)
def test_a_day_that_outlasts_its_shifts_has_a_warning(start, end, gaps):
    shifts = pd.DataFrame({"start": [start], "end": [end], "place": [3]})
    notes = notes_on_the_street(shifts=shifts, periods=100)
    assert re.findall(r"nobody is on shift from minute (\d+ to \d+)", notes) == gaps


def erlang_loss(servers, load):
    terms = [load**busy / math.factorial(busy) for busy in range(servers + 1)]
    return terms[-1] / sum(terms)


def islands(count, trip_minutes):
    """On each, all trips go from its even zone to its odd one, and the way back takes no time."""
    minutes = np.where(np.kron(np.eye(count), np.ones((2, 2))), 0, np.inf)
    demand = np.kron(np.eye(count), [[0, 1], [0, 0]])
    minutes[demand > 0] = trip_minutes
    return City("islands", "test", tuple(map(str, range(2 * count))), minutes, minutes, demand)


@pytest.mark.parametrize(("drivers", "load"), [(1, 1), (4, 3)])
def test_riders_who_do_not_wait_are_lost_as_erlang_s_formula_says(drivers, load):
    # Many islands are many independent queues at the price of one day's periods.
    count, trip_minutes, day_minutes = 150, 50, 750
    places = np.arange(0, 2 * count, 2)
    model = MarketModel(
        "sr",
        _city=islands(count, trip_minutes),
        _each_period=False,
        shifts=pd.DataFrame({"start": 0, "end": day_minutes, "place": places, "count": drivers}),
        periods=day_minutes,
        period_minutes=1,
        warm_up_minutes=3 * trip_minutes,
        requests=count * load * day_minutes // trip_minutes,
        arrivals="poisson",
        request_patience=1,
        **MONEY,
    )
    values, lost = finish(model).indicators, erlang_loss(drivers, load)

    # A driver more or fewer would move either figure by 0.08 or more.
    assert 1 - values["served_share"] == pytest.approx(lost, abs=0.02)
    assert values["occupied_share"] == pytest.approx(load * (1 - lost) / drivers, abs=0.02)
