"""What `erm` earns in markets with money, against its targets.

python benchmarks/erm_money.py --city NEW_YORK_LOG [--days 30] [--seed 5000]

Every policy gets the same days. `erm`'s constants were chosen on seeds from 100000.
"""

import argparse
from functools import cache
from pathlib import Path

import pandas as pd

import menumatch
from abm.studies.statistics.paired import Change, paired_change

MANHATTAN = str(Path(__file__).parents[1] / "examples/erm/manhattan.toml")
LOW_SHARE = 0.3
SHARES = LOW_SHARE, 0.4, 0.5, 0.6, 0.75
MATCH_VALUES = 5, 10, 20
BASELINES = "sr", "cr", "msa"
BONUS_LIMIT = 30
LEAST_OVER_CR = 6
LEAST_GAIN_BY_BONUSES = 8
"""These two targets are in percent of revenue."""

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--city", required=True, help="a log of New York's taxi trips")
parser.add_argument("--days", type=int, default=30)
parser.add_argument("--seed", type=int, default=5000, help="of the first day")
options = parser.parse_args()


@cache
def days(policy: str, scenario: str = MANHATTAN, **keys: float) -> pd.DataFrame:
    seeds = range(options.seed, options.seed + options.days)
    city = {"city": options.city} if scenario == MANHATTAN else {}
    return pd.DataFrame(
        menumatch.run(scenario, policy, seed=seed, bound=False, **city, **keys).indicators
        for seed in seeds
    )


def gain(runs: pd.DataFrame, baseline: pd.DataFrame) -> Change:
    return paired_change(runs.revenue, baseline.revenue)


def worded(change: Change) -> str:
    return f"{change.change:+.1f}% [{change.low:+.1f}, {change.high:+.1f}]"


def summary(runs: pd.DataFrame) -> str:
    return f"{runs.revenue.mean():.0f} from {runs.assignments.mean():.1f} matches"


def judge(target: str, met: bool) -> bool:
    print(f"  {'met' if met else 'MISSED'}: {target}", flush=True)
    return met


def against_baselines(scenario: str, least_over_cr: float = 0) -> bool:
    erm = days("erm", scenario)
    changes = {policy: gain(erm, days(policy, scenario)) for policy in BASELINES}
    print(f"{scenario}: erm earns {summary(erm)}")
    for policy, change in changes.items():
        print(f"  {worded(change)} against {policy}, with {summary(days(policy, scenario))}")
    ahead = all(change.low > 0 for change in changes.values())
    target = "significantly more than each"
    if least_over_cr:
        target += f", and {least_over_cr}% more than cr"
    return judge(target, ahead and changes["cr"].change >= least_over_cr)


def with_bonuses() -> bool:
    print(f"Bonuses of up to {BONUS_LIMIT}, by pay_share")
    without_by_share = {share: days("erm", pay_share=share) for share in SHARES}
    harmless = True
    for share, without in without_by_share.items():
        print(f"  {share}: without, {summary(without)}")
        for bonuses in "per-offer", "per-request":
            runs = days(f"erm:bonuses={bonuses}", pay_share=share, bonus_limit=BONUS_LIMIT)
            harmless &= gain(runs, without).high >= 0
            print(f"    {bonuses}, {summary(runs)}: {worded(gain(runs, without))}")

    best_without = max(without_by_share.values(), key=lambda runs: runs.revenue.mean())
    at_low_share = days("erm:bonuses=per-offer", pay_share=LOW_SHARE, bonus_limit=BONUS_LIMIT)
    change = gain(at_low_share, best_without)
    gains_enough = judge(
        f"{LEAST_GAIN_BY_BONUSES}% more at {LOW_SHARE} than at the best share without "
        f"(aim: 15%): {worded(change)}",
        change.change >= LEAST_GAIN_BY_BONUSES,
    )
    return judge("they never cost significantly", harmless) and gains_enough


def with_match_value() -> bool:
    """`cr` keeps the scenario's share, at which it serves many more than at the low one."""
    cr = days("cr", MANHATTAN)
    met = True
    for keys in {}, {"pay_share": LOW_SHARE, "bonus_limit": BONUS_LIMIT}:
        print(f"match_value, with {keys or 'no bonuses'}, against cr's {summary(cr)}")
        some_value_wins = False
        for value in MATCH_VALUES:
            runs = days(f"erm:match_value={value}", **keys)
            serves_as_many = runs.assignments.mean() >= cr.assignments.mean()
            some_value_wins |= serves_as_many and gain(runs, cr).low > 0
            print(f"  {value}: {summary(runs)}: {worded(gain(runs, cr))}")
        met &= judge("some value serves as many, and earns significantly more", some_value_wins)
    return met


if __name__ == "__main__":
    verdicts = [
        against_baselines(MANHATTAN, LEAST_OVER_CR),
        with_bonuses(),
        with_match_value(),
        against_baselines("ride-hailing"),
        against_baselines("crowd-delivery"),
    ]
    raise SystemExit(0 if all(verdicts) else 1)
