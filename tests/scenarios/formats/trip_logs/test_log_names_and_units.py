"""A log's names, its times in two columns, and the evidence on its units."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    APART,
    BY_POINT,
    BY_ZONE,
    DETOUR,
    MPH,
    load,
    rides,
    saved,
    told,
    warned,
    write,
)

FORMS = pytest.mark.parametrize("form", ["csv", "parquet", "xlsx"])


def copy_of(path, folder, form):
    if form == "xlsx":
        pd.read_csv(path).to_excel(folder / "log.xlsx", index=False)
        return folder / "log.xlsx"
    return path if form == "csv" else saved(pd.read_csv(path), folder / f"log.{form}")


@FORMS
def test_two_spellings_of_an_accent_are_one_zone(faults, tmp_path, form):
    assert load(copy_of(faults / "two-spellings/log.csv", tmp_path, form)).zone_ids == (
        "Café",
        "Port",
    )


@pytest.mark.parametrize("skims", ["long", "distance"])
def test_a_name_is_one_zone_in_every_table(tmp_path, skims):
    files = {
        "long.csv": "origin,destination,km\nLe Caf\u00e9,Port,4\nPort,Le\u2009Cafe\u0301,5\n",
        "distance.csv": "km,Le Caf\u00e9,Port\nLe\u2009Cafe\u0301,0,4\nPort,5,0\n",
        "od.csv": "origin,destination,trips\nLe\u00a0Caf\u00e9,Port,7\n",
        "zones.csv": "zone,lon,lat\nLe  Cafe\u0301,4.4,52\nPORT,4.4,52.03\n",
    }
    write(tmp_path, files)
    keys = {"demand": tmp_path / "od.csv", "zone_file": tmp_path / "zones.csv"}
    city = load(tmp_path / f"{skims}.csv", **keys, distance_unit="km")
    assert sorted(city.zone_ids) == ["Le Café", "Port"]
    assert city.demand[city.zone_ids.index("Le Café")].sum() == 7
    assert told(city, "'Port' in the city and 'PORT' in zones.csv")


def test_names_that_differ_in_letter_case_stay_apart_with_a_note():
    log = pd.DataFrame({"origin": ["Port", "port"], "destination": "Mill", "km": 4})
    city = load(log.assign(start="2024-03-14 08:00"))
    assert len(city.zone_ids) == 3
    assert told(city, "'port' beside 'Port'")


@FORMS
def test_a_request_arrives_at_the_hour_beside_its_date(faults, tmp_path, form):
    log = copy_of(faults / "date-and-hour/log.csv", tmp_path, form)
    city = load(log, replay_start="2024-03-14 08:00", replay_minutes=180)
    assert city.replay.requests.minute.tolist() == [15, 75, 135]


@pytest.mark.parametrize(
    ("names", "clock", "columns"),
    [
        ("date time", "%I:%M %p", None),
        ("pickup_date pickup_time", "%H:%M:%S", None),
        ("Tag Uhrzeit", "%H:%M", "start=Tag+Uhrzeit"),
    ],
)
def test_a_date_and_a_time_in_two_columns(names, clock, columns):
    log = rides()[BY_ZONE]
    start, (date, time) = log.pop("start"), names.split()
    log[date], log[time] = start.dt.strftime("%d.%m.%Y"), start.dt.strftime(clock)
    keys = {"replay_start": "2016-03-14 07:10", "replay_minutes": 5}
    assert load(log, columns=columns, **keys).replay.requests.minute.tolist() == [0, 2, 4]


def test_minutes_beside_the_hour_count():
    log = rides()[BY_ZONE]
    start = log.pop("start").dt
    log = log.assign(start_date=start.date, start_hour=start.hour, start_minute=start.minute)
    city = load(log, replay_start="2016-03-14 07:10", replay_minutes=5)
    assert city.replay.requests.minute.tolist() == [0, 2, 4]


def test_dates_that_a_time_zone_has_moved_off_midnight_get_a_warning():
    log = rides()[BY_ZONE].assign(start=["2016-03-14 04:00", "2016-03-15 04:00"] * 15)
    assert warned(load(log, replay_start="2016-03-14 04:00"), "may hold only dates")


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_dates_with_no_time_of_day_are_counted_but_not_replayed(tmp_path, form):
    log = rides()[BY_ZONE]
    path = saved(log.assign(start=log["start"].dt.date), tmp_path / f"log.{form}")
    assert load(path).demand.sum() == 30
    with pytest.raises(InputError, match="dates with no time of day"):
        load(path, replay_start="2016-03-14 00:00")


@FORMS
def test_start_and_stop_settle_the_unit_of_a_duration(faults, tmp_path, form):
    assert load(copy_of(faults / "stoptime/trips.csv", tmp_path, form)).time[0, 1] == 4


@pytest.mark.parametrize("per_minute", [60, 1, 1 / 60])
@pytest.mark.parametrize("per_mile", [1, 1.609344, 1609.344, 5280])
@pytest.mark.parametrize("evidence", ["points and ends", "points", "ends", "none"])
def test_unstated_units_are_right_or_else_not_silent(evidence, per_mile, per_minute):
    trips = rides()
    log = trips[(BY_POINT if "points" in evidence else BY_ZONE)[:-2]].assign(
        distance=per_mile * trips["miles"], duration=per_minute * trips["seconds"] / 60
    )
    try:
        city = load(log.assign(end=trips["end"]) if "ends" in evidence else log)
    except InputError as error:
        refusal = str(error)
    else:
        if "points" in evidence or not warned(city, "_unit`"):
            assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
            assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)
        return
    assert "points" not in evidence
    assert "_unit`" in refusal


def test_a_name_that_the_clock_contradicts_is_refused_until_the_unit_is_set():
    log = rides()[[*BY_ZONE, "end"]].rename(columns={"seconds": "duration_min"})
    with pytest.raises(InputError, match=r"is in minutes.* or in seconds.* `time_unit`"):
        load(log)
    assert_allclose(load(log, time_unit="second").time, 60 * DETOUR * APART / MPH, rtol=2e-3)


def test_a_name_that_the_coordinates_contradict_is_not_believed_in_silence():
    log = rides()[BY_POINT]
    assert warned(load(log.assign(miles=1.609344 * log["miles"])), "In kilometres they would")


@pytest.mark.parametrize("clue", ["distance_unit", "distance_km"])
def test_a_companion_column_states_the_unit(clue):
    log = rides()[BY_ZONE]
    log["distance"] = log.pop("miles") * 1609.344
    log[clue] = "m" if clue == "distance_unit" else log["distance"] / 1000
    city = load(log)
    assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
    assert not warned(city)


@pytest.mark.parametrize("names", ["dist_km ride_time_min", "distance_in_km duration_in_minutes"])
def test_plain_names_with_a_unit_are_read(names):
    log, (distance, duration) = rides()[BY_ZONE], names.split()
    log[distance], log[duration] = log.pop("miles") * 1.609344, log.pop("seconds") / 60
    city = load(log)
    assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)


def test_a_column_that_may_be_the_distance_is_not_passed_over_in_silence():
    log = rides()[BY_POINT].rename(columns={"miles": "billed_miles"})
    assert warned(load(log), '"distance=billed_miles"')
    assert not warned(load(log, columns="distance="))
    assert_allclose(load(log, columns="distance=billed_miles").distance.max(), 5.182, rtol=1e-3)


def test_a_unit_in_the_cells_counts_if_it_is_the_only_one():
    log = rides()[BY_ZONE]
    log["distance"] = (log.pop("miles") * 1.609344).map("{:.3f} km".format)
    city = load(log)
    assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
    assert not warned(city)
    log.loc[0, "distance"] = "2780 m"
    assert told(load(log), "'distance' holds no numbers")
