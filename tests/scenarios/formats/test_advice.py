"""Each refusal's advice, when followed, gives the right city. So does each warning's."""

import re
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    BY_POINT,
    DEMAND,
    DISTANCE,
    RIDES,
    TRIPS,
    both_ways,
    graphml,
    load,
    rides,
    saved,
    tntp,
    told,
    warned,
    write,
)
from tests.scenarios.formats.test_zone_files import BOXES, save_zones

MILE = 1609.344
NODES = "id,lon,lat\na,4.4,52.00\nb,4.4,52.01\n"
IN_FEET = "id,x,y\na,990000,200000\nb,990000,205280\n"
"""A mile apart in EPSG:2263."""
SKIMS = "from,to,miles\na,b,3\nb,a,3\n"
LOG = "start_lon,start_lat,end_lon,end_lat\n-73.9793,40.7156,-73.9793,40.7301\n"
SLOW_GRAPH = graphml(both_ways((0, 1, {"length": 1200, "travel_time": 3})))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    """So that a name in a message can be used as it stands."""
    monkeypatch.chdir(tmp_path)


def refusal(city, **keys):
    with pytest.raises(InputError) as error:
        load(city, **keys)
    return str(error.value)


# The files, the keys, words of the advice, the keys that follow it, and what then comes out.
BY_A_KEY = {
    "ends of edges": (
        {"nodes.csv": NODES, "edges.csv": "von,nach,length_m\na,b,1200\nb,a,1200\n"},
        {},
        '"origin=NAME,destination=NAME"',
        {"columns": "origin=von,destination=nach"},
        ("distance", 1200 / MILE),
    ),
    "no lengths on a plane": (
        {"nodes.csv": IN_FEET, "edges.csv": "from,to\na,b\nb,a\n"},
        {},
        "set `crs`",
        {"crs": "EPSG:2263"},
        ("distance", 1),
    ),
    "degrees beside a plane": (
        {
            "nodes.csv": IN_FEET,
            "edges.csv": "from,to,length_ft\na,b,5400\nb,a,5400\n",
            "x.csv": LOG,
        },
        {"demand": "x.csv"},
        "Set `crs` to the projected system",
        {"crs": "EPSG:2263"},
        ("demand", 1),
    ),
    "a wrong unit in a name": (
        {"nodes.csv": NODES, "edges.csv": "from,to,length_ft\na,b,1200\nb,a,1200\n"},
        {},
        "set `distance_unit`",
        {"distance_unit": "m"},
        ("distance", 1200 / MILE),
    ),
    "minutes in a graph": (
        {"town.graphml": SLOW_GRAPH},
        {},
        "set `time_unit`",
        {"time_unit": "minute"},
        ("time", 3),
    ),
    "metres or feet": (
        {"skims.csv": "from,to,distance\na,b,5280\nb,a,5280\n"},
        {},
        "Set `distance_unit`",
        {"distance_unit": "foot"},
        ("distance", 1),
    ),
    "several readings": (
        {"skims.csv": "from,to,distance,time\na,b,400,40\nb,a,400,40\n"},
        {},
        "Set `distance_unit` and `time_unit`",
        {"distance_unit": "m", "time_unit": "second"},
        ("time", 40 / 60),
    ),
    "several times": (
        {"skims.csv": "from,to,am_time,pm_time\na,b,9,12\nb,a,9,12\n"},
        {},
        "Set `time_matrix` to one of am_time, pm_time",
        {"time_matrix": "pm_time"},
        ("time", 12),
    ),
    "no skim by name": (
        {"skims.csv": "from,to,cost\na,b,9\nb,a,9\n"},
        {},
        "Set `distance_matrix` or `time_matrix`",
        {"time_matrix": "cost"},
        ("time", 9),
    ),
    "ends of pairs": (
        {"skims.csv": "von,nach,miles\na,b,3\nb,a,4\n"},
        {},
        '"origin=NAME,destination=NAME"',
        {"columns": "origin=von,destination=nach"},
        ("distance", 3),
    ),
    "no trips by name": (
        {"skims.csv": SKIMS, "x.csv": "from,to,cars,vans\na,b,7,2\nb,a,1,1\n"},
        {"demand": "x.csv"},
        "Set `demand_matrix` to one of cars, vans",
        {"demand_matrix": "cars"},
        ("demand", 7),
    ),
    "zones by another column": (
        {"skims.csv": SKIMS, "x.csv": "id,code,lon,lat\n1,a,4.4,52\n2,b,4.4,52.04\n"},
        {"zone_file": "x.csv"},
        "set `zone_column`",
        {"zone_column": "code"},
        ("distance", 3),
    ),
    "zones that a graph lacks": (
        {"town.graphml": SLOW_GRAPH, "x.csv": "from,to,trips\na,b,7\n", "y.csv": NODES},
        {"demand": "x.csv", "time_unit": "minute"},
        "Set `zone_file` to a table of those zones",
        {"zone_file": "y.csv"},
        ("demand", 7),
    ),
    "several trip tables": (
        {
            "Town_net.tntp": tntp()["Town_net.tntp"],
            "Town_trips_am.tntp": TRIPS,
            "Town_trips_pm.tntp": TRIPS,
        },
        {},
        "Set `demand` to one of Town_trips_am.tntp",
        {"demand": "Town_trips_am.tntp"},
        ("demand", 500),
    ),
}


