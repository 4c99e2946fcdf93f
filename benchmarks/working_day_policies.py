"""What `erm` and `msa` cost on a working day, in seconds of CPU and with the values included.

python benchmarks/working_day_policies.py
"""

import time
from typing import Any

import menumatch

MOST_DAYS_OF_SR = 8
REPEATS = 3


def cpu_seconds(scenario: str, policy: str, **keys: Any) -> float:
    started = time.process_time()
    menumatch.run(scenario, policy, bound=False, **keys)
    return time.process_time() - started


def main() -> bool:
    policies = "sr", "msa", "msa:values=true", "erm"
    for policy in policies:
        cpu_seconds("working-day", policy, periods=20, requests=70)
    turns = [[cpu_seconds("working-day", policy) for policy in policies] for _ in range(REPEATS)]
    seconds = dict(zip(policies, map(min, zip(*turns, strict=True)), strict=True))
    for policy, taken in seconds.items():
        print(f"{policy}: {taken:.2f} s, or {taken / seconds['sr']:.1f} days of sr", flush=True)
    return max(seconds.values()) <= MOST_DAYS_OF_SR * seconds["sr"]


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
