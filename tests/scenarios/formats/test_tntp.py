import gzip
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    DEMAND,
    DISTANCE,
    FREE_TIME,
    HEADER,
    LINKS,
    TRIPS,
    load,
    tntp,
    told,
    without,
    write,
)


def test_the_town_as_worked_on_paper(tmp_path):
    city = load(write(tmp_path, tntp()), traffic=0)
    assert (city.zone_ids, city.links) == (("1", "2", "3"), 11)
    assert_allclose(city.distance, DISTANCE)
    assert_allclose(city.time, FREE_TIME)
    assert_allclose(city.demand, DEMAND)


@pytest.mark.parametrize(
    ("traffic", "there", "back"),
    [
        ("low", 6 * (1 + 0.15 * 0.5**4), 8 * (1 + 0.5 * 0.25**2)),
        (2, 6 * 1.15, 8 * (1 + 0.5 * 0.5**2)),
        ("medium", 10, 8 * (1 + 0.5 * 0.75**2)),  # the fast road takes 10.56, so the short one wins
    ],
)
def test_traffic_slows_each_link_by_its_own_b_and_power(tmp_path, traffic, there, back):
    city = load(write(tmp_path, tntp()), traffic=traffic)
    assert (city.time[0, 1], city.time[1, 0]) == pytest.approx((there, back))
    assert_allclose(city.distance, DISTANCE)


def test_b_and_power_have_defaults(tmp_path):
    files = tntp()
    files["Town_net.tntp"] = files["Town_net.tntp"].replace("\tb\tpower", "\tspeed\ttoll")
    city = load(write(tmp_path, files), traffic=4)
    assert city.time[1, 0] == pytest.approx(8 * 1.15)
    assert told(city, "0.15 and 4")


@pytest.mark.parametrize("first_thru", [1, None])
def test_paths_cross_zones_only_where_first_thru_node_allows(tmp_path, first_thru):
    city = load(write(tmp_path, tntp(first_thru=first_thru)))
    assert (city.distance[0, 1], city.time[0, 1]) == (3, 2)
    assert told(city, "may run through zones") == (first_thru is None)


def test_traffic_without_volumes_does_nothing_and_says_so_if_set(tmp_path):
    write(tmp_path, without(tntp(), "flow"))
    assert not told(load(tmp_path), "traffic")
    city = load(tmp_path, traffic=5)
    assert told(city, "`traffic` has no effect")
    assert_allclose(city.time, FREE_TIME)


def test_zones_that_cannot_reach_each_other_lose_their_trips(tmp_path):
    city = load(write(tmp_path, tntp(LINKS[:-1])))
    assert np.isinf([city.distance[1, 0], city.time[1, 0]]).all()
    assert city.demand.sum() == DEMAND.sum() - 250
    assert told(city, "no path for 1 of 6 pairs of zones, such as from 2 to 1. Their 250 trips")


def test_volumes_give_the_demand_where_there_is_no_trip_table(tmp_path):
    city = load(write(tmp_path, without(tntp(), "trips")))
    assert_allclose(city.demand, [[0, 500, 0], [250, 0, 0], [0, 0, 0]])
    assert told(city, "demand is estimated")


def test_a_net_file_alone_gets_even_demand(tmp_path):
    city = load(write(tmp_path, without(tntp(), "trips", "flow")) / "Town_net.tntp")
    assert_allclose(city.demand, (1 - np.eye(3)) * 1000 / 6)
    assert told(city, "spread evenly")


def scaled(per_mile, per_minute):
    return [(*link[:3], link[3] * per_mile, link[4] * per_minute, *link[5:]) for link in LINKS]


@pytest.mark.parametrize(
    ("distance_unit", "per_mile", "time_unit", "per_minute"),
    [("km", 1.609344, "hour", 1 / 60), ("m", 1609.344, "second", 60), ("foot", 5280, "minute", 1)],
)
def test_units_that_are_set(tmp_path, distance_unit, per_mile, time_unit, per_minute):
    write(tmp_path, tntp(scaled(per_mile, per_minute)))
    city = load(tmp_path, traffic=0, distance_unit=distance_unit, time_unit=time_unit)
    assert_allclose(city.distance, DISTANCE)
    assert_allclose(city.time, FREE_TIME)
    assert not told(city, "assumed")


def test_units_that_nothing_settles_are_miles_and_minutes_with_a_warning(tmp_path):
    assert told(load(write(tmp_path, tntp())), "miles were assumed. Set `distance_unit`")


def test_units_that_the_speeds_settle(tmp_path):
    city = load(write(tmp_path, tntp(scaled(1, 1 / 60))), traffic=0)
    assert_allclose(city.time, FREE_TIME)
    assert told(city, "no unit of time, so hours were assumed")


