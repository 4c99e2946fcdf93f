"""The usual spellings of places and times are read outright, and advice on the rest works."""

import json
import re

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
    RIDES,
    STOPS,
    load,
    rides,
    saved,
    warned,
    write,
)

POINTS = BY_POINT[1:5]


@pytest.fixture
def log(tmp_path):
    return lambda frame, name="trips.csv": saved(frame, tmp_path / name)


def check(city):
    assert city.demand.tolist() == RIDES.tolist()
    assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
    return city


def refusal(path, **keys):
    with pytest.raises(InputError) as raised:
        load(path, **keys)
    return str(raised.value)


def advised_columns(message, *names):
    """The message's last value for `columns`, with these names for its words in capitals."""
    advice, names = re.findall(r'"([a-z_]+=[^"]*)"', message)[-1], iter(names)
    return re.sub(r"\b[A-Z_]{4,}\b", lambda _: next(names), advice)


@pytest.mark.parametrize("file", ["coordinates-not-seen/rides", "path-in-a-cell/trips"])
def test_logs_as_their_publishers_spell_them(faults, file):
    assert load(faults / f"{file}.csv").demand.sum() == 36


def test_times_as_go_writes_them(faults):
    """Its rides are of 5.60 miles and 19.04 minutes on average."""
    city = load(faults / "time-format/trips.csv")
    assert city.demand.sum() == 36
    assert city.distance[0, 1] / city.time[0, 1] == pytest.approx(5.60 / 19.04, rel=1e-3)


