"""The what-ifs on prices and moves run, and their answers are computed from the right runs."""

import importlib
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from menumatch import run, sweep

FOLDER = Path(__file__).parents[2] / "examples" / "what_ifs" / "rush_hour"
TINY = {"periods": 6, "period_minutes": 10, "requests": 150}


@pytest.fixture
def answers(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER.parent)
    return importlib.import_module("lever_answers")


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


def small_sweep(name):
    study = tomllib.loads((FOLDER / f"{name}.toml").read_text()) | {"replications": 2}
    results = sweep(study, jobs=1, plugins="miles.py", **TINY)
    assert len(results.failures) == 0
    return results


def test_surge_is_judged_against_flat_prices_of_the_same_revenue(answers):
    def day(policy, seed, revenue, trips):
        riders = {"trips": trips, "total_wait_minutes": 5, "rider_surplus": 10 * trips}
        return {"policy": policy, "seed": seed, "revenue": revenue + 10 * seed, **riders}

    days = [("sr", 100, 50), ("sr+flat:multiplier=1.5", 140, 42), ("sr+flat:multiplier=2", 160, 22)]
    days.append(("sr+surge", 145, 44.4))  # Flat prices that earn 145 give 37 trips.
    runs = pd.DataFrame([day(policy, seed, *sums) for seed in (0, 1) for policy, *sums in days])
    table, _ = answers.surge(SimpleNamespace(runs=runs))
    assert table["change"].tolist() == pytest.approx([20, 0, 20])


def test_the_study_of_surge_is_of_the_rush_hour(answers):
    table, _ = answers.surge(small_sweep("surge"))
    days = [run(FOLDER / "day.toml", "erm+surge", seed=seed, **TINY) for seed in (0, 1)]
    (mean,) = table.query("menus == 'erm' and prices == 'surge' and indicator == 'trips'")["mean"]
    assert mean == sum(day.indicators["trips"] for day in days) / 2


def test_rebalancing_is_judged_against_the_same_menus_on_the_same_day(answers):
    def revenue(policy):
        days = [run(FOLDER / "day.toml", policy, seed=seed, online=40, **TINY) for seed in (0, 1)]
        return sum(day.indicators["revenue"] for day in days)

    table, _ = answers.rebalancing(small_sweep("rebalancing"))
    row = "market == 'one-way, 40 drivers' and menus == 'sr' and indicator == 'revenue'"
    (change,) = table.query(row)["change"]
    assert change == pytest.approx(100 * (revenue("sr+rebalance") / revenue("sr") - 1))
    assert change != 0


def test_miles_are_those_of_the_pickups_and_rides_that_were_made(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    miles = importlib.import_module("miles")
    result = run(FOLDER / "day.toml", "sr", fare_per_mile=1, fare_per_minute=0, fee=0, **TINY)
    made = result.records.query("event == 'assignment' and not cancelled")
    assert miles.empty_miles(result.records) == pytest.approx(made["pickup"].sum())
    assert miles.all_miles(result.records) == pytest.approx(made[["pickup", "fare"]].sum(axis=None))
