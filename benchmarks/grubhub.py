"""`fastest` on Grubhub's instances of the Meal Delivery Routing Problem, against its targets.

python benchmarks/grubhub.py FOLDER

The folder holds the instances, `published.csv` and Grubhub's evaluator, which checks each solution.
"""

import contextlib
import io
import resource
import runpy
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import menumatch

FOLDER = Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
SHORT_STAFFED, LARGEST = "1o50t100s1p100", "7o100t100s1p100"


def evaluated(name: str, solution: Path) -> dict[str, float]:
    """The evaluator's figures. It ends the benchmark if the solution is infeasible."""
    evaluator = runpy.run_path(str(FOLDER / "compute_performance_summary.py"))
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        feasible, trips, pay, _, orders, _ = evaluator["compute_performance_summary"](
            FOLDER / name, solution, solution
        )
    if not feasible or orders["click-to-door"].max() > 90:
        sys.exit(f"The solution of {name} is infeasible.")
    return {"trips": trips, "door_minutes": orders["click-to-door"].mean(), "supplier_pay": pay}


def solve(name: str, policy: str = "fastest", **keys: Any) -> dict[str, Any]:
    """Our indicators, once the evaluator has agreed with them."""
    with tempfile.TemporaryDirectory() as scratch:
        run = menumatch.run(policy=policy, city=FOLDER / name, out=scratch, **keys)
        for indicator, theirs in evaluated(name, Path(scratch)).items():
            if not np.isclose(ours := run.indicators[indicator], theirs):
                sys.exit(f"On {name}, {indicator} is {ours}, but the evaluator says {theirs}.")
    return run.indicators


def published_instances() -> None:
    table = pd.read_csv(FOLDER / "published.csv", index_col="instance")
    table.columns = ["published", "day_known"]
    for minutes in (1, 5):
        runs = pd.DataFrame([solve(name, period_minutes=minutes) for name in table.index])
        table[f"every_{minutes}"] = runs["door_minutes"].to_numpy()
        table[f"served_{minutes}"] = runs["served_share"].to_numpy()
    table.loc["mean"] = table.mean()
    print(table.to_string(float_format="{:.3f}".format))
    print("Targets: every order is served, and the mean of every_1 is at most 31.3.\n", flush=True)


def short_staffed() -> None:
    for policy in ("fastest", "fastest:limit=1"):
        figures = solve(SHORT_STAFFED, policy)
        print(
            f"{SHORT_STAFFED}, {policy}: {1 - figures['served_share']:.1%} undelivered, "
            f"{figures['door_minutes']:.2f} minutes, {figures['bundled_share']:.0%} bundled"
        )
    print("Target: at most 7% undelivered under fastest.\n", flush=True)


def largest() -> None:
    """The whole command is timed, from its start to its last file."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "menumatch", "run", "--policy", "fastest"]
        started = time.perf_counter()
        subprocess.run(
            [*command, "--city", FOLDER / LARGEST, "--out", scratch],
            capture_output=True,
            check=True,
        )
        seconds = time.perf_counter() - started
        figures = evaluated(LARGEST, Path(scratch))
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{LARGEST}: {seconds:.1f} s, or {used.ru_utime + used.ru_stime:.1f} s of CPU time. "
        f"{figures['trips']:,} delivered, "
        f"{figures['door_minutes']:.2f} minutes. Target: under 30 s."
    )


if __name__ == "__main__":
    published_instances()
    short_staffed()
    largest()
