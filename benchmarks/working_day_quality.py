"""`erm` where drivers come back, against `sr` and `msa`, each with its best `max_pickup`.

python benchmarks/working_day_quality.py [GROUP ...] [--days 6] [--baselines sr msa]
    [--new-york LOG] [--anaheim CITY]

The groups are full-time, working-day, new-york and others. The two markets on real cities are left
out unless their files are given. The caps are chosen on seeds from 1000, and the figures come from
seeds from 5000.
"""

import argparse
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import menumatch
from abm.studies.statistics.paired import Change, paired_change

PRESET = Path(menumatch.__file__).parents[1] / "scenarios/presets/working-day.toml"
TUNING_SEED, FRESH_SEED = 1000, 5000
CAPS = (2, 3, 4, 5, 6, 8, None)
"""Of `max_pickup`, in miles."""
LEAST_MEAN_GAIN = {"working-day": 2.5, "new-york": 8.0}
"""Over the best `sr`, in percent."""

CHOOSY = {"utility": tomllib.loads(PRESET.read_text())["utility"] | {"constant": -1.5}}
FULL_TIME = {
    "scenario": "ride-hailing",
    "full_time_share": 1,
    "periods": 120,
    "requests": 1200,
    "supplier_patience": 200,
    "supplier_profile": [1] + [0] * 19,
}


def working_day(**keys: Any) -> dict[str, Any]:
    return {"scenario": "working-day", **keys}


GROUPS = {
    "full-time": {f"{size} full-time": FULL_TIME | {"suppliers": size} for size in (70, 110, 170)},
    "working-day": {
        **{f"{size} willing": working_day(online=size) for size in (80, 120, 180)},
        **{f"{size} choosy": working_day(online=size, **CHOOSY) for size in (80, 120, 180)},
    },
    "new-york": {},
    "others": {
        "uneven shifts": working_day(online=[60, 150, 90, 160, 50]),
        "pay share 0.5": working_day(pay_share=0.5),
        "pay share 0.4, bonuses": working_day(pay_share=0.4, bonus_limit=10),
        "half full-time": FULL_TIME
        | {"full_time_share": 0.5, "suppliers": 500, "supplier_patience": [2, 10]}
        | {"supplier_profile": [1]},
    },
}


def revenues(market: dict[str, Any], policy: str, seeds: range, cap: float | None = None) -> Any:
    keys = market if cap is None else market | {"max_pickup": cap}
    days = (menumatch.run(policy=policy, seed=seed, **keys) for seed in seeds)
    return np.array([day.indicators["revenue"] for day in days])


def tuned(market: dict[str, Any], policy: str, tuning: range, seeds: range) -> tuple[Any, Any]:
    """A baseline's best cap, and its revenues with that."""
    cap = max(CAPS, key=lambda cap: revenues(market, policy, tuning, cap).mean())
    return cap, revenues(market, policy, seeds, cap)


def shown(change: Change) -> str:
    return f"{change.change:+.1f} [{change.low:+.1f}, {change.high:+.1f}]"


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    parser.add_argument("--days", type=int, default=6)
    parser.add_argument("--tuning-days", type=int, default=3)
    parser.add_argument("--baselines", nargs="+", default=["sr", "msa"])
    parser.add_argument("--new-york", metavar="LOG", help="a log of New York's taxi trips")
    parser.add_argument("--anaheim", metavar="CITY", help="the network of Anaheim")
    asked = parser.parse_args()
    if asked.new_york:
        choosy = working_day(online=150, city=asked.new_york, **CHOOSY)
        GROUPS["new-york"]["New York, 150 choosy"] = choosy
    if asked.anaheim:
        GROUPS["others"]["Anaheim"] = working_day(city=asked.anaheim)
    if unknown := set(asked.groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    tuning = range(TUNING_SEED, TUNING_SEED + asked.tuning_days)
    seeds = range(FRESH_SEED, FRESH_SEED + asked.days)

    passed = True
    for group in asked.groups:
        gains = []
        for name, market in GROUPS[group].items():
            erm = revenues(market, "erm", seeds)
            cells = [name, f"{erm.mean():,.0f}"]
            for policy in asked.baselines:
                cap, baseline = tuned(market, policy, tuning, seeds)
                change = paired_change(erm, baseline)
                passed &= change.high >= 0
                cells.append(f"{shown(change)} over {policy} with max_pickup {cap}")
                if policy == "sr":
                    gains.append(change.change)
            print(" | ".join(cells), flush=True)
        if gains and (least := LEAST_MEAN_GAIN.get(group)):
            print(f"{group}: {np.mean(gains):+.1f}% over sr on average (at least {least})")
            passed &= np.mean(gains) >= least
    return bool(passed)


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
