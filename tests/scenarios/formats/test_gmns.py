import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import gmns, load, tntp, told, without, write

NODES = "node_id,x_coord,y_coord,zone_id\na,4.4,52.00,1\nb,4.4,52.01,2\nc,4.4,52.02,3\n"
"""1,112 m apart."""
LINK = "link_id,from_node_id,to_node_id,directed,length,free_speed"


def street(folder, links, header=LINK, nodes=NODES, **others):
    files = {f"{name}.csv": text for name, text in others.items()}
    return write(folder, {"node.csv": nodes, "link.csv": "\n".join([header, *links]), **files})


@pytest.mark.parametrize("named", ["", "node.csv", "link.csv"])
def test_the_town_is_the_same_as_from_tntp(tmp_path, named):
    ours = load(write(tmp_path / "gmns", gmns()) / named)
    theirs = load(write(tmp_path / "tntp", tntp()))
    for table in ("distance", "time", "demand"):
        assert_allclose(getattr(ours, table), getattr(theirs, table))


@pytest.mark.parametrize(
    ("config", "length", "speed"),
    [
        ("long_length,speed\nkm,kph", 1.2, 36),
        ("dataset_name,short_length,long_length,speed\nx,foot,meter,m/s", 1200, 10),
        ("long_length,speed\nmiles,mph", 1200 / 1609.344, 36 / 1.609344),
        ("long_length,speed\nfoot,km/h", 1200 / 0.3048, 36),
        (None, 1200, 36),  # osm2gmns writes metres and km/h, and no config
        (None, 1200 / 1609.344, 36 / 1.609344),
    ],
)
def test_units_come_from_the_config_or_else_the_coordinates(tmp_path, config, length, speed):
    links = [f"1,a,b,false,{length},{speed}", f"2,b,c,false,{length},{speed}"]
    city = load(street(tmp_path, links, **({"config": config} if config else {})))
    assert (city.distance[2, 0], city.time[2, 0]) == pytest.approx((2400 / 1609.344, 4))
    assert told(city, "Set `speed_unit`") == (config is None)


def test_a_config_that_the_coordinates_contradict_is_refused(tmp_path):
    street(tmp_path, ["1,a,b,false,1200,36"], config="long_length,speed\nmile,kph")
    with pytest.raises(InputError, match=r"in miles, as config.* in metres, as the coordinates"):
        load(tmp_path)
    assert load(tmp_path, distance_unit="m").time[0, 1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("column", "one_way", "two_way"),
    [("directed", "true", "false"), ("directed", "1", "0"), ("dir_flag", "1", "0")],
)
def test_two_way_links(tmp_path, column, one_way, two_way):
    links = [f"1,a,b,{one_way},1200,36", f"2,b,c,{two_way},1200,36"]
    city = load(street(tmp_path, links, LINK.replace("directed", column)))
    assert np.isfinite(city.distance).tolist() == [[1, 1, 1], [0, 1, 1], [0, 1, 1]]


@pytest.mark.parametrize("beside", [False, True])
def test_volumes_meet_a_capacity_that_is_per_lane(tmp_path, beside):
    links = ["1,a,b,true,1200,36,2,500,", "2,b,a,true,1200,36,1,500,"]
    header = f"{LINK},lanes,capacity,volume"
    if beside:
        street(tmp_path, links, header, link_performance="link_id,volume\n2,500\n1,500")
    else:
        street(tmp_path, [link + "500" for link in links], header)
    city = load(tmp_path, traffic=2)
    assert (city.time[0, 1], city.time[1, 0]) == pytest.approx((2 * 1.15, 2 * (1 + 0.15 * 16)))


def test_links_that_bar_cars_are_left_out(tmp_path):
    links = ["1,a,b,0,1200,36,all", '2,b,c,0,1200,36,"auto,bike"', "3,a,c,0,2230,36,slow"]
    links += ["4,a,c,0,2240,36,walk;bike"]
    groups = 'use_group,uses\nslow,"walk,bike"\nall,"slow,auto"'
    city = load(street(tmp_path, links, f"{LINK},allowed_uses", use_group=groups))
    assert city.time[0, 2] == pytest.approx(4)
    assert told(city, "may not use were left out: 2")


