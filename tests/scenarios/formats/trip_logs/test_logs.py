import numpy as np
import pandas as pd
import pyproj
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from scenarios.formats.tables import blocks
from scenarios.formats.trip_logs.cleaning import stray_dates
from tests.scenarios.cities.samples import (
    APART,
    BY_POINT,
    BY_ZONE,
    DETOUR,
    MPH,
    RIDES,
    STOPS,
    both_ways,
    graphml,
    load,
    rides,
    saved,
    tntp,
    told,
    write,
)

START = "2016-03-14 07:00"


@pytest.fixture
def log(tmp_path):
    return lambda frame, name="trips.csv": saved(frame, tmp_path / name)


def in_feet(trips):
    """As New York's own plane has them."""
    plane = pyproj.Transformer.from_crs(4326, 2263, always_xy=True)
    for x, y in (("origin_x", "origin_y"), ("destination_x", "destination_y")):
        trips[x], trips[y] = plane.transform(trips[x], trips[y])
    return trips


def test_detour_and_speed_are_fitted_to_the_log(log):
    city = load(log(rides()[BY_POINT]))
    assert_allclose(city.distance, DETOUR * APART, rtol=1e-3)
    assert told(city, "a detour of 1.25")
    assert told(city, "at 15.0 mph")


def test_with_places_only_the_defaults_are_stated(log):
    city = load(log(rides()[BY_POINT[1:5]]))
    assert_allclose(city.time, 60 * 1.3 * APART / 20, rtol=1e-4)
    assert told(city, "1.3 times as long")
    assert told(city, "at 20 mph")


def test_unnamed_units_are_worked_out_from_coordinates_and_speeds(log):
    trips = rides()[BY_POINT].rename(columns={"miles": "distance", "seconds": "duration"})
    trips["distance"] *= 1.609344
    city = load(log(trips))
    assert (city.units["distance"], city.units["time"]) == ("km", "second")
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)


def test_points_are_clustered_into_as_many_zones_as_asked(log):
    trips = rides()[BY_POINT]
    trips[BY_POINT[1:5]] += np.random.default_rng(0).normal(0, 3e-4, (len(trips), 4))
    city = load(log(trips), zones=3)
    order = np.argsort(city.coordinates[:, 1])
    assert_allclose(city.coordinates[order, 1], list(STOPS.values()), atol=5e-4)
    assert city.demand[np.ix_(order, order)].tolist() == RIDES.tolist()


def test_skims_from_zone_numbers_are_medians_with_gaps_filled_by_shortest_paths(tmp_path):
    rows = ["1,2,2,8", "1,2,3,10", "1,2,9,30", "2,1,4,12", "2,3,5,20", "3,3,1,5", "2,3,0,0"]
    write(tmp_path, {"trips.csv": "\n".join(["origin,destination,miles,minutes", *rows])})
    city = load(tmp_path)
    assert city.distance.tolist() == [[0, 3, 8], [4, 0, 5], [9, 5, 0]]
    assert city.time.tolist() == [[0, 10, 30], [12, 0, 20], [32, 20, 0]]
    assert city.demand.tolist() == [[0, 3, 0], [1, 0, 2], [0, 0, 1]]


def test_a_mapping_reads_any_other_log(log):
    path = log(rides()[BY_ZONE].set_axis(["wann", "von", "nach", "weg", "dauer"], axis=1))
    with pytest.raises(InputError, match="set `columns`"):
        load(path)
    with pytest.raises(InputError, match=r"no column 'vom'.*It has wann, von"):
        load(path, columns="origin=vom,destination=nach")
    columns = {"origin": "von", "destination": "nach", "distance": "weg", "duration": "dauer"}
    city = load(path, columns=columns, distance_unit="mile", time_unit="second")
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)


