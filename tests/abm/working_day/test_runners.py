"""Every policy and every way of running works on a working day, and agrees with `run`."""

import mesa
import pandas as pd
import pytest
from distributed import Client

from abm import MarketModel
from abm.records.working_day_indicators import declared_indicators
from menumatch import compare, run, sweep
from platform_policies.catalogue import POLICIES

DAY = {"preset": "working-day", "requests": 40, "periods": 15, "period_minutes": 5}
DAY |= {"warm_up_minutes": 5, "min_pay_per_hour": 25}
SHIFTS = "driver,start,end,place\nann,0,30,12\nbo,5,75,40\nann,40,75,15\ncy,0,60,20\n"


def assert_as_run(runs, varied=(), **keys):
    assert len(runs)
    for row in runs.to_dict("records"):
        setting = DAY | keys | {key: row[key] for key in varied}
        alone = run(setting, row["policy"], seed=row["seed"]).indicators
        assert alone["trips"] > 0
        names = [name for name in declared_indicators(True) if alone[name] is not None]
        assert [row[name] for name in names] == pytest.approx([alone[name] for name in names])


@pytest.mark.parametrize("policy", [*POLICIES, "msa:solver=cbc,samples=2", "msa:forecast=1"])
def test_every_policy_runs_in_a_comparison(policy):
    assert_as_run(compare(DAY, [policy], replications=1, online=6).runs, online=6)


@pytest.fixture
def study(tmp_path):
    (tmp_path / "shifts.csv").write_text(SHIFTS)
    scenario = DAY | {"shifts": str(tmp_path / "shifts.csv")}
    return {"scenario": scenario, "policies": ["sr", "cr"], "replications": 2}


def test_a_sweep_on_two_processes(study):
    runs = sweep(study | {"vary": {"boarding_minutes": [0, 9]}}, jobs=2).runs
    assert_as_run(runs, ["boarding_minutes"], **study["scenario"])


def test_a_sweep_on_dask(study):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(n_workers=1, **options) as client:
        runs = sweep(study, scheduler=client.scheduler.address).runs
    assert_as_run(runs, **study["scenario"])


def test_a_sensitivity_study():
    ranges = {"online": [4, 9], "rider_utility.wait_minutes": [-0.1, 0]}
    study = {"scenario": DAY, "policies": ["sr"], "replications": 1, "points": 4, "ranges": ranges}
    results = sweep(study, jobs=1)

    assert_as_run(results.runs[:4], ranges)
    assert "trips" in set(results.sensitivity["indicator"])


def test_mesa_s_batch_run():
    grid = {**DAY, "online": [[3, 7], 5], "policy": "sr", "run_seed": [1, 2]}
    runs = pd.DataFrame(mesa.batch_run(MarketModel, grid, display_progress=False))
    assert_as_run(runs.assign(seed=runs["run_seed"]), ["online"])
