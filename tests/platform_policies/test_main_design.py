"""The paper's 12 settings and 20 days on Chicago Regional."""

from itertools import product

import pandas as pd
import pytest

import menumatch

PUBLISHED_GAPS = {"msa": 15.3, "eaa": 18.2, "cr": 18.6, "sr": 27.5, "psp": 6.3}
SETTINGS = [*product((1, 3, 5), (0.3, 0.6), (0.1, 0.3))]
STRIDE = 3
"""Each setting takes every third day, in turns, so all settings and all days have a part.

`menumatch reproduce` and examples/erm/parts.toml have the whole design.
"""


def test_gaps_are_the_paper_s_and_erm_is_better_than_msa_for_everyone(shared):
    """One test, or each worker of a parallel run would simulate the design for itself."""
    runs = pd.DataFrame(
        menumatch.run(
            policy=policy,
            seed=seed,
            city=str(shared / "data/tntp/chicago-regional"),
            traffic=traffic,
            acceptance=acceptance,
            heterogeneity=heterogeneity,
        ).indicators
        for number, (traffic, acceptance, heterogeneity) in enumerate(SETTINGS)
        for policy in (*PUBLISHED_GAPS, "erm")
        for seed in range(number % STRIDE, 20, STRIDE)
    )
    assert runs["gap"].min() >= 0
    assert runs["unproven_samples"].sum() == 0
    gaps = runs.groupby("policy")["gap"].mean()
    assert gaps.drop("erm").to_dict() == pytest.approx(PUBLISHED_GAPS, abs=1.5)
    assert gaps["erm"] <= 10.5

    means = runs.groupby("policy").mean(numeric_only=True)
    change = means.loc["erm"] - means.loc["msa"]
    assert (change[["revenue", "assignments"]] > 0).all()
    assert (change[["request_wait", "supplier_wait", "unhappiness"]] < 0).all()
