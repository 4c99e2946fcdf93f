"""Logs that mean something else than they seem to: repeats, waits, clock changes and statuses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from menumatch import run
from tests.scenarios.cities.samples import (
    APART,
    BY_POINT,
    BY_ZONE,
    DETOUR,
    MPH,
    RIDES,
    load,
    rides,
    saved,
    told,
    warned,
    write,
)

MINUTES = 60 * DETOUR * APART / MPH
TRIP = ["origin", "destination", "miles"]
REPEATED = "the id, start and places of an earlier row"


@pytest.fixture
def log(tmp_path):
    return lambda frame, name="trips.csv": saved(frame, tmp_path / name)


def test_a_log_that_a_merge_has_doubled(faults):
    assert load(faults / "doubled-trips/trips.csv").demand.sum() == 36


@pytest.mark.parametrize("columns", [BY_POINT, BY_ZONE, TRIP])
@pytest.mark.parametrize("again", [1, 12, 30])
def test_a_trip_whose_id_comes_again_counts_once(log, columns, again):
    trips = rides()[columns].assign(ride_id=[f"R{number}" for number in range(30)])
    city = load(log(pd.concat([trips, trips[:again]])))
    assert city.demand.tolist() == RIDES.tolist()
    assert city.logs[0].dropped == {REPEATED: again}


def test_so_does_one_that_two_exports_share(log):
    trips = rides()[BY_ZONE].assign(trip_id=range(30))
    city = load([log(trips[:20], "early.csv"), log(trips[10:], "late.parquet")])
    assert city.demand.tolist() == RIDES.tolist()
    assert not told(city, "count twice")


def test_repeats_with_no_id_get_a_warning_that_ids_end(log):
    trips = pd.concat([rides()[BY_ZONE], rides()[BY_ZONE][:12]])
    assert warned(load(log(trips)), "12 of the 42 trips of trips.csv are the same as an earlier")
    numbered = load(log(trips.assign(trip_id=range(42)), "numbered.csv"))
    assert (numbered.demand.sum(), warned(numbered)) == (42, False)


def test_trips_that_look_alike_by_chance_are_no_repeats(log):
    """A survey gives the hour, and numbers each person's trips from 1."""
    random = np.random.default_rng(0)
    trips = rides()[TRIP].sample(600, replace=True, random_state=0)
    hours = pd.Timestamp("2024-03-14") + pd.to_timedelta(random.integers(6, 22, 600), "h")
    city = load(log(trips.assign(start=hours, trip_id=random.integers(1, 4, 600))))
    assert (city.demand.sum(), told(city, "same as an earlier")) == (600, False)


def test_a_header_that_comes_again_is_no_trip(tmp_path):
    text = "origin,destination,miles\n1,2,3\n1,2,3\n\ufefforigin,destination,miles\n2,1,4\n"
    city = load(write(tmp_path, {"trips.csv": text}))
    assert (city.demand.tolist(), city.logs[0].read) == ([[0, 2], [1, 0]], 3)


def test_the_wait_is_no_part_of_the_ride(faults):
    """Its rides are of 5.60 miles and 19.04 minutes on average, and 25.61 with the wait."""
    city = load(faults / "wait-as-travel/trips.csv")
    assert city.distance[0, 1] / city.time[0, 1] == pytest.approx(5.60 / 19.04, rel=1e-3)


