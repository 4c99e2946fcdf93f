"""A run's records, and the tables that are computed from them."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
import pandas as pd

from abm.plugins.own_indicators import OwnIndicators
from abm.records.events import Batch, as_frame
from abm.records.indicators import Values, indicators
from abm.records.tally import Tally
from abm.records.totals import Totals
from scenarios.market.market import Market


class RunRecords:
    """All that has happened in a run, and its indicators so far."""

    def __init__(self, market: Market) -> None:
        scenario = market.scenario
        self.has_money, self._days = scenario.has_money, scenario.days
        self._minutes = scenario.period_minutes if scenario.has_period_length else None
        self._users = OwnIndicators(scenario.indicators)
        self._users_values: Values = dict.fromkeys(self._users.names)
        self._users_by_day: list[Values] = []
        self._zones = market.city.zone_ids
        self._segments = [segment.name for segment in market.scenario.segments]
        self._batches_by_day: list[list[Batch]] = []
        self._totals = self._new_totals()
        self.bounds: list[float | None] = []
        """One for each day that has ended."""
        self.participation: list[float | None] = []
        """One for each day that has begun."""

    def start_day(self, participation: float | None) -> None:
        self.participation.append(participation)
        self._batches_by_day.append([])

    def add(self, batch: Batch) -> None:
        if batch.size:
            self._batches_by_day[-1].append(batch)
            self._totals.add(batch)

    def end_day(self, bound: float | None) -> None:
        """Note the day's bound. The user's own indicators are worked out now, and not before."""
        self.bounds.append(bound)
        day = len(self.bounds)
        today = self._users.of(lambda: self._frame(self._batches_by_day[-1]))
        self._users_by_day.append(today)
        if day == self._days:
            self._users_values = self._users.of(self.records) if day > 1 else today

    def indicators(self) -> Values:
        """The run so far. A segment's indicators are named as in "commuters.revenue"."""
        days = len(self.participation)
        bounds = [bound for bound in self.bounds if bound is not None]
        shares = [share for share in self.participation if share is not None]
        tally = Tally(
            self._totals,
            days=days,
            period_minutes=self._minutes,
            bound=sum(bounds) if len(bounds) == days else None,
            participation=sum(shares) / days if shares else None,
        )
        values = indicators(tally) | self._users_values
        for segment, of_segment in self._by_segment().items():
            values |= {f"{segment}.{name}": value for name, value in of_segment.items()}
        return values

    def records(self) -> pd.DataFrame:
        return self._frame(list(chain.from_iterable(self._batches_by_day)))

    def days(self) -> pd.DataFrame:
        """The indicators of each day that has ended."""
        rows = []
        for day, bound in enumerate(self.bounds):
            tally = Tally(
                self._new_totals(self._batches_by_day[day]),
                days=1,
                period_minutes=self._minutes,
                bound=bound,
                participation=self.participation[day],
            )
            rows.append(indicators(tally) | self._users_by_day[day])
        table = pd.DataFrame(rows, dtype=float)
        table.insert(0, "day", range(1, len(rows) + 1))
        return table

    def segments(self) -> pd.DataFrame:
        table = pd.DataFrame(list(self._by_segment().values()), dtype=float)
        table.insert(0, "segment", self._segments)
        suppliers = self._totals.up_to_date().by_segment["suppliers"]
        table.insert(1, "suppliers", suppliers[: len(table)].astype(np.int64))
        return table

    def zones(self) -> pd.DataFrame:
        """Requests by the zone where they start, for the zones that had any."""
        totals = self._totals.up_to_date()
        busy = np.flatnonzero(totals.requests)
        return pd.DataFrame(
            {
                "zone": [self._zones[zone] for zone in busy],
                "requests": totals.requests[busy].astype(np.int64),
                "served": totals.served[busy].astype(np.int64),
                "served_share": totals.served[busy] / totals.requests[busy],
                "request_wait": totals.request_waits[busy] / totals.requests[busy],
            }
        )

    def _frame(self, batches: list[Batch]) -> pd.DataFrame:
        return as_frame(batches, self._zones, self._segments or ["all"], self.has_money)

    def _by_segment(self) -> dict[str, Values]:
        days = len(self.participation)
        return {
            name: indicators(Tally(self._totals, days, self._minutes, segment=segment))
            for segment, name in enumerate(self._segments)
        }

    def _new_totals(self, batches: Iterable[Batch] = ()) -> Totals:
        return Totals(len(self._zones), max(1, len(self._segments)), batches)
