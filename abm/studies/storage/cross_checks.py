"""Finding damage where there are no checksums, as in format 1: the tables must add up."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from abm.studies.storage.checksums import Damage
from abm.studies.storage.csv_files import FIRST_ROW_LINE, read_in_batches
from abm.studies.storage.manifest import Manifest, run_count, settings_of
from abm.studies.storage.tables import read_table
from scenarios.errors import InputError

_SETTING_AND_POLICY = ["setting", "policy"]
_RUN = [*_SETTING_AND_POLICY, "seed"]
_TOLERANCE = 1e-9
"""Sums in another order differ in their last digits."""


def inconsistent_files(folder: Path, manifest: Manifest) -> Damage:
    """The tables that are missing, cut off, or at odds with the manifest or with `runs.csv`."""
    try:
        runs = _checked_runs(folder / "runs.csv", manifest)
    except InputError as error:
        return {"runs.csv": str(error)}
    days = np.array([keys.get("days", 1) for _, keys in settings_of(manifest)])
    runs = runs.set_index(_RUN).assign(days=days[runs["setting"].to_numpy(int) - 1])
    has_requests = len(runs) > 0 and bool(runs["served_share"].notna().any())
    has_records = manifest["records"] and has_requests
    checks: dict[str, tuple[bool, Callable[[Path, Manifest, pd.DataFrame], bool]]] = {
        "days.csv": (bool((runs["days"] > 1).any()), _days_agree),
        "zones.csv": (has_records, _zones_agree),
        "records.csv": (has_records, _records_agree),
        "failures.csv": (len(runs) < run_count(manifest), _failures_agree),
    }
    damage = {}
    for name, (expected, agrees) in checks.items():
        path = folder / name
        try:
            if expected or path.exists():
                _check_end(path)
                if not agrees(path, manifest, runs):
                    damage[name] = f"{path} is cut off or edited: it doesn't agree with runs.csv."
        except InputError as error:
            damage[name] = str(error)
    return damage


def _check_end(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path} is missing.")
    with path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - 1))
        if stream.read() != b"\n":
            raise InputError(f"{path} ends in a cut-off line.")


def _checked_runs(path: Path, manifest: Manifest) -> pd.DataFrame:
    _check_end(path)
    runs, expected = read_table(path, manifest), run_count(manifest)
    if manifest["complete"] and len(runs) != expected:
        raise InputError(f"{path} has {len(runs):,} runs, and its manifest.json says {expected:,}.")
    if not len(runs):
        return runs
    needed = ("assignments", "revenue_per_assignment", "served_share")
    if absent := [name for name in needed if name not in runs]:
        raise InputError(f"{path} has no column '{absent[0]}'.")
    revenue = runs["assignments"] * runs["revenue_per_assignment"].fillna(0)
    odd = runs["unproven_samples"].isna() | ~np.isclose(revenue, runs["revenue"], rtol=_TOLERANCE)
    if odd.any():
        raise InputError(f"{path}, line {odd.argmax() + FIRST_ROW_LINE}: a cut-off or edited run.")
    return runs


def _equal(actual: "pd.Series[Any]", expected: "pd.Series[float]") -> bool:
    """Where one of them has no entry, it counts as 0."""
    return bool(np.allclose(*actual.align(expected, fill_value=0), rtol=_TOLERANCE))


def _days_agree(path: Path, manifest: Manifest, runs: pd.DataFrame) -> bool:
    by_run = read_table(path, manifest).groupby(_RUN)["revenue"]
    runs = runs[runs["days"] > 1]
    return _equal(by_run.size(), runs["days"]) and _equal(by_run.mean(), runs["revenue"])


def _zones_agree(path: Path, manifest: Manifest, runs: pd.DataFrame) -> bool:
    zones = read_table(path, manifest)
    sums = zones.groupby(_SETTING_AND_POLICY)[["requests", "served"]].sum()
    served = runs["assignments"] * runs["days"]
    # A run that served nobody doesn't say how many requests it had. One on the same day may.
    requests = served / runs["served_share"].where(served > 0)
    requests = requests.fillna(requests.groupby(["setting", "seed"]).transform("max"))
    least = requests.fillna(runs["served_share"].notna() * 1.0).groupby(_SETTING_AND_POLICY).sum()
    counted = sums["requests"].reindex(least.index, fill_value=0)
    if requests.notna().all():
        requests_agree = _equal(counted, least)
    else:
        requests_agree = bool((counted >= least.round()).all())
    return (
        requests_agree
        and _equal(sums["served"], served.groupby(_SETTING_AND_POLICY).sum())
        and _equal(zones["served"] / zones["requests"], zones["served_share"])
    )


def _records_agree(path: Path, manifest: Manifest, runs: pd.DataFrame) -> bool:
    """Every run with requests has records, all who arrive depart, and the rewards add up."""
    still_there: Counter[tuple[int, str, int]] = Counter()
    revenue: Counter[tuple[int, str, int]] = Counter()
    try:
        for group in _event_totals(path):
            run = group["setting"], group["policy"].removeprefix("'"), group["seed"]
            change = {"arrival": 1, "departure": -1}.get(group["event"], 0)
            still_there[run] += change * group["count_all"]
            if group["event"] == "assignment":
                revenue[run] += group["reward_sum"] or 0
    except pa.ArrowException:
        return False
    with_requests = set(runs.index[runs["served_share"].notna()])
    revenues = [revenue[run] for run in runs.index]
    return (
        not any(still_there.values())
        and with_requests <= set(still_there) <= set(runs.index)
        and np.allclose(revenues, runs["revenue"] * runs["days"], rtol=_TOLERANCE)
    )


def _event_totals(path: Path) -> Iterator[dict[str, Any]]:
    """The number of records and the sum of rewards, by run and event. A run may come in parts."""
    grouping = {"setting": "int64", "policy": "string", "seed": "uint64", "event": "string"}
    for batch in read_in_batches(path, grouping | {"reward": "float64"}):
        groups = batch.group_by([*grouping])
        yield from groups.aggregate([("reward", "sum"), ([], "count_all")]).to_pylist()


def _failures_agree(path: Path, manifest: Manifest, runs: pd.DataFrame) -> bool:
    return len(read_table(path, manifest)) + len(runs) == run_count(manifest)
