"""Large markets and long days. Each run has a process of its own, which gives its peak memory.

python benchmarks/scale.py [CITY]
"""

import time
from typing import NamedTuple

from timing import WARM_UP, city, in_fresh_process, peak_gigabytes

import menumatch


class Cost(NamedTuple):
    seconds: float
    bound_seconds: float
    gigabytes: float


def _measure(path: str, policy: str, size: int, periods: int, bound: bool) -> Cost:
    menumatch.run(policy=policy, city=path, seed=1, **WARM_UP)
    started = time.perf_counter()
    day = menumatch.run(
        policy=policy, city=path, bound=bound, suppliers=size, requests=size, periods=periods
    )
    in_all = time.perf_counter() - started
    seconds = day.indicators["simulation_seconds"]
    return Cost(seconds, bound_seconds=in_all - seconds, gigabytes=peak_gigabytes())


def seconds_of(policy: str, size: int, periods: int, bound: bool = True) -> float:
    """Measure a day with `size` arrivals on each side, and print its cost."""
    cost = in_fresh_process(
        _measure, path=city(), policy=policy, size=size, periods=periods, bound=bound
    )
    line = f"{policy:>3}, {size:>7,} a side, {periods:>5,} periods: "
    line += f"{cost.seconds:6.2f} s, {cost.gigabytes:.2f} GB"
    if bound:
        line += f", and {cost.bound_seconds:.2f} s for the bound"
    print(line)
    return cost.seconds


def large_period() -> None:
    small = seconds_of("erm", size=1000, periods=1)
    large = seconds_of("erm", size=10_000, periods=1)
    print(f"  ratio {large / small:.1f} (target: at most 15 within 2 GB; aim: 5 s)")


def long_day(policy: str, aim_seconds: int, bound: bool) -> None:
    # A short day before and after the long one evens out a machine's busy spells.
    before = seconds_of(policy, size=10_000, periods=144, bound=bound)
    long = seconds_of(policy, size=100_000, periods=1440, bound=bound)
    after = seconds_of(policy, size=10_000, periods=144, bound=bound)
    print(f"  ratio {2 * long / (before + after):.1f} (target: at most 12; aim: {aim_seconds} s)")


if __name__ == "__main__":
    large_period()
    long_day("sr", aim_seconds=10, bound=True)
    long_day("erm", aim_seconds=120, bound=False)
