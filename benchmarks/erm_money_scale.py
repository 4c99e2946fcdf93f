"""One period of 10,000 × 10,000 under `erm`, in the paper's market and with money and bonuses.

python benchmarks/erm_money_scale.py [CITY]

CITY may be a trip log too. Each run has a process of its own, which gives its peak memory.
"""

import time
from pathlib import Path
from typing import Any, NamedTuple

from timing import WARM_UP, city, in_fresh_process, peak_gigabytes

import menumatch

SIZE = 10_000
TAXI_FARES = str(Path(__file__).parents[1] / "examples/erm/manhattan.toml")
BONUSES = {"pay_share": 0.3, "bonus_limit": 30}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float


def _measure(scenario: str, keys: dict[str, Any]) -> Cost:
    menumatch.run(scenario, "erm", seed=1, bound=False, **keys, **WARM_UP)
    started, cpu_started = time.perf_counter(), time.process_time()
    menumatch.run(scenario, "erm", bound=False, suppliers=SIZE, requests=SIZE, periods=1, **keys)
    return Cost(time.perf_counter() - started, time.process_time() - cpu_started, peak_gigabytes())


def main() -> None:
    markets = {
        "the paper's market": ("paper", {"city": city()}),
        "ride-hailing with bonuses": ("ride-hailing", {"city": city(), **BONUSES}),
        "crowd-delivery with bonuses": ("crowd-delivery", {"city": city(), **BONUSES}),
        "taxi fares with bonuses": (TAXI_FARES, {"city": city(), **BONUSES}),
    }
    print("Target: at most 3 times as long as the paper's market, within 2 GB.")
    paper = None
    for name, (scenario, keys) in markets.items():
        cost = in_fresh_process(_measure, scenario=scenario, keys=keys)
        paper = paper or cost
        print(
            f"{name}: {cost.seconds:.2f} s, {cost.gigabytes:.2f} GB. "
            f"{cost.seconds / paper.seconds:.2f} times as long, "
            f"and {cost.cpu_seconds / paper.cpu_seconds:.2f} in CPU time",
            flush=True,
        )


if __name__ == "__main__":
    main()
