"""Runs that are made up so that the answer is known."""

import numpy as np
import pandas as pd

from viz.units import Units

DAYS = np.array([90.0, 100, 110, 95, 105])
WOBBLE = np.array([1.0, -1, 2, -2, 0])
BASE = {"revenue": DAYS, "assignments": 10, "supplier_wait": DAYS / 50, "served_share": DAYS / 200}
BETTER = {
    "revenue": DAYS + 32 + WOBBLE,
    "assignments": 12,
    "supplier_wait": (DAYS - 25 + WOBBLE) / 50,
    "served_share": (DAYS + 20 + WOBBLE) / 200,
}
ALIKE = {name: days + WOBBLE * days.mean() / 100 for name, days in BASE.items() if np.ndim(days)}
PAID = Units("USD", paid=True)


def runs_of(**policies):
    """Each policy's columns. Those that it lacks are the base's. `psp` is an oracle."""
    tables = [
        pd.DataFrame({"policy": name, "oracle": name == "psp", "seed": range(5)} | BASE | columns)
        for name, columns in policies.items()
    ]
    return pd.concat(tables, ignore_index=True)


def swept(*settings):
    tables = (runs.assign(setting=number, fee=number) for number, runs in enumerate(settings, 1))
    return pd.concat(tables, ignore_index=True)
