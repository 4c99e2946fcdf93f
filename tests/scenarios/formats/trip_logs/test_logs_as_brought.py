"""Logs and tables as people have them: in several files, in workbooks, or in memory."""

import zipfile

import networkx as nx
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from menumatch import Scenario, sweep
from menumatch.cli.app import app
from scenarios.errors import InputError
from tests.scenarios.cities.samples import (
    APART,
    BY_ZONE,
    DETOUR,
    MPH,
    RIDES,
    STOPS,
    load,
    rides,
    saved,
    told,
    warned,
    write,
)

MILES = pd.DataFrame(DETOUR * APART, STOPS, STOPS)
SKIMS = MILES.stack().rename_axis(["origin", "destination"]).to_frame("miles")
SKIMS["minutes"] = 60 * SKIMS["miles"] / MPH


def check(city):
    assert city.demand.tolist() == RIDES.tolist()
    assert_allclose(city.distance, MILES, rtol=2e-3)
    assert_allclose(city.time, 60 * MILES / MPH, rtol=2e-3)
    return city


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return path


@pytest.fixture
def parts(tmp_path):
    """Each in its own format, and the second with its own names and units."""
    log, folder = rides()[BY_ZONE], write(tmp_path / "logs", {"README.txt": "Trips of March"})
    metric = log[10:20].assign(miles=log["miles"] * 1.609344, seconds=log["seconds"] / 60)
    metric.columns = ["pickup_time", "from_zone", "to_zone", "trip_km", "duration_min"]
    return [
        saved(log[:10], folder / "part1.csv.gz"),
        saved(metric, folder / "part2.parquet"),
        workbook(folder / "part3.xlsx", trips=log[20:]),
    ]


@pytest.mark.parametrize("key", ["city", "demand"])
@pytest.mark.parametrize("way", ["list", "twice", "pattern", "folder"])
def test_several_logs_are_one(parts, way, key):
    folder = parts[0].parent
    ways = {"list": parts, "twice": [*parts, parts[0]], "pattern": folder / "part*"}
    logs = ways.get(way, folder)
    city = check(load(logs) if key == "city" else load(SKIMS, demand=logs))
    assert told(city, "10 in part1.csv.gz, 10 in part2.parquet, 10 in part3.xlsx")


def test_the_logs_in_an_archive_are_one(tmp_path):
    with zipfile.ZipFile(tmp_path / "year.zip", "w") as archive:
        for half in range(2):
            archive.writestr(f"year/{half}.csv", rides()[BY_ZONE][half::2].to_csv(index=False))
            archive.writestr(f"__MACOSX/year/._{half}.csv", "\0")
    check(load(tmp_path / "year.zip"))


def test_city_repeated_gives_both_months(faults):
    months = [f"--city={faults}/months/2024-0{month}.csv" for month in (3, 4)]
    assert '"rows_used": 4' in CliRunner().invoke(app, ["city", "--json", *months]).stdout


@pytest.mark.parametrize("option", [[], ["--city"]])
def test_a_pattern_that_the_shell_has_expanded(parts, option):
    printed = CliRunner().invoke(app, ["city", *option, *map(str, parts), "--json"]).stdout
    assert '"rows_used": 30' in printed


def test_demand_that_is_set_twice_is_not_lost_in_silence(parts):
    twice = [f"--set=demand={part}" for part in parts[:2]]
    assert "set more than once" in CliRunner().invoke(app, ["city", str(parts[0]), *twice]).stderr


def test_logs_that_are_named_like_matrices_are_logs(tmp_path):
    log, folder = rides()[BY_ZONE], write(tmp_path / "logs", {})
    saved(log[:15], folder / "realtime.csv")
    saved(log[15:], folder / "long_distance.parquet")
    check(load(folder))
    sums = pd.DataFrame({"north": [4], "south": [26]})
    check(load(workbook(tmp_path / "a.xlsx", Trips=log, Districts=sums)))
    check(load(workbook(tmp_path / "b.xlsx", Trips=log[:15], Overtime=log[15:])))


