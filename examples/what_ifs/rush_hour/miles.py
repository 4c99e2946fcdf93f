"""Indicators of the miles that a working day's drivers cover in the built-in town."""

import pandas as pd

from menumatch import Scenario
from scenarios.market.market import Market


def all_miles(records: pd.DataFrame) -> float:
    """Miles driven, with a rider or without."""
    legs = records[records["event"] == "activity"]
    miles = Market(Scenario(preset="working-day")).pricing.distance
    return float(miles[legs["origin"].cat.codes, legs["destination"].cat.codes].sum())


def empty_miles(records: pd.DataFrame) -> float:
    """Miles driven to a pickup, or to wait elsewhere."""
    return all_miles(records[records["activity"] != "occupied"])
