"""What happened in a run, as flat records. Indicators and charts are computed from these."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario
from scenarios.settings.utility_tables import LENGTHS

Event = (
    Literal["arrival", "offer", "selection", "assignment", "wait", "departure"]
    | Literal["quote", "cancellation", "pickup", "dropoff", "activity"]  # On a working day.
)


class Outcome(IntEnum):
    """How a period went for a supplier."""

    EMPTY_MENU = 0
    IGNORED = 1
    REJECTED = 2
    FAILED = 3
    ASSIGNED = 4


UNHAPPY = (Outcome.REJECTED, Outcome.FAILED)


def is_unhappy(outcome: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which suppliers answered a menu, and got nothing."""
    unhappy: NDArray[np.bool_] = (outcome == Outcome.REJECTED) | (outcome == Outcome.FAILED)
    return unhappy


class Ending(IntEnum):
    """How a stay ended."""

    MATCHED = 0
    OUT_OF_PATIENCE = 1
    QUIT = 2
    CANCELLED = 3
    END_OF_DAY = 4
    NOT_BOOKED = 5
    """This and the rest happen only on a working day."""
    LATE_CANCEL = 6
    END_OF_SHIFT = 7


class Activity(IntEnum):
    """What a driver on shift does when they aren't idle."""

    PICKUP = 0
    OCCUPIED = 1
    MOVING = 2


COLUMNS = {
    "day": "Counts from 1.",
    "period": "Counts from 1 each day.",
    "event": "`arrival`, `offer`, `selection`, `assignment`, `wait` or `departure`.",
    "supplier": "The id of a supplier's stay, in order of arrival.",
    "request": "The id of a request, in order of arrival.",
    "driver": "On a supplier's arrival: the same number on every stay of the same person.",
    "segment": "The supplier's segment, on arrival, assignment, wait and departure.",
    "origin": "The zone where the trip starts: on arrival, and the request's on assignment.",
    "destination": "The zone where the trip ends, on arrival.",
    "patience": "Periods that they will stay at most, on arrival. Private.",
    "threshold": "The supplier's threshold, on arrival. Private.",
    "position": "An offer's place on the menu, from 1.",
    "reward": "Of an offer or an assignment.",
    "utility": "Of an offer to its supplier. Private.",
    "pickup": "Of an assignment, in miles.",
    "detour": "Miles that an assignment adds to the supplier's own trip.",
    "top_choice": "Whether the assigned request was the best on the supplier's menu.",
    "outcome": "Why a supplier waits: `empty_menu`, `ignored`, `rejected` or `failed`.",
    "ending": "On departure: `matched`, `out_of_patience`, `quit`, `cancelled` or `end_of_day`.",
    "waited": "On departure: periods that ended with them unmatched.",
    "fare": "Of an offer or an assignment.",
    "pay": "What its supplier gets, with the bonus.",
    "bonus": "What the policy added to the pay.",
    "pickup_minutes": "Of an assignment, and in a market with money of an offer.",
    "ride_minutes": "Likewise.",
}
WORKING_DAY_COLUMNS = {
    "minute": "When it happened, exactly, from the day's start.",
    "booked_minute": "When the request's rider asked for a quote.",
    "ready_minute": "On a request's arrival: when it will be ready to be picked up.",
    "loaded_minute": "Of a pickup: halfway through boarding, but not before all is ready.",
    "orders": "How many orders an offer bundles, or an assignment's trip carries.",
    "multiplier": "Of a quote: the price multiplier that is part of its `fare`.",
    "booked": "Of a quote: whether the rider booked.",
    "wait_minutes": "From booking until the driver is there: as quoted, or as it was or would be.",
    "cancelled": "Of an assignment: whether the rider cancelled it. Its money is then 0.",
    "surplus": "Of a drop-off: the rider's utility, in money. Private.",
    "activity": "What a driver is busy with: `pickup`, `occupied` or `moving`.",
    "start_minute": "Of an activity, and on a supplier's departure of their shift.",
    "end_minute": "Likewise.",
    "top_up": "On a supplier's departure: what was added to the shift's pay.",
}
_WHOLE = ("supplier", "request", "driver", "patience", "position", "waited", "orders")
_FLAGS = ("top_choice", "booked", "cancelled")


class Batch(NamedTuple):
    """Records of one kind from one period, as columns."""

    day: int
    period: int
    event: Event
    columns: dict[str, NDArray[Any]]

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))


def recorded_lengths(scenario: Scenario) -> Sequence[str]:
    """With money, an offer's record holds all that a utility table may weigh."""
    if scenario.is_working_day:
        return [name for name in LENGTHS if name.startswith(("pickup", "ride"))]
    return LENGTHS if scenario.has_money else ()


def as_frame(batches: Sequence[Batch], market: Market) -> pd.DataFrame:
    """One row per record, with the names of zones and segments."""
    scenario, sizes = market.scenario, [batch.size for batch in batches]
    table: dict[str, Any] = {
        "day": np.repeat([batch.day for batch in batches], sizes).astype(np.int64),
        "period": np.repeat([batch.period for batch in batches], sizes).astype(np.int64),
        "event": pd.Categorical([batch.event for batch in batches]).repeat(sizes),
    }
    names = [*COLUMNS, *recorded_lengths(scenario)]
    if scenario.is_working_day:
        names += WORKING_DAY_COLUMNS
    labels, starts = _labels(market), np.cumsum([0, *sizes]).tolist()
    for name in names:
        if name in table:
            continue
        values = np.full(starts[-1], np.nan)
        if name == "minute":
            values[:] = market.minute_of(table["period"])
        for batch, start, end in zip(batches, starts, starts[1:], strict=False):
            if name in batch.columns:
                values[start:end] = batch.columns[name]
        if name in labels:
            codes = np.nan_to_num(values, nan=-1).astype(np.int64)
            table[name] = pd.Categorical.from_codes(codes.tolist(), pd.Index(labels[name]))
        else:
            number_type = "Int64" if name in _WHOLE else "boolean" if name in _FLAGS else "float64"
            table[name] = pd.Series(values, dtype=number_type)
    return pd.DataFrame(table)


def _labels(market: Market) -> dict[str, Sequence[str]]:
    """For the columns that hold codes, what each code stands for."""
    last_ending = max(Ending) if market.scenario.is_working_day else Ending.END_OF_DAY
    return {
        "segment": [segment.name for segment in market.scenario.segments] or ["all"],
        "origin": market.city.zone_ids,
        "destination": market.city.zone_ids,
        "outcome": [outcome.name.lower() for outcome in Outcome],
        "ending": [ending.name.lower() for ending in Ending if ending <= last_ending],
        "activity": [activity.name.lower() for activity in Activity],
    }
