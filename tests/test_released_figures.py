"""The figures that releases have printed, which no later change may move."""

import csv
import json
from pathlib import Path

import pytest

from menumatch import run

RELEASED = Path(__file__).with_name("released.csv")
FIGURES = "revenue", "assignments", "unhappiness", "request_wait", "upper_bound"


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_released_figure_stays():
    released = rows_of(RELEASED)
    assert len(released) > 100
    for row in released:
        scenario = json.loads(row["scenario"])
        indicators = run(scenario, row["policy"], seed=int(row["seed"])).indicators
        today = {name: indicators[name] for name in FIGURES}
        expected = {name: float(row[name]) if row[name] else None for name in FIGURES}
        assert today == pytest.approx(expected, abs=1e-6), row


def test_the_repository_has_every_row_of_the_shared_list(shared):
    ours = rows_of(RELEASED)
    assert [row for row in rows_of(shared / "released.csv") if row not in ours] == []
