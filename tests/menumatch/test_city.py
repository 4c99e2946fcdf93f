import json

import pytest

from tests.scenarios.cities.samples import BY_POINT, DEMAND, DISTANCE, rides, saved, tntp, write


def test_a_network_as_json(cli, tmp_path):
    write(tmp_path / "town", tntp())
    facts = json.loads(cli("city", "town", "--set", "distance_unit=mile", "--json").stdout)
    assert (facts["zones"], facts["links"], facts["trips"]) == (3, 11, 1977.5)
    assert facts["max_distance"] == 6
    assert facts["mean_trip_distance"] == pytest.approx((DEMAND * DISTANCE).sum() / 1977.5)
    traffic, time = facts["assumptions"]
    assert "default of 3, which triples the link volumes" in traffic
    assert "minutes were assumed" in time


def test_a_log_shows_its_rows_by_reason_and_saves_a_map_but_never_over_a_file(cli, tmp_path):
    trips = rides()[BY_POINT]
    trips.loc[:1, "origin_x"] = 0
    saved(trips, tmp_path / "trips.csv")
    result = cli("city", "--city", "trips.csv", "--map", "map.png")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert {"rows read 30", "rows used 28", "2 zero coordinates"} <= set(lines)
    picture = (tmp_path / "map.png").read_bytes()
    assert picture.startswith(b"\x89PNG")
    again = cli("city", "--map", "map.png")
    assert (again.returncode, (tmp_path / "map.png").read_bytes()) == (2, picture)


def test_scenarios_are_laid_over_each_other_in_order(cli, tmp_path):
    write(tmp_path, {"calm.toml": "traffic = 0.5\n"})
    facts = json.loads(cli("city", "ride-hailing", "calm.toml", "--json").stdout)
    assert (facts["name"], facts["traffic"]) == ("town", 0.5)
    assert "Give the city once" in cli("city", "town", "calm.toml").stderr


def test_a_cut_off_file_ends_with_one_line_and_status_2(cli, tmp_path):
    write(tmp_path / "town", {"Town_net.tntp": tntp()["Town_net.tntp"][:-12]})
    result = cli("city", "town")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "Town_net.tntp, line 18" in result.stderr
