"""The what-if on meal delivery, as a table and a chart."""

import pandas as pd
from paired_changes import Answer, changes, intervals

from abm.studies.storage.folder import Results

BY = ["couriers", "policy"]
BESIDE_REVENUE = ["served_share", "door_minutes", "bundled_share", "pay_per_online_hour"]


def against(baseline: str, runs: pd.DataFrame) -> pd.DataFrame:
    """Each policy's change against the baseline with the same couriers."""
    tables = [
        changes(group, BY, baseline=group[group["policy"] == baseline])
        for _, group in runs.groupby("couriers", sort=False)
    ]
    return pd.concat(tables, ignore_index=True).assign(against=baseline)


def bundles(results: Results) -> Answer:
    runs = results.runs
    against_sr = against("sr", runs)
    rivals = pd.concat(against(rival, runs) for rival in ("erm", "sr+bundle", "fastest"))
    table = pd.concat([against_sr, rivals[rivals["policy"] == "erm+bundle"]])
    table = table.join(runs.groupby(BY)[BESIDE_REVENUE].mean(), on=BY)
    drawn = against_sr[against_sr["policy"] != "sr"]
    return table, intervals(drawn, "couriers", "policy", "Change in revenue against sr (%)")
