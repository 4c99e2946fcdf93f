"""Tables of paired changes. Each is one family of tests, with Holm's correction over its rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.paired import holm, pooled_change, pooled_mean
from abm.studies.statistics.summary import never_negative
from abm.studies.storage.manifest import Label

_FIGURES = ("mean", "change", "low", "high", "p_value")
Where = Mapping[str, Label]
"""Some of a grid's runs: a label for the policy, or for some factors."""
_Row = dict[str, Any]


def policy_changes(summary: pd.DataFrame, indicators: Sequence[str], against: str) -> pd.DataFrame:
    """Each policy against one, over all settings, from the result of `summarise(runs, against)`."""
    others = summary[summary["policy"] != against]
    return _family(
        {"indicator": indicator, "policy": row["policy"], "against": against}
        | {"oracle": row["oracle"], "seeds": row["days"]}
        | {figure: row[figure] for figure in _FIGURES}
        for indicator in indicators
        for row in others[others["indicator"] == indicator].to_dict("records")
    )


def policy_changes_by_level(grid: Grid, indicator: str, against: str) -> pd.DataFrame:
    """Each policy against one, at each level of each factor."""
    return _family(
        {"factor": factor, "level": str(label), "indicator": indicator} | row
        for factor, labels in grid.factors.items()
        for label in labels
        for row in _policy_rows(grid, indicator, against, {factor: label})
    )


def policy_changes_by_setting(grid: Grid, indicator: str, against: str) -> pd.DataFrame:
    """With ranges, a row pools all sampled values of a combination, so it has no one `setting`."""
    return _family(
        {"setting": None if grid.results.ranges else number, **labels, "indicator": indicator} | row
        for number, labels in enumerate(grid.combinations, start=1)
        for row in _policy_rows(grid, indicator, against, labels)
    )


def level_changes(grid: Grid, indicator: str) -> pd.DataFrame:
    """Each level of a factor against its first, under each policy."""
    return _family(
        {"factor": factor, "level": str(label), "indicator": indicator, "policy": policy}
        | {"against": str(first)}
        | _figures(grid, indicator, {"policy": policy, factor: label}, instead={factor: first})
        for factor, (first, *others) in grid.factors.items()
        for label in others
        for policy in grid.policies
    )


def _policy_rows(grid: Grid, indicator: str, against: str, where: Where) -> Iterator[_Row]:
    for policy in grid.policies:
        if policy != against:
            figures = _figures(grid, indicator, {**where, "policy": policy}, {"policy": against})
            yield {"policy": policy, "against": against} | figures


def _figures(grid: Grid, indicator: str, where: Where, instead: Where) -> _Row:
    """The runs at `where`, against those that differ from them only by `instead`."""
    values = grid.values(indicator, where)
    change = pooled_change(values, grid.values(indicator, {**where, **instead}))
    if change.reaches_below_nothing and never_negative(grid.results.runs, indicator):
        change = change.floored()
    return {
        "oracle": grid.oracle[str(where["policy"])],
        "seeds": change.days,
        "mean": pooled_mean(values).mean,
        "change": change.change,
        "low": change.low,
        "high": change.high,
        "p_value": change.p_value,
    }


def _family(rows: Iterable[_Row]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows))
    if len(table):
        table = table.astype(dict.fromkeys(_FIGURES, float))
        table["p_holm"] = holm(table["p_value"])
    return table
