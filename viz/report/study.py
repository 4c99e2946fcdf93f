"""The report of a sweep, a comparison or a run."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from abm.records.working_day_indicators import WORKING_DAY_INDICATORS
from abm.studies.statistics import contrasts
from abm.studies.statistics.anova import anova, whole_seeds
from abm.studies.statistics.grid import Grid
from abm.studies.statistics.summary import measures_in, summarise
from abm.studies.storage.folder import Results
from scenarios.errors import InputError, unknown
from viz.blocks import Block, Chart, Report, Table
from viz.changes import change_table
from viz.charts.boxes import MOST_BOXES, factor_boxes, policy_boxes
from viz.charts.gains import gain_panels, mean_panels
from viz.charts.intervals import change_intervals
from viz.numbers import ONE_DECIMAL, TWO_DECIMALS, number, p_value
from viz.report.breakdowns import by_day, by_hour, by_segment, by_zone, means_table
from viz.report.first_page import first_page
from viz.report.overview import methods, overview, provenance
from viz.report.sensitivity import range_methods, range_sections
from viz.rows import headlines, users_own
from viz.units import Units, grid_units
from viz.verdict.wording import listed

_TITLES = {"run": "One run", "compare": "Comparison of policies", "sweep": "Sweep"}
_MOST_FOR_THREE_WAY = 6
"""With more factors, the policy among them, three-way interactions are too many to read."""
_BOXES = (
    "A box holds the middle half of the runs, and its line is the median. Whiskers reach the "
    "last run within 1.5 times the box's height."
)


def study_report(results: Results, against: str | None, indicators: Sequence[str]) -> Report:
    """The first of the indicators gets the tables by level and by setting, and the ANOVA."""
    grid, manifest = Grid(results), results.manifest
    against = grid.policies[0] if against is None else against
    if against not in grid.policies:
        raise InputError(unknown("policy", against, grid.policies))
    measures = measures_in(results.runs)
    for name in indicators:
        if name not in measures:
            raise InputError(unknown("indicator", name, measures))
    chosen = [*dict.fromkeys(indicators or headlines(results.runs, grid_units(grid)))]
    sections = _result_sections(grid, chosen, against) if len(results.runs) else {}
    sections |= {
        "The study": overview(grid),
        "Methods": [*methods(grid), *range_methods(grid)],
        "Provenance": provenance(manifest, manifest["input_hashes"]),
    }
    return Report(f"menumatch: {_TITLES[manifest['kind']]}", sections, first_page(results, against))


def _result_sections(grid: Grid, indicators: list[str], against: str) -> dict[str, list[Block]]:
    results, main = grid.results, indicators[0]
    summary = results.summary if against == grid.policies[0] else summarise(results.runs, against)
    of_everybody = [name for name in measures_in(results.runs) if "." not in name]
    if grid_units(grid).working_day:  # Its own indicators are the last columns of the runs.
        first = headlines(results.runs, grid_units(grid))
        of_everybody.sort(key=lambda name: (name not in first, name not in WORKING_DAY_INDICATORS))
    marked = partial(_marked_per_run, results)
    on_ranges = range_sections(grid, indicators, against)
    return {title: marked(indicators, blocks) for title, blocks in on_ranges.items()} | {
        "The gain by factor": marked([main], _gains(grid, main, against)),
        "Changes": marked(indicators, _changes(grid, summary, indicators, against)),
        "By hour": by_hour(grid),
        "Means": marked(of_everybody, [_means(grid, of_everybody)]),
        "Spread": marked(indicators, _spread(grid, indicators)),
        "By factor": marked([main], _by_factor(grid, main, against)),
        "ANOVA": _anova(grid, main),
        "By segment": by_segment(grid, summary, against),
        "By day": by_day(grid, main),
        "By zone": by_zone(grid),
    }


def _marked_per_run(
    results: Results, indicators: Sequence[str], blocks: list[Block]
) -> list[Block]:
    """Where a run has several days, captions say that a user's own indicators cover them all."""
    units = Units.of_study(results.manifest)
    labels = [f'"{units.label(name)}"' for name in users_own(indicators, units)]
    if not len(results.days) or not labels:
        return blocks
    verb = "are" if len(labels) > 1 else "is"
    note = f" {listed(labels)} {verb} per run of several days, not per day."
    return [
        block._replace(caption=block.caption + note) if isinstance(block, Table | Chart) else block
        for block in blocks
    ]


def _means(grid: Grid, indicators: list[str]) -> Table:
    runs = grid.results.runs
    several_settings = grid.factors or grid.results.ranges
    caption = "Means over all seeds and settings." if several_settings else "Means over all seeds."
    counts = runs[indicators].count()
    partly_known = counts[(counts > 0) & (counts < len(runs))]
    if len(partly_known):
        names = ", ".join(f"{name} ({count:,})" for name, count in partly_known.items())
        caption += f" Only some of the {len(runs):,} runs have a value of {names}."
    return means_table("means", caption, grid, indicators)


