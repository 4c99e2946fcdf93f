"""The report's sections on a study's ranges: who wins where, and which keys matter."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.sensitivity import Outcome, gains_of, outcome_of, sensitivity_table
from abm.studies.statistics.sobol import RESAMPLES
from abm.studies.statistics.winners import Winners, better, shares_table
from viz.blocks import Block, Chart, Table, warning_blocks
from viz.charts.sensitivity import index_panels, outcome_panels, winner_panels
from viz.style import policy_label
from viz.units import grid_units
from viz.verdict.ranges import index_doubts, region_text, share_text

_MOST_PANELS = 8
_READING = (
    "A Sobol index is a share of the variance between the sampled settings. A key's first-order "
    "index is the share that it causes alone. Its total index adds what it causes together with "
    "other keys, so a key whose total is near 0 can be left at any value in its range. Both are "
    "estimates, and may fall below 0 or above 1. They hold for these ranges: a wider range gives "
    "its key a larger share."
)


def range_sections(grid: Grid, indicators: Sequence[str], against: str) -> dict[str, list[Block]]:
    """By heading. There are none without ranges. The first indicator gets the charts."""
    if not grid.results.ranges:
        return {}
    return {
        "Who wins where": _winners(
            grid, [name for name in indicators if better(grid.results.runs, name)]
        ),
        "Which assumptions matter": _indices(grid, indicators, against),
    }


def range_methods(grid: Grid) -> list[Block]:
    """How the sample was drawn, and the indices and regions were worked out."""
    if not (ranges := grid.results.ranges):
        return []
    pooled = " They are taken on means over the factors' levels." if grid.factors else ""
    return [
        f"The ranges were sampled evenly and independently, in Saltelli's design: each of "
        f"{grid.results.manifest['points']:,} points of a scrambled Sobol sequence gives "
        f"{len(ranges) + 2} sets of values. All ran on the same seeds. The indices use the "
        f"estimators of Saltelli and others (2010) on the means over the seeds.{pooled} Their "
        f"intervals are percentiles of {RESAMPLES:,} bootstrap resamples of the points, so they "
        "cover the choice of points and not that of seeds.",
        "A policy's region is the one cut of one key that best parts its wins from the other "
        "settings. The change of winner is clear if paired t-tests put that policy ahead of the "
        "usual winner inside, with Bonferroni's correction for the regions that were compared, "
        "and behind it outside.",
    ]


def _winners(grid: Grid, indicators: list[str]) -> list[Block]:
    results = grid.results
    if not indicators:
        return []
    winners = Winners(results, indicators[0])
    if len(winners.wins) < 2:
        return []
    shares = shares_table(results, indicators)
    columns = {
        "indicator": [*map(grid_units(grid).label_of_change, shares["indicator"])],
        "policy": shares["policy"].tolist(),
        "wins": [*map(share_text, shares["share"])],
        "wins clearly": [*map(share_text, shares["clear_share"])],
    }
    caption = (
        f"The share of the {len(winners.settings):,} settings in which each policy has the best "
        "mean. It wins clearly where its 95% interval against every other leaves out 0. Oracles "
        "don't take part, and nobody wins where the best are equal."
    )
    along = f"Who wins on {indicators[0]} along each key, over all values of the others."
    return [
        Chart("winners", along, partial(winner_panels, winners, results.ranges, grid.oracle)),
        *_regions(winners, indicators[0]),
        Table.of_columns(columns, name="winners", caption=caption, data=shares, labels=2),
    ]


def _regions(winners: Winners, indicator: str) -> list[Block]:
    if not (regions := winners.regions()):
        return []
    columns = {
        "policy": [region.policy for region in regions],
        "region": [*map(region_text, regions)],
        "wins there": [share_text(region.inside) for region in regions],
        "wins elsewhere": [share_text(region.outside) for region in regions],
        "a clear change": ["yes" if region.clear else "no" for region in regions],
    }
    caption = f"Where the winner on {indicator} changes from {next(iter(winners.shares))}."
    data = pd.DataFrame(regions).assign(indicator=indicator)
    return [Table.of_columns(columns, name="winner-changes", caption=caption, data=data, labels=2)]


def _indices(grid: Grid, indicators: Sequence[str], against: str) -> list[Block]:
    table, main = sensitivity_table(grid, against, indicators), indicators[0]
    gains = gains_of(grid, main, against)
    means = [outcome_of(grid, policy, main) for policy in grid.policies]
    by_outcome = {}
    for outcome in (*gains, *means):
        rows = table[(table["policy"] == outcome.policy) & (table["indicator"] == outcome.name)]
        if len(rows):
            by_outcome[_title(outcome, grid)] = rows
    blocks: list[Block] = [_READING]
    if by_outcome:
        drawn = dict([*by_outcome.items()][:_MOST_PANELS])
        caption = "The keys by their total index, with 95% intervals."
        blocks.append(Chart("sensitivity", caption, partial(index_panels, drawn)))
        blocks += warning_blocks(index_doubts(pd.concat(by_outcome.values())))
    else:
        blocks.append(f"There are no indices of {main}: it doesn't vary, or has too few values.")
    return [*blocks, _along(grid, gains or means), _index_table(table, by_outcome)]


def _title(outcome: Outcome, grid: Grid) -> str:
    policy = policy_label(outcome.policy, grid.oracle[outcome.policy])
    if outcome.against is None:
        return f"{policy}: {outcome.indicator}"
    change = "gain" if outcome.in_percent else "difference"
    return f"{policy}: {change} in {outcome.indicator} against {outcome.against}"


def _along(grid: Grid, outcomes: Sequence[Outcome]) -> Chart:
    first = outcomes[0]
    subject = f"The gain in {first.indicator}" if first.against else first.indicator
    caption = (
        f"{subject} along each key. A dot is one set "
        "of sampled values, and a line joins the means of equal parts of the range."
    )
    draw = partial(outcome_panels, grid, outcomes)
    return Chart("along-ranges", caption[0].upper() + caption[1:], draw)


def _index_table(table: pd.DataFrame, by_outcome: dict[str, pd.DataFrame]) -> Table:
    rows = pd.concat([table[:0], *by_outcome.values()])

    def with_interval(name: str) -> list[str]:
        figures = rows[[name, f"{name}_low", f"{name}_high"]].to_numpy(float)
        return [f"{index:z.2f} ({low:z.2f} to {high:z.2f})" for index, low, high in figures]

    columns = {
        "outcome": [title for title, keys in by_outcome.items() for _ in range(len(keys))],
        "key": rows["key"].tolist(),
        "first order": with_interval("first_order"),
        "total": with_interval("total"),
        "luck": ["-" if pd.isna(share) else share_text(share) for share in rows["luck_share"]],
    }
    caption = (
        "Sobol indices, with 95% intervals. Luck is the share of the outcome's variance that more "
        "seeds would average away. The CSV file has the other indicators too."
    )
    return Table.of_columns(columns, name="sensitivity", caption=caption, data=table, labels=2)
