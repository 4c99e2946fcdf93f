"""The table of changes, as `contrasts.policy_changes` gives it, laid out for reading.

The report has a row for each change, and the terminal a grid. The dashboard draws the same rows.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from abm.studies.statistics.paired import ALL_LOST
from viz.blocks import Table
from viz.numbers import interval, interval_in_words, number, p_value, percent
from viz.style import policy_label
from viz.text.tables import pieces
from viz.units import Units


def change_table(
    changes: pd.DataFrame, *, name: str, caption: str, told_by: Sequence[str], units: Units
) -> Table:
    """A row for each change. `told_by` are the columns that tell them apart, besides the policy."""
    columns = {column: [str(label) for label in changes[column]] for column in told_by}
    if "indicator" in columns:
        columns["indicator"] = [*map(units.label, changes["indicator"])]
    scales = changes["mean"].abs().groupby(changes["indicator"]).transform("max")
    in_money = units.currency and all(map(units.is_money, changes["indicator"]))
    columns |= {
        "policy": policy_column(changes),
        f"mean ({units.currency})" if in_money else "mean": [*map(number, changes["mean"], scales)],
        "change (%)": [*map(percent, changes["change"])],
        "95% interval": interval_column(changes),
        "p": [*map(p_value, changes["p_value"])],
        "p (Holm)": [*map(p_value, changes["p_holm"])],
    }
    labels = len(told_by) + 1
    return Table.of_columns(columns, name=name, caption=caption, data=changes, labels=labels)


def change_grid(changes: pd.DataFrame, names: Mapping[str, str]) -> Table:
    """A row per policy, or else a column per policy if that fits the terminal in fewer pieces.

    `names` has what to call each policy.
    """
    cells = changes.assign(
        policy=changes["policy"].map(names),
        change=[*map(percent, changes["change"])],
        interval=[*map(interval, changes["low"], changes["high"])],
    )
    # A change in percent is the same in periods and in minutes, and the shorter name fits.
    cells["heading"] = cells["indicator"].str.replace("_wait_minutes", "_wait")
    caption = f"Change against {names[changes['against'].iloc[0]]} in percent, with 95% intervals"
    layouts = _grid(cells, "policy", "heading"), _grid(cells, "heading", "policy")
    narrowest = min(layouts, key=lambda grid: len(pieces([grid.heads, *grid.rows])))
    return narrowest._replace(caption=caption)


def interval_notes(changes: pd.DataFrame) -> list[str]:
    """Why some changes over two or more days have no interval, or one that says nothing."""
    notes = []
    if (changes["change"].notna() & changes["low"].isna()).any():
        notes.append(
            "A change has no interval where the first policy's figure varies too much for so few "
            "days."
        )
    if ((changes["low"] == ALL_LOST) & (changes["high"] > 0)).any():
        notes.append(
            "Where an interval starts at -100, there are too few days to rule out any fall."
        )
    return notes


def policy_column(table: pd.DataFrame) -> list[str]:
    return [*map(policy_label, table["policy"], table["oracle"])]


def interval_column(table: pd.DataFrame) -> list[str]:
    return [text or "-" for text in map(interval_in_words, table["low"], table["high"])]


def _grid(cells: pd.DataFrame, down: str, across: str) -> Table:
    """Each change has its interval below it."""
    heads, rows = [], []
    for _, row in cells.groupby("policy" if down == "policy" else "indicator", sort=False):
        heads = row[across].tolist()
        rows += [[row[down].iloc[0], *row["change"]], ["", *row["interval"]]]
    return Table(["", *heads], rows)