@pytest.mark.parametrize(
    "names",
    [
        "start_location_long start_location_lat end_location_long end_location_lat",
        "lon1 lat1 lon2 lat2",
        "plon plat dlon dlat",
        "LongitudeFrom LatitudeFrom LongitudeTo LatitudeTo",
        "Restaurant_longitude Restaurant_latitude Delivery_longitude Delivery_latitude",
        "pickup_lng pickup_lat customer_lng customer_lat",
        "lng lat dest_lng dest_lat",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_coordinates_by_any_name_that_says_so(log, names, order):
    trips = rides()[POINTS].set_axis(names.split(), axis=1).iloc[:, ::order]
    assert not warned(check(load(log(trips.assign(miles=rides()["miles"])))))


def test_a_third_place_is_passed_over(log):
    trips = rides()[[*POINTS, "miles"]].assign(driver_lon=-73.9, driver_lat=40.6)
    names = dict(zip(POINTS, ["src_lon", "src_lat", "dst_lon", "dst_lat"], strict=True))
    check(load(log(trips.rename(columns=names).iloc[:, ::-1])))


def test_a_guess_at_which_end_is_which_comes_with_the_other_reading(log):
    names = ["kunde_lon", "kunde_lat", "laden_lon", "laden_lat", "miles"]
    path = log(rides()[[*POINTS[2:], *POINTS[:2], "miles"]].set_axis(names, axis=1))
    (warning,) = (note for note in load(path).assumptions if note.startswith("Warning: as a guess"))
    assert not warned(check(load(path, columns=advised_columns(warning))))


NOTATIONS = {
    "JSON": json.dumps,
    "tuples": lambda points: str([tuple(point) for point in points]),
    "GeoJSON": lambda points: json.dumps(
        {"bbox": [1, 2, 3, 4], "coordinates": points, "type": "LineString"}
    ),
    "objects": lambda points: json.dumps([{"lat": y, "lng": x, "t": 5} for x, y in points]),
    "WKT": lambda points: f"LINESTRING ({', '.join(f'{x} {y}' for x, y in points)})",
    "WKT with heights": lambda points: (
        f"SRID=4326;MULTILINESTRING Z (({','.join(f'{x} {y} 12' for x, y in points)}))"
    ),
    "lists": lambda points: points,
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_a_trip_runs_from_the_first_point_of_its_path_to_the_last(log, notation):
    ends = rides()[POINTS].to_numpy().tolist()
    paths = [NOTATIONS[notation]([row[:2], [-73.9, 40.8], row[2:]]) for row in ends]
    trips = pd.DataFrame({"route": paths, "miles": rides()["miles"]})
    city = check(load(log(trips, "trips.parquet" if notation == "lists" else "trips.csv")))
    assert_allclose(city.coordinates, [(-73.98, latitude) for latitude in STOPS.values()])


def test_a_path_that_must_have_its_latitude_first_or_is_empty(log):
    paths = [f"[[{y1}, -122.4], [{y2}, -122.4]]" for _, y1, _, y2 in rides()[POINTS].to_numpy()]
    city = check(load(log(pd.DataFrame({"path": [*paths, "[]"], "miles": [*rides()["miles"], 1]}))))
    assert city.logs[0].dropped == {"blank or unreadable coordinates": 1}


@pytest.mark.parametrize(
    ("notation", "written", "read", "is_a_guess"),
    [
        ("JSON", (40.7, -74.0), (-74.0, 40.7), False),
        ("JSON", (-74.0, 40.7), (-74.0, 40.7), False),
        ("tuples", (28.6, 77.2), (77.2, 28.6), False),
        ("JSON", (41.1, -8.6), (41.1, -8.6), True),
        ("lists", (-8.6, 41.1), (-8.6, 41.1), True),
        ("GeoJSON", (-8.6, 41.1), (-8.6, 41.1), False),
        ("objects", (-8.6, 41.1), (-8.6, 41.1), False),
        ("WKT", (15.6, 78.2), (15.6, 78.2), False),
    ],
)
def test_the_order_in_a_path_is_stated_or_shown_or_warned_of(
    log, notation, written, read, is_a_guess
):
    ends = [list(written), [written[0] + 0.02, written[1] + 0.02]]
    trips = pd.DataFrame({"route": [NOTATIONS[notation](path) for path in (ends, ends[::-1])]})
    city = load(log(trips, "trips.parquet" if notation == "lists" else "trips.csv"))
    assert_allclose(city.coordinates.min(axis=0), read)
    assert warned(city, "longitude first") == is_a_guess


def test_points_in_two_cells(log):
    trips = rides()
    points = {
        name: [f"POINT ({x} {y})" for x, y in trips[axes].to_numpy()]
        for name, axes in (("Dropoff Location", POINTS[2:]), ("Pickup Location", POINTS[:2]))
    }
    check(load(log(pd.DataFrame(points).assign(miles=trips["miles"]))))


def test_skims_with_a_line_for_each_pair_stay_skims(tmp_path):
    line = '"LINESTRING (4.4 52, 4.4 52.1)"'
    text = f"source,target,miles,geometry\n1,2,3,{line}\n2,1,4,{line}\n"
    assert load(write(tmp_path, {"pairs.csv": text})).distance.tolist() == [[0, 3], [4, 0]]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_times_in_bare_digits(log, ending):
    trips = rides()
    digits = {
        name: trips[name].dt.strftime("%Y%m%d%H%M%S").astype(int) for name in ("start", "end")
    }
    path = log(trips[BY_ZONE[1:4]].assign(**digits), f"trips.{ending}")
    city = load(path, replay_start="2016-03-14 07:09", replay_minutes=4)
    assert city.replay.requests.minute.tolist() == [1, 3]
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)


@pytest.mark.parametrize("columns", [BY_POINT, BY_ZONE[1:]])
@pytest.mark.parametrize("keys", [{}, {"columns": "origin=from,destination=to"}])
def test_a_missing_header_is_named_and_adding_one_mends_it(tmp_path, columns, keys):
    rows = rides()[columns].to_csv(index=False, header=False)
    write(tmp_path, {"bare.csv": rows, "named.csv": f"{','.join(columns)}\n{rows}"})
    assert "bare.csv has no header" in refusal(tmp_path / "bare.csv", **keys)
    check(load(tmp_path / "named.csv"))


def test_a_log_with_no_header(faults):
    assert "has no header" in refusal(faults / "no-header/trips.csv")


@pytest.mark.parametrize(
    ("names", "answers"),
    [
        ("start,ax,ay,zx,zy", "ax ay zx zy"),
        ("start,pickup_x,pickup_y,zx,zy", "zx zy"),
        ("start,pickup_x,pickup_y,dropoff_x,zy", "zy"),
    ],
)
def test_the_advice_on_missing_coordinates_names_them_all(log, names, answers):
    trips = rides()[BY_POINT[:6]].set_axis([*names.split(","), "miles"], axis=1)
    path = log(trips)
    check(load(path, columns=advised_columns(refusal(path), *answers.split())))


def test_the_advice_on_a_missing_zone(log):
    path = log(rides()[BY_ZONE].rename(columns={"destination": "nach"}))
    check(load(path, columns=advised_columns(refusal(path), "nach")))


def test_a_coordinate_is_never_taken_for_a_zone(faults):
    path = faults / "coordinates-not-seen/rides.csv"
    message = refusal(path, columns="origin=start_location_lat,destination=end_location_lat")
    assert load(path, columns=advised_columns(message)).demand.sum() == 36


def test_the_advice_on_times_that_a_replay_lacks(log):
    trips, window = rides(), {"replay_start": "2016-03-14 07:09", "replay_minutes": 4}
    date, clock = (trips["start"].dt.strftime(form) for form in ("%F", "%T"))
    cases = {
        "unnamed": ({"wann": trips["start"]}, ["wann"]),
        "dates": ({"start": date, "Uhr": clock}, ["Uhr"]),
    }
    for name, (times, answers) in cases.items():
        path = log(trips[BY_ZONE[1:]].assign(**times), f"{name}.csv")
        city = load(path, **window, columns=advised_columns(refusal(path, **window), *answers))
        assert city.replay.requests.minute.tolist() == [1, 3]


def test_the_advice_on_clock_times_whose_dates_have_another_name(log):
    trips = rides()[BY_ZONE]
    trips = trips.assign(
        start=trips["start"].dt.strftime("%T"), Tag=["2016-03-14", "2016-03-15"] * 15
    )
    path, window = log(trips), {"replay_start": "2016-03-14 07:00", "replay_minutes": 9}
    (warning,) = (note for note in load(path, **window).assumptions if "no dates" in note)
    city = load(path, **window, columns=advised_columns(warning, "Tag"))
    assert city.replay.requests.minute.tolist() == [0, 4, 8]


def test_the_advice_on_a_window_that_is_empty_or_has_no_date(log):
    trips = rides()[BY_ZONE]
    trips.loc[20:, "start"] += pd.Timedelta(days=1)
    path = log(trips)
    for replay_start in ("07:00", "2016-03-14 03:00"):
        advised = re.findall(r"\d{4}-\d\d-\d\d \d\d:\d\d", refusal(path, replay_start=replay_start))
        assert len(load(path, replay_start=advised[-1]).replay.requests.minute) == 20


def test_the_advice_on_distances_that_fit_no_straight_line(log):
    trips = rides()[BY_POINT]
    path = log(trips.assign(miles=7 * trips["miles"], seconds=7 * trips["seconds"]))
    city = load(path, columns=advised_columns(refusal(path)))
    assert_allclose(city.distance, 1.3 * APART, rtol=1e-3)


def test_the_advice_on_zones_with_nothing_to_measure_them_by(tmp_path, log):
    path = log(rides()[BY_ZONE[:3]])
    assert "Set `zone_file`" in refusal(path)
    zones = log(pd.DataFrame({"zone": list(STOPS), "lon": -73.98, "lat": STOPS.values()}), "z.csv")
    assert_allclose(load(path, zone_file=zones).distance, 1.3 * APART, rtol=1e-3)


def test_the_advice_on_rows_that_count_trips(log):
    counted = rides()[BY_ZONE].assign(rides=3)
    path = log(counted)
    assert warned(load(path), "a table of only `origin`, `destination` and `trips`")
    demand = log(counted[["origin", "destination"]].assign(trips=3), "counts.csv")
    assert load(path, demand=demand).demand.tolist() == (3 * RIDES).tolist()


def test_the_advice_on_a_workbook_of_several_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        rides()[BY_ZONE].to_excel(book, sheet_name="All trips", index=False)
        rides()[BY_ZONE][:5].to_excel(book, sheet_name="Draft", index=False)
    advised = re.search(r"as in '(.*?)'", refusal(tmp_path / "two.xlsx"))[1]
    check(load(tmp_path / advised))
