import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    DEMAND,
    DISTANCE,
    FREE_TIME,
    TRIPS,
    load,
    tntp,
    told,
    without,
    write,
)


def square(values, zones=(1, 2, 3), corner=""):
    rows = [[corner, *zones], *([zone, *row] for zone, row in zip(zones, values, strict=True))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def long(**tables):
    rows = [
        [start + 1, end + 1, *(table[start, end] for table in tables.values())]
        for start, end in np.ndindex(3, 3)
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in [["from", "to", *tables], *rows])


def omx(path, lookups=None, **tables):
    with h5py.File(path, "w") as file:
        for name, table in tables.items():
            file[f"data/{name}"] = table
        for name, zones in (lookups or {}).items():
            file[f"lookup/{name}"] = zones
    return path


@pytest.fixture
def roads(tmp_path):
    return write(tmp_path / "roads", without(tntp(), "trips"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("od.csv", square(DEMAND)),
        ("od.csv", square(DEMAND, corner="zone")),
        ("od.csv", square(DEMAND, corner=0)),
        ("od.csv", ",1,2,3,Total\n1,,500,20.5,520.5\n2,250,,,250\n3,,1200,7,1207\nTotal,1,1,1,1\n"),
        ("od.csv", square(DEMAND[::-1, ::-1], zones=(3, 2, 1))),
        ("od.csv", "0,500,20.5\n250,0,0\n0,1200,7\n"),
        ("od.csv", long(trips=DEMAND)),
        ("od.csv", long(am_peak=DEMAND)),
        ("od.csv", long(distance=DISTANCE, volume=DEMAND)),
        ("od.csv", long(trips=DEMAND / 2) + long(trips=DEMAND / 2).partition("\n")[2]),
        ("other.tntp", TRIPS),
    ],
)
def test_a_table_as_demand_for_a_network(tmp_path, roads, name, text):
    assert_allclose(load(roads, demand=write(tmp_path, {name: text}) / name).demand, DEMAND)


@pytest.mark.parametrize("zones", [[3, 2, 1], [b"3", b"2", b"1"], [3.0, 2.0, 1.0]])
def test_an_omx_lookup_orders_the_demand(tmp_path, roads, zones):
    lookups = {"taz": zones, "district": [1, 1, 2]}
    path = omx(tmp_path / "od.omx", lookups, matrix=DEMAND[::-1, ::-1])
    assert_allclose(load(roads, demand=path).demand, DEMAND)


def test_what_is_ambiguous_in_an_omx_file_names_the_key_that_settles_it(tmp_path, roads):
    lookups = {"old": [3, 2, 1], "new": [1, 2, 3]}
    path = omx(tmp_path / "od.omx", lookups, am_trips=DEMAND, pm_trips=DEMAND.T)
    with pytest.raises(InputError, match="`demand_matrix` to one of am_trips, pm_trips"):
        load(roads, demand=path)
    with pytest.raises(InputError, match="`zone_lookup` to one of new, old"):
        load(roads, demand=path, demand_matrix="pm_trips")
    city = load(roads, demand=path, demand_matrix="pm_trips", zone_lookup="new")
    assert_allclose(city.demand, DEMAND.T)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (square(DEMAND, zones=(0, 1, 2)), "zones that the city lacks: 0"),
        (square(DEMAND).rpartition("3,0.0")[0], "3 columns of zones, but 2 rows"),
        (square(-DEMAND), "0 or more"),
        (square(0 * DEMAND), "holds no trips"),
        (square(DEMAND).replace(",1,2,3", ",1,2,4"), "'4' has no row of its own"),
        ("5,1\n1,5\n", "2 unnamed zones, but the city has 3"),
        (long(distance=DISTANCE), "no matrix named like trips"),
    ],
)
def test_demand_that_does_not_fit_is_refused(tmp_path, roads, text, message):
    with pytest.raises(InputError, match=message):
        load(roads, demand=write(tmp_path, {"od.csv": text}) / "od.csv")


def test_blank_trips_are_counted(tmp_path, roads):
    write(tmp_path, {"od.csv": long(trips=DEMAND).replace("250.0", "n/a")})
    city = load(roads, demand=tmp_path / "od.csv")
    assert city.demand.sum() == DEMAND.sum() - 250
    assert told(city, "blank in od.csv have no trips: 1")


def test_a_few_trips_of_outside_zones_are_dropped_and_counted(tmp_path, roads):
    write(tmp_path, {"od.csv": long(trips=DEMAND) + "1,900,12\n"})
    city = load(roads, demand=tmp_path / "od.csv")
    assert_allclose(city.demand, DEMAND)
    assert told(city, "12 trips of od.csv were dropped")


@pytest.mark.parametrize("form", ["omx", "long", "folder"])
def test_ready_skims_make_a_city(tmp_path, form):
    tables = {"dist_km": DISTANCE * 1.609344, "time_sec": FREE_TIME * 60, "trips": DEMAND}
    if form == "omx":
        omx(tmp_path / "skims.omx", **tables)
    elif form == "long":
        write(tmp_path, {"skims.csv": long(**tables)})
    else:
        write(tmp_path, {f"{name}.csv": square(table) for name, table in tables.items()})
    city = load(tmp_path)
    assert_allclose(city.distance, DISTANCE)
    assert_allclose(city.time, FREE_TIME)
    assert_allclose(city.demand, DEMAND)


