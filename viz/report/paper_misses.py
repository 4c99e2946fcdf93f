"""Where our figures and the paper's part, in words."""

from collections.abc import Iterator

import pandas as pd

from abm.studies.paper import agreement
from abm.studies.paper.agreement import DIFFERS, Grids
from viz.blocks import Block, Points
from viz.numbers import ONE_DECIMAL, number, percent

_UNHAPPINESS = (
    "In most tables the paper's unhappiness follows its supplier wait so closely that it probably "
    "counts empty menus. Ours does not, so read it beside supplier_wait."
)


def misses(changes: pd.DataFrame, grids: Grids) -> list[Block]:
    lines = [*_of_changes(changes), *_of_other_tables(grids)]
    return [Points(lines)] if lines else []


def _of_changes(changes: pd.DataFrame) -> Iterator[str]:
    revenue = changes[changes["indicator"] == "revenue"]
    outside = revenue[(revenue["paper"] < revenue["low"]) | (revenue["paper"] > revenue["high"])]
    groups = (
        (revenue[revenue["verdict"] == DIFFERS], ""),
        (outside[outside["verdict"] != DIFFERS], " That is close, but outside our interval."),
    )
    for rows, remark in groups:
        for row in rows.to_dict("records"):
            yield (
                f"{row['source']}, {row['comparison']}: revenue changes by "
                f"{percent(row['ours'])}%, and in the paper by {percent(row['paper'])}%.{remark}"
            )
    for name, rows in changes.groupby("indicator", sort=False):
        if name != "revenue" and len(apart := rows[rows["verdict"] == DIFFERS]):
            sources = ", ".join(apart["source"].unique())
            yield f"{name}: {len(apart)} of {len(rows)} changes differ, in {sources}."
            if name == "unhappiness":
                yield _UNHAPPINESS


def _of_other_tables(grids: Grids) -> Iterator[str]:
    if "table7" in grids:
        table = agreement.table_7(grids["table7"])
        revenue, cells = table[table["column"] == "msa"], table[table["column"] != "msa"]
        excess = 100 * (revenue["ours"].mean() / revenue["paper"].mean() - 1)
        yield f"msa's revenue itself is {percent(excess)}% from the paper's. Compare ratios."
        apart = cells["difference"].abs()
        if count := (apart > agreement.CLOSE).sum():
            yield (
                f"Table 7: {count} of its {len(cells)} changes are over {agreement.CLOSE:g} points "
                f"from the paper's, and the farthest {apart.max():.1f}."
            )
    if "table16" in grids and len(table := agreement.table_16(grids["table16"])):
        ratios = table["F_unpaired"] / table["paper"]
        least, most = number(ratios.min(), ONE_DECIMAL), number(ratios.max(), ONE_DECIMAL)
        yield f"Table 16: our F values are {least} to {most} times the paper's."
