"""One measurement of `against_commit.py`, on whichever version of the code is on the path.

It prints the mean cost of a day or of its bound, as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

from timing import WARM_UP, peak_gigabytes

import menumatch
from abm import MarketModel
from menumatch.arguments import as_scenario


def _prepared(work: str, scenario: Any, policy: str, seed: int) -> Callable[[], float]:
    """The call to time, which returns a bound or a day's revenue."""
    if work == "bound":
        return MarketModel(policy, seed, scenario=scenario).upper_bound
    return lambda: menumatch.run(scenario, policy, seed=seed, bound=False).indicators["revenue"]


def measure(work: str, policy: str, days: int, preset: str | None, keys: dict[str, Any]) -> None:
    if work == "bound":
        keys["full_time_share"] = 0  # There is no bound where drivers come back.
    scenario = as_scenario(preset, keys, ())
    warm_up = _prepared(work, scenario.replace(**WARM_UP), policy, seed=days)
    warm_up()

    seconds = cpu_seconds = figure = 0.0
    for seed in range(days):
        call = _prepared(work, scenario, policy, seed)
        started, cpu_started = time.perf_counter(), time.process_time()
        figure += call()
        seconds += time.perf_counter() - started
        cpu_seconds += time.process_time() - cpu_started
    means = {"seconds": seconds / days, "cpu_seconds": cpu_seconds / days, "figure": figure / days}
    print(json.dumps(means | {"gigabytes": peak_gigabytes()}))


if __name__ == "__main__":
    measure(**json.loads(sys.argv[1]))