def test_blank_lengths_and_speeds_are_filled_and_reported(tmp_path):
    links = ["1,a,b,false,1200,36,primary", "2,b,c,false,,,primary"]
    city = load(street(tmp_path, links, f"{LINK},facility_type"))
    assert city.time[1, 2] == pytest.approx(1112 / 600, rel=1e-3)
    assert told(city, "taken to be straight: 1")
    assert told(city, "1 of 2 links have no speed")


def test_a_network_with_no_zones_gets_some(tmp_path):
    nodes = "node_id,x_coord,y_coord\na,4.4,52.00\nb,4.4,52.01\nc,4.4,52.02\n"
    street(tmp_path, ["1,a,b,false,1200,36", "2,b,c,false,1200,36"], nodes=nodes)
    assert len(load(tmp_path, zones=2).zone_ids) == 2
    write(tmp_path, {"demand.csv": "o_zone_id,d_zone_id,volume\n7,9,5\n"})
    with pytest.raises(InputError, match="Set `zone_file`"):
        load(tmp_path)
    write(tmp_path, {"zone.csv": "zone_id,x_coord,y_coord\n7,4.4,52.001\n9,4.4,52.019\n"})
    city = load(tmp_path, zone_file=tmp_path / "zone.csv")
    assert (city.zone_ids, city.demand[0, 1]) == (("7", "9"), 5)
    assert city.time[0, 1] == pytest.approx(4)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("link", "5,4,1000", "5,44,1000", "line 12: `to_node_id` is '44'"),
        ("link", "250,true\n", "250,maybe\n", "`directed` is 'maybe'"),
        ("link", "0.5,2,250,true\n", "0.", "line 12: expected 9 cells"),
        ("link", "to_node_id", "to_nod_id", "no column 'to_node_id'. Its nearest is 'to_nod_id'"),
        ("node", "5,,", "4,,", "line 6: `node_id` is '4'"),
        ("config", "mile", "furlong", "`long_length` is 'furlong'"),
        ("demand", "3,2,1200", "3,8,1200", "zones that the city lacks: 8"),
        ("demand", "3,2,1200", "3,2,-1", "line 5: `volume` is '-1'"),
    ],
)
def test_a_cut_off_or_inconsistent_file_is_named(tmp_path, file, old, new, message):
    files = gmns()
    files[f"{file}.csv"] = files[f"{file}.csv"].replace(old, new)
    with pytest.raises(InputError, match=message):
        load(write(tmp_path, files))


def test_a_missing_table_is_named(tmp_path):
    with pytest.raises(InputError, match=r"has no link\.csv"):
        load(write(tmp_path, without(gmns(), "link")))


def test_a_header_states_the_units_of_length_and_speed(tmp_path):
    header = "from_node_id,to_node_id,directed,Length (ft),free_speed_kph"
    city = load(street(tmp_path, ["a,b,false,3960,48.28032"], header))
    assert_allclose([city.distance[0, 1], city.time[0, 1]], [0.75, 1.5])


def test_volumes_come_from_the_column_that_holds_some(tmp_path):
    header = f"{LINK},capacity,volume,ref_volume,obs_volume"
    city = load(street(tmp_path, ["1,a,b,false,1.2,36,900,,900,-1"], header), traffic=2)
    assert city.time[0, 1] == pytest.approx(2 * (1 + 0.15 * 2**4))


def test_a_shoulder_opens_no_link_to_cars(tmp_path):
    links = ["1,a,b,false,1.5,30,auto", '2,a,b,false,1.2,30,"BIKE, SHOULDER"']
    assert load(street(tmp_path, links, f"{LINK},allowed_uses")).time[0, 1] == pytest.approx(3)