@pytest.mark.parametrize(
    ("columns", "column", "cell", "reason"),
    [
        (BY_POINT, "origin_x", "", "blank or unreadable coordinates"),
        (BY_POINT, "destination_y", "north", "blank or unreadable coordinates"),
        (BY_POINT, "origin_y", 0, "zero coordinates"),
        (BY_POINT, "origin_y", 404.7, "coordinates far from the rest"),
        (BY_POINT, "origin_x", 73.98, "coordinates far from the rest"),
        (BY_POINT, "origin_x", 987_000, "coordinates far from the rest"),
        (BY_POINT, "seconds", -60, "a negative duration"),
        (BY_POINT, "seconds", 90_000, "a duration over a day"),
        (BY_POINT, "miles", -1, "a negative distance"),
        (BY_POINT, "start", "2009-01-01 00:00:00", "a stray date"),
        (BY_POINT, "start", "2088-01-24 00:25:39", "a stray date"),
        (BY_POINT, "start", "2016-02-30 07:00:00", "a blank or unreadable time"),
        (BY_ZONE, "origin", "", "a blank zone"),
        (BY_ZONE, "origin", "NA", "a blank zone"),
        ([*BY_ZONE[:4], "end"], "end", "2016-03-14 06:00:00", "a negative duration"),
    ],
)
def test_a_bad_row_is_dropped_and_counted_and_changes_nothing(log, columns, column, cell, reason):
    good = rides()[columns]
    bad = good.iloc[:1].astype(object).assign(**{column: cell})
    city, clean = load(log(pd.concat([bad, good.astype(object)]))), load(log(good, "clean.csv"))
    (count,) = city.logs
    assert (count.read, count.used, count.dropped) == (31, 30, {reason: 1})
    assert told(city, f"1 with {reason}")
    for table in ("distance", "time", "demand"):
        assert_allclose(getattr(city, table), getattr(clean, table))


def test_a_cut_off_last_row_is_counted_in_a_log_of_many_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 200)
    text = rides()[BY_ZONE].to_csv(index=False) + "2016-03-14 09:00:00,11,1"
    city = load(write(tmp_path, {"blocks.csv": text}))
    assert city.demand.tolist() == RIDES.tolist()
    assert (city.logs[0].read, city.logs[0].dropped) == (31, {"too few or too many cells": 1})


def test_a_log_with_no_usable_row_says_why(log):
    with pytest.raises(InputError, match=r"no usable rows\. Of its 30: 30 with zero coordinates"):
        load(log(rides()[BY_POINT].assign(origin_x=0)))


def test_dates_of_a_long_log_or_of_two_seasons_are_not_stray():
    year = np.linspace(1.5e9, 1.5e9 + 365 * 86_400, 2000)
    assert not stray_dates(year).any()
    assert not stray_dates(np.append(np.full(5000, 1.5e9), np.full(100, 1.52e9))).any()


def test_day_or_month_first_is_refused_until_a_row_or_the_user_settles_it(log):
    trips = rides()[BY_ZONE].assign(start="03/04/2016 07:00")
    with pytest.raises(InputError, match=r"'03/04/2016 07:00' on line 2 .* Set `date_order`"):
        load(log(trips))
    april = {"replay_start": "2016-04-03 07:00"}
    assert len(load(log(trips), date_order="day-first", **april).replay.requests.minute) == 30
    trips.loc[29, "start"] = "13/04/2016 07:00"
    assert len(load(log(trips, "settled.csv"), **april).replay.requests.minute) == 29


def test_projected_coordinates_are_measured_by_the_log_s_miles(log):
    city = load(log(in_feet(rides()[BY_POINT])))
    assert not city.geographic
    assert told(city, "projected, not degrees")
    assert_allclose(np.sort(city.distance, None), np.sort(DETOUR * APART, None), rtol=2e-3)


def test_projected_coordinates_without_miles_need_their_system_or_unit(log):
    path = log(in_feet(rides()[BY_POINT[:5]]))
    with pytest.raises(InputError, match="Set `crs`"):
        load(path)
    for keys in ({"crs": "EPSG:2263"}, {"distance_unit": "foot"}):
        assert load(path, **keys).distance.max() == pytest.approx(1.3 * APART.max(), rel=3e-3)


def test_small_plane_coordinates_are_not_taken_for_degrees(log):
    trips = rides()[BY_POINT]
    for side in ("origin", "destination"):
        trips[f"{side}_x"], trips[f"{side}_y"] = 2.0, 1 + 111.195 * (trips[f"{side}_y"] - 40.7)
    city = load(log(trips))
    assert not city.geographic
    assert_allclose(city.distance, DETOUR * APART, rtol=1e-3)


def test_degrees_across_a_country_are_not_taken_for_a_plane(log):
    trips = rides()[BY_POINT[:6]]
    trips[["origin_y", "destination_y"]] = 30 + 200 * (trips[["origin_y", "destination_y"]] - 40.7)
    path = log(trips.assign(miles=200 * trips["miles"]))
    with pytest.raises(InputError, match="set `crs` to EPSG:4326"):
        load(path)
    assert_allclose(load(path, crs=4326).distance, 200 * DETOUR * APART, rtol=1e-3)


def test_a_zone_file_places_zone_numbers(tmp_path, log):
    write(tmp_path, {"zones.csv": "LocationID,lon,lat\n11,-74,40.69\n11,-74,40.71\n12,-74,40.72"})
    city = load(log(rides()[BY_ZONE]), zone_file=tmp_path / "zones.csv")
    assert city.demand.tolist() == RIDES[:2, :2].tolist()
    assert city.logs[0].dropped == {"an unknown zone": 16}
    assert city.distance[0, 1] == pytest.approx(DETOUR * APART[0, 1], rel=1e-3)


