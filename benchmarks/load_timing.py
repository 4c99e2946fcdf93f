"""What the benchmarks of loading share: one cold load, measured in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from timing import peak_gigabytes


@dataclass(frozen=True)
class Load:
    seconds: float
    cpu_seconds: float
    gigabytes: float
    """The process's peak resident memory."""
    zones: int
    trips: float

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s ({self.cpu_seconds:5.1f} s of CPU), {self.gigabytes:.2f} GB"


def cold_load(path: Path) -> Load:
    """Load the city with an empty cache. Imports aren't timed."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "MENUMATCH_CACHE_DIR": cache}
        output = subprocess.check_output([sys.executable, __file__, str(path)], env=environment)
    return Load(**json.loads(output))


def _measure(path: str) -> Load:
    import scenarios.cities.build  # noqa: F401
    from scenarios.cities.loading import load_city
    from scenarios.settings.city_keys import CitySettings

    start, cpu_start = time.perf_counter(), time.process_time()
    city = load_city(CitySettings(city=path))
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    return Load(seconds, cpu_seconds, peak_gigabytes(), len(city.zone_ids), city.demand.sum())


if __name__ == "__main__":
    print(json.dumps(vars(_measure(sys.argv[1]))))
