"""A study with ranges, from its file to its verdict."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sensitivity import sensitivity_table
from abm.studies.statistics.winners import Winners
from abm.studies.storage.results import Results
from menumatch import InputError, run, sweep
from menumatch.cli.app import app
from viz.verdict.study import study_verdict

SMALL = {"periods": 2, "suppliers": 8, "requests": 8}
TOP = {"replications": 2, "policies": ["sr", "cr"], "points": 4}
FILE = """replications = 2
policies = ["sr", "cr"]
points = 4
[scenario]
periods = 2
suppliers = 8
requests = 8
[ranges]
fee = [30, 70]
believed_acceptance = [0.1, 0.9]
"""


def test_the_command_counts_its_runs_first_and_writes_the_indices(runner):
    (runner / "study.toml").write_text(FILE)
    done = CliRunner().invoke(app, ["sweep", "study.toml", "--out", "out", "--jobs", "1"])
    assert done.exit_code == 0, done.output
    assert done.output.startswith("The study takes 64 runs")
    runs = pd.read_csv("out/runs.csv")
    assert len(runs) == 64
    assert runs["fee"].between(30, 70).all()
    for row in runs[::13].to_dict("records"):
        alone = run(SMALL, row["policy"], seed=row["seed"], fee=row["fee"])
        assert row["revenue"] == pytest.approx(alone.indicators["revenue"], rel=1e-12)

    indices = pd.read_csv("out/tables/sensitivity.csv")
    assert [*indices.columns[:5]] == ["policy", "indicator", "key", "first_order", "total"]
    total = indices.set_index(["policy", "indicator", "key"])["total"]
    # Neither policy heeds the platform's beliefs.
    assert (total[:, :, "believed_acceptance"] == 0).all()
    assert min(total["sr", "revenue", "fee"], total["cr", "revenue_gain", "fee"]) > 0
    assert "Which assumptions matter" in (runner / "out/report.html").read_text(encoding="utf-8")
    values = {entry["key"]: entry["value"] for entry in sweep("study.toml", jobs=1).values}
    assert values["fee"] == [30, 70]


def results_with(revenue, **tables):
    """A study's results, had each policy earned what a formula says."""
    ranges = {"fee": [0, 100], "acceptance": [0.2, 0.8]}
    tables = TOP | {"replications": 4, "points": 64, "ranges": ranges, "scenario": SMALL} | tables
    plan = plan_of(study_of(tables))
    runs = pd.DataFrame(
        {
            "setting": number,
            **setting.labels,
            "policy": spec.label,
            "oracle": spec.oracle,
            "seed": seed,
        }
        for number, setting in enumerate(plan.settings, start=1)
        for spec in plan.study.policies
        for seed in plan.study.seeds
    )
    noise = np.random.default_rng(0).normal(0, 0.01, len(runs))
    others = dict.fromkeys(("assignments", "served_share", "supplier_wait", "unhappiness"), 1.0)
    runs = runs.assign(revenue=revenue(runs) + noise, request_wait=1.0, **others)
    return Results(plan.manifest("sweep"), runs, *[pd.DataFrame()] * 3)


@pytest.fixture(scope="module")
def crossing():
    """`cr` beats `sr` just where the fee is above 75, and the oracle beats both everywhere."""

    def revenue(runs):
        lead = runs["policy"].map({"sr": 0, "psp": 500}).fillna(runs["fee"] - 75)
        return 1000 + 500 * runs["acceptance"] * (runs["policy"] == "psp") + lead

    return results_with(revenue, policies=["sr", "cr", "psp"])


def test_the_shares_won_and_the_point_where_the_winner_changes(crossing):
    winners = Winners(crossing, "revenue")
    assert winners.shares == pytest.approx({"sr": 0.75, "cr": 0.25}, abs=0.01)
    (region,) = winners.regions()
    assert (region.policy, region.key, region.relation, region.clear) == (
        "cr",
        "fee",
        "above",
        True,
    )
    assert region.value == pytest.approx(75, abs=1)
    verdict = study_verdict(crossing)
    assert verdict.headline.startswith("The best policy depends on the assumptions")
    assert any("The winner changes with fee" in line for line in verdict.caveats)


def test_the_gains_have_the_indices_of_their_formulas(crossing):
    table = sensitivity_table(Grid(crossing), "sr", ["revenue"]).set_index("indicator")
    gains = table.loc["revenue_gain"].set_index(["policy", "key"])
    for name in ("first_order", "total"):
        found = gains[name].unstack()[["fee", "acceptance"]].to_numpy()
        assert found == pytest.approx(np.eye(2), abs=0.05)


def test_luck_alone_is_no_change_of_winner(crossing):
    noise = np.random.default_rng(1).normal(1000, 10, len(crossing.runs))
    results = replace(crossing, runs=crossing.runs.assign(revenue=noise))
    assert not any(region.clear for region in Winners(results, "revenue").regions())
    assert "depends on the assumptions" not in study_verdict(results).headline


def test_each_level_of_a_factor_gets_the_same_sample():
    def revenue(runs):
        return 1000 + (runs["policy"] == "cr") * runs["menu_limit"].map({3: -9, 4: 5, 5: -9})

    results = results_with(revenue, points=4, vary={"menu_limit": [3, 4, 5]})
    assert results.runs.groupby("menu_limit")["fee"].agg(tuple).nunique() == 1
    (region,) = Winners(results, "revenue").regions()
    assert (region.policy, region.key, region.value, region.clear) == ("cr", "menu_limit", 4, True)


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({"ranges": {}}, "'points' needs a table [ranges]"),
        ({"points": 1}, "'points' is 1"),
        ({"points": 10**6}, "the limits"),
        ({"ranges": {"fee": [70, 10]}}, "the low end should come first"),
        ({"ranges": {"fee": [1, 2, 3]}}, "should be [low, high]"),
        ({"ranges": {"fee": [1, float("inf")]}}, "should be [low, high]"),
        ({"ranges": {"suppliers": [1.5, 9]}}, "expected whole numbers"),
        ({"ranges": {"choice": [0, 1]}}, "is no number"),
        ({"ranges": {"acceptence": [0.1, 0.9]}}, "Did you mean 'acceptance'"),
        ({"ranges": {"acceptance": [0.5, 1.01]}}, "With acceptance=1.01"),
        ({"vary": {"fee": [1, 2]}}, "'fee' is varied, and also set"),
        ({"scenario": {"fee": 1}}, "also set by [scenario]"),
    ],
)
def test_a_mistake_is_named_before_any_run(tables, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        plan_of(study_of(TOP | {"ranges": {"fee": [10, 70]}} | tables))
