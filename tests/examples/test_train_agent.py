"""The example of a learning agent, on a tiny day."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from menumatch import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "train_agent.py"
TINY = {"preset": "working-day", "period_minutes": 5, "periods": 6, "requests": 40, "online": 40}


def test_the_agent_learns_to_raise_fares_that_nobody_minds_and_is_judged_on_other_days(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLE.parent)
    example = vars(importlib.import_module(EXAMPLE.stem))
    example["DAY"] = day = TINY | {"rider_utility": {"constant": 1, "surge": -0.01}}
    weights = example["train"](rounds=3, trials=4)
    table = example["judge"](weights, days=2, baselines=["sr"])

    assert table.loc["sr", "lead"] > 0
    plain = [example["goal"](run(day, "sr", seed=seed).indicators) for seed in (0, 1)]
    steered = [example["play"](weights, seed) for seed in (0, 1)]
    assert table["goal"].tolist() == pytest.approx([np.mean(plain), np.mean(steered)])
    assert table.loc["sr", "lead"] == pytest.approx(np.mean(steered) - np.mean(plain))
