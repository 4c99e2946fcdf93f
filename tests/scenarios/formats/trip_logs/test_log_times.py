"""A log's clock: time zones, clock changes, durations, and times that aren't what they seem."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import APART, DETOUR, MPH, RIDES, load, rides, saved, told

TRIP = ["origin", "destination", "miles"]
MINUTES = 60 * DETOUR * APART / MPH


def timed(path, starts, ends=None):
    trips = pd.DataFrame({"origin": 1, "destination": 2, "miles": 3, "start": starts})
    return saved(trips if ends is None else trips.assign(end=ends), path)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M%z", "%Y-%m-%d %H:%M %Z", "parquet"])
@pytest.mark.parametrize(
    ("opening", "in_utc"),
    [
        ("2024-11-03 00:30", "2024-11-03 04:30"),
        ("2024-11-03 01:00", "2024-11-03 05:00"),
        ("2024-11-03 02:00", "2024-11-03 07:00"),
        ("2024-03-10 01:50", "2024-03-10 06:50"),
        ("2024-03-10 03:00", "2024-03-10 07:00"),
    ],
)
def test_a_replay_keeps_real_time_when_the_clocks_change(tmp_path, form, opening, in_utc):
    """Trips of 20 minutes leave every half hour, from three hours before the window."""
    starts = pd.Timestamp(in_utc, tz="UTC") + pd.to_timedelta(np.arange(-160, 300, 30), "min")
    starts = starts.tz_convert("America/New_York")
    times = [starts, starts + pd.Timedelta(minutes=20)]
    if form == "parquet":
        path = timed(tmp_path / "trips.parquet", *times)
    else:
        path = timed(tmp_path / "trips.csv", *(column.strftime(form) for column in times))
    city = load(path, replay_start=opening, replay_minutes=150)
    assert city.replay.requests.minute.tolist() == [20, 50, 80, 110, 140]
    assert (city.time[0, 1], city.logs[0].dropped) == (20, {})


@pytest.mark.parametrize("starts", [["2024-11-01 07:05Z", "2024-11-01 08:30Z"], [1730444700]])
def test_suppliers_on_another_clock_arrive_at_the_same_real_time(tmp_path, starts):
    requests = timed(tmp_path / "requests.csv", ["2024-11-01 08:10+01:00"])
    drivers = timed(tmp_path / "drivers.csv", starts)
    city = load(requests, supplier_log=drivers, replay_start="2024-11-01 08:00")
    assert city.replay.suppliers.minute.tolist() == [5]
    assert told(city, "clock of UTC+01:00")


def test_a_time_with_no_zone_is_on_the_clock_of_those_beside_it(tmp_path):
    requests = timed(tmp_path / "requests.csv", ["2024-11-01 08:10+01:00"], ["2024-11-01 08:20"])
    drivers = timed(tmp_path / "drivers.csv", ["2024-11-01 08:05"])
    city = load(requests, supplier_log=drivers, replay_start="2024-11-01 08:00")
    assert (city.time[0, 1], city.replay.suppliers.minute.tolist()) == (10, [5])
    assert told(city, "only one of requests.csv and drivers.csv states a time zone")


@pytest.mark.parametrize(
    ("starts", "words"),
    [
        ([f"7h{minute:02}" for minute in range(30)], "'7h00' on line 2"),
        (range(6 * 3600, 21 * 3600, 1800), "'21600' on line 2"),
        (range(10 * 3600, 11 * 3600, 120), "more like seconds than dates"),
        (["30 Sep 2024 08:00"] * 20 + ["1 Okt 2024 08:00"] * 10, "'1 Okt 2024 08:00' on line 22"),
    ],
)
def test_starts_that_would_lose_a_part_of_the_log_are_refused(tmp_path, starts, words):
    path = saved(rides()[TRIP].assign(start=list(starts)), tmp_path / "trips.csv")
    with pytest.raises(InputError, match=words):
        load(path)
    assert load(path, columns="start=").demand.tolist() == RIDES.tolist()


def test_date_order_holds_for_dots_and_is_refused_where_the_log_contradicts_it(tmp_path):
    path = timed(tmp_path / "trips.csv", [f"03.{day:02}.2024 08:10" for day in range(1, 20)])
    city = load(path, date_order="month-first", replay_start="2024-03-04 08:00")
    assert (city.replay.requests.minute.tolist(), city.logs[0].used) == ([10], 19)
    with pytest.raises(InputError, match=r"'03.13.2024 08:10' on line 14 .* only be month-first"):
        load(path, date_order="day-first")


@pytest.mark.parametrize("per_second", [1, 1 / 60])
@pytest.mark.parametrize("kind", ["with a wait", "dates only", "added to New York's"])
def test_a_duration_with_no_unit_counts_before_end_less_start(tmp_path, kind, per_second):
    trips = rides()
    others = {
        "with a wait": {"start": trips["start"] - pd.Timedelta(minutes=9), "end": trips["end"]},
        "dates only": {"start": "2016-03-14", "end": "2016-03-14"},
        "added to New York's": {"start": trips["start"], "end": trips["end"], "mta_tax": 0.5},
    }
    log = trips[TRIP].assign(trip_duration=trips["seconds"] * per_second, **others[kind])
    assert_allclose(load(saved(log, tmp_path / "trips.csv")).time, MINUTES, rtol=2e-3)


def test_time_unit_also_decides_which_durations_are_over_a_day(tmp_path):
    trips = rides()
    log = trips[["start", *TRIP]].assign(minutes=2 * trips["seconds"])
    log.loc[0, "minutes"] = 90_000
    city = load(saved(log, tmp_path / "trips.csv"), time_unit="second")
    assert city.logs[0].dropped == {"a duration over a day": 1}
