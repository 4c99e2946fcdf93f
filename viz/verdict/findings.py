"""What some policies' runs show, as data. The other files here put it into words.

A difference is a finding only where its paired interval leaves out 0. No oracle is ranked.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.studies.statistics.ranking import Lead, Ranking, by_policy, lead_of, rank, split_gain
from scenarios.market.draws import Floats
from viz.rows import in_minutes
from viz.units import Units
from viz.verdict.measures import (
    REVENUE,
    SERVED_SHARE,
    TOTAL_PAY,
    TRIPS,
    WAITS_ON_SHIFTS,
    Measure,
    measures_of,
)

SUPPLIERS_GOALS = {
    "pay_per_hour": "pay per hour",
    "supplier_wait": "suppliers' wait",
    "unhappiness": "unhappiness (rejected menus and failed picks)",
}
_OTHER_GOALS = SUPPLIERS_GOALS | {
    "request_wait": "requests' wait",
    "pickup_minutes": "the time to a pickup",
}
_GOALS_ON_SHIFTS = {
    "total_wait_p90_minutes": "the wait that one rider in ten exceeds",
    "rider_surplus": "riders' surplus",
}
_GOALS = _OTHER_GOALS | _GOALS_ON_SHIFTS
NEGLIGIBLE_PERCENT = 1
_LEAST_WORTH, _MOST_WORTH = 0.1, 2
"""Of what a match earns now. A break-even below says only that more matches earn more, and one
above is no small error."""


class Edge(NamedTuple):
    """A goal on which a rival clearly does better than some policy."""

    goal: str
    """In words."""
    rival: str
    lead: Lead
    """The rival's."""


class Shortfall(NamedTuple):
    """That a policy clearly carries fewer riders than a rival."""

    policy: str
    rival: str
    percent: float
    """How many fewer, of the rival's."""


class Split(NamedTuple):
    """Where the leader's gain in revenue over another policy came from."""

    over: str
    gain: float
    from_matches: Lead
    from_revenue_per_match: Lead


class BreakEven(NamedTuple):
    """What a match would have to earn for a rival to draw level, if both kept their matches."""

    rival: str
    worth: float
    worth_now: float


