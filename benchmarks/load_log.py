"""Load generated trip logs of 5 million rows, and of a tenth of that, with an empty cache.

Targets: under a minute and 2 GB, and ten times the rows in at most 12 times the time.
Name cases to run only those: `python benchmarks/load_log.py chicago.csv`.
"""

import argparse
import gzip
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
from load_timing import cold_load

BATCH = 100_000
MARCH_2016 = 1_456_790_400
MILES_A_DEGREE_EAST, MILES_A_DEGREE_NORTH = 52, 69  # In New York.
WINDING = 1.3
"""A trip's length against the straight line."""
UNKNOWN_ZONE = 264  # As New York numbers it.


def _trips(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """A month of trips around one centre. One in a hundred has no position."""
    x, y = rng.normal(0, 0.03, (2, 2, BATCH))
    miles = WINDING * np.hypot(
        MILES_A_DEGREE_EAST * (x[1] - x[0]), MILES_A_DEGREE_NORTH * (y[1] - y[0])
    )
    seconds = (3600 * miles / rng.uniform(8, 20, BATCH)).astype(np.int64)
    start = MARCH_2016 + rng.integers(0, 31 * 86_400, BATCH)
    # The zones are 16 × 16 cells of a hundredth of a degree, around the centre.
    column, row = (np.clip(degrees * 100 + 8, 0, 15).astype(int) for degrees in (x, y))
    zone = 1 + 16 * column + row
    placed = rng.random(BATCH) > 0.01
    return {
        "lon": (x - 73.97) * placed,
        "lat": (y + 40.75) * placed,
        "zone": np.where(placed, zone, UNKNOWN_ZONE),
        "miles": miles.round(2),
        "seconds": seconds,
        "times": np.array([start, start + seconds]).astype("datetime64[s]"),
    }


def new_york(rng: np.random.Generator, by_zone: bool = False) -> pa.Table:
    trips = _trips(rng)
    columns = {"VendorID": rng.integers(1, 3, BATCH), "trip_distance": trips["miles"]}
    for side, (end, short) in enumerate([("pickup", "PU"), ("dropoff", "DO")]):
        columns[f"tpep_{end}_datetime"] = trips["times"][side]
        if by_zone:
            columns[f"{short}LocationID"] = trips["zone"][side]
        else:
            columns |= {
                f"{end}_longitude": trips["lon"][side],
                f"{end}_latitude": trips["lat"][side],
            }
    for name in ("fare_amount", "extra", "mta_tax", "tip_amount", "tolls_amount", "total_amount"):
        columns[name] = rng.uniform(0, 30, BATCH).round(2)
    return pa.table(columns)


def chicago(rng: np.random.Generator) -> pa.Table:
    """As its portal writes them: 03/01/2016 07:15:00 PM, and 1,234 seconds."""
    trips = _trips(rng)
    columns = {
        "Trip ID": [rng.bytes(20).hex() for _ in range(BATCH)],
        "Trip Seconds": [f"{seconds:,}" for seconds in trips["seconds"].tolist()],
        "Trip Miles": trips["miles"],
    }
    for side, (moment, end) in enumerate([("Start", "Pickup"), ("End", "Dropoff")]):
        rounded = pc.floor_temporal(pa.array(trips["times"][side]), 15, "minute")
        columns[f"Trip {moment} Timestamp"] = pc.strftime(rounded, "%m/%d/%Y %I:%M:%S %p")
        for axis, name in (("lat", "Latitude"), ("lon", "Longitude")):
            values = trips[axis][side].round(2)
            columns[f"{end} Centroid {name}"] = pa.array(values, mask=values == 0)
    return pa.table(columns)


CASES: dict[str, Callable[[np.random.Generator], pa.Table]] = {
    "new-york.csv": new_york,
    "new-york.csv.gz": new_york,
    "new-york-zones.parquet": lambda rng: new_york(rng, by_zone=True),
    "chicago.csv": chicago,
}


def write(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    schema = CASES[path.name](rng).schema
    is_parquet = path.suffix == ".parquet"
    make_writer = pyarrow.parquet.ParquetWriter if is_parquet else pyarrow.csv.CSVWriter
    with (
        gzip.open(path, "wb", compresslevel=1) if path.suffix == ".gz" else path.open("wb") as file,
        make_writer(file, schema) as writer,
    ):
        for _ in range(rows // BATCH):
            writer.write_table(CASES[path.name](rng))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    for name in parser.parse_args().cases:
        loads = []
        for rows in (500_000, 5_000_000):
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder) / name, rows)
                loads.append(cold_load(path))
            used = loads[-1].trips / rows
            print(f"{name:<23}{rows:>10,} rows: {loads[-1]}, {used:.1%} used", flush=True)
        small, large = loads
        print(
            f"  ten times the rows: {large.seconds / small.seconds:.1f} times the time "
            f"({large.cpu_seconds / small.cpu_seconds:.1f} in CPU)"
        )


if __name__ == "__main__":
    main()
