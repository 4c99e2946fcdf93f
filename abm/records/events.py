"""What happened in a run, as flat records. Indicators and charts are computed from these."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scenarios.settings.utility_tables import LENGTHS

Event = Literal["arrival", "offer", "selection", "assignment", "wait", "departure"]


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
_OF_OFFERS = [name for name in LENGTHS if name not in COLUMNS]
"""Columns that only a market with money has."""
_WHOLE = ("supplier", "request", "driver", "patience", "position", "waited")


class Batch(NamedTuple):
    """Records of one kind from one period, as columns."""

    day: int
    period: int
    event: Event
    columns: dict[str, NDArray[Any]]

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))


def as_frame(
    batches: Sequence[Batch], zones: Sequence[str], segments: Sequence[str], money: bool
) -> pd.DataFrame:
    """One row per record, with the names of zones and segments."""
    sizes = [batch.size for batch in batches]
    starts = np.cumsum([0, *sizes])
    table: dict[str, Any] = {
        "day": np.repeat([batch.day for batch in batches], sizes).astype(np.int64),
        "period": np.repeat([batch.period for batch in batches], sizes).astype(np.int64),
        "event": pd.Categorical([batch.event for batch in batches]).repeat(sizes),
    }
    labels = {
        "segment": segments,
        "origin": zones,
        "destination": zones,
        "outcome": [outcome.name.lower() for outcome in Outcome],
        "ending": [ending.name.lower() for ending in Ending],
    }
    for name in [*COLUMNS, *_OF_OFFERS * money][len(table) :]:
        values = np.full(starts[-1], np.nan)
        for batch, start, end in zip(batches, starts, starts[1:], strict=False):
            values[start:end] = batch.columns.get(name, np.nan)
        if name in labels:
            codes = np.nan_to_num(values, nan=-1).astype(np.int64)
            table[name] = pd.Categorical.from_codes(codes.tolist(), pd.Index(labels[name]))
        else:
            kind = "Int64" if name in _WHOLE else "boolean" if name == "top_choice" else "float64"
            table[name] = pd.Series(values, dtype=kind)
    return pd.DataFrame(table)
