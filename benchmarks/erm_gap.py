"""`erm` on the paper's main design: its gap against another version's, and its lead over `msa`.

python benchmarks/erm_gap.py CHECKOUT [--city PATH] [--days 30] [--seed 5000]

CHECKOUT is a folder with the other version, as `git worktree add CHECKOUT COMMIT` makes one.
"""

import argparse
import io
import itertools
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
from timing import DEFAULT_CITY

import menumatch

MOST_WORSE = 0.2
"""Points by which the gap may exceed the other version's."""
BETTER = {
    "revenue": 1,
    "assignments": 1,
    "supplier_wait": -1,
    "request_wait": -1,
    "unhappiness": -1,
}
DESIGN = {"traffic": (1, 3, 5), "acceptance": (0.3, 0.6), "heterogeneity": (0.1, 0.3)}


def by_seed(policy: str, city: str, seeds: range) -> pd.DataFrame:
    """Each seed's means over the 12 settings, which share that seed's luck."""
    combinations = itertools.product(*DESIGN.values())
    settings = [dict(zip(DESIGN, levels, strict=True)) for levels in combinations]
    runs = pd.DataFrame(
        menumatch.run(policy=policy, seed=seed, city=city, **keys).indicators
        for keys in settings
        for seed in seeds
    )
    return runs.groupby("seed")[["gap", *BETTER]].mean()


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--city", default=DEFAULT_CITY)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--seed", type=int, default=5000, help="of the first day")
    parser.add_argument("--only-print", action="store_true", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if not (asked.checkout / "menumatch").is_dir():
        parser.error(f"{asked.checkout} holds no version of menumatch")
    seeds = range(asked.seed, asked.seed + asked.days)
    erm = by_seed("erm", asked.city, seeds)
    if asked.only_print:
        print(erm.to_csv())
        return True
    printed = subprocess.check_output(
        [sys.executable, *sys.argv, "--only-print"],
        env=os.environ | {"PYTHONPATH": str(asked.checkout.resolve())},
        text=True,
    )
    other = pd.read_csv(io.StringIO(printed), index_col=0)
    worse = erm.gap - other.gap
    msa = by_seed("msa", asked.city, seeds)
    print(f"Gap: {erm.gap.mean():.2f} now, {other.gap.mean():.2f} then, msa {msa.gap.mean():.2f}")
    print(f"{worse.mean():+.2f} points, standard error {worse.sem():.2f} (at most {MOST_WORSE})")
    change = (100 * (erm.mean() / msa.mean() - 1))[list(BETTER)]
    print("Against msa, in percent:", change.round(1).to_dict())
    return bool(worse.mean() <= MOST_WORSE and (change * pd.Series(BETTER) > 0).all())


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