def with_waits(start="2016-03-14 07:00"):
    """Each is asked for nine minutes before its pickup."""
    trips = rides()
    later = pd.Timestamp(start) - trips["start"][0]
    pickup, end = trips["start"] + later, trips["end"] + later
    return trips[TRIP], pickup - pd.Timedelta(minutes=9), pickup, end


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        (("request_datetime", "pickup_datetime", "dropoff_datetime"), None),
        (("Request Time", "Begin Trip Time", "Dropoff Time"), None),
        (("ordered_at", "picked_up_at", "delivered_at"), None),
        (("requested_at", "started_on", "completed_on"), None),
        (("request_datetime", "pickup_datetime", "dropoff_datetime"), "start=request_datetime"),
        (("called", "pickup_time", "dropoff_time"), "start=called"),
    ],
)
def test_a_request_arrives_when_it_is_made_and_rides_from_its_pickup(log, names, columns):
    trips, *times = with_waits()
    path = log(trips.assign(**dict(zip(names, times, strict=True))))
    city = load(path, columns=columns, replay_start="2016-03-14 06:50", replay_minutes=6)
    assert_allclose(city.time, MINUTES, rtol=2e-3)
    assert city.replay.requests.minute.tolist() == [1, 3, 5]


@pytest.mark.parametrize("dated", ["request_time", "pickup_time"])
def test_a_wait_may_run_past_midnight_where_only_one_time_has_a_date(log, dated):
    trips, *times = with_waits("2016-03-15 00:04")
    for name, time in zip(("request_time", "pickup_time", "dropoff_time"), times, strict=True):
        trips[name] = time if name == dated else time.dt.strftime("%H:%M:%S")
    city = load(log(trips), replay_start="2016-03-14 23:54", replay_minutes=8)
    assert_allclose(city.time, MINUTES, rtol=2e-3)
    assert city.replay.requests.minute.tolist() == [1, 3, 5, 7]


def test_a_trip_with_no_request_arrives_at_its_pickup_as_all_do_if_that_is_the_start(log):
    trips, request, pickup, end = with_waits()
    path = log(trips.assign(request_time=request[1:], pickup_time=pickup, dropoff_time=end))
    window = {"replay_start": "2016-03-14 06:58", "replay_minutes": 4}
    assert load(path, **window).replay.requests.minute.tolist() == [1, 2, 3]
    assert load(path, **window, columns="start=pickup_time").replay.requests.minute.tolist() == [2]


@pytest.mark.parametrize("placeholder", ["0000-00-00 00:00:00", "1970-01-01 00:00:00"])
def test_a_placeholder_for_a_request_costs_no_trip(log, placeholder):
    trips, request, pickup, end = with_waits()
    request = [*request[:20].astype(str), *[placeholder] * 10]
    city = load(log(trips.assign(request_time=request, pickup_time=pickup, dropoff_time=end)))
    assert city.demand.tolist() == RIDES.tolist()


def test_nor_does_a_time_under_a_rare_name_that_nothing_needs(log):
    trips = rides()[BY_ZONE[1:]].assign(order_date=["01/02/2024"] * 20 + [""] * 10)
    assert load(log(trips)).demand.tolist() == RIDES.tolist()


def test_requests_that_come_after_their_pickups_are_on_another_clock(log):
    trips, request, pickup, end = with_waits()
    in_utc = request + pd.Timedelta(hours=4)
    path = log(trips.assign(request_time=in_utc, pickup_time=pickup, dropoff_time=end))
    city = load(path, replay_start="2016-03-14 07:00", replay_minutes=3)
    assert city.replay.requests.minute.tolist() == [0, 2]
    assert warned(city, "only 'pickup_time' was used")


def test_timing_from_the_request_gets_a_warning_whose_advice_works(log):
    trips, request, pickup, end = with_waits()
    trips = trips.assign(request_time=request, Abholung=pickup, dropoff_time=end)
    assert warned(load(log(trips)), "include the wait. If a column has the time of the pickup")
    city = load(log(trips.rename(columns={"Abholung": "pickup_time"}), "renamed.csv"))
    assert_allclose(city.time, MINUTES, rtol=2e-3)


def test_the_hour_that_new_york_skipped(faults, log):
    path = faults / "clock-change/trips.csv"
    zoned = pd.read_csv(path, parse_dates=[0, 1])
    for name in zoned.columns[:2]:
        zoned[name] = zoned[name].dt.tz_localize("America/New_York")
    assert_allclose(load(path).time, load(log(zoned)).time)