@pytest.fixture
def avenue(tmp_path):
    nodes = {n: (-73.981, latitude) for n, latitude in enumerate(STOPS.values())}
    edges = both_ways((0, 1, {"length": 2300}), (1, 2, {"length": 4600}))
    return write(tmp_path, {"avenue.graphml": graphml(edges, nodes)}) / "avenue.graphml"


def test_beside_a_network_trips_snap_to_its_zones(avenue, log):
    trips = rides()[BY_POINT]
    outside = trips.iloc[:1].assign(origin_y=41.1)
    city = load(avenue, demand=log(pd.concat([trips, outside])))
    assert city.demand.tolist() == RIDES.tolist()
    assert city.logs[0].dropped == {"an end outside the city": 1}
    assert city.distance[0, 2] == pytest.approx(6900 / 1609.344)


def test_feet_beside_degrees_need_their_system(avenue, log):
    path = log(in_feet(rides()[BY_POINT]))
    with pytest.raises(InputError, match=r"projected coordinates, but the city has degrees"):
        load(avenue, demand=path)
    assert load(avenue, demand=path, crs="EPSG:2263").demand.tolist() == RIDES.tolist()


def test_zone_numbers_beside_a_network_are_its_own(tmp_path, log):
    trips = rides()[BY_ZONE]
    trips[["origin", "destination"]] -= 10
    path = log(pd.concat([trips, trips.iloc[:1].assign(origin=4)]))
    city = load(write(tmp_path / "town", tntp()), demand=path)
    assert city.demand.tolist() == RIDES.tolist()
    assert city.logs[0].dropped == {"an unknown zone": 1}


def test_a_replay_holds_the_window_s_trips_in_order_of_time(log):
    path = log(rides()[BY_ZONE].iloc[::-1])
    city = load(path, replay_start="2016-03-14 07:13", replay_minutes=13)
    requests = city.replay.requests
    assert requests.minute.tolist() == [1, 3, 5, 7, 9, 11]
    assert requests.origin.tolist() == [0, 0, 0, 0, 0, 1]
    assert requests.destination.tolist() == [1, 2, 2, 2, 2, 0]
    assert city.demand.tolist() == RIDES.tolist()


@pytest.mark.parametrize("columns", [BY_POINT, BY_ZONE])
def test_suppliers_come_from_a_second_file(log, columns):
    drivers = log(rides()[columns].iloc[[29, 12]], "drivers.parquet")
    city = load(log(rides()[columns]), supplier_log=drivers, replay_start=START)
    suppliers = city.replay.suppliers
    assert suppliers.minute.tolist() == [24, 58]
    assert (suppliers.origin.tolist(), suppliers.destination.tolist()) == ([1, 2], [0, 1])
    assert [count.used for count in city.logs] == [30, 2]


def test_replayed_trips_arrive_in_the_periods_of_their_real_times(log):
    from scenarios.market.day import draw_day
    from scenarios.market.market import Market
    from scenarios.settings.scenario import Scenario

    drivers = log(rides()[BY_ZONE].iloc[[1, 7]], "drivers.csv")
    keys = {"replay_start": START, "replay_minutes": 15, "period_minutes": 5}
    scenario = Scenario(city=log(rides()[BY_ZONE]), supplier_log=drivers, **keys)
    day = draw_day(Market(scenario), seed=0)
    assert day.requests.period.tolist() == [1, 1, 1, 2, 2, 3, 3, 3]
    assert day.suppliers.period.tolist() == [1, 3]


def test_a_replay_that_cannot_be_made_says_what_to_change(log):
    path = log(rides()[BY_ZONE])
    with pytest.raises(InputError, match="start from 2016-03-14 07:00 to 2016-03-14 07:58"):
        load(path, replay_start="2016-03-15 07:00")
    with pytest.raises(InputError, match="needs `replay_start`"):
        load(path, supplier_log=path)
    with pytest.raises(InputError, match="no times to replay"):
        load(log(rides()[BY_POINT[1:]], "untimed.csv"), replay_start=START)
    with pytest.raises(InputError, match="needs a trip log"):
        load("built-in", replay_start=START)


def test_distances_that_are_no_number_are_counted(log):
    trips = rides()[BY_ZONE].astype(object)
    trips.loc[:2, "miles"] = ["1.7 mi", "#DIV/0!", ""]
    city = load(log(trips))
    assert city.demand.tolist() == RIDES.tolist()
    assert told(city, "'miles' that are no number count as blank: 2.")