def test_a_log_called_trips_is_the_demand_of_the_skims_beside_it(tmp_path):
    log, folder = rides()[BY_ZONE].assign(miles=9), write(tmp_path / "town", {})
    saved(SKIMS.reset_index(), folder / "skims.csv")
    saved(log, folder / "trips.csv")
    check(load(folder))
    check(load(workbook(tmp_path / "town.xlsx", Skims=SKIMS.reset_index(), Trips=log)))


def test_logs_in_folders_of_their_own_get_a_pattern_that_reads_them(tmp_path):
    for half in range(2):
        saved(rides()[BY_ZONE][half::2], write(tmp_path / f"{half}", {}) / "log.csv")
    with pytest.raises(InputError, match="reads them as one") as refusal:
        load(tmp_path)
    check(load(str(refusal.value).split("'")[-2]))


def test_a_new_file_in_the_folder_counts_and_an_overlap_is_told(parts):
    assert not warned(load(parts[0].parent))
    saved(rides()[BY_ZONE][:5], parts[0].with_name("again.csv"))
    city = load(parts[0].parent)
    assert city.demand.sum() == 35
    assert warned(city, "5 trips have the start, origin and destination of one in another file")


def test_files_that_cannot_be_one_log_are_refused(parts, tmp_path):
    with pytest.raises(InputError, match="is no trip log"):
        load([parts[0], saved(SKIMS.reset_index(), tmp_path / "skims.csv")])
    points = rides().drop(columns=["origin", "destination"])
    with pytest.raises(InputError, match="files of one kind"):
        load([parts[0], saved(points, tmp_path / "points.csv")])


def test_each_sheet_of_a_workbook_serves_its_key(tmp_path):
    places = pd.DataFrame({"zone": list(STOPS), "lon": -73.98, "lat": STOPS.values()})
    sheets = {"Skims": SKIMS.reset_index(), "Trips": rides()[BY_ZONE], "Zones": places}
    book = workbook(tmp_path / "town.xlsx", **sheets)
    keys = {"demand": f"{book}#trips", "zone_file": f"{book}#Zones"}
    city = check(load(f"{book}#Skims", **keys, replay_start="2016-03-14 07:10", replay_minutes=5))
    assert city.replay.requests.minute.tolist() == [0, 2, 4]
    assert city.coordinates[:, 1].tolist() == list(STOPS.values())
    with pytest.raises(InputError, match="Did you mean 'Trips'"):
        load(f"{book}#Trip")


def test_a_sheet_is_chosen_only_where_there_is_no_doubt(tmp_path):
    log, about = rides()[BY_ZONE], pd.DataFrame({"About": ["Trips of March"]})
    check(load(workbook(tmp_path / "one.xlsx", About=about, Trips=log)))
    book = workbook(tmp_path / "two.xlsx", Early=log[:15], Late=log[15:])
    with pytest.raises(InputError, match=r"two\.xlsx#"):
        load(book)
    check(load(f"{book}#*"))


def test_a_workbook_that_is_cut_off_or_too_large_is_refused(tmp_path, monkeypatch):
    book = workbook(tmp_path / "log.xlsx", Trips=rides()[BY_ZONE])
    monkeypatch.setattr("scenarios.formats.workbooks.MAX_CELLS", 100)
    with pytest.raises(InputError, match="limit is 100 cells"):
        load(book)
    book.write_bytes(book.read_bytes()[:-200])
    with pytest.raises(InputError, match=r"damaged|cut"):
        load(book)


def road_graph():
    graph = nx.Graph()
    graph.add_nodes_from((z, {"x": -73.98, "y": y}) for z, y in STOPS.items())
    for ends in ((11, 12), (12, 13)):
        graph.add_edge(*ends, length=1609.344 * MILES.loc[ends], speed_kph=1.609344 * MPH)
    return graph


