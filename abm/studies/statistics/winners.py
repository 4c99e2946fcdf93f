"""Which policy does best in each setting of a study with ranges, and where that changes."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm.studies.statistics.paired import CONFIDENCE, differences
from abm.studies.statistics.ranking import by_policy, confidence_among, lead_of
from abm.studies.statistics.summary import declared_in
from abm.studies.storage.results import Results
from scenarios.market.draws import Bools, Floats

SMALLEST_REGION = 0.05
"""As a share of the settings. In a smaller one, any policy may win by chance."""
_DIGITS = 2
"""A cut is rounded to so many digits of its range's width, as the sample can't place it closer."""


class Region(NamedTuple):
    """The settings, told by one key, in which a policy wins most often."""

    policy: str
    key: str
    relation: str
    """`up to` or `above` for a range, and `=` for a factor's level."""
    value: Any
    inside: float
    outside: float
    """The shares of the settings that it wins, in the region and elsewhere."""
    clear: bool
    """Whether it clearly beats the usual winner in the region, and clearly loses elsewhere."""


class _Cut(NamedTuple):
    """A candidate for a `Region`."""

    key: str
    relation: str
    value: Any
    inside: Bools


class Winners:
    """The policy with the best mean in each setting. Oracles don't take part.

    Args:
        results: A study with ranges.
        indicator: A built-in one, of which more or less is better.
    """

    def __init__(self, results: Results, indicator: str) -> None:
        runs, self._results = results.runs, results
        real = [entry["label"] for entry in results.manifest["policies"] if not entry["oracle"]]
        tables = by_policy(runs, indicator, real)
        settings = runs.drop_duplicates("setting").sort_values("setting")
        known = np.zeros(len(settings), bool)
        for table in tables.values():
            known |= np.isfinite(table).any(axis=1)
        self.settings = settings[known]
        """A row for each setting that all the policies have a run in."""
        self._scores = {
            name: better(runs, indicator) * table[known] for name, table in tables.items()
        }
        self.wins = {name: self._beats_all(name) for name in tables}
        """The settings that each policy wins. Where the best are equal, none does."""

    @property
    def shares(self) -> dict[str, float]:
        """The share of the settings that each policy wins, from the largest down."""
        shares = {name: float(won.mean()) for name, won in self.wins.items()}
        return dict(sorted(shares.items(), key=lambda pair: -pair[1]))

    @property
    def ties(self) -> Bools:
        """The settings that no policy wins."""
        ties: Bools = np.logical_not(np.any([*self.wins.values()], axis=0))
        return ties

    def clear_share(self, policy: str) -> float:
        """The share in which its paired 95% interval against every other policy leaves out 0."""
        clear = self.wins[policy].copy()
        for lead in self._leads(policy):
            days = np.isfinite(lead).sum(axis=1)
            mean, df = np.nanmean(lead, axis=1), np.maximum(days - 1, 1)
            error = np.sqrt(np.nansum((lead - mean[:, None]) ** 2, axis=1) / df / days)
            clear &= (days > 1) & (mean > stdtrit(df, (1 + CONFIDENCE) / 2) * error)
        return float(clear.mean())

    def regions(self) -> list[Region]:
        """For each policy that wins somewhere, other than the usual winner, where it does."""
        regions = (self._region(name) for name, share in [*self.shares.items()][1:] if share)
        return [region for region in regions if region is not None]

    def _leads(self, policy: str) -> Iterator[Floats]:
        for rival, scores in self._scores.items():
            if rival != policy:
                yield differences(self._scores[policy], scores)

    def _beats_all(self, policy: str) -> Bools:
        ahead = np.ones(len(self.settings), bool)
        for lead in self._leads(policy):
            ahead &= np.nansum(lead, axis=1) > 0
        return ahead

    def _region(self, policy: str) -> Region | None:
        """The one cut that best parts its wins from the rest, as a decision tree's first would."""
        wins = self.wins[policy]
        cuts = [cut for cut in self._cuts(wins) if SMALLEST_REGION <= cut.inside.mean() < 1]
        if not cuts:
            return None
        best = max(cuts, key=lambda cut: _parting(wins, cut.inside))
        inside, outside = best.inside, ~best.inside
        scores, usual = self._scores[policy], self._scores[next(iter(self.shares))]
        # The region was picked for looking good, so its test is stricter by the number tried.
        ahead_inside = _ahead(scores[inside], usual[inside], confidence_among(len(cuts)))
        return Region(
            policy=policy,
            key=best.key,
            relation=best.relation,
            value=best.value,
            inside=float(wins[inside].mean()),
            outside=float(wins[outside].mean()),
            clear=ahead_inside and _ahead(usual[outside], scores[outside]),
        )

    def _cuts(self, wins: Bools) -> Iterator[_Cut]:
        for key in self._results.varied:
            for level in self.settings[key].unique():
                yield _Cut(key, "=", level, (self.settings[key] == level).to_numpy())
        for key, (low, high) in self._results.ranges.items():
            values = self.settings[key].to_numpy(float)
            if (cut := _best_cut(values, wins)) is None:
                continue
            if isinstance(low, int):
                cut = math.floor(cut)
            else:  # Adding 0 turns -0.0 into 0.0.
                cut = round(cut, _DIGITS - math.ceil(math.log10(high - low))) + 0.0
            yield _Cut(key, "up to", cut, values <= cut)
            yield _Cut(key, "above", cut, values > cut)


def better(runs: pd.DataFrame, column: str) -> int:
    """1 if more is better, -1 if less is, and 0 if neither is, or it is a user's own."""
    declared = declared_in(runs, column)
    return 0 if declared is None else declared.better


def _best_cut(values: Floats, wins: Bools) -> float | None:
    """The value between two settings at which `_parting` is largest in size."""
    order = np.argsort(values, kind="stable")
    values, share = values[order], np.arange(1, len(values)) / len(values)
    excess = np.cumsum(wins[order] - wins.mean())[:-1]
    allowed = (np.diff(values) > 0) & (np.minimum(share, 1 - share) >= SMALLEST_REGION)
    if not allowed.any():
        return None
    last_below = np.argmax(np.where(allowed, excess**2 / (share * (1 - share)), -1))
    return float(values[last_below] + values[last_below + 1]) / 2


def _parting(wins: Bools, inside: Bools) -> float:
    """Proportional to the correlation between winning and being inside."""
    share = inside.mean()
    return float((wins[inside].mean() - wins[~inside].mean()) * np.sqrt(share * (1 - share)))


def _ahead(scores: Floats, others: Floats, confidence: float = CONFIDENCE) -> bool:
    lead = lead_of(scores, others, confidence)
    return lead.difference > 0 and lead.clear


def shares_table(results: Results, indicators: list[str]) -> pd.DataFrame:
    """A row per indicator and policy: the `share` of the settings won, and the `clear_share`."""
    rows = []
    for name in filter(partial(better, results.runs), indicators):
        winners = Winners(results, name)
        rows += [
            (name, policy, share, winners.clear_share(policy), len(winners.settings))
            for policy, share in winners.shares.items()
        ]
    return pd.DataFrame(rows, columns=["indicator", "policy", "share", "clear_share", "settings"])
