"""A zone's name is the same in a network's tables and in matrices, however each spells it."""

import h5py
import numpy as np
import pytest

from tests.scenarios.cities.samples import load, told, write

OLD_TOWN, STATION = "Cité Vieille", "Gare du Nord-Est"
SPELLINGS = {
    "decomposed": "Cite\u0301 Vieille",
    "no-break space": "Cité\u00a0Vieille",
    "two spaces": " Cité  Vieille",
    "capitals": OLD_TOWN.upper(),
}


def square(top, side, there, back):
    return f",{top},{STATION}\n{side},0,{there}\n{STATION},{back},0\n"


def network_and_demand(folder, other):
    files = {
        "node.csv": f"node_id,zone_id\n1,{OLD_TOWN}\n2,{STATION}\n",
        "link.csv": "from_node_id,to_node_id,miles,minutes\n1,2,2,6\n2,1,3,7\n",
        "demand.csv": f"o_zone_id,d_zone_id,volume\n{other},{STATION},5\n{STATION},{other},4\n",
    }
    return load(write(folder, files))


def two_skims(folder, other):
    files = {
        "distance_miles.csv": square(OLD_TOWN, OLD_TOWN, 2, 3),
        "time_minutes.csv": square(other, other, 6, 7),
        "demand.csv": square(OLD_TOWN, OLD_TOWN, 5, 4),
    }
    return load(write(folder, files))


def top_and_side(folder, other):
    files = {"distance_miles.csv": (2, 3), "time_minutes.csv": (6, 7), "demand.csv": (5, 4)}
    return load(write(folder, {n: square(OLD_TOWN, other, *cells) for n, cells in files.items()}))


def skims_and_omx(folder, other):
    skims = f"from,to,miles,minutes\n{OLD_TOWN},{STATION},2,6\n{STATION},{OLD_TOWN},3,7\n"
    with h5py.File(folder / "od.omx", "w") as file:
        file["data/trips"] = [[0, 4], [5, 0]]
        file["lookup/name"] = np.array([STATION.encode(), other.encode()])
    return load(write(folder, {"skims.csv": skims}) / "skims.csv", demand=folder / "od.omx")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("save", [network_and_demand, two_skims, top_and_side, skims_and_omx])
def test_two_spellings_are_one_zone_and_letter_case_gets_a_note(tmp_path, save, spelling):
    city = save(tmp_path, SPELLINGS[spelling])
    assert city.zone_ids == (OLD_TOWN, STATION)
    there_and_back = [table[[0, 1], [1, 0]].tolist() for table in (city.distance, city.time)]
    assert (there_and_back, city.demand.tolist()) == ([[2, 3], [6, 7]], [[0, 5], [4, 0]])
    assert told(city, "letter case") == (spelling == "capitals")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_in_one_column_only_letter_case_keeps_names_apart(tmp_path, spelling):
    rows = f"from,to,miles\n{OLD_TOWN},{STATION},2\n{STATION},{SPELLINGS[spelling]},3\n"
    city = load(write(tmp_path, {"skims.csv": rows}))
    apart = spelling == "capitals"
    assert (len(city.zone_ids), told(city, "were kept apart")) == (2 + apart, apart)
