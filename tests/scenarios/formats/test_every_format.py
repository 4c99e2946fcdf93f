"""One generated city, saved in every format and in several units, is the same city or is refused.

The right skims come from networkx. Each file gives the evidence that its format usually does:
a stated unit, or the coordinates. Where it gives none, a warning has to call the answer a guess.
"""

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import MILES_A_DEGREE, graphml, load, warned, write

PER_MILE = {"mi": 1, "km": 1.609344, "m": 1609.344, "ft": 5280}
PER_MINUTE = {"min": 1, "h": 1 / 60, "s": 60}


class Town:
    """A ring of zones with a few one-way chords, and its files in one pair of units."""

    def __init__(self, seed, radius, length_unit, time_unit, states_units):
        rng = np.random.default_rng(seed)
        self.zones = list(range(1, rng.integers(5, 9)))
        angle = 2 * np.pi * (self.zones + rng.uniform(-0.2, 0.2, len(self.zones))) / len(self.zones)
        miles = radius * np.column_stack([np.cos(angle), np.sin(angle)])
        lon, lat = (miles / MILES_A_DEGREE / (np.cos(np.radians(45)), 1) + (10, 45)).T
        self.nodes = pd.DataFrame({"id": self.zones, "lon": lon, "lat": lat})
        self.graph = nx.cycle_graph(self.zones).to_directed()
        self.graph.add_edges_from(rng.choice(self.zones, 2, replace=False).tolist() for _ in "abc")
        for start, end, edge in self.graph.edges(data=True):
            edge["miles"] = np.hypot(*miles[start - 1] - miles[end - 1]) * rng.uniform(1, 1.3)
            edge["minutes"] = 60 * edge["miles"] / rng.uniform(12, 40)
        self.distance, self.time = (
            nx.floyd_warshall_numpy(self.graph, self.zones, weight)
            for weight in ("miles", "minutes")
        )
        self.demand = rng.integers(5, 9, self.time.shape) * (self.time > 0)
        self.scales = PER_MILE[length_unit], PER_MINUTE[time_unit]
        self.units = (length_unit, time_unit) if states_units else None

    def names(self, length, time, pattern="{}_{}"):
        names = (length, time)
        return names if self.units is None else tuple(map(pattern.format, names, self.units))

    def links(self, start, end, length, time):
        links = nx.to_pandas_edgelist(self.graph, start, end)
        links[length], links[time] = (
            links.pop(c) * k for c, k in zip(("miles", "minutes"), self.scales, strict=True)
        )
        return links

    def pairs(self, start, end, length, time, trips="trips"):
        first, last = np.nonzero(self.demand)
        tables = self.distance * self.scales[0], self.time * self.scales[1], self.demand
        values = {n: t[first, last] for n, t in zip((length, time, trips), tables, strict=True)}
        return pd.DataFrame({start: first + 1, end: last + 1, **values})

    def save_demand(self, folder):
        self.pairs("origin", "destination", "a", "b").drop(columns=["a", "b"]).to_csv(
            folder / "demand.csv", index=False
        )
        return {"demand": folder / "demand.csv"}


def as_tntp(town, folder):
    links = town.links("init_node", "term_node", *town.names("length", "fftt", "{} ({})"))
    links.insert(2, "capacity", 900)
    tags = f"<NUMBER OF ZONES> {len(town.zones)}\n<FIRST THRU NODE> 1\n<END OF METADATA>\n"
    trips = "".join(
        f"Origin {zone}\n" + "".join(f"{at + 1} : {n};" for at, n in enumerate(row)) + "\n"
        for zone, row in zip(town.zones, town.demand, strict=True)
    )
    nodes = town.nodes.to_csv(sep="\t", index=False, header=["node", "x", "y"])
    net = f"{tags}~\t" + links.to_csv(sep="\t", index=False)
    write(folder, {"a_net.tntp": net, "a_node.tntp": nodes, "a_trips.tntp": trips})
    return {}


def as_gmns(town, folder):
    links = town.links("from_node_id", "to_node_id", "length", "time")
    links["free_speed"] = links["length"] / links.pop("time") / town.scales[0] * town.scales[1] * 60
    if town.scales[0] in (PER_MILE["km"], PER_MILE["m"]):
        links["free_speed"] *= PER_MILE["km"]
    if town.units is not None:
        speed = "kph" if town.units[0] in ("km", "m") else "mph"
        write(folder, {"config.csv": f"long_length,speed\n{town.units[0]},{speed}\n"})
    links.to_csv(folder / "link.csv", index=False)
    nodes = town.nodes.set_axis(["node_id", "x_coord", "y_coord"], axis=1)
    nodes.assign(zone_id=town.zones).to_csv(folder / "node.csv", index=False)
    town.save_demand(folder)
    return {}


