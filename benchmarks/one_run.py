"""One measurement of `city_day.py`, on whichever version of the code is on the path, as JSON."""

import json
import sys
import time
from typing import Any

from timing import peak_gigabytes

import menumatch


def measure(policy: str, keys: dict[str, Any], warm_up: dict[str, Any]) -> dict[str, float]:
    menumatch.run(warm_up, policy, seed=1, bound=False)
    started, cpu_started = time.perf_counter(), time.process_time()
    revenue = menumatch.run(keys, policy, bound=False).indicators["revenue"]
    return {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": time.process_time() - cpu_started,
        "gigabytes": peak_gigabytes(),
        "figure": revenue,
    }


if __name__ == "__main__":
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
