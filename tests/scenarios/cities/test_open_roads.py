"""Paths keep to what a car can drive: no centroids, dead ends or cycle paths, whatever is blank."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    DEMAND,
    DISTANCE,
    FREE_TIME,
    LINKS,
    both_ways,
    gmns,
    graphml,
    load,
    tntp,
    told,
    warned,
    write,
)

KM = 1 / 1.609344
ROAD = {"length": 1200, "highway": "primary", "maxspeed": 36}
GMNS, PLAIN = ("node.csv", "link.csv"), ("nodes.csv", "edges.csv")


def network(folder, nodes, links, names=GMNS, more="", node_header="node_id,zone_id"):
    """`links` are like `1-2 5`, two-way and 5 miles long, or like `1>2 5`, at 30 mph."""
    ends = "from_node_id,to_node_id" if names == GMNS else "from,to"
    rows = [f"{ends},directed,length_mi,free_speed_mph{more}"]
    for link in links:
        pair, miles, *rest = link.split()
        rows.append(",".join([pair[0], pair[2], str(pair[1] == ">"), miles, "30", *rest]))
    texts = "\n".join([node_header, *nodes.split()]), "\n".join(rows)
    return write(folder, dict(zip(names, texts, strict=True)))


def test_no_path_crosses_a_node_with_its_zone_s_number(faults):
    assert load(faults / "through-centroid").distance[0, 1] == pytest.approx(5.6 * KM)


@pytest.mark.parametrize("names", [GMNS, PLAIN])
def test_unmarked_centroids_give_the_skims_of_tntp(tmp_path, names):
    links = [f"{start}>{end} {miles}" for start, end, _, miles, *_ in LINKS]
    city = load(network(tmp_path, "1,1 2,2 3,3 4, 5,", links, names))
    assert_allclose(city.distance, DISTANCE)
    assert told(city, "taken to be centroids, which no path runs through: 3")


SHORTCUT = ["1-4 1", "2-5 1", "3-4 1", "3-5 1", "4-5 9"]


@pytest.mark.parametrize(
    ("nodes", "header", "miles"),
    [
        ("1,1,1 2,2,1 3,3,1 4,,0 5,,0", "is_centroid", 11),  # though most nodes are centroids
        ("1,7,centroid 2,8,centroid 3,9,centroid 4,, 5,,", "node_type", 11),
        ("1,1, 2,2, 3,3,false 4,, 5,,", "is_centroid", 4),
        ("1,7, 2,8, 3,9, 4,, 5,,", "name", 4),
    ],
)
def test_what_the_node_table_states_of_centroids_holds(tmp_path, nodes, header, miles):
    network(tmp_path, nodes, SHORTCUT, node_header=f"node_id,zone_id,{header}")
    assert load(tmp_path).distance[0, 1] == miles


def test_zones_that_link_to_each_other_are_junctions(tmp_path):
    network(tmp_path, "1,1 2,2 3,3 4,", ["1-2 1", "2-3 1", "1-4 5", "4-3 5"])
    assert load(tmp_path).distance[0, 2] == 2


def test_a_zone_on_the_only_road_to_another_is_a_junction(tmp_path):
    network(tmp_path, "1,1 2,2 3,3 4, 5, 6,6 7,", [*SHORTCUT, "2-7 1", "7-6 1"])
    assert load(tmp_path).distance[0].tolist() == [0, 11, 2, 13]


def test_a_zone_is_not_served_from_a_dead_end(faults):
    city = load(faults / "dead-end-zone")
    assert city.demand.sum() == 400
    assert np.isfinite(city.time).all()


@pytest.mark.parametrize("names", [GMNS, PLAIN])
def test_a_zone_with_one_node_to_leave_by_and_one_to_arrive_at(tmp_path, names):
    city = load(network(tmp_path, "a,1 b,1 c,2 d,", ["a>d 1", "d>b 2", "c-d 4"], names))
    assert city.distance.tolist() == [[0, 5], [6, 0]]


def test_a_zone_is_not_served_from_its_cycle_path(tmp_path):
    links = ["a-b 1 bike", "b-c 2 auto"]
    assert load(network(tmp_path, "a,1 b,1 c,2", links, more=",allowed_uses")).distance[0, 1] == 2


def test_a_link_with_no_lanes_is_closed_to_cars(faults):
    assert load(faults / "no-lanes").distance[0, 1] == pytest.approx(3 * KM)


@pytest.mark.parametrize(
    ("names", "column", "usual", "odd", "miles"),
    [
        (PLAIN, "lanes", "1", "0", 4),
        (GMNS, "lanes", "0", "0", 3),  # 0 for unknown
        (GMNS, "lanes", "1", "NA", 3),
        (GMNS, "facility_type", "primary", "track", 4),
        (GMNS, "link_type_name", "primary", "cycleway", 4),
        (GMNS, "allowed_uses", "auto", "none", 4),
        (PLAIN, "highway", "primary", "primary;footway", 4),
        (PLAIN, "access", "yes", "private", 4),
    ],
)
def test_a_shortcut_that_cars_may_not_take(tmp_path, names, column, usual, odd, miles):
    links = [f"a-b 2 {usual}", f"b-c 2 {usual}", f"a-c 3 {odd}"]
    assert load(network(tmp_path, "a,1 b, c,2", links, names, f",{column}")).distance[0, 1] == miles


def test_a_centroid_s_connectors_need_no_lanes(tmp_path):
    network(tmp_path, "1,1 2,2 3, 4,", ["1-3 1 0", "3-4 5 2", "4-2 1 0"], more=",lanes")
    assert load(tmp_path).distance[0, 1] == 7


def test_a_farm_track_is_no_road(faults):
    assert load(faults / "farm-track/track.graphml").distance.max() == pytest.approx(3 * KM)


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ({"highway": "service"}, 2400),
        ({"highway": "['residential', 'footway']"}, 2400),
        ({"highway": "['track', 'unclassified']"}, 2400),
        ({"access": "['private', 'yes']"}, 2400),
        ({"access": "no"}, 2400),
        ({"motor_vehicle": "no"}, 2400),
        ({"motorcar": "no"}, 2400),
        ({"service": "parking_aisle"}, 2400),
        ({"area": "yes"}, 2400),
        ({"highway": "['residential', 'living_street']", "access": "destination"}, 2300),
        ({"access": "no", "motorcar": "yes"}, 2300),
    ],
)
def test_a_graph_is_cut_down_to_osmnx_s_drive_network(tmp_path, tags, metres):
    edges = both_ways((0, 1, ROAD), (1, 2, ROAD), (0, 2, ROAD | {"length": 2300} | tags))
    city = load(write(tmp_path, {"town.graphml": graphml(edges)}))
    assert city.distance[0, 2] == pytest.approx(metres * KM / 1000)


def test_a_link_with_no_time_is_left_out(faults):
    city = load(faults / "blank-time")
    assert (city.links, city.time[0, 1]) == (4, 9)
    assert told(city, "Warning: links with no time were left out: 1")


@pytest.mark.parametrize(
    ("file", "old", "new", "note"),
    [
        ("net", "\t4\t10\t0.15\t4\t", "\t4\t10\t\t\t", "no B or power"),
        ("net", "\t4\t5\t1000\t4\t", "\t4\t5\t\t4\t", ""),
        ("net", "\t3\t4\t9000\t1\t1", "\t3\t4\t9000\t\t1", "got one from their time at 60 mph"),
        ("flow", "3\t4\t0\t", "3\t4\t\t", "taken to be empty: 1"),
    ],
)
def test_blank_cells_in_tntp_files(tmp_path, file, old, new, note):
    files = tntp()
    assert old in files[f"Town_{file}.tntp"]
    files[f"Town_{file}.tntp"] = files[f"Town_{file}.tntp"].replace(old, new)
    city = load(write(tmp_path, files), traffic=0)
    assert_allclose([city.distance, city.time], [DISTANCE, FREE_TIME])
    assert told(city, note)


def test_a_link_of_a_table_with_neither_length_nor_time_is_left_out(tmp_path):
    files = gmns()
    files["link.csv"] += "1,2,0,,,0.15,4,0,true\n"
    city = load(write(tmp_path, files), traffic=0)
    assert_allclose([city.distance, city.time], [DISTANCE, FREE_TIME])
    assert told(city, "neither a length nor a time were left out: 1")


@pytest.mark.parametrize("form", ["tables", "graph", "tntp"])
def test_a_node_with_no_coordinates_lies_between_its_neighbours(tmp_path, form):
    nodes = {1: (4.4, 52.0), 2: ("", ""), 3: (4.4, 52.02)}
    if form == "tables":
        rows = " ".join(f"{n},{n},{x},{y}" for n, (x, y) in nodes.items())
        network(tmp_path, rows, ["1-2 0.7", "2-3 0.7"], node_header="node_id,zone_id,x,y")
    elif form == "graph":
        write(tmp_path, {"town.graphml": graphml(both_ways((1, 2, ROAD), (2, 3, ROAD)), nodes)})
    else:
        links = [(a, b, 1, 0.7, 2, 0, 0, 0) for a, b in ((1, 2), (2, 1), (2, 3), (3, 2))]
        rows = "".join(f"{n}\t{x}\t{y}\t;\n" for n, (x, y) in nodes.items())
        write(tmp_path, tntp(links, first_thru=1) | {"Town_node.tntp": rows})
    city = load(tmp_path)
    assert_allclose(city.coordinates[1], (4.4, 52.01))
    assert told(city, "placed among their neighbours: 1")


def test_a_table_that_converts_node_numbers_is_no_node_file(faults):
    city = load(faults / "node-conversion")
    assert city.coordinates.tolist() == [[1000, 1000], [1004, 1002]]


@pytest.mark.parametrize(
    ("files", "stray", "text"),
    [
        (tntp, "Town_Node-Conversion.txt", "New node number\tOriginal node number\n1\t71\n"),
        (tntp, "Town_network_notes.txt", "Made in May.\n"),
        (tntp, "Town_trips_readme.txt", "The morning peak.\n"),
        (tntp, "Town_flow_old.tntp", ""),
        (gmns, "network.txt", "Made in May.\n"),
        (gmns, "config.txt", "# The solver's options\nsteps = 20\n"),
        (gmns, "node_conversion.csv", "new,old\n1,71\n"),
        (gmns, "use_group.csv", "use_group,uses\n"),
    ],
)
def test_a_stray_file_changes_nothing(tmp_path, files, stray, text):
    city = load(write(tmp_path, files() | {stray: text}), traffic=0)
    assert_allclose([city.distance, city.time, city.demand], [DISTANCE, FREE_TIME, DEMAND])


def test_a_damaged_file_is_never_passed_over_as_a_stray(tmp_path):
    files = tntp()
    files["Town_trips_am.tntp"] = files.pop("Town_trips.tntp")[:30]
    with pytest.raises(InputError, match="Town_trips_am"):
        load(write(tmp_path, files))


@pytest.mark.parametrize("form", ["tntp", "skims"])
def test_a_large_share_of_dropped_trips_is_the_first_warning(tmp_path, form):
    if form == "tntp":
        write(tmp_path, tntp(LINKS[:-1]))
    else:
        write(tmp_path, {"skims.csv": "from,to,miles,trips\n1,2,5,1727.5\n2,1,,250\n"})
    city = load(tmp_path, traffic=1, distance_unit="mile")
    assert warned(city, "250 trips were dropped. That is 13% of all trips. The likely cause")
    assert "250 trips" in city.assumptions[0]