@pytest.mark.parametrize("case", BY_A_KEY)
def test_the_key_that_a_refusal_names_mends_it(tmp_path, case):
    files, keys, advice, mend, (table, value) = BY_A_KEY[case]
    write(tmp_path, files)
    city = "skims.csv" if "skims.csv" in files else "."
    assert advice in refusal(city, **keys)
    # Straight lines are measured on a sphere, which the Earth is to within 0.3%.
    assert getattr(load(city, **keys, **mend), table)[0, 1] == pytest.approx(value, rel=3e-3)


@pytest.mark.parametrize(
    ("file", "right", "wrong", "advice", "mended"),
    [
        ("Town_net.tntp", "LINKS> 11", "LINKS> 12", "correct that tag", "LINKS> 11"),
        (
            "Town_trips.tntp",
            "<TOTAL OD FLOW> 1977.5",
            "<TOTAL OD FLOW> 3000",
            "remove that tag",
            "",
        ),
    ],
)
def test_a_tag_can_be_mended_as_advised(tmp_path, file, right, wrong, advice, mended):
    files = tntp()
    write(tmp_path, files | {file: files[file].replace(right, wrong)})
    assert advice in refusal(".")
    write(tmp_path, {file: files[file].replace(right, mended)})
    assert load(".").demand.tolist() == DEMAND.tolist()


def test_a_network_loads_without_its_cut_off_node_file(tmp_path):
    write(tmp_path, tntp() | {"Town_node.tntp": "1 0 0 ;\n2 5 0 ;\n"})
    assert "Without this file, the city loads" in refusal(".")
    (tmp_path / "Town_node.tntp").unlink()
    assert load(".").distance.tolist() == DISTANCE.tolist()


@pytest.mark.parametrize("form", ["tntp", "tables"])
def test_each_of_several_networks_loads_by_the_name_offered(tmp_path, form):
    for name in ("East", "West"):
        edges = "from,to,miles\na,b,0.8\nb,a,0.8\n"
        tables = {f"{name}_nodes.csv": NODES, f"{name}_edges.csv": edges}
        write(tmp_path, tntp(name=name) if form == "tntp" else tables)
    offered = refusal(".").partition("Name one of their files: ")[2].rstrip(".").split(", ")
    assert [load(file).name.lower() for file in offered] == ["east", "west"]


def test_coordinates_under_other_names_load_as_advised():
    saved(rides()[BY_POINT[1:5]].set_axis(["p1", "p2", "p3", "p4"], axis=1), Path("log.csv"))
    advised = re.search('"(origin_x=.*)"', refusal("log.csv"))[1]
    columns = advised.replace("NAME", "{}").format("p1", "p2", "p3", "p4")
    assert load("log.csv", columns=columns).demand.sum() == 30


def test_durations_that_fit_no_unit_are_used_once_it_is_set():
    log = rides()[["start", "end", "origin", "destination", "miles"]]
    log["duration"] = np.where(log.index % 2, 10, 600)
    assert warned(load(log), "To use them all the same, set `time_unit`")
    assert not told(load(log, time_unit="second"), "were not used")


def test_a_symmetric_square_loads_with_a_blank_corner(tmp_path):
    write(tmp_path, {"miles.csv": "0,1,2\n1,0,3\n2,3,0\n"})
    assert "with a blank corner" in refusal("miles.csv")
    write(tmp_path, {"miles.csv": ",1,2\n1,0,3\n2,3,0\n"})
    assert load("miles.csv").distance.tolist() == [[0, 3], [3, 0]]


