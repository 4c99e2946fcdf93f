"""Seeded mixes of a working day's keys, on markets small enough for a plain twin."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm import MarketModel
from scenarios.cities.city import Replay, TimedTrips
from tests.abm.stage import ONE_WAY, RandomBonuses, city_of

TOWN = city_of(ONE_WAY.distance / 4, ONE_WAY.time / 4)
"""Trips take about five minutes, and four zones have no way back."""
DAY_MINUTES = 90
SHIFTS = [
    ("twice", 0, 22, 3),
    ("twice", 22, 23.5, 5),  # A trip from the first shift often outlasts this one.
    ("twice", 24, 80.5, 1),
    ("early", 0.2, 12, 2),  # Within the warm-up.
    ("blink", 3.1, 3.4, 7),  # No period starts in it.
    ("blink", 3.5, 61, 8),
    ("long", 4, 200, 0),
    ("split", 10, 40, 9),
    ("split", 55, 89.5, 4),
    ("late", 58.7, 90, 6),
]
"""Driver, start, end and zone."""
UTILITY = {"constant": 0.5, "pay": 0.1, "pickup_minutes": -0.2, "ride_miles": -0.1}
SEGMENTS = [
    {"name": "keen", "share": 0.5, "no_response": 0.05},
    {"name": "fickle", "share": 0.5, "quit_chance": 0.1},
]
RIDERS = [
    {"constant": 2, "surge": -1.5, "wait_minutes": -0.2},
    {"constant": 3, "fare": -0.1, "surge": -1, "ride_miles": 0.1, "wait_minutes": -0.3},
    {"constant": 1, "ride_minutes": -0.05},
]
OPTIONS = {
    "warm_up_minutes": [15, 20.5, 65],
    "min_pay_per_hour": [15, 60],
    "reoffer": [True, False],
    "segments": [SEGMENTS],
    "protocol": ["willingness", "first-accept"],
    "no_response": [0.3],
    "no_response_growth": [0.2],
    "quit_chance": [0.1],
    "cancel_chance": [0.1],
    "request_patience_minutes": [(1, 9), 12],
    "pickup_overhead_minutes": [0.7],
    "boarding_minutes": [1.3],
    "dropoff_minutes": [0.9],
    "preparation_minutes": [(0, 8)],
    "max_pickup": [2.5],
    "pay_base": [1],
    "pay_per_mile": [0.3],
    "pay_per_minute": [0.1],
}
"""Each is set in about half of the mixes."""


class Mix(NamedTuple):
    model: MarketModel
    table: list | None
    multiplier: float


def mix(seed):
    rng = random.Random(seed)
    keys = {"fee": 3, "fare_per_mile": 1.5, "fare_per_minute": 0.4, "pay_share": 0.5}
    keys |= {"pickup_cost": rng.choice([0, 0.6]), "period_minutes": rng.choice([1.5, 2, 3])}
    keys |= {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.5}
    if seed % 4:
        keys["rider_utility"] = rng.choice(RIDERS)
    policy = rng.choice(["sr", "cr:menu=3", "broadcast", "msa:samples=2"])
    if seed % 5:
        keys |= {"utility": UTILITY, "utility_spread": {"constant": 1, "pickup_miles": 0.1}}
        ticks = keys.get("protocol") == "willingness"
        keys["choice"] = rng.choice(["logit", "rational" if ticks else "satisficing"])
        if rng.random() < 0.3:
            keys["bonus_limit"], policy = 2, RandomBonuses
    multiplier = 1.4 if isinstance(policy, str) and rng.random() < 0.3 else 1.0
    if multiplier != 1:
        policy += f"+flat:multiplier={multiplier}"

    table = SHIFTS if seed % 2 else None
    if table:
        keys["shifts"] = pd.DataFrame(table, columns=["driver", "start", "end", "place"])
    else:
        keys["online"] = rng.choice([5, [3, 8, 2, 5], [6, 0, 4, 4, 7, 1, 3]])

    city = TOWN
    if seed % 3 == 0:
        city = replace(TOWN, replay=_replay(np.random.default_rng(seed)))
        keys |= {"replay_start": "2024-03-01 00:00", "replay_minutes": DAY_MINUTES}
    else:
        keys |= {"periods": round(DAY_MINUTES / keys["period_minutes"]), "requests": 60}
        if rng.random() < 0.4:
            keys |= {"days": 3, "experience_weight": 0.8, "demand_spread": 0.2}
            keys["reservation_wage"] = rng.choice([40, 70, None])
    return Mix(MarketModel(policy, seed, _city=city, _each_period=False, **keys), table, multiplier)


def _replay(rng):
    origin, destination = rng.integers(10, size=(2, 60))
    minute = np.sort(rng.random(60) * DAY_MINUTES).round(1).clip(max=DAY_MINUTES - 0.1)
    return Replay(DAY_MINUTES, TimedTrips(origin, destination, minute))
