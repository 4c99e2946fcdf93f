"""How much each key with a range moves the policies' indicators, and their gains."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sobol import Indices, luck_share, sobol_indices
from abm.studies.storage.columns import indicator_columns
from scenarios.market.draws import Floats

_FIGURES = [name for name in Indices._fields if name != "points"]
_COLUMNS = ("policy", "indicator", "key", *_FIGURES, "against", "points", "luck_share")


class Outcome(NamedTuple):
    """A policy's indicator, or its gain over another policy, throughout a study's sample."""

    policy: str
    indicator: str
    values: Floats
    """Rows of the sample × seeds, as means over any factors."""
    against: str | None = None
    in_percent: bool = False

    @property
    def name(self) -> str:
        """What `sensitivity.csv` calls it."""
        if self.against is None:
            return self.indicator
        return f"{self.indicator}_{'gain' if self.in_percent else 'difference'}"


def outcome_of(grid: Grid, policy: str, indicator: str, against: str | None = None) -> Outcome:
    """A gain is in percent of the baseline, unless that is 0 or less somewhere."""

    def table(name: str) -> Floats:
        values = grid.values(indicator, {"policy": name})
        pooled: Floats = values.reshape(-1, *values.shape[-2:]).mean(axis=0)
        return pooled

    if against is None:
        return Outcome(policy, indicator, table(policy))
    difference, level = table(policy) - table(against), table(against).mean(axis=1, keepdims=True)
    if (level <= 0).any():
        return Outcome(policy, indicator, difference, against)
    return Outcome(policy, indicator, 100 * difference / level, against, in_percent=True)


def gains_of(grid: Grid, indicator: str, against: str) -> list[Outcome]:
    """Every other policy's gain over one."""
    return [
        outcome_of(grid, policy, indicator, against)
        for policy in grid.policies
        if policy != against
    ]


def sensitivity_table(grid: Grid, against: str, gains: Sequence[str]) -> pd.DataFrame:
    """The indices of every policy's indicators, after those of the gains in some indicators."""
    if not grid.results.ranges:
        return indices_table([], [])
    outcomes = [gain for name in gains for gain in gains_of(grid, name, against)]
    for name in indicator_columns(grid.results.runs.columns):
        outcomes += [outcome_of(grid, policy, name) for policy in grid.policies]
    return indices_table(outcomes, [*grid.results.ranges])


def indices_table(outcomes: Iterable[Outcome], keys: Sequence[str]) -> pd.DataFrame:
    """A row per outcome and key, from the largest total index down. A constant outcome has none."""
    rows = []
    for outcome in outcomes:
        indices = sobol_indices(outcome.values.mean(axis=1), len(keys))
        if indices is None:
            continue
        of_outcome = {
            "policy": outcome.policy,
            "indicator": outcome.name,
            "against": outcome.against,
            "points": indices.points,
            "luck_share": luck_share(outcome.values),
        }
        for position in np.argsort(-indices.total, kind="stable"):
            figures = {name: getattr(indices, name)[position] for name in _FIGURES}
            rows.append(of_outcome | {"key": keys[position]} | figures)
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"luck_share": float})
