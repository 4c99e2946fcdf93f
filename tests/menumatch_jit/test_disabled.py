"""With NUMBA_DISABLE_JIT=1 the loops run as plain Python, and give the figures of compiled ones."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import menumatch
from abm import MarketModel
from menumatch_jit import JIT_DISABLED
from platform_policies.catalogue import POLICIES
from tests.abm.stage import city_of, finish

ROOT = Path(__file__).parents[2]
# Believed thresholds are drawn for each zone, which is slow in plain Python.
MILES = np.array([[1.0, 4.0], [3.0, 2.0]])
DAY = {"suppliers": 6, "requests": 6, "periods": 2, "_city": city_of(MILES, 2 * MILES)}
MONEY = {
    "fare_per_mile": 2,
    "pay_share": 0.2,
    "bonus_limit": 6,
    "utility": {"constant": -3, "pay": 0.5, "pickup_miles": -0.4},
    "utility_spread": {"constant": 1},
}
QUICK_OPTIONS = {"erm": ":samples=20", "msa": ":samples=2", "msa-learning": ":samples=2"}
DAYS = [
    *((name + QUICK_OPTIONS.get(name, ""), {}) for name in POLICIES),
    ("erm:samples=20,overlap=2", MONEY | {"protocol": "first-accept"}),
    ("erm:samples=20,bonuses=per-request", MONEY | {"protocol": "willingness"}),
]


def figures():
    by_name = {}
    for seed, (policy, keys) in enumerate(DAYS):
        with patch("abm.upper_bound._FEW_PAIRS", 0):  # As on a large day, by the compiled search.
            day = finish(MarketModel(policy, seed, **DAY, **keys))
        assert day.indicators["revenue"] > 0
        by_name[policy] = [day.indicators["revenue"], day.indicators["upper_bound"]]
        by_name[policy] += day.records["request"].fillna(-1).tolist()
    log = runpy.run_path(str(ROOT / "examples/fitting/made_up_log.py"))["made_up_log"](100, 12)
    fitted = menumatch.fit(log, attributes=["pay", "ride_minutes"], spread=["constant"])
    by_name["fit"] = fitted.estimates.select_dtypes("number").fillna(0).to_numpy().ravel().tolist()
    return by_name


def test_plain_python_gives_the_figures_of_compiled_loops():
    plain = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-m", "tests.menumatch_jit.test_disabled"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert plain.returncode == 0, plain.stderr
    expected = {name: pytest.approx(values, rel=1e-9) for name, values in figures().items()}
    assert json.loads(plain.stdout) == expected


if __name__ == "__main__":
    assert JIT_DISABLED
    print(json.dumps(figures()))