def as_edge_table(town, folder):
    links = town.links("source", "target", *town.names("distance", "travel_time"))
    links.to_csv(folder / "edges.csv", index=False)
    town.nodes.to_csv(folder / "nodes.csv", index=False)
    return town.save_demand(folder)


def as_workbook(town, folder):
    links = town.links("from", "to", *town.names("Length", "Time", "{} ({})"))
    demand = town.pairs("origin", "destination", "a", "b").drop(columns=["a", "b"])
    with pd.ExcelWriter(folder / "town.xlsx") as book:
        for name, table in (("Nodes", town.nodes), ("Edges", links), ("Demand", demand)):
            table.to_excel(book, sheet_name=name, index=False)
    return {"city": folder / "town.xlsx"}


def as_graphml(town, folder):
    """OSMnx's metres and seconds are the only units that a graph can state."""
    links = town.links("u", "v", "length", "travel_time")
    edges = [(row.pop("u"), row.pop("v"), row) for row in links.to_dict("records")]
    nodes = {zone: (x, y) for zone, x, y in town.nodes.itertuples(index=False)}
    write(folder, {"town.graphml": graphml(edges, nodes)})
    town.nodes.to_csv(folder / "zones.csv", index=False)
    return {"zone_file": folder / "zones.csv", **town.save_demand(folder)}


def as_long_table(town, folder):
    town.pairs("from", "to", *town.names("distance", "time")).to_csv(folder / "a.csv", index=False)
    return {}


def as_own_table(town, folder):
    length, time = town.names("way", "takes")
    town.pairs("home", "work", length, time, "jobs").to_parquet(folder / "a.parquet")
    mapping = f"origin=home,destination=work,distance={length},duration={time}"
    return {"columns": mapping, "demand_matrix": "jobs"}


def matrices(town):
    tables = town.distance * town.scales[0], town.time * town.scales[1], town.demand
    return zip((*town.names("distance", "time"), "trips"), tables, strict=True)


def as_squares(town, folder):
    for name, table in matrices(town):
        pd.DataFrame(table, town.zones, town.zones).to_csv(folder / f"{name}.csv")
    return {}


def as_omx(town, folder):
    with h5py.File(folder / "a.omx", "w") as file:
        for name, table in matrices(town):
            file[f"data/{name}"] = table
    return {}


def as_log(town, folder):
    pairs = town.pairs("origin", "destination", *town.names("distance", "duration"))
    pairs.loc[pairs.index.repeat(pairs.pop("trips"))].to_csv(folder / "a.csv", index=False)
    return {}


NETWORKS = [as_tntp, as_gmns, as_edge_table, as_workbook, as_graphml]


@pytest.mark.parametrize(
    "save", [*NETWORKS, as_long_table, as_own_table, as_squares, as_omx, as_log]
)
@settings(max_examples=16)
@given(
    seed=st.integers(0, 10**6),
    radius=st.sampled_from([0.3, 1.0, 4.0, 15.0]),
    length_unit=st.sampled_from(list(PER_MILE)),
    time_unit=st.sampled_from(list(PER_MINUTE)),
    states_units=st.booleans(),
)
def test_it_is_the_same_city_or_a_refusal_that_names_the_unit(
    tmp_path_factory, save, seed, radius, length_unit, time_unit, states_units
):
    town = Town(seed, radius, length_unit, time_unit, states_units)
    folder = tmp_path_factory.mktemp("town")
    keys = save(town, folder)
    stated = (length_unit, time_unit) == ("m", "s") if save is as_graphml else states_units
    try:
        city = load(keys.pop("city", folder), **keys)
    except InputError as error:
        if stated or "_unit`" not in str(error):
            raise
        return
    assert city.zone_ids == tuple(map(str, town.zones))
    assert_allclose(city.demand, town.demand)
    if not stated and save not in NETWORKS and not np.allclose(city.distance, town.distance):
        assert warned(city, "guess")
        return
    assert_allclose([city.distance, city.time], [town.distance, town.time])
