"""What a sweep's factors do, as data: where the leader loses, and what moves its lead."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.studies.statistics.paired import CONFIDENCE, holm
from abm.studies.statistics.ranking import (
    Lead,
    Ranking,
    by_policy,
    confidence_among,
    lead_of,
    rank,
)
from scenarios.market.draws import Floats

_MOST_LEVELS = 30
"""A factor with more is a sampled range, whose values are no groups to compare."""
_FACTORS_TOLD = 3


class Upset(NamedTuple):
    """That a rival clearly beats the leader in some settings."""

    rival: str
    settings: int
    largest: dict[str, Any]
    """The factors' levels where it gains most."""


class LevelLead(NamedTuple):
    """The leader's lead at one level of a factor."""

    percent: float
    clear: bool
    level: str


class Swing(NamedTuple):
    """The levels of a factor at which the lead over a rival is smallest and largest."""

    factor: str
    rival: str
    least: LevelLead
    most: LevelLead


class AcrossSettings(NamedTuple):
    """How the policy that earned most over all settings fared in each."""

    settings: int
    upsets: list[Upset]
    swings: list[Swing]
    """For the factors that move the lead most."""


class BestLevel(NamedTuple):
    """A factor's levels, named as in "fee=10", ranked by a lone policy's revenue."""

    ranking: Ranking
    first_level: str


def without_repeats(runs: pd.DataFrame, idle_factors: Sequence[str]) -> pd.DataFrame:
    """The runs at one level of each factor that changed nothing. The others are no evidence."""
    for factor in idle_factors:
        runs = runs[runs[factor] == runs[factor].value_counts(sort=False).idxmax()]
    return runs


def across_settings(
    runs: pd.DataFrame, revenue: Ranking, factors: Sequence[str]
) -> AcrossSettings | None:
    """There is nothing to tell of a single setting."""
    if not factors or runs["setting"].nunique() < 2:
        return None
    settings, tables = _settings(runs, factors), by_policy(runs, "revenue", [*revenue.means])
    upsets = []
    for rival, rows in _rows_won(tables, revenue.first).items():
        (levels,) = settings.iloc[rows[:1]].to_dict("records")
        upsets.append(Upset(rival, len(rows), {str(key): level for key, level in levels.items()}))
    # The lead over a policy that ties with the first is seldom clear at any level.
    rival = next(iter([*(upset.rival for upset in upsets), *revenue.beaten, *revenue.leads]))
    confidence = CONFIDENCE
    if not upsets and not revenue.beaten:
        # Nothing shows yet that the two differ, and among many levels one would seem to.
        confidence = confidence_among(math.comb(len(tables), 2) * int(settings.nunique().sum()))
    swings = []
    for factor in factors:
        leads = _leads_by_level(tables[revenue.first], tables[rival], settings[factor], confidence)
        if len(leads) >= 2 and (min(leads).clear or max(leads).clear):
            swings.append(Swing(factor, rival, min(leads), max(leads)))
    swings.sort(key=lambda swing: swing.least.percent - swing.most.percent)
    return AcrossSettings(len(settings), upsets, swings[:_FACTORS_TOLD])


def best_levels(runs: pd.DataFrame, policy: str, factors: Sequence[str]) -> list[BestLevel]:
    """For the factors that move a lone policy's revenue most."""
    if not factors:
        return []
    table, settings = by_policy(runs, "revenue", [policy])[policy], _settings(runs, factors)
    if math.prod(settings.nunique()) != len(settings):
        return []  # Outside a full grid, levels would be compared on unlike terms.
    best = []
    for factor in factors:
        rows_by_level = _rows_by_level(settings[factor])
        # Averaged over the other factors. A seed with a failed run is left out of every level.
        means = np.array([table[rows].mean(axis=0) for rows in rows_by_level.values()])
        means = np.where(np.isfinite(means).all(axis=0), means, np.nan)
        names = [f"{factor}={level}" for level in rows_by_level]
        tables = {name: daily[None] for name, daily in zip(names, means, strict=True)}
        if ranking := rank(tables, better=1, rankings=len(factors)):
            best.append(BestLevel(ranking, names[0]))
    best.sort(key=lambda level: -np.ptp([*level.ranking.means.values()]))
    return best[:_FACTORS_TOLD]


def _settings(runs: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Each setting's levels, in the order of the rows of `by_policy`."""
    return runs.drop_duplicates("setting").sort_values("setting")[list(factors)]


def _rows_by_level(levels: "pd.Series[Any]") -> dict[str, list[int]]:
    """The settings at each level of a factor. It is empty if the levels can't be compared."""
    codes, labels = pd.factorize(levels)
    if not 2 <= len(labels) <= _MOST_LEVELS:
        return {}
    return {str(label): np.flatnonzero(codes == code).tolist() for code, label in enumerate(labels)}


def _rows_won(tables: Mapping[str, Floats], leader: str) -> dict[str, list[int]]:
    """By rival, the settings where it clearly beats the leader, from its largest gain down.

    Among many settings some would seem so by chance, hence Holm's correction over all of them.
    """
    rivals = [policy for policy in tables if policy != leader]
    leads: dict[tuple[str, int], Lead] = {}
    for rival in rivals:
        for row in np.flatnonzero(np.nansum(tables[rival] - tables[leader], axis=1) > 0).tolist():
            lead = lead_of(tables[rival][[row]], tables[leader][[row]])
            if lead.clear:
                leads[rival, row] = lead
    p_values = np.ones(len(rivals) * len(tables[leader]))
    p_values[: len(leads)] = [lead.change.p_value for lead in leads.values()]
    corrected = dict(zip(leads, holm(p_values), strict=False))
    won: dict[str, list[int]] = {}
    for rival, row in sorted(leads, key=lambda case: -leads[case].difference):
        if corrected[rival, row] < 1 - CONFIDENCE:
            won.setdefault(rival, []).append(row)
    return won


def _leads_by_level(
    leader: Floats, rival: Floats, levels: "pd.Series[Any]", confidence: float
) -> list[LevelLead]:
    leads = []
    for level, rows in _rows_by_level(levels).items():
        if np.isfinite(leader[rows]).any():
            lead = lead_of(leader[rows], rival[rows], confidence)
            if lead.change.change is not None:
                leads.append(LevelLead(lead.change.change, lead.clear, level))
    return leads