def test_one_skim_gives_the_other_at_a_stated_speed(tmp_path):
    path = omx(tmp_path / "skims.omx", SOV=FREE_TIME + 2 * np.eye(3))
    with pytest.raises(InputError, match="Set `distance_matrix` or `time_matrix`"):
        load(path)
    city = load(path, time_matrix="SOV", speed=30)
    assert_allclose(city.distance, FREE_TIME / 2)
    assert told(city, "made from the times at 30 mph")
    assert told(city, "within a zone was set to 0")


@pytest.mark.parametrize(
    ("marker", "keys"),
    [(np.inf, {}), (np.nan, {}), (-1, {}), (9999, {}), (1e20, {}), (0, {}), (77, {"no_path": 77})],
)
def test_stand_ins_for_no_path(tmp_path, marker, keys):
    time = FREE_TIME.astype(float)
    time[1, 0] = marker
    city = load(omx(tmp_path / "skims.omx", time=time, distance=DISTANCE, trips=DEMAND), **keys)
    assert (city.distance[1, 0], city.time[1, 0], city.demand[1, 0]) == (np.inf, np.inf, 0)
    assert told(city, "no path for 1 of 6")


def test_the_first_row_of_a_symmetric_skim_is_not_taken_for_its_zones(tmp_path):
    write(tmp_path, {"miles.csv": "0,5.5,3\n5.5,0,4\n3,4,0\n"})
    city = load(tmp_path)
    assert city.distance.tolist() == [[0, 5.5, 3], [5.5, 0, 4], [3, 4, 0]]
    assert told(city, "numbered from 1")
    write(tmp_path, {"miles.csv": "0,5,3\n5,0,4\n3,4,0\n"})
    with pytest.raises(InputError, match="could be zones or values"):
        load(tmp_path)


def test_two_values_for_one_pair_of_a_skim_are_refused(tmp_path):
    write(tmp_path, {"skims.csv": long(time=FREE_TIME) + "1,2,9\n"})
    with pytest.raises(InputError, match="the same as in the other row"):
        load(tmp_path)


def test_omx_without_its_extra_says_how_to_install_it(tmp_path, monkeypatch):
    path = omx(tmp_path / "no_extra.omx", time=FREE_TIME)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"'omx' extra.*\[omx\].*`pip install h5py`"):
        load(path)


@pytest.mark.parametrize("marks", [(999, 999), (999.99, 999.99), (1e5, 1e5), (9999, 99999)])
def test_round_values_far_above_all_others_mean_no_path(tmp_path, marks):
    miles = [[0, 3, marks[0]], [3, 0, 4], [marks[1], 4, 0]]
    city = load(write(tmp_path, {"miles.csv": square(miles)}))
    assert city.distance.tolist() == [[0, 3, np.inf], [3, 0, 4], [np.inf, 4, 0]]


def test_another_value_far_above_all_others_is_kept_with_a_warning(tmp_path):
    write(tmp_path, {"miles.csv": square([[0, 3, 32767], [3, 0, 4], [5, 4, 0]])})
    assert load(tmp_path).distance[0, 2] == 32767
    assert told(load(tmp_path), "32767, is over three times any other")
    assert not told(load(tmp_path, no_path=32767), "Warning")


@pytest.mark.parametrize("by_key", [True, False])
def test_no_path_is_matched_in_single_precision(tmp_path, by_key):
    with h5py.File(tmp_path / "skims.omx", "w") as file:
        file["data/miles"] = np.array([[0, 3, 777.7], [3, 0, 4], [5, 4, 0]], np.float32)
        file["data/miles"].attrs.update({} if by_key else {"NA": 777.7})
    assert load(tmp_path, no_path=777.7 if by_key else None).distance[0, 2] == np.inf


def test_a_zone_named_d_heads_no_column_of_destinations(tmp_path):
    miles = 4 + np.arange(16).reshape(4, 4) - np.diag([4, 9, 14, 19])
    city = load(write(tmp_path, {"miles.csv": square(miles, "ABCD", corner="from")}))
    assert (city.zone_ids, city.distance.tolist()) == (tuple("ABCD"), miles.tolist())


@pytest.mark.parametrize(
    "text",
    [
        "from;to;miles\n1;1.000;3,5\n1.000;1;4,5\n",
        "zone;1;1.000\n1;0;3,5\n1.000;4,5;0\n",
    ],
    ids=["long", "square"],
)
def test_beside_decimal_commas_zone_1_000_is_not_zone_1(tmp_path, text):
    city = load(write(tmp_path, {"miles.csv": text}))
    assert (city.zone_ids, city.distance.tolist()) == (("1", "1000"), [[0, 3.5], [4.5, 0]])


def test_zones_whose_digits_a_spreadsheet_cut_are_refused(tmp_path):
    write(tmp_path, {"miles.csv": "from,to,miles\n1,2,3\n3.6061E+11,3.6047E+11,3\n"})
    with pytest.raises(InputError, match=r"line 3: .* a spreadsheet has cut its digits"):
        load(tmp_path)


def test_a_bare_skim_has_the_zones_of_the_named_one_beside_it(tmp_path):
    miles = square([[0, 3, 5], [4, 0, 6], [7, 8, 0]], zones=(3, 1, 2))
    city = load(write(tmp_path, {"distance.csv": miles, "time.csv": "0,15,9\n12,0,18\n21,14,0\n"}))
    assert city.zone_ids == ("3", "1", "2")
    assert city.time.tolist() == [[0, 15, 9], [12, 0, 18], [21, 14, 0]]
    with pytest.raises(InputError, match=r"2 unnamed zones, but distance\.csv has 3"):
        load(write(tmp_path, {"time.csv": "0,15\n12,0\n"}))
