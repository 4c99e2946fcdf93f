"""What `erm` and `msa` cost on a working day, in seconds of CPU and with the values included.

python benchmarks/working_day_policies.py [CHECKOUT]

CHECKOUT is a folder with a version from before there were working days, as `git worktree add
CHECKOUT 8ce8a09` makes one. With it, a city's fleet under `erm` is timed too, against that
version's full-time drivers.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import menumatch

MOST_DAYS_OF_SR = 8
LEAST_SPEED_UP = 5
REPEATS = 3
CITY_PERIODS, OLD_PERIODS = 240, 20
"""The old version is slow, so it plays only the first periods."""
CITY_DRIVERS, REQUESTS_A_MINUTE = 5000, 170


def cpu_seconds(scenario: str, policy: str, **keys: Any) -> float:
    started = time.process_time()
    menumatch.run(scenario, policy, bound=False, **keys)
    return time.process_time() - started


def small_days() -> bool:
    policies = "sr", "msa", "msa:values=true", "erm"
    for policy in policies:
        cpu_seconds("working-day", policy, periods=20, requests=70)
    turns = [[cpu_seconds("working-day", policy) for policy in policies] for _ in range(REPEATS)]
    seconds = dict(zip(policies, map(min, zip(*turns, strict=True)), strict=True))
    for policy, taken in seconds.items():
        print(f"{policy}: {taken:.2f} s, or {taken / seconds['sr']:.1f} days of sr", flush=True)
    return max(seconds.values()) <= MOST_DAYS_OF_SR * seconds["sr"]


def old_seconds_a_period() -> float:
    keys = {"full_time_share": 1, "period_minutes": 1, "supplier_patience": CITY_PERIODS}
    cpu_seconds("ride-hailing", "erm", **keys)
    seconds = cpu_seconds(
        "ride-hailing",
        "erm",
        suppliers=CITY_DRIVERS,
        supplier_profile=[1] + [0] * (OLD_PERIODS - 1),
        requests=REQUESTS_A_MINUTE * OLD_PERIODS,
        periods=OLD_PERIODS,
        **keys,
    )
    return seconds / OLD_PERIODS


def city(checkout: Path) -> bool:
    seconds = cpu_seconds(
        "working-day",
        "erm",
        online=CITY_DRIVERS,
        requests=REQUESTS_A_MINUTE * CITY_PERIODS,
        request_profile=[1],
        periods=CITY_PERIODS,
        period_minutes=1,
    )
    printed = subprocess.check_output(
        [sys.executable, __file__, "--old"],
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
    )
    new, old = seconds / CITY_PERIODS, float(printed)
    print(f"A city's fleet: {new:.3f} s a period, against {old:.3f}: {old / new:.1f} times as fast")
    return old / new >= LEAST_SPEED_UP


if __name__ == "__main__":
    if sys.argv[1:] == ["--old"]:
        print(old_seconds_a_period())
    else:
        passed = [small_days(), *(city(Path(checkout)) for checkout in sys.argv[1:])]
        raise SystemExit(0 if all(passed) else 1)
