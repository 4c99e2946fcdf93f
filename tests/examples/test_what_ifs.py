"""The what-ifs' study files run, and their answers are computed from the right runs."""

import runpy
import tomllib
from pathlib import Path

import pytest

from menumatch import run, sweep

FOLDER = Path(__file__).parents[2] / "examples" / "what_ifs"
TINY = {"suppliers": 12, "requests": 12, "periods": 2}
TINY_DAY = {"requests": 400, "periods": 5, "period_minutes": 60}
CHOOSY = {"preset": "ride-hailing", "utility.constant": -2.0}
BONUSES = {**CHOOSY, "bonus_limit": 20}
CASES = {
    "menu_size": (
        {"drivers": "satisficing", "name": "cr", "menu": 1},
        {"policy": "cr:menu=1", "choice": "satisficing"},
        {"policy": "cr:menu=3", "choice": "satisficing"},
    ),
    "wrong_belief": (
        {"policy": "msa", "belief": "acceptance 0.9"},
        {"policy": "msa", "believed_acceptance": 0.9},
        {"policy": "msa"},
    ),
    "broadcast": (
        {"policy": "broadcast:radius=10", "protocol": "top-choice"},
        {"policy": "broadcast:radius=10"},
        {"policy": "broadcast:radius=40", "protocol": "first-accept"},
    ),
    "retention": (
        {"policy": "sr", "measure": "revenue, days 1 to 6"},
        {"policy": "sr", "days": 6},
        {"policy": "msa", "days": 6},
    ),
    "pay_share": (
        {"drivers": "with other work", "policy": "sr", "pay_share": 0.45},
        {**CHOOSY, "policy": "sr", "pay_share": 0.45},
        {**CHOOSY, "policy": "sr", "pay_share": 0.75},
    ),
    "bonuses": (
        {"policy": "erm:bonuses=per-request", "pay_share": 0.45, "against": "no bonuses"},
        {**BONUSES, "policy": "erm:bonuses=per-request", "pay_share": 0.45},
        {**BONUSES, "policy": "erm:bonuses=none", "pay_share": 0.45},
    ),
    "service": (
        {"policy": "erm:match_value=8", "pay_share": 0.6},
        {**BONUSES, "policy": "erm:match_value=8", "pay_share": 0.6},
        {**BONUSES, "policy": "erm", "pay_share": 0.3},
    ),
    "peak_drivers": (
        {"peak_drivers": 160},
        {"preset": "working-day", "policy": "sr", "online": [100, 100, 160, 160, 100]},
        {"preset": "working-day", "policy": "sr", "online": 100},
    ),
    "bundles": (
        {"couriers": "40 who may decline", "policy": "sr+bundle", "against": "sr"},
        {"preset": "meal-delivery", "policy": "sr+bundle", "online": 40},
        {"preset": "meal-delivery", "policy": "sr", "online": 40},
    ),
    "minimum_pay": (
        {"online": 80, "min_pay_per_hour": 20},
        {"preset": "working-day", "policy": "sr", "online": 80, "min_pay_per_hour": 20},
        {"preset": "working-day", "policy": "sr", "online": 80},
    ),
}


def size_of(keys):
    return TINY_DAY if "online" in keys else TINY


def revenue(name, keys):
    results = [run(seed=seed, **size_of(keys), **keys) for seed in (0, 1)]
    if name == "peak_drivers":
        return sum(result.hours["revenue"][2:4].sum() for result in results)
    return sum(result.indicators["revenue"] for result in results)


@pytest.mark.parametrize("name", sorted(file.stem for file in FOLDER.glob("*.toml")))
def test_a_small_copy_of_the_study_gives_the_change_that_single_runs_do(name, monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    study = tomllib.loads((FOLDER / f"{name}.toml").read_text()) | {"replications": 2}
    row, changed, baseline = CASES[name]
    days = {"days": 6} if name == "retention" else {}
    results = sweep(study, jobs=1, **size_of(changed), **days)
    table, _ = runpy.run_path(FOLDER / "answer.py")["WHAT_IFS"][name](results)

    (change,) = table.loc[(table[list(row)] == list(row.values())).all(axis=1), "change"]
    assert len(results.failures) == 0
    assert change == pytest.approx(100 * (revenue(name, changed) / revenue(name, baseline) - 1))
    assert change != 0
