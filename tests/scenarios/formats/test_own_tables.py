"""Tables with their own column names: of zone pairs, and of edges with nodes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.cities import limits
from scenarios.errors import InputError
from tests.scenarios.cities.samples import load, tntp, told, warned, without, write

MILE = 1609.344
NODES = "id,lon,lat\na,4.4,52.00\nb,4.4,52.01\nc,4.4,52.02\n"
"""1,112 m apart."""
LODES = {"columns": "origin=h_geocode,destination=w_geocode"}


def edges(folder, header, cells, nodes=NODES, names=("edges.csv", "nodes.csv")):
    rows = "".join(f"{ends},{cells}\n" for ends in ("a,b", "b,a", "b,c", "c,b"))
    return write(folder, dict(zip(names, (f"{header}\n{rows}", nodes), strict=True)))


def test_counts_between_zones_under_the_user_s_names(faults):
    folder = faults / "od-counts-lost"
    city = load(folder / "town_net.tntp", demand=folder / "od.csv", demand_matrix="S000", **LODES)
    assert city.demand.tolist() == [[0, 200], [400, 0]]
    assert not told(city, "has no effect")


@pytest.mark.parametrize(("name", "keys"), [("trips", {}), ("jobs", {"demand_matrix": "jobs"})])
def test_counts_beside_skims_and_in_several_rows(tmp_path, name, keys):
    od = f"h_geocode,w_geocode,{name}\n1,2,150\n1,2,50\n2,1,400\n"
    write(tmp_path, {"skims.csv": "from,to,miles\n1,2,3\n2,1,4\n", "od.csv": od})
    city = load(tmp_path / "skims.csv", demand=tmp_path / "od.csv", **LODES, **keys)
    assert city.demand.tolist() == [[0, 200], [400, 0]]


def test_a_column_that_may_count_trips_is_never_passed_over_in_silence(faults):
    folder = faults / "od-counts-lost"
    city = load(folder / "town_net.tntp", demand=folder / "od.csv", **LODES)
    assert warned(city, "If 'S000' counts trips, set `demand_matrix`")


def test_a_log_whose_pairs_repeat_stays_a_log(tmp_path):
    write(tmp_path / "roads", without(tntp(), "trips"))
    write(tmp_path, {"od.csv": "order,h_geocode,w_geocode\n71,1,2\n72,1,2\n73,2,1\n"})
    city = load(tmp_path / "roads", demand=tmp_path / "od.csv", **LODES)
    assert (city.demand[0, 1], city.demand.sum()) == (2, 3)
    assert not warned(city, "demand_matrix")


@pytest.mark.parametrize(
    "keys",
    [
        {"columns": "origin=von,destination=nach,duration=Fahrzeit,distance=Weg"},
        {
            "columns": "origin=von,destination=nach",
            "time_matrix": "Fahrzeit",
            "distance_matrix": "Weg",
        },
    ],
)
def test_travel_times_under_the_user_s_names(tmp_path, keys):
    text = "von;nach;Weg;Fahrzeit\nA;B;4,5;9\nB;A;5,5;12\nB;C;3,0;5\nC;B;3,0;6\nA;C;7,5;13\n"
    write(tmp_path, {"zeiten.csv": text})
    city = load(tmp_path / "zeiten.csv", distance_unit="km", **keys)
    assert city.time.tolist() == [[0, 9, 13], [12, 0, 5], [np.inf, 6, 0]]
    assert city.distance[1, 0] == pytest.approx(5500 / MILE)


def test_a_misspelt_name_in_the_mapping_is_refused(tmp_path):
    write(tmp_path, {"tt.csv": "a,b,drive\n1,2,9\n2,1,8\n"})
    with pytest.raises(InputError, match="no column 'driv'"):
        load(tmp_path / "tt.csv", columns="origin=a,destination=b,duration=driv")


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("from,to,length_m,minutes", "1200,2", {}),
        ("source,target,distance,travel_time", "1200,120", {}),
        ("u,v,length,speed_kph,highway", "1200,36,primary", {}),
        ("u,v,length,maxspeed", "1200,\"['30', '42']\"", {}),
        ("Start Node,End Node,Length (km),Speed (km/h)", "1.2,36", {}),
        ("p,q,Weg,Zeit", "1.2,2", {"columns": "origin=p,destination=q,distance=Weg,duration=Zeit"}),
    ],
)
def test_a_table_of_edges(tmp_path, header, cells, keys):
    city = load(edges(tmp_path, header, cells), **keys)
    assert (city.format, city.zone_ids) == ("edge table", ("a", "b", "c"))
    assert (city.distance[0, 2], city.time[0, 2]) == pytest.approx((2400 / MILE, 4))
    assert not warned(city)
    assert not told(city, "has no effect")


@pytest.mark.parametrize(
    "names",
    [
        ("edges.csv", "nodes.csv"),
        ("delft_edges.csv", "delft_nodes.csv"),
        ("links.tsv", "nodes.txt"),
        ("roads.csv", "junctions.csv"),
    ],
)
@pytest.mark.parametrize("named", [None, 0, 1])
def test_the_two_tables_are_found_by_the_folder_or_either_name(tmp_path, names, named):
    edges(tmp_path, "from,to,km,minutes", "1.2,2", names=names)
    assert load(tmp_path / ("" if named is None else names[named])).time[0, 2] == 4


def test_fleetpy_s_tables_are_in_metres_and_seconds(tmp_path):
    nodes = "node_index,is_stop_only,pos_x,pos_y\na,False,690000,5334000\n"
    nodes += "b,False,690030,5334000\nc,False,690060,5334000\n"
    city = load(edges(tmp_path, "from_node,to_node,distance,travel_time", "30,4", nodes))
    assert (city.distance[0, 2], city.time[0, 2]) == pytest.approx((60 / MILE, 8 / 60))


def test_trips_can_name_the_nodes(tmp_path):
    edges(tmp_path, "from,to,km,minutes", "1.2,2", nodes="name\na\nb\nc\n")
    write(tmp_path, {"demand.csv": "origin,destination,trips\na,c,7\n"})
    assert load(tmp_path).demand[0].tolist() == [0, 0, 7]


@pytest.mark.parametrize(
    ("column", "cells", "back"),
    [("oneway", ("yes", "no"), np.inf), ("two_way", ("0", "1"), np.inf), ("name", ("x", "y"), 2)],
)
def test_the_direction_of_edges(tmp_path, column, cells, back):
    text = f"from,to,km,minutes,{column}\na,b,1.2,2,{cells[0]}\nb,c,1.2,2,{cells[1]}\n"
    city = load(write(tmp_path, {"edges.csv": text, "nodes.csv": NODES}))
    assert_allclose([city.time[1, 0], city.time[2, 1]], [back, 2])
    assert warned(city, "as a guess all were taken to be two-way") == (column == "name")


@pytest.mark.parametrize(
    ("header", "cells", "nodes", "message"),
    [
        ("p,q,km", "1.2", NODES, 'Name them: `columns` = "origin=NAME'),
        ("from,to,km", "1.2", NODES.replace("c,", "d,"), "line 5: `from` .* node of nodes.csv"),
        ("from,to,km", "far", NODES, "line 2: .* is 'far'"),
        ("from,to,colour", "red", "id\na\nb\nc\n", "4 links have no length"),
    ],
)
def test_edges_that_cannot_be_read_are_named(tmp_path, header, cells, nodes, message):
    with pytest.raises(InputError, match=message):
        load(edges(tmp_path, header, cells, nodes))


@pytest.mark.parametrize("kind", ["links", "nodes", "zones"])
def test_a_table_of_edges_has_the_limits_of_any_network(tmp_path, monkeypatch, kind):
    monkeypatch.setitem(limits.LIMITS, kind, 2)
    with pytest.raises(InputError, match="limit"):
        load(edges(tmp_path, "from,to,km,minutes", "1.25,2"))


def counted(folder, header, **keys):
    od = f"{header}\n1,2,150\n1,2,50\n2,1,400\n"
    write(folder, {"skims.csv": "from,to,miles\n1,2,3\n2,1,4\n", "od.csv": od})
    return load(folder / "skims.csv", demand=folder / "od.csv", **keys)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("h_geocode,w_geocode,S000", {}),
        ("start_station_id,end_station_id,n_trips", {}),
        ("pickup_zone,dropoff_zone,trips", {}),
        ("source,target,flow", {}),
        ("home,work,count", {"columns": "origin=home,destination=work"}),
    ],
)
def test_counts_under_the_names_that_tools_give(tmp_path, header, keys):
    assert counted(tmp_path, header, **keys).demand.tolist() == [[0, 200], [400, 0]]


def test_a_column_named_like_a_count_is_told_of_where_pairs_repeat(tmp_path):
    assert warned(counted(tmp_path, "h_geocode,w_geocode,n", **LODES), "If 'n' counts trips")


def test_a_gis_s_shape_length_is_no_distance(tmp_path):
    text = "OriginID,DestinationID,Total_Minutes,Total_Kilometers,Shape_Length\n"
    city = load(write(tmp_path, {"od.csv": text + "1,2,6,3,0.02\n2,1,8,4,0.02\n"}))
    assert (city.distance[0, 1], city.time[0, 1]) == pytest.approx((3000 / MILE, 6))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,2,5\n1,3,6\n2,3,7\n", "in one direction only"),
        ("1,2,500\n2,1,600\n", "read with times in minutes. Check `time_unit`"),
    ],
)
def test_the_likely_fault_of_a_table_of_times_is_named(tmp_path, rows, words):
    assert warned(load(write(tmp_path, {"tt.csv": f"from,to,travel_time\n{rows}"})), words)


def test_a_two_way_street_with_a_row_for_each_direction_counts_once(tmp_path):
    """As in OSMnx's own table of edges."""
    text = "u,v,km,minutes,oneway\na,b,1.2,2,False\nb,a,1.2,3,False\nb,c,1.2,2,True\n"
    city = load(write(tmp_path, {"edges.csv": text, "nodes.csv": NODES}))
    assert (city.links, city.time[0, 1], city.time[1, 0]) == (3, 2, 3)


def test_a_oneway_of_minus_one_runs_backwards(tmp_path):
    text = "from,to,km,minutes,oneway\na,b,1.2,2,no\nb,c,1.2,3,-1\n"
    city = load(write(tmp_path, {"edges.csv": text, "nodes.csv": NODES}))
    assert (city.time[2, 0], city.time[0, 2]) == (5, np.inf)


def test_a_weight_is_never_passed_over_in_silence(tmp_path):
    edges(tmp_path, "source,target,weight", "1200")
    assert warned(load(tmp_path), "columns of edges.csv were not used: weight")
    assert load(tmp_path, columns="distance=weight").distance[0, 1] == pytest.approx(1200 / MILE)


def test_a_name_with_an_underscore_in_front_is_another_column(faults):
    assert len(load(faults / "underscore-column").zone_ids) == 2


def test_an_underscore_in_front_makes_another_column_of_a_matrix_too(tmp_path):
    text = "_origin,origin,destination,miles\n7,1,2,3\n7,2,1,4\n"
    assert load(write(tmp_path, {"skims.csv": text})).distance.tolist() == [[0, 3], [4, 0]]
