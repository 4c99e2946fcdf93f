"""Whether `calibrate` finds the values behind simulated observations, and how long it takes.

python benchmarks/calibrate_recovery.py [SCENARIO] [CASES] [JOBS]

Each case draws two true values, and observes one day for each of five numbers of drivers, on seeds
that the calibration doesn't use.
"""

import os
import sys
import time

import numpy as np
import pandas as pd

import menumatch

FREE = {"pickup_overhead_minutes": (0, 4), "utility.constant": (-2, 3)}
DRIVERS = (80, 100, 120, 150, 180)
TARGETS = ("trips", "pickup_minutes", "acceptance_rate")
FIRST_OBSERVED_SEED = 1000


def observed_days(scenario: str, truth: dict[str, float], case: int) -> pd.DataFrame:
    rows = []
    for seed, online in enumerate(DRIVERS, start=FIRST_OBSERVED_SEED + case * len(DRIVERS)):
        day = menumatch.run(scenario, "sr", seed=seed, online=online, **truth).indicators
        rows.append({"online": online} | {name: day[name] for name in TARGETS})
    return pd.DataFrame(rows)


def cpu_seconds() -> float:
    """Of this process, and of the workers that have ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def main() -> None:
    scenario = sys.argv[1] if len(sys.argv) > 1 else "working-day"
    cases = int(sys.argv[2]) if len(sys.argv) > 2 else 3
    jobs = int(sys.argv[3]) if len(sys.argv) > 3 else 2
    for case in range(cases):
        rng = np.random.default_rng(case)
        truth = {key: round(rng.uniform(*ends), 2) for key, ends in FREE.items()}
        observed = observed_days(scenario, truth, case)
        started, cpu_before = time.perf_counter(), cpu_seconds()
        result = menumatch.calibrate(scenario, observed, FREE, "sr", jobs=jobs)
        seconds, cpu = time.perf_counter() - started, cpu_seconds() - cpu_before
        print(f"Case {case + 1}: {result.runs} runs in {seconds:.0f} s, with {cpu:.0f} s of CPU")
        for key, value in result.values.items():
            doubt = ", said to be undetermined" if key in result.undetermined else ""
            print(f"  {key}: {truth[key]} was found as {value}{doubt}", flush=True)


if __name__ == "__main__":
    main()
