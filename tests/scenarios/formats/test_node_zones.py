"""A demand may name the nodes of a network that has no zones, in every format."""

import numpy as np
import pytest

from scenarios.errors import InputError
from tests.scenarios.cities.samples import both_ways, graphml, load, write

NODES = {node: (4.4, 52 + node / 1000) for node in range(250)}
"""111 m apart, and too many to be a zone each."""
STREETS = both_ways(*((node, node + 1, {"length": 120}) for node in range(249)))
TRIPS = "origin,destination,trips\n3,103,5\n103,240,2\n"


def network(folder, form):
    if form == "graphml":
        return write(folder, {"town.graphml": graphml(STREETS, NODES)})
    nodes = "".join(f"{node},{x},{y}\n" for node, (x, y) in NODES.items())
    links = "".join(f"{start},{end},120\n" for start, end, _ in STREETS)
    if form == "gmns":
        nodes, links = (
            f"node_id,x_coord,y_coord\n{nodes}",
            f"from_node_id,to_node_id,length\n{links}",
        )
        return write(folder, {"node.csv": nodes, "link.csv": links})
    return write(folder, {"nodes.csv": f"id,x,y\n{nodes}", "edges.csv": f"u,v,length\n{links}"})


def test_the_requests_of_a_real_fault(faults):
    folder = faults / "demand-between-nodes"
    columns = "origin=start,destination=end"
    city = load(folder / "net", demand=folder / "requests.csv", columns=columns)
    assert city.demand.sum() == 30
    assert np.average(city.distance, weights=city.demand) == pytest.approx(1.67, abs=0.005)


@pytest.mark.parametrize("form", ["graphml", "gmns", "edges"])
def test_the_nodes_that_the_demand_names_are_the_zones(tmp_path, form):
    demand = write(tmp_path, {"od.csv": TRIPS}) / "od.csv"
    city = load(network(tmp_path / "net", form), demand=demand)
    assert city.zone_ids == ("3", "103", "240")
    assert city.demand.tolist() == [[0, 5, 0], [0, 0, 2], [0, 0, 0]]
    assert city.distance[0, 1] == pytest.approx(12_000 / 1609.344)


def test_the_folder_s_own_demand_may_name_nodes(tmp_path):
    city = load(write(network(tmp_path, "edges"), {"demand.csv": TRIPS}))
    assert (city.zone_ids, city.demand[0, 1]) == (("3", "103", "240"), 5)


def test_suppliers_may_start_at_nodes_that_no_request_names(tmp_path):
    log = "start,origin,destination\n2024-03-14 08:05,{},103\n"
    write(tmp_path, {"requests.csv": log.format(3), "drivers.csv": log.format(7)})
    logs = {"demand": tmp_path / "requests.csv", "supplier_log": tmp_path / "drivers.csv"}
    city = load(network(tmp_path / "net", "edges"), replay_start="2024-03-14 08:00", **logs)
    assert [city.zone_ids[zone] for zone in city.replay.suppliers.origin] == ["7"]


def test_a_place_that_is_no_node_is_named(tmp_path):
    demand = write(tmp_path, {"od.csv": f"{TRIPS}3,2400,1\n"}) / "od.csv"
    with pytest.raises(InputError, match=r"but 1 aren't: 2400\. Correct or delete"):
        load(network(tmp_path / "net", "edges"), demand=demand)
