"""The speed of a city's working day.

python benchmarks/city_day.py [COMMIT] [--rows NAME ...] [--periods N] [--keep FOLDER]

Each measurement has a process of its own. Ratios are of CPU seconds, which a busy machine changes
less than the clock's. With COMMIT, the fleet is set beside that version's full-time drivers.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

from markdown_table import marked, print_head, print_row
from versions import Cost, Version, quickest, this_checkout, unpacked

DRIVERS, REQUESTS_A_MINUTE = 5000, 170
LEAST_SPEED_UP = {"sr": 3, "erm": 5}
TURNS = {"sr": 3, "erm": 1}
"""How often each version is measured. The versions take turns, and the quickest counts."""
MOST_GROWTH = 15
"""How many times as long ten times the fleet and its requests may take."""
MOST_SECONDS, MOST_GIGABYTES = 30, 1.5
"""For a whole day."""
HOURLY_SHAPE = [5, 3, 2, 1, 1, 2, 3, 5, 7, 7, 6, 6, 6, 6, 7, 8, 9, 10, 10, 9, 8, 8, 8, 7]
"""Made up, with a peak of 10."""
WHOLE_DAY = {
    "preset": "working-day",
    "periods": 24 * 60,
    "period_minutes": 1,
    "requests": 240_000,
    "request_profile": HOURLY_SHAPE,
    "online": [800 * level for level in HOURLY_SHAPE],
}
"""Toronto's volume, on the town."""
WARM_UP_PERIODS = 3


def market(periods: int, scale: float = 1) -> dict[str, Any]:
    """Everybody books in `ride-hailing`, so both versions have the same requests to serve."""
    requests = round(scale * REQUESTS_A_MINUTE * periods)
    return {"preset": "ride-hailing", "period_minutes": 1, "periods": periods, "requests": requests}


def on_shifts(periods: int, scale: float = 1) -> dict[str, Any]:
    return market(periods, scale) | {"online": round(scale * DRIVERS)}


def full_time(periods: int) -> dict[str, Any]:
    """The nearest that a market without shifts comes: all start at once, and always come back."""
    all_at_once = [1] + [0] * (periods - 1)
    drivers = {"suppliers": DRIVERS, "supplier_profile": all_at_once, "supplier_patience": periods}
    return market(periods) | drivers | {"full_time_share": 1}


def cost(version: Version, policy: str, keys: dict[str, Any]) -> Cost:
    """Of one run. A short one comes first, as compiling and making the town would count."""
    is_working_day = "online" in keys
    warm_up = on_shifts(WARM_UP_PERIODS) if is_working_day else full_time(WARM_UP_PERIODS)
    return version.script_cost("one_run.py", {"policy": policy, "keys": keys, "warm_up": warm_up})


def fleet(now: Version, policy: str, periods: int) -> None:
    spent = quickest([cost(now, policy, on_shifts(periods)) for _ in range(TURNS[policy])])
    work = f"{policy}, {DRIVERS:,} drivers for {periods} periods"
    report(work, spent, found="", target="", is_met=True)


def speed_up(then: Version, now: Version, policy: str, periods: int) -> None:
    turns = [
        (cost(then, policy, full_time(periods)), cost(now, policy, on_shifts(periods)))
        for _ in range(TURNS[policy])
    ]
    old, new = (quickest(list(costs)) for costs in zip(*turns, strict=True))
    ratio, least = old.cpu_seconds / new.cpu_seconds, LEAST_SPEED_UP[policy]
    report(
        f"{policy}, {DRIVERS:,} drivers for {periods} periods",
        new,
        found=f"{ratio:.1f} times as fast as {old.cpu_seconds:.3g} s",
        target=f"{least} times",
        is_met=ratio >= least,
    )


def whole_day(now: Version) -> None:
    day = cost(now, "sr", WHOLE_DAY)
    report(
        f"sr, a whole day of {WHOLE_DAY['requests']:,} requests",
        day,
        found="",
        target=f"{MOST_SECONDS} s and {MOST_GIGABYTES} GB",
        is_met=day.cpu_seconds < MOST_SECONDS and day.gigabytes < MOST_GIGABYTES,
    )


def growth(now: Version, periods: int) -> None:
    smaller = cost(now, "sr", on_shifts(periods, scale=0.1))
    for scale in 1, 10:
        larger = cost(now, "sr", on_shifts(periods, scale))
        ratio = larger.cpu_seconds / smaller.cpu_seconds
        report(
            f"sr, {scale * DRIVERS:,} drivers for {periods} periods",
            larger,
            found=f"{ratio:.1f} times as long as a tenth of them",
            target=f"{MOST_GROWTH} times",
            is_met=ratio <= MOST_GROWTH,
        )
        smaller = larger


def report(work: str, spent: Cost, found: str, target: str, is_met: bool) -> None:
    times = f"{spent.cpu_seconds:.3g} s", f"{spent.seconds:.3g} s"
    memory = f"{spent.gigabytes:.2f} GB"
    print_row(work, *times, memory, found, marked(target, "missed", when=not is_met))


def main() -> None:
    rows = ["sr", "whole-day", "growth", "erm"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", help="an earlier commit, such as 8ce8a09")
    parser.add_argument("--rows", nargs="+", choices=rows, default=rows, help="all, unless set")
    parser.add_argument("--periods", type=int, default=240, help="of all rows but the whole day")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the caches for next time")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (asked.keep or Path(temporary)).resolve()
        now = this_checkout(work)
        then = unpacked(asked.commit, work) if asked.commit else None
        print_head("work", "CPU time", "time", "memory", "compared", "target")
        for row in asked.rows:
            if row == "whole-day":
                whole_day(now)
            elif row == "growth":
                growth(now, asked.periods)
            elif then is None:
                fleet(now, policy=row, periods=asked.periods)
            else:
                speed_up(then, now, policy=row, periods=asked.periods)


if __name__ == "__main__":
    main()
