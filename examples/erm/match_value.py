"""What erm's `match_value` costs in revenue on a working day, for each rider that it wins back:

python examples/erm/match_value.py [DAYS]
"""

import sys

import pandas as pd

import menumatch
from abm.studies.statistics.paired import paired_change

ONLINE = 80
MATCH_VALUES = (2, 10)
FIRST_SEED = 5000
days = int(sys.argv[1]) if len(sys.argv) > 1 else 6


def simulate(policy):
    return pd.DataFrame(
        menumatch.run(scenario="working-day", policy=policy, seed=seed, online=ONLINE).indicators
        for seed in range(FIRST_SEED, FIRST_SEED + days)
    )


def with_change(runs, baseline, indicator):
    change = paired_change(runs[indicator], baseline[indicator])
    return (
        f"{runs[indicator].mean():,.0f} {indicator}, "
        f"{change.change:+.1f}% [{change.low:+.1f}, {change.high:+.1f}]"
    )


plain = simulate("erm")
print(f"erm: {plain.trips.mean():,.0f} trips; {plain.revenue.mean():,.0f} revenue")
for policy in "sr", *(f"erm:match_value={value}" for value in MATCH_VALUES):
    runs = simulate(policy)
    cost = (plain.revenue - runs.revenue).mean() / (runs.trips - plain.trips).mean()
    changes = (with_change(runs, plain, indicator) for indicator in ("trips", "revenue"))
    print(f"{policy}: {'; '.join(changes)}; {cost:.2f} for each further trip", flush=True)