@pytest.mark.parametrize(
    ("zone", "change", "extra"),
    [
        ("America/New_York", "2024-03-10 07:00", {"mta_tax": 0.5}),
        ("America/New_York", "2024-11-03 06:00", {"mta_tax": 0.5}),
        ("America/Denver", "2019-03-10 09:00", {}),
        ("Europe/London", "2024-03-31 01:00", {}),
        ("Europe/Madrid", "2023-10-29 01:00", {}),
        ("Australia/Sydney", "2024-10-05 16:00", {}),
    ],
)
def test_trips_that_are_under_way_when_the_clocks_change(log, zone, change, extra):
    """Five of these seven trips of 20 minutes are, so their median would be an hour off."""
    minutes_after = pd.to_timedelta([-50, -18, -14, -10, -6, -2, 30], "min")
    start = (pd.Timestamp(change, tz="UTC") + minutes_after).tz_convert(zone)
    end = start + pd.Timedelta(minutes=20)
    times = {"start": start.tz_localize(None), "end": end.tz_localize(None)}
    path = log(pd.DataFrame({"origin": 1, "destination": 2, "miles": 3, **times, **extra}))
    city = load(path, replay_start=str(times["start"][0]), replay_minutes=180)
    assert (city.time[0, 1], city.logs[0].dropped) == (20, {})
    assert warned(city, "the clocks seem to have gone") == (not extra)
    assert warned(city, "Choose another window")


def test_a_long_trip_stays_long_where_the_clocks_did_not_change(log):
    times = {
        "start": ["2024-03-10 01:55", "2024-03-10 02:30"],
        "end": ["2024-03-10 03:05", "2024-03-10 03:40"],
    }
    city = load(log(pd.DataFrame({"origin": 1, "destination": 2, "miles": 30, **times})))
    assert (city.time[0, 1], told(city, "clocks")) == (70, False)


def test_stations_that_lost_a_zero_are_one(faults):
    city = load(faults / "split-station-ids/trips.csv")
    assert city.zone_ids == ("4101.10", "4102.05", "4103.03", "4104.20", "4105.07", "4106.30")
    assert city.demand.sum() == 36


@pytest.mark.parametrize(("short", "long"), [("1.1", "1.10"), ("7", "007")])
def test_names_of_one_number_that_may_be_two_zones_get_a_warning(log, short, long):
    trips = rides()[BY_ZONE].astype({"origin": str, "destination": str})
    city = load(log(trips.replace({"11": short, "12": long})))
    assert len(city.zone_ids) == 3
    assert warned(city, f"'{short}' beside '{long}'")


def test_a_zone_that_lost_a_zero_is_found_among_the_city_s(tmp_path):
    skims = "origin,destination,miles\n4101.10,4102.05,3\n4102.05,4101.10,3\n"
    trips = "origin,destination\n4101.1,4102.05\n4101.10,4102.05\n"
    write(tmp_path, {"skims.csv": skims, "trips.csv": trips})
    city = load(tmp_path / "skims.csv", demand=tmp_path / "trips.csv")
    assert city.demand.tolist() == [[0, 2], [0, 0]]
    assert warned(city, "'4101.1' for '4101.10'")


