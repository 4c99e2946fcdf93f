import networkx as nx
import numpy as np
import pytest

from scenarios.errors import InputError
from tests.scenarios.cities.samples import both_ways, graphml, load, told, write

MILE = 1609.344
ROAD = {"length": 1200, "highway": "primary", "maxspeed": 36}


def town(folder, edges, keys=None, **options):
    write(folder, {"town.graphml": graphml(edges, **options)})
    return load(folder / "town.graphml", **keys or {})


def test_of_parallel_edges_the_best_counts_for_each_skim(tmp_path):
    fast = ROAD | {"length": 1500, "maxspeed": 90}
    city = town(tmp_path, both_ways((0, 1, ROAD), (0, 1, fast), (1, 2, ROAD), (1, 1, ROAD)))
    assert (city.distance[0, 2], city.time[0, 2]) == pytest.approx((2400 / MILE, 3))


@pytest.mark.parametrize(
    ("attributes", "minutes"),
    [
        ({"maxspeed": "72"}, 1),
        ({"maxspeed": "['24', '48']"}, 2),
        ({"maxspeed": "[u'24', u'48']", "highway": "[u'primary', u'tertiary']"}, 2),
        ({"maxspeed": "24;48"}, 2),
        ({"maxspeed": "30 mph"}, 2 * 1200 / MILE),
        ({"maxspeed": "['20 mph', '40 mph']"}, 2 * 1200 / MILE),
        ({"maxspeed": "NL:urban"}, 2),
        ({"maxspeed": "none"}, 2),
        ({"maxspeed": "72", "speed_kph": 18.0}, 4),
        ({"speed_kph": 18.0, "travel_time": 300.0}, 5),
    ],
)
def test_times_come_from_the_best_attribute_there_is(tmp_path, attributes, minutes):
    city = town(tmp_path, both_ways((0, 1, ROAD | attributes), (1, 2, ROAD)))
    assert city.time[0, 1] == pytest.approx(minutes)


def test_with_no_speeds_at_all_the_default_is_stated(tmp_path):
    edges = both_ways((0, 1, {"length": 1200}), (1, 2, {"length": 1200}))
    assert told(town(tmp_path, edges), "took 20 mph")
    assert town(tmp_path, edges, {"speed": 30}).time[0, 1] == pytest.approx(2 * 1200 / MILE)


def test_footways_and_dead_ends_get_no_zone(tmp_path):
    edges = [*both_ways((0, 1, ROAD), (1, 2, ROAD | {"highway": "footway"})), (1, 2, ROAD)]
    city = town(tmp_path, edges)
    assert city.coordinates[:, 1].tolist() == [52.0, 52.01]
    assert told(city, "footways, were left out: 2")
    assert told(city, "1 of 3 nodes can't be driven to and from")


def test_an_undirected_graph_keeps_its_one_way_streets(tmp_path):
    back = ROAD | {"length": 2300, "oneway": True, "from": 2, "to": 0}
    city = town(tmp_path, [(0, 1, ROAD), (1, 2, ROAD), (0, 2, back)], directed=False)
    assert (city.distance[0, 2], city.distance[2, 0]) == pytest.approx((2400 / MILE, 2300 / MILE))


@pytest.mark.parametrize(
    "crs",
    ["EPSG:32631", "{'init': 'epsg:32631'}", "+proj=utm +zone=31 +datum=WGS84 +units=m +no_defs"],
)
def test_a_projected_graph_takes_zones_in_degrees(tmp_path, crs):
    # The zone's central meridian is 3° E, and 52° N lies at 5,761,038 m.
    nodes = {n: (500_000, 5_761_038 + 1112 * n) for n in range(3)}
    edges = both_ways((0, 1, ROAD), (1, 2, ROAD))
    assert not town(tmp_path, edges, nodes=nodes, crs=crs).geographic
    write(tmp_path, {"zones.csv": "zone_id,lon,lat\nsouth,3,52.0\nnorth,3,52.02\n"})
    city = town(tmp_path, edges, {"zone_file": tmp_path / "zones.csv"}, nodes=nodes, crs=crs)
    assert city.zone_ids == ("north", "south")
    assert city.time[0, 1] == pytest.approx(4)


def test_typed_attributes_as_networkx_writes_them(tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((n, {"x": 4.4, "y": 52 + n / 100}) for n in range(3))
    graph.add_edges_from(both_ways((0, 1, ROAD), (1, 2, ROAD)))
    nx.write_graphml(graph, tmp_path / "town.graphml.gz")
    assert load(tmp_path / "town.graphml.gz").time[2, 0] == pytest.approx(4)


def test_nodes_are_clustered_and_demand_follows_their_number(tmp_path):
    latitudes = [52.0, 52.001, 52.002, 52.1, 52.101, 52.102, 52.103, 52.104]
    nodes = {n: (4.4, y) for n, y in enumerate(latitudes)}
    edges = [(n, n + 1, {"length": 115_000 * gap}) for n, gap in enumerate(np.diff(latitudes))]
    city = town(tmp_path, both_ways(*edges), {"zones": 2}, nodes=nodes)
    assert city.coordinates[:, 1].tolist() == [52.001, 52.102]
    np.testing.assert_allclose(city.demand, [[0, 500], [500, 0]])
    assert told(city, "The files give no demand")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</graph></graphml>", "", "damaged or cut off"),
        (">1200<", ">far<", "has the length 'far'"),
        (">4.4<", "><", "node 0 needs numbers"),
        ("<graphml ", '<!DOCTYPE g [<!ENTITY a "b">]><graphml ', "XML entities"),
    ],
)
def test_a_damaged_graph_is_named(tmp_path, old, new, message):
    write(tmp_path, {"town.graphml": graphml(both_ways((0, 1, ROAD))).replace(old, new)})
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_a_key_s_default_holds_for_edges_without_a_value(tmp_path):
    key = 'attr.name="maxspeed" attr.type="string"'
    text = graphml(both_ways((0, 1, ROAD), (1, 2, {"length": 1200})))
    write(tmp_path, {"town.graphml": text.replace(f"{key}/>", f"{key}><default>9</default></key>")})
    assert load(tmp_path).time[0].tolist() == pytest.approx([0, 2, 10])