def test_tables_and_graphs_in_memory():
    counts = pd.DataFrame(RIDES, STOPS, STOPS)
    check(load(rides()[BY_ZONE].set_index("start").astype({"origin": "category"})))
    check(load(SKIMS, demand=counts))
    check(load(SKIMS, demand=rides().groupby(["origin", "destination"]).size()))
    check(load(SKIMS, demand=nx.from_pandas_adjacency(counts, nx.DiGraph)))
    check(load(road_graph(), demand=rides()))
    with pytest.raises(InputError, match="which way"):
        Scenario(city=SKIMS, demand=nx.from_pandas_adjacency(counts))


def test_a_graph_s_nodes_are_the_zones_of_a_demand_that_names_them():
    counts = pd.DataFrame(RIDES, STOPS, STOPS)
    for demand in (rides()[BY_ZONE], counts, nx.from_pandas_adjacency(counts, nx.DiGraph)):
        assert check(load(road_graph(), demand=demand)).zone_ids == ("11", "12", "13")
    with pytest.raises(InputError, match="Set `zone_file`"):
        load(road_graph(), demand=rides()[BY_ZONE].replace({13: 14}))


def test_a_frame_that_is_changed_is_read_again():
    log = rides()[BY_ZONE]
    before = load(log).distance
    log["miles"] *= 2
    assert_allclose(load(log).distance, 2 * before)


def test_a_sweep_over_frames_gives_what_their_files_do(tmp_path):
    logs = [rides()[BY_ZONE], rides()[BY_ZONE][:18]]
    files = [str(saved(log, tmp_path / f"{at}.csv")) for at, log in enumerate(logs)]

    def runs(demands):
        study = {"scenario": {"city": SKIMS, "periods": 2}, "vary": {"demand": demands}}
        study |= {"policies": ["cr"], "replications": 2}
        return sweep(study, jobs=1).runs

    from_frames = runs(logs)
    assert from_frames["revenue"].equals(runs(files)["revenue"])
    assert from_frames.groupby("demand")["revenue"].sum().nunique() == 2
    assert from_frames["demand"].str.fullmatch(r"DataFrame-\w{8}").all()


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("network.xml", '<!DOCTYPE network SYSTEM "n.dtd">\n<network></network>', "MATSim network"),
        ("plans.graphml", "<population/>", "MATSim file of plans"),
        ("town.net.xml", '<!-- by netconvert -->\n<net version="1.9"></net>', "SUMO network"),
        ("town.rou.xml", "<routes></routes>", "SUMO file of trips"),
    ],
)
def test_another_program_s_file_is_named(tmp_path, name, text, words):
    folder = write(tmp_path / "town", {name: f'<?xml version="1.0"?>\n{text}'})
    for path in (folder / name, folder):
        with pytest.raises(InputError, match=words):
            load(path)
    with pytest.raises(InputError, match=words):
        load(SKIMS, demand=folder / name)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_the_mapping_is_the_log_s_and_leaves_the_skims_alone(faults, tmp_path, ending):
    folder = faults / "columns-hit-skims"
    skims, orders = (
        saved(pd.read_csv(folder / f"{name}.csv"), tmp_path / f"{name}.{ending}")
        for name in ("skims", "orders")
    )
    city = load(skims, demand=orders, columns="origin=depot,destination=customer,start=placed")
    assert city.demand.tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


def test_counts_under_a_taxi_log_s_names_are_pairs_and_not_trips():
    counts = rides().groupby(["origin", "destination"]).size().rename("count")
    check(load(SKIMS, demand=counts.rename_axis(["PULocationID", "DOLocationID"])))


def test_missing_and_sparse_cells_of_a_frame():
    log = rides()[BY_ZONE].astype({"origin": object, "miles": "Sparse[float]"})
    log.loc[0, "origin"] = None
    city = load(log)
    assert city.logs[0].dropped == {"a blank zone": 1}
    assert_allclose(city.distance, MILES, rtol=2e-3)