@pytest.mark.parametrize(
    ("name", "usual", "unusual"),
    [
        ("status", "COMPLETED", "RIDER_CANCELED"),
        ("Trip or Order Status", "completed", "unfulfilled"),
        ("order_state", "delivered", "No Show"),
        ("is_cancelled", False, True),
        ("cancelled_at", None, "2016-03-14 07:03"),
        ("Cancellation Reason", "", "waited too long"),
        ("completed", 1, 0),
        ("trip_count", 1, 7),
        ("expansion_factor", 1.0, 31.5),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_column_that_changes_what_rows_mean_gets_a_warning(log, name, usual, unusual, ending):
    trips = rides()[BY_ZONE].assign(**{name: [usual] * 26 + [unusual] * 4})
    city = load(log(trips, f"trips.{ending}"))
    assert warned(city, f"4 of the 30 rows of trips.{ending} have a '{name}' like")
    assert not warned(load(log(trips[:26], f"usual.{ending}")))


@pytest.mark.parametrize("places", [BY_POINT[1:5], ["origin", "destination"]])
def test_a_cancelled_trip_is_demand_but_gives_no_time_or_fare(log, places):
    made = rides()[["start", "end", *places, "miles"]].assign(fare=12.0, status="completed")
    asked = pd.concat([made, made]).assign(fare=5.0, status="cancelled")
    asked["start"] += pd.to_timedelta(np.arange(60), "D") / 24
    asked["end"] = asked["start"] + pd.Timedelta(minutes=45)
    unmarked = made.drop(columns="status").assign(trip_id=range(30))
    one_file = log(pd.concat([made, asked]))
    two_files = [log(pd.concat([made[:15], asked]), "a.csv"), log(unmarked[15:], "b.csv")]
    for city in map(load, (one_file, two_files)):
        assert city.demand.tolist() == (3 * RIDES).tolist()
        assert_allclose(city.time, MINUTES, rtol=2e-3)
        assert city.fares.means.tolist() == [12.0] * 6
        assert city.fares.note.endswith("not used: 60 of trips that weren't made.")


def test_a_column_that_marks_every_trip_takes_no_times_away(log):
    city = load(log(rides()[BY_ZONE].assign(cancel_by="2016-03-15")))
    assert_allclose(city.time, MINUTES, rtol=2e-3)
    assert warned(city, "as if those trips were made")


def test_columns_that_only_sound_like_a_status_get_none(log):
    others = {"state": "TX", "status": "Closed", "driver_cancellation_rate": 0.1}
    others |= dict.fromkeys(("rejections", "n_declined", "failed_attempts", "expiry_time"), 2)
    assert not warned(load(log(rides()[BY_ZONE].assign(**others))))


def test_clock_times_alone_are_replayed(faults):
    day = run(
        city=faults / "replay-without-date/orders.csv",
        columns="start=placement_time",
        replay_start="08:00",
        policy="sr",
    )
    arrivals = day.records.query("event == 'arrival'")
    assert arrivals["request"].notna().sum() == 36


@pytest.mark.parametrize("form", ["%H:%M", "%I:%M:%S %p", "%H%M%S", "1899-12-30 %H:%M:%S"])
@pytest.mark.parametrize("replay_start", ["23:55", "2016-03-14 23:55"])
def test_a_window_of_clock_times_runs_past_midnight(log, form, replay_start):
    trips, _, start, end = with_waits("2016-03-14 23:50")
    path = log(trips.assign(start=start.dt.strftime(form), end=end.dt.strftime("%H:%M:%S")))
    city = load(path, replay_start=replay_start, replay_minutes=8)
    assert city.replay.requests.minute.tolist() == [1, 3, 5, 7]
    assert_allclose(city.time, MINUTES, rtol=2e-3)
    assert warned(city, "taken to be of one day")


def test_a_time_of_day_opens_the_window_in_a_log_of_one_day(log):
    city = load(log(rides()[BY_ZONE]), replay_start="07:09", replay_minutes=4)
    assert city.replay.requests.minute.tolist() == [1, 3]


def test_the_end_of_a_supplier_s_row_is_not_that_of_a_shift(log):
    drivers = log(rides()[["start", "end", "origin", "destination"]], "drivers.csv")
    city = load(log(rides()[BY_ZONE]), supplier_log=drivers, replay_start="2016-03-14 07:00")
    assert warned(city, "'end' in drivers.csv doesn't end a driver's day")
    assert warned(city, "`shifts`")
    assert not told(city, "end = 'end'")
