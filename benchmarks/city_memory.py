"""The memory that a city of many zones takes: to load with an empty cache, and then to run on.

The city is a square grid in which every node is a zone. It is saved as a GMNS network with link
volumes, and as OMX skims with trips. Each step has a process of its own, whose peak is printed.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from load_timing import cold_load
from timing import peak_gigabytes

BLOCK_MILES = 0.3


def write_gmns(folder: Path, side: int) -> Path:
    node = np.arange(side * side).reshape(side, side) + 1
    tail = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    head = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    links = pd.DataFrame({"from_node_id": tail, "to_node_id": head, "directed": False})
    links = links.assign(length_mi=BLOCK_MILES, free_speed_mph=30, capacity=900, volume=300)
    links.to_csv(folder / "link.csv", index=False)
    nodes = pd.DataFrame({"node_id": node.ravel(), "zone_id": node.ravel()})
    nodes.to_csv(folder / "node.csv", index=False)
    ends = np.random.default_rng(0).integers(1, side * side + 1, (100_000, 2))
    trips = pd.DataFrame(ends, columns=["o_zone_id", "d_zone_id"]).assign(volume=1)
    trips.to_csv(folder / "demand.csv", index=False)
    return folder


def write_omx(folder: Path, side: int) -> Path:
    east, north = np.divmod(np.arange(side * side, dtype=np.float32), side)
    miles = BLOCK_MILES * (abs(east[:, None] - east) + abs(north[:, None] - north))
    with h5py.File(folder / "skims.omx", "w") as file:
        file["data/distance_mi"], file["data/time_min"] = miles, 2 * miles
        file["data/trips"] = np.exp(-miles / 5)
    return folder / "skims.omx"


def run_peak(city: Path) -> list[float]:
    """Gigabytes for a first run on the city, and for a second that finds it in the cache."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "MENUMATCH_CACHE_DIR": cache}
        command = [sys.executable, __file__, "run", str(city)]
        return [float(subprocess.check_output(command, env=environment)) for _ in range(2)]


def main(zones: int) -> None:
    for name, write in {"gmns": write_gmns, "omx": write_omx}.items():
        with tempfile.TemporaryDirectory() as folder:
            city = write(Path(folder), round(zones**0.5))
            load = cold_load(city)
            first, second = run_peak(city)
        print(f"{name}, {load.zones:,} zones: load {load}", end="; ")
        print(f"first run {first:.2f} GB; later runs {second:.2f} GB", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["run"]:
        import menumatch

        menumatch.run(policy="erm", city=sys.argv[2])
        print(peak_gigabytes())
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
