"""A run's records, and the tables that are computed from them."""

import math
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd

from abm.plugins.own_indicators import OwnIndicators
from abm.records.events import Batch, as_frame
from abm.records.indicators import Values
from abm.records.tally import Tally
from abm.records.totals import Totals, in_bulk, of_drivers
from abm.records.working_day_indicators import (
    BY_HOUR,
    WORKING_DAY_INDICATORS,
    WorkingDayTally,
    all_indicators,
)
from abm.records.working_day_totals import WorkingDayTotals
from scenarios.market.draws import Ints
from scenarios.market.market import Market
from scenarios.market.window import SAME_MINUTE, Stretch, Window
from scenarios.notes import WARNING


class RunRecords:
    """All that has happened in a run, and its indicators so far."""

    def __init__(self, market: Market) -> None:
        self._market, scenario = market, market.scenario
        self._period_minutes = scenario.period_minutes if scenario.has_period_length else None
        self._users = OwnIndicators(scenario.indicators)
        self._users_values: Values = dict.fromkeys(self._users.names)
        self._users_by_day: list[Values] = []
        self._segments = [segment.name for segment in scenario.segments]
        self._batches_by_day: list[list[Batch]] = []
        self._totals = self._new_totals()
        self.periods_played = 0
        """Of the latest day."""
        self.bounds: list[float | None] = []
        """One for each day that has ended."""
        self.participation: list[float | None] = []
        """One for each day that has begun."""

    @property
    def notes(self) -> list[str]:
        names = self._users.names if self._market.scenario.is_working_day else []
        return [
            f"{WARNING}`{name}` is your own indicator here, and stands in for the working day's of "
            "that name, in the verdict too. Rename yours to have both."
            for name in names
            if name in WORKING_DAY_INDICATORS
        ]

    def start_day(self, participation: float | None) -> None:
        self.participation.append(participation)
        self._batches_by_day.append([])
        self.periods_played = 0

    def add(self, batch: Batch) -> None:
        if batch.size:
            self._batches_by_day[-1].append(batch)
            self._totals.add(batch)

    def end_day(self, bound: float | None) -> None:
        """Note the day's bound. The user's own indicators are worked out now, and not before."""
        self.bounds.append(bound)
        today = self._users.of(lambda: self._frame(self._batches_by_day[-1]))
        self._users_by_day.append(today)
        if len(self.bounds) == (days := self._market.scenario.days):
            self._users_values = self._users.of(self.records) if days > 1 else today

    def indicators(self) -> Values:
        """The run so far. A segment's indicators are named as in "commuters.revenue"."""
        days = len(self.participation)
        bounds = [bound for bound in self.bounds if bound is not None]
        shares = [share for share in self.participation if share is not None]
        tally = self._tally_so_far(
            self._totals,
            bound=sum(bounds) if len(bounds) == days else None,
            participation=sum(shares) / days if shares else None,
        )
        values = all_indicators(tally) | self._users_values
        for segment, of_segment in self._by_segment().items():
            values |= {f"{segment}.{name}": value for name, value in of_segment.items()}
        return values

    def records(self) -> pd.DataFrame:
        return self._frame(list(chain.from_iterable(self._batches_by_day)))

    def days(self) -> pd.DataFrame:
        """The indicators of each day that has ended."""
        rows = []
        for day, bound in enumerate(self.bounds):
            is_whole_run = len(self._batches_by_day) == 1
            tally = self._tally(
                self._totals if is_whole_run else self._new_totals(self._batches_by_day[day]),
                days=1,
                today=day + 1,
                now=self._market.day_minutes,
                bound=bound,
                participation=self.participation[day],
            )
            rows.append(all_indicators(tally) | self._users_by_day[day])
        table = pd.DataFrame(rows, dtype=float)
        table.insert(0, "day", range(1, len(rows) + 1))
        return table

    def hours(self) -> pd.DataFrame:
        """A working day by hour, from 0, after the warm-up. Over several days, sums are per day."""
        if not self._market.scenario.is_working_day:
            return pd.DataFrame()
        batches = in_bulk(chain.from_iterable(self._batches_by_day))
        hours, rows = self._hours(), []
        for window in hours.values():
            totals = self._working_day_totals(window, batches)
            tally = self._tally_so_far(totals)
            values = all_indicators(tally)
            rows.append(
                {"minutes": window.end - window.start, "requests": tally.per_day(totals.quotes)}
                | {name: values[name] for name in (*BY_HOUR, *WORKING_DAY_INDICATORS)}
            )
        table = pd.DataFrame(rows, dtype=float)
        table.insert(0, "hour", list(hours))
        return table

    def part_of_day(self, when: Stretch, drivers: Ints | None = None) -> Values:
        """The indicators and the `quotes` of some of a working day's time, or of some drivers."""
        batches = in_bulk(chain.from_iterable(self._batches_by_day))
        if drivers is not None:
            batches = of_drivers(batches, drivers)
        totals = self._working_day_totals(when, batches)
        return all_indicators(self._tally_so_far(totals)) | {"quotes": totals.quotes}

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
                "zone": [self._market.city.zone_ids[zone] for zone in busy],
                "requests": totals.requests[busy].astype(np.int64),
                "served": totals.served[busy].astype(np.int64),
                "served_share": totals.served[busy] / totals.requests[busy],
                "request_wait": totals.request_waits[busy] / totals.requests[busy],
            }
        )

    def _hours(self) -> dict[int, Window]:
        """The counted part of each hour.

        A replayed day may outlast its log by a period. That belongs to the log's last hour, as an
        hour of its own would have no requests.
        """
        counted, replay = self._market.counted, self._market.city.replay
        end = min(counted.end, replay.minutes) if replay else counted.end
        first = int(counted.start // 60)
        last = max(math.ceil(end / 60 - SAME_MINUTE) - 1, first)
        edges = [counted.start, *range(60 * (first + 1), 60 * last + 1, 60), counted.end]
        return {hour: Window(*ends) for hour, ends in enumerate(pairwise(edges), start=first)}

    def _frame(self, batches: list[Batch]) -> pd.DataFrame:
        return as_frame(batches, self._market)

    def _by_segment(self) -> dict[str, Values]:
        return {
            name: all_indicators(self._tally_so_far(self._totals, segment=segment))
            for segment, name in enumerate(self._segments)
        }

    def _tally_so_far(self, totals: Totals, **more: Any) -> Tally:
        days, now = len(self.participation), self._market.minute_of(self.periods_played + 1)
        return self._tally(totals, days=days, today=days, now=now, **more)

    def _tally(self, totals: Totals, *, today: int, now: float, **more: Any) -> Tally:
        more["period_minutes"] = self._period_minutes
        if isinstance(totals, WorkingDayTotals):
            return WorkingDayTally(totals, today=today, now=now, **more)
        return Tally(totals, **more)

    def _new_totals(self, batches: Iterable[Batch] = ()) -> Totals:
        if self._market.scenario.is_working_day:
            return self._working_day_totals(self._market.counted, batches)
        return Totals(self._market.facts.zones, max(1, len(self._segments)), batches)

    def _working_day_totals(self, window: Stretch, batches: Iterable[Batch]) -> WorkingDayTotals:
        return WorkingDayTotals(self._market, max(1, len(self._segments)), window, batches)