def test_units_that_the_coordinates_settle(tmp_path):
    links = [(a, b, 1, 1.2, 2, 0, 0, 0) for a, b in ((1, 2), (2, 1), (2, 3), (3, 2))]
    nodes = "node x y ;\n1 13.4 52.50 ;\n2 13.4 52.51 ;\n3 13.4 52.52 ;\n"  # 1.11 km apart
    city = load(write(tmp_path, tntp(links, first_thru=1) | {"Town_node.tntp": nodes}))
    assert city.distance[0, 2] == pytest.approx(2.4 / 1.609344)
    assert told(city, "kilometres, as the coordinates show")


def test_units_that_give_no_road_speed_bring_a_warning(tmp_path):
    city = load(write(tmp_path, tntp()), distance_unit="foot", time_unit="minute")
    assert told(city, "no road speed")


SYDNEY = "~\tfrom\tto\ttotal capacity\tlength (km)\tfftt (min)\talpha\tbeta\tff speed (km/h)\t\t"
GOLD_COAST = "~\tfrom\tto\tcapacity (per lane)\tlength (km)\tfftt (min)\talpha\tbeta\tlanes\t"
BIRMINGHAM = "~\tfrom\tto\t capacity\tLength\tFree Flow Time\tB\tPower\tspeed limit\t;"
TERRASSA = "~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\tPower\t;\t."
SPACED = "~ Init node Term node Capacity Length Free Flow Time B Power ;"


@pytest.mark.parametrize(
    ("header", "per_mile"),
    [(SYDNEY, 1.609344), (GOLD_COAST, 1.609344), (BIRMINGHAM, 1), (TERRASSA, 1), (SPACED, 1)],
)
def test_headers_of_the_public_collection(tmp_path, header, per_mile):
    city = load(write(tmp_path, tntp(scaled(per_mile, 1), header=header)))
    assert_allclose(city.distance, DISTANCE)
    assert city.time[1, 0] == pytest.approx(10.25)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\t;\n", ";\n"),
        ("\t;\n", "\n"),
        ("9000", "1.49999e+006"),
        ("\n", "\t\t\t\n"),
        ("\t", "   "),
        (HEADER, ""),
        (" : ", ":"),
        (" : ", " , "),
        ("Origin ", "Origin \t"),
        ("1977.5", "1.9775e+003"),
        ("From\tTo\tVolume\tCost", "<NUMBER OF LINKS> -1\n~ Tail Head : Volume Cost ;"),
    ],
)
def test_spellings_of_the_public_collection(tmp_path, old, new):
    files = {name: text.replace(old, new) for name, text in tntp().items()}
    assert files != tntp()
    city = load(write(tmp_path, files))
    assert_allclose(city.distance, DISTANCE)
    assert_allclose(city.demand, DEMAND)
    assert city.time[1, 0] == pytest.approx(10.25)


@pytest.mark.parametrize(
    "names",
    [
        ("Birmingham_Net.tntp", "Birmingham_Trips.tntp", "Birmingham_Nodes.tntp"),
        tuple(f"Goldcoast_{role}_2016_01.tntp" for role in ("network", "trips", "nodes")),
        ("Austin_net.tntp", "Austin_trips_am.tntp", "Austin_node.tntp"),
        ("Old_net.txt", "Old_trips.txt", "Old_node.txt"),
        ("net.tntp", "trips.tntp", "node.tntp"),
    ],
)
def test_file_names_of_the_public_collection(tmp_path, names):
    nodes = "".join(f"{n} {30000 + n} 70000\n" for n in range(1, 6))  # no header, as Philadelphia
    texts = dict(zip(names, (tntp()["Town_net.tntp"], TRIPS, nodes), strict=True))
    city = load(write(tmp_path, texts | {"README.md": "# Town", "Town_toll.tntp": "1 2 0"}))
    assert_allclose(city.demand, DEMAND)
    assert city.coordinates.tolist() == [[30001, 70000], [30002, 70000], [30003, 70000]]
    assert not city.geographic


def test_packed_files_as_sydney_has(tmp_path):
    write(tmp_path, {"Town_net.tntp.gz": gzip.compress(tntp()["Town_net.tntp"].encode())})
    with zipfile.ZipFile(tmp_path / "Town_trips.tntp.zip", "w") as archive:
        archive.writestr("Town_trips.tntp", TRIPS)
        archive.writestr("__MACOSX/._Town_trips.tntp", "")
    assert_allclose(load(tmp_path).demand, DEMAND)