def test_each_lookup_that_is_offered_names_the_zones():
    with h5py.File("skims.omx", "w") as file:
        file["data/miles"] = 3 - 3 * np.eye(2)
        file["lookup/old"], file["lookup/new"] = [1, 2], [11, 12]
    offered = refusal("skims.omx").partition("`zone_lookup` to one of ")[2].rstrip(".").split(", ")
    zones = {load("skims.omx", zone_lookup=lookup).zone_ids for lookup in offered}
    assert zones == {("1", "2"), ("11", "12")}


@pytest.mark.parametrize("holder", ["zones.gpkg", "zones.zip", "layers.zip"])
def test_one_of_several_sets_of_shapes_loads_by_the_name_offered(tmp_path, holder):
    log = saved(rides()[BY_POINT[:5]], tmp_path / "log.csv")
    for name in ("wards", "districts"):
        save_zones(tmp_path / "zones.gpkg", layer=name)
        with zipfile.ZipFile("zones.zip", "a") as archive:
            archive.write(save_zones(tmp_path / f"{name}.geojson"), f"{name}.geojson")
    with zipfile.ZipFile("layers.zip", "w") as archive:
        archive.write("zones.gpkg")
    message = refusal(log, zone_file=holder)
    if "Unpack it" in message:
        zipfile.ZipFile(holder).extractall()
    offered = re.search("as in '(.*)'", message)[1]
    assert load(log, zone_file=offered).demand.tolist() == RIDES.tolist()


@pytest.mark.parametrize(("stated", "real"), [(2263, 4326), (2263, 4269), (4326, 2263)])
def test_crs_corrects_the_system_that_a_file_states(tmp_path, stated, real):
    log = saved(rides()[BY_POINT[:5]], tmp_path / "log.csv")
    zones = save_zones(tmp_path / "zones.shp", BOXES, crs=real)
    save_zones(tmp_path / "other.shp", crs=stated).with_suffix(".prj").replace("zones.prj")
    assert "Set `crs` to their real system" in refusal(log, zone_file=zones)
    assert load(log, zone_file=zones, crs=real).demand.tolist() == RIDES.tolist()


def test_a_column_that_may_give_the_direction_is_a_warning(tmp_path):
    edges = "from,to,length_m,{}\na,b,1200,1\nb,a,1500,0\n"
    write(tmp_path, {"nodes.csv": NODES, "edges.csv": edges.format("Dir")})
    assert warned(load("."), "replace it with a column `oneway`")
    write(tmp_path, {"edges.csv": edges.format("oneway")})
    assert not warned(load("."), "`oneway`")


def test_zones_that_are_left_out_are_a_warning(tmp_path):
    zones = f"{NODES}far,5.4,52\nblank,,\n"
    write(tmp_path, {"town.graphml": SLOW_GRAPH, "zones.csv": zones})
    city = load("town.graphml", zone_file="zones.csv", time_unit="minute")
    assert city.zone_ids == ("a", "b")
    assert warned(city, "far from any node were left out: 1, such as far")
    assert warned(city, "with no coordinates were left out: 1")


@pytest.mark.parametrize(("second_hour", "are_copies"), [(8, True), (9, False)])
def test_a_trip_table_that_is_there_twice_is_a_warning(tmp_path, second_hour, are_copies):
    pairs = [(start, end) for start in range(1, 6) for end in range(1, 6) if start != end]
    skims = "from,to,miles\n" + "".join(f"{start},{end},3\n" for start, end in pairs)
    rows = [f"{start},{end},{10 * start + end},{{0}}\n" for start, end in pairs]
    trips = "from,to,trips,period\n" + "".join(rows).format(8) + "".join(rows).format(second_hour)
    write(tmp_path, {"skims.csv": skims, "od.csv": trips})
    city = load("skims.csv", demand="od.csv")
    assert city.demand[0, 1] == 24
    assert warned(city, "20 rows of od.csv are the same as an earlier one") == are_copies
    assert told(city, "added to another for their pair: 20") != are_copies


def test_skims_under_a_header_that_is_merged_over_two_rows(faults):
    city = load(faults / "two-row-header/skims.xlsx")
    assert (city.distance[0, 1], city.time[1, 0]) == pytest.approx((4500 / MILE, 10))
