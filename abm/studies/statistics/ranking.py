"""Which policy did best on an indicator, and which others can't be told from it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.studies.statistics.paired import (
    CONFIDENCE,
    Change,
    differences,
    pooled_change,
    pooled_mean,
)
from scenarios.market.draws import Floats


class Lead(NamedTuple):
    """How one policy differs from another on the same days."""

    change: Change
    difference: float
    """Of the means, in the indicator's unit."""
    low: float | None
    high: float | None
    """The ends of the difference's interval."""
    days_above: int
    days_below: int
    confidence: float
    """Of both intervals. It is above `CONFIDENCE` for a pair that was picked from several."""

    @property
    def clear(self) -> bool:
        """Whether the interval leaves out 0."""
        return self.change.p_value is not None and self.change.p_value < 1 - self.confidence

    @property
    def clear_by_itself(self) -> bool:
        """Whether it would be clear if no other pair had been looked at."""
        return self._replace(confidence=CONFIDENCE).clear

    @property
    def same(self) -> bool:
        """Whether the two were equal on every day."""
        return self.days_above == self.days_below == 0


class Ranking(NamedTuple):
    """Policies from the best mean to the worst."""

    means: dict[str, float]
    leads: dict[str, Lead]
    """Of the first policy over each of the others."""
    days: int

    @property
    def first(self) -> str:
        return next(iter(self.means))

    @property
    def best(self) -> list[str]:
        """The first policy, and all that it doesn't clearly beat."""
        return [self.first, *(name for name, lead in self.leads.items() if not lead.clear)]

    @property
    def beaten(self) -> list[str]:
        return [name for name, lead in self.leads.items() if lead.clear]

    @property
    def winner(self) -> str | None:
        """The policy that clearly beats every other, if there is one."""
        return self.first if self.leads and len(self.best) == 1 else None


def by_policy(runs: pd.DataFrame, indicator: str, policies: Sequence[str]) -> dict[str, Floats]:
    """Each policy's values as settings × seeds, on the days that all of them have a value for.

    Settings are in the order of their numbers. A policy with no value at all is left out.
    """
    if indicator not in runs:
        return {}
    column, seeds = pd.factorize(runs["seed"])
    row, settings = pd.factorize(runs["setting"] if "setting" in runs else column * 0, sort=True)
    values, tables = runs[indicator].to_numpy(float), {}
    for policy in policies:
        of_policy = (runs["policy"] == policy).to_numpy()
        table = np.full((len(settings), len(seeds)), np.nan)
        table[row[of_policy], column[of_policy]] = values[of_policy]
        if np.isfinite(table).any():
            tables[policy] = table
    shared = np.isfinite([*tables.values()]).all(axis=0)
    if not shared.any():
        return {}
    return {policy: np.where(shared, table, np.nan) for policy, table in tables.items()}


def confidence_among(comparisons: int) -> float:
    """For each of so many intervals, so that they all hold with `CONFIDENCE` (Bonferroni)."""
    return 1 - (1 - CONFIDENCE) / comparisons if comparisons > 1 else CONFIDENCE


def lead_of(values: Floats, baseline: Floats, confidence: float = CONFIDENCE) -> Lead:
    """Over tables of settings × seeds that lack the same runs, and not all of them."""
    gains = differences(values, baseline)
    daily_gains, gain = np.nansum(gains, axis=0), pooled_mean(gains, confidence)
    return Lead(
        change=pooled_change(values, baseline, confidence),
        difference=gain.mean or 0.0,
        low=gain.low,
        high=gain.high,
        days_above=int((daily_gains > 0).sum()),
        days_below=int((daily_gains < 0).sum()),
        confidence=confidence,
    )


def rank(tables: Mapping[str, Floats], better: int, rankings: int = 1) -> Ranking | None:
    """Rank the result of `by_policy`.

    The first policy is picked after seeing the data. To beat every other, it must beat the true
    best as well, so a winner needs no correction. But the best of five equal policies beats *some*
    other in one comparison of three. So without a winner, the intervals are widened for all the
    pairs that might have been picked.

    Args:
        tables: Each policy's values.
        better: 1 if more is better, and -1 if less is.
        rankings: How many rankings are searched for a lead, this one among them.
    """
    means = {
        name: float(np.nanmean(table)) for name, table in tables.items() if np.isfinite(table).any()
    }
    if not means:
        return None
    order = sorted(means, key=lambda name: -better * means[name])
    first, others = tables[order[0]], order[1:]
    leads = {name: lead_of(first, tables[name]) for name in others}
    if len(others) > 1 and not all(lead.clear for lead in leads.values()):
        confidence = confidence_among(rankings * math.comb(len(order), 2))
        leads = {name: lead_of(first, tables[name], confidence) for name in others}
    days = int(np.isfinite(first).any(axis=0).sum())
    return Ranking({name: means[name] for name in order}, leads, days)


def split_gain(revenue: tuple[Floats, Floats], matches: tuple[Floats, Floats]) -> tuple[Lead, Lead]:
    """A policy's gain over a baseline, as the parts from more matches and from more per match.

    Each pair holds the policy's table and then the baseline's. On each day the extra matches are
    valued at the mean of the two revenues per match, and the rest of the gain is per match.
    """
    earned, counts = np.array(revenue), np.array(matches)
    per_match = np.divide(earned, counts, out=np.zeros_like(earned), where=counts > 0)
    mean_per_match = per_match.sum(axis=0) / np.maximum((counts > 0).sum(axis=0), 1)
    policy_revenue, baseline_revenue = revenue
    with_extra_matches = baseline_revenue + (counts[0] - counts[1]) * mean_per_match
    return lead_of(with_extra_matches, baseline_revenue), lead_of(
        policy_revenue, with_extra_matches
    )