def test_every_node_as_a_zone_under_its_own_number_as_munich_has(tmp_path):
    ends = [(75674, 1000000), (1000000, 2146237252), (2146237252, 75674)]
    files = without(tntp([(*pair, 1, 2, 3, 0, 0, 0) for pair in ends], first_thru=None), "flow")
    files["Town_trips.tntp"] = "<NUMBER OF ZONES> 2\nOrigin\t1000000\n\t75674 :\t6.5;\n"
    city = load(write(tmp_path, files))
    assert city.zone_ids == ("75674", "1000000", "2146237252")
    assert (city.demand[1, 0], city.distance[1, 0]) == (6.5, 4)


def test_one_way_trips_and_extreme_numbers_as_braess_has(tmp_path):
    links = [(1, 3, 1, 100, "0.00000001", 10**9, 1, 0), (3, 2, 1, 100, 50, 0.02, 1, 0)]
    files = without(tntp(links, zones=2, first_thru=1), "flow")
    files["Town_trips.tntp"] = "<TOTAL OD FLOW> 6.0\nOrigin 1\n1 : 0.0; 2 : 6.0;\nOrigin 2\n"
    city = load(write(tmp_path, files))
    assert (city.distance.tolist(), city.demand.sum()) == ([[0, 200], [np.inf, 0]], 6)


def test_kilometres_and_hours_beside_metres_as_birmingham_has(tmp_path):
    links = [(a, b, 1, 0.5, 0.5 / 48, 1, 3, 0) for a, b in ((1, 2), (2, 1), (2, 3), (3, 2))]
    nodes = "NodeID\tXcoord\tYcoord\n" + "".join(
        f"{n}\t{400_000 + 480 * n}\t280000\n" for n in (1, 2, 3)
    )
    city = load(write(tmp_path, tntp(links, first_thru=1) | {"Town_Nodes.tntp": nodes}))
    assert (city.distance[0, 2], city.time[0, 2]) == pytest.approx((1 / 1.609344, 1.25))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("net", "\t5\t4\t1000\t5\t8\t0.5\t2\t;\n", "", "has 10 links, but .* is 11"),
        ("net", "\t8\t0.5\t2\t;\n", "", "line 18: expected 7 values, found 4"),
        ("net", "\t6\t6\t", "\t-6\t6\t", "line 16: `length` is '-6'"),
        ("net", "\t6\t6\t", "\t6\tsix\t", "line 16: `free_flow_time` is 'six'"),
        ("net", "<NUMBER OF ZONES> 3", "", "needs a line like"),
        ("net", "ZONES> 3", "ZONES> 2", "is for 3 zones, but the city has 2"),
        ("flow", "5\t4\t250\t1.0\n", "", "lacks the link from 5 to 4"),
        ("flow", "5\t4\t250", "5\t1\t250", "line 12: the net file has no link"),
        ("trips", "Origin 3\n  2 : 1200.0;  3 : 7.0;\n", "", "holds 770.50 trips"),
        ("trips", "7.0;\n", "", "line 10: expected `destination : trips;`"),
        ("trips", "1 : 250", "9 : 250", "line 8: `destination` is '9'"),
        ("trips", "3 : 20.5", "2 : 20.5", "listed once"),
    ],
)
def test_a_cut_off_or_inconsistent_file_is_named(tmp_path, file, old, new, message):
    files = tntp()
    files[f"Town_{file}.tntp"] = files[f"Town_{file}.tntp"].replace(old, new)
    with pytest.raises(InputError, match=message):
        load(write(tmp_path, files))


def test_a_folder_of_two_networks_needs_one_named(tmp_path):
    write(tmp_path, tntp() | tntp(first_thru=1, name="Open"))
    with pytest.raises(InputError, match="several networks"):
        load(tmp_path)
    assert load(tmp_path / "Open_net.tntp").distance[0, 1] == 3
    assert load(tmp_path / "Town_net.tntp").distance[0, 1] == 5


def test_a_wrong_path_gets_the_nearest_right_one(tmp_path):
    write(tmp_path / "town", tntp())
    with pytest.raises(InputError, match=r"Did you mean '.*town'"):
        load(tmp_path / "twon")
    with pytest.raises(InputError, match=r"holds no city.*like .*town"):
        load(tmp_path)


@pytest.mark.parametrize(
    "header",
    [
        "~\tinit_node\tterm_node\tcapacity\tfftt (min)\tlength (mi)\tb\tpower\n~ checked in May",
        "~ Init node Term node Capacity (veh per h) Free Flow Time (min) Length (mi) B Power ;",
    ],
    ids=["above a comment", "with spaces"],
)
def test_a_header_that_swaps_two_columns_is_followed(tmp_path, header):
    links = [(*link[:3], link[4], link[3], *link[5:]) for link in LINKS]
    city = load(write(tmp_path, tntp(links, header=header)), traffic=0)
    assert_allclose([city.distance, city.time], [DISTANCE, FREE_TIME])
    assert told(city, "in miles, as the header says")