@dataclass(frozen=True)
class Findings:
    """Each finding is worked out when it is first asked for."""

    runs: pd.DataFrame
    """A row per run, with `policy`, `oracle`, `seed`, the indicators, and a sweep's `setting`."""
    units: Units
    against: str
    """The policy in use today."""

    @cached_property
    def policies(self) -> list[str]:
        """Those that a platform could use."""
        return [*self.runs["policy"][~self.runs["oracle"].astype(bool)].unique()]

    @cached_property
    def rankings(self) -> dict[Measure, Ranking]:
        """By each measure that has a day on which all the policies have a value."""
        rankings = {measure: self._ranked(measure.indicator) for measure in self._measures}
        return {measure: ranking for measure, ranking in rankings.items() if ranking is not None}

    @property
    def on_shifts(self) -> bool:
        """Whether the runs are judged as working days."""
        return any(measure.indicator == TRIPS.indicator for measure in self._measures)

    @property
    def revenue(self) -> Ranking:
        return self.rankings[REVENUE]

    @property
    def contenders(self) -> list[str]:
        """The policy that earned most, and those that not even a plain interval puts behind it.

        The allowance for many comparisons guards claims. It is no reason to advise a policy that
        seems to earn less, as it would be whenever the leader had a close twin.
        """
        leads = self.revenue.leads
        return [self.revenue.first, *(name for name in leads if not leads[name].clear_by_itself)]

    @cached_property
    def chosen(self) -> str | None:
        """The one policy to use. Revenue decides, and the other measures break a tie."""
        left = self.contenders
        for ranking in self.rankings.values():
            left = [policy for policy in left if policy in ranking.best] or left
        return left[0] if len(left) == 1 else None

    @property
    def favourite(self) -> str:
        """The chosen policy, or else the one that earned most."""
        return self.chosen or self.revenue.first

    @cached_property
    def days_repeat(self) -> bool:
        """Whether several seeds gave the same figures, as a replayed day without chance does."""
        tables = (
            table
            for measure in self.rankings
            for table in by_policy(self.runs, measure.indicator, self.policies).values()
        )
        return self.revenue.days > 1 and all(
            pd.DataFrame(table).nunique(axis="columns").max() == 1 for table in tables
        )

    @property
    def tie_is_negligible(self) -> bool:
        """Whether those that tie on revenue are known to be so close that more days are no use."""
        tied = [self.revenue.leads[policy] for policy in self.contenders[1:]]
        ends = [
            end for lead in tied if not lead.same for end in (lead.change.low, lead.change.high)
        ]
        return all(end is not None and abs(end) < NEGLIGIBLE_PERCENT for end in ends)

    @property
    def dissent(self) -> dict[Measure, str]:
        """The measures on which the favourite is clearly beaten, and the better policy on each."""
        rivals = {}
        for measure, ranking in self.rankings.items():
            if self.favourite in ranking.beaten:
                rivals[measure] = ranking.first
            elif measure in WAITS_ON_SHIFTS and self._is_longer_than_today(measure):
                rivals[measure] = self.against
        return rivals

    def _is_longer_than_today(self, wait: Measure) -> bool:
        """Like a shortfall, this makes no allowance for the number of rivals."""
        waits = by_policy(self.runs, wait.indicator, self.policies)
        if not {self.favourite, self.against} <= waits.keys():
            return False
        lead = lead_of(waits[self.favourite], waits[self.against])
        return lead.clear and lead.difference > 0

    def shortfall(self, policy: str) -> Shortfall | None:
        """Against today's policy if that carries clearly more, or else the one that carries most.

        This only ever tempers a recommendation, so it makes no allowance for the number of rivals.
        """
        # A working day's `served_share` misses the riders whom a long quote put off.
        measure = TRIPS if self.on_shifts else SERVED_SHARE
        carried = by_policy(self.runs, measure.indicator, self.policies)
        if policy not in carried:
            return None
        shortfalls = []
        for rival in carried:
            lead = lead_of(carried[policy], carried[rival])
            if lead.clear and lead.difference < 0 and lead.change.change is not None:
                shortfalls.append(Shortfall(policy, rival, -lead.change.change))
        return max(shortfalls, key=lambda s: (s.rival == self.against, s.percent), default=None)

    @cached_property
    def split(self) -> Split | None:
        """Of the leader's clear gain over today's policy. If that wins, of its lead over the next.

        On a single day nothing is clear, and any gain is split.
        """
        revenue, one_day = self.revenue, self.revenue.days < 2
        over = self.against
        if over == revenue.first and revenue.leads and (revenue.winner or one_day):
            over = next(iter(revenue.leads))
        lead = revenue.leads.get(over)
        if lead is None or lead.same or not (lead.clear or one_day):
            return None
        earned = by_policy(self.runs, "revenue", self.policies)
        matches = self._paid_matches
        if not matches:
            return None
        from_matches, from_revenue_per_match = split_gain(
            revenue=(earned[revenue.first], earned[over]),
            matches=(matches[revenue.first], matches[over]),
        )
        return Split(over, lead.difference, from_matches, from_revenue_per_match)

    @cached_property
    def hourly_pay(self) -> Ranking | None:
        """By the hour of driving, where suppliers are judged by their total pay."""
        if TOTAL_PAY not in self.rankings:
            return None
        return self._goal_rankings.get("pay_per_hour")

    @property
    def pay_follows_revenue(self) -> bool:
        """Whether one is a fixed multiple of the other, so that comparing pay tells nothing new."""
        if TOTAL_PAY not in self.rankings:
            return False
        pay, revenue = self.runs["supplier_pay"], self.runs["revenue"]
        return bool(revenue.sum() > 0 and np.allclose(pay, revenue * pay.sum() / revenue.sum()))

    def bonus_share(self, policy: str) -> float:
        """Of all the pay under a policy."""
        bonuses = by_policy(self.runs, "bonuses", self.policies)
        paid = float(np.nanmean(bonuses[policy])) if policy in bonuses else 0.0
        return paid / self.rankings[TOTAL_PAY].means[policy] if paid > 0 else 0.0

    def edges_over(self, policy: str, goals: Sequence[str] = (*_GOALS,)) -> list[Edge]:
        """Those of the goals, besides the measures, on which another clearly beats the policy."""
        return [
            Edge(_GOALS[goal], ranking.first, ranking.leads[policy])
            for goal, ranking in self._goal_rankings.items()
            if goal in goals and policy in ranking.beaten
        ]

    @property
    def break_even(self) -> BreakEven | None:
        """For the beaten policy that needs the least change. It is arithmetic, and no forecast."""
        winner, matches = self.revenue.winner, self._paid_matches
        if winner not in matches or not (count := float(np.nanmean(matches[winner]))):
            return None
        now, candidates = self.revenue.means[winner] / count, []
        for rival, lead in self.revenue.leads.items():
            extra_matches = lead_of(matches[winner], matches[rival])
            if extra_matches.clear:
                worth = now - lead.difference / extra_matches.difference
                if _LEAST_WORTH * now < worth < _MOST_WORTH * now:
                    candidates.append(BreakEven(rival, worth, now))
        return min(candidates, key=lambda candidate: abs(candidate.worth - now), default=None)

    @cached_property
    def _paid_matches(self) -> dict[str, Floats]:
        """On a working day a rider may cancel a match, and only trips bring money."""
        return by_policy(self.runs, "trips" if self.on_shifts else "assignments", self.policies)

    @cached_property
    def _measures(self) -> list[Measure]:
        return measures_of(self.runs, self.units)

    @cached_property
    def _goals(self) -> dict[str, str]:
        """The indicator of each other goal that suits this market, and is no measure already."""
        goals = _GOALS_ON_SHIFTS if self.on_shifts else _OTHER_GOALS
        suits = {
            "pay_per_hour": TOTAL_PAY in self._measures,
            "pickup_minutes": self.units.priced,
            "total_wait_p90_minutes": not self.units.delivery,
        }
        judged = [measure.indicator for measure in self._measures]
        return {
            goal: indicator
            for goal, indicator in zip(goals, in_minutes(goals, self.runs), strict=True)
            if indicator in self.runs and indicator not in judged and suits.get(goal, True)
        }

    @cached_property
    def _goal_rankings(self) -> dict[str, Ranking]:
        rankings = {goal: self._ranked(indicator) for goal, indicator in self._goals.items()}
        return {goal: ranking for goal, ranking in rankings.items() if ranking is not None}

    def _ranked(self, indicator: str) -> Ranking | None:
        return rank(
            by_policy(self.runs, indicator, self.policies),
            better=self.units.indicators[indicator].better,
            rankings=len(self._measures) + len(self._goals),
        )