def _gains(grid: Grid, indicator: str, against: str) -> list[Block]:
    others = ", over the other factors" if len(grid.factors) > 1 else ""
    if len(grid.policies) == 1 and grid.factors:
        caption = f"Mean {indicator} at each level{others}, with 95% intervals."
        return [Chart("means-by-level", caption, partial(mean_panels, grid, indicator))]
    changes = contrasts.policy_changes_by_level(grid, indicator, against)
    if not len(changes):
        return []
    caption = f"Change in {indicator} against {against} at each level{others}, with 95% intervals."
    return [
        Chart(
            "changes-by-level",
            caption,
            partial(gain_panels, changes, grid.oracle, grid_units(grid)),
        )
    ]


def _changes(grid: Grid, summary: pd.DataFrame, indicators: list[str], against: str) -> list[Block]:
    changes = contrasts.policy_changes(summary, indicators, against)
    if not len(changes):
        return []
    caption = f"Changes against {against}."
    drawn = f"{caption} A line is a 95% interval: if it crosses 0, the change may be chance."
    return [
        Chart("changes", drawn, partial(change_intervals, changes, grid.oracle, grid_units(grid))),
        change_table(
            changes,
            name="changes",
            caption=caption,
            told_by=["indicator"],
            units=grid_units(grid),
        ),
    ]


def _spread(grid: Grid, indicators: list[str]) -> list[Block]:
    if len(grid.results.runs) <= len(grid.policies):
        return []
    draw = partial(policy_boxes, grid, indicators, grid.policies)
    blocks: list[Block] = [_BOXES, Chart("by-policy", "Runs by policy.", draw)]
    for factor, labels in grid.factors.items():
        if len(labels) == 1:
            continue
        caption = f"Runs by {factor}."
        if len(labels) * len(grid.policies) > MOST_BOXES:
            caption += " Lines are medians, and bands hold the middle half."
        draw = partial(factor_boxes, grid, indicators, factor)
        blocks.append(Chart(f"by-factor-{factor}", caption, draw))
    return blocks


def _by_factor(grid: Grid, indicator: str, against: str) -> list[Block]:
    units = grid_units(grid)

    def table(changes: pd.DataFrame, name: str, how: str, told_by: list[str]) -> list[Block]:
        if not len(changes):
            return []
        caption = f"Change in {indicator} {how}."
        return [change_table(changes, name=name, caption=caption, told_by=told_by, units=units)]

    blocks = table(
        contrasts.level_changes(grid, indicator),
        name="levels",
        how="from each factor's first level, over the other factors",
        told_by=["factor", "level", "against"],
    )
    blocks += table(
        contrasts.policy_changes_by_level(grid, indicator, against),
        name="changes-by-level",
        how=f"against {against} at each level, over the other factors",
        told_by=["factor", "level"],
    )
    if len(grid.factors) > 1:
        blocks += table(
            contrasts.policy_changes_by_setting(grid, indicator, against),
            name="changes-by-setting",
            how=f"against {against} in each setting",
            told_by=[*grid.factors],
        )
    return blocks


def _anova(grid: Grid, indicator: str) -> list[Block]:
    values = grid.values(indicator)
    if all(len(labels) == 1 for labels in grid.axes.values()):
        return []
    order = 3 if len(grid.axes) <= _MOST_FOR_THREE_WAY else 2
    table = anova(values, [*grid.axes], order).drop(columns="F_unpaired")
    if not len(table):
        return [f"An ANOVA needs two seeds on which every run has a value of {indicator}."]
    interactions = f"up to {order}-way interactions, " if grid.factors else ""
    caption = (
        f"Repeated-measures ANOVA of {indicator}, {interactions}with seeds as "
        f"subjects: the {whole_seeds(values).shape[-1]:,} on which every run has a value. "
        "The p-values have the Greenhouse-Geisser correction epsilon."
    )
    columns = {
        "term": table["term"].tolist(),
        "df": [*map(str, table["df"])],
        "error df": [*map(str, table["error_df"])],
        "variance (%)": [number(share, ONE_DECIMAL) for share in table["share"]],
        "F": [number(ratio, max(ratio, TWO_DECIMALS)) for ratio in table["F"]],
        "epsilon": [number(epsilon, TWO_DECIMALS) for epsilon in table["epsilon"]],
        "p": [*map(p_value, table["p_value"])],
        "p (Holm)": [*map(p_value, table["p_holm"])],
    }
    data = table.assign(indicator=indicator)
    return [Table.of_columns(columns, name="anova", caption=caption, data=data)]
