"""A comparison or a sweep as text: its means, its changes, and last its verdict."""

from collections.abc import Mapping, Sequence

import pandas as pd

from abm.studies.running.comparison import Comparison
from abm.studies.statistics.contrasts import policy_changes
from abm.studies.statistics.summary import failure_notes, unproven_notes
from abm.studies.storage.manifest import PolicyEntry, ValueEntry
from abm.studies.storage.results import Results
from viz.blocks import Block, Points, Table
from viz.changes import change_grid, interval_notes
from viz.numbers import alike, counted
from viz.rows import headlines, rows_of_means
from viz.text.indicators import day_table, grouped
from viz.text.tables import pieces
from viz.units import Units, currency_notes
from viz.verdict.assumptions import day_length, study_values, value_lines
from viz.verdict.policies import described
from viz.verdict.study import comparison_verdict, study_verdict
from viz.verdict.verdict import Verdict

_ORACLE = "* An oracle: it sees private preferences, which no platform can."
_LONGEST_LABEL = 12
"""A longer one gives way to a number, unless the means still fit the terminal."""


def comparison_blocks(comparison: Comparison) -> list[Block]:
    """What `menumatch compare` prints."""
    units, values = Units.of(comparison.scenario), comparison.values
    return [
        *_tables(comparison, comparison.policies, units, values),
        *_verdict_blocks(comparison_verdict(comparison), values, comparison.notes),
    ]


def study_blocks(results: Results) -> list[Block]:
    """What `menumatch sweep` prints. The tables need a run of the first policy."""
    policies, values = results.manifest["policies"], study_values(results.manifest)
    tables = []
    if policies[0]["label"] in set(results.runs["policy"]):
        tables = _tables(results, policies, Units.of_study(results.manifest), values)
    return [
        *tables,
        *currency_notes(results.manifest),
        *failure_notes(len(results.failures)),
        *_verdict_blocks(study_verdict(results), values, results.notes),
    ]


def _verdict_blocks(
    verdict: Verdict, values: Sequence[ValueEntry], notes: Sequence[str]
) -> list[Block]:
    further = [
        Points(verdict.caveats, "What would change the answer"),
        Points([*verdict.rests_on, *value_lines(values, notes)], "What it rests on"),
    ]
    return [Points(verdict.findings, verdict.headline), *(part for part in further if part.lines)]


def _tables(
    results: Comparison | Results,
    policies: Sequence[PolicyEntry],
    units: Units,
    values: Sequence[ValueEntry],
) -> list[Block]:
    """The legend, the means, and the changes against the first policy."""
    runs, ran = results.runs, set(results.runs["policy"])
    policies = [policy for policy in policies if policy["label"] in ran]
    names = {policy["label"]: _starred(policy["label"], policy) for policy in policies}
    legend = [f"{names[p['label']]}: {described(p, units.bonuses)}" for p in policies]
    means = _means(results, names, units)
    if max(map(len, names)) > _LONGEST_LABEL and len(pieces([means.heads, *means.rows])) > 1:
        names = {p["label"]: _starred(f"[{n}]", p) for n, p in enumerate(policies, start=1)}
        legend = [
            f"{names[policy['label']]} {policy['label']}: {described(policy, units.bonuses)}"
            for policy in policies
        ]
    caption = f"Means per day, over {_span(results, values)}"
    blocks: list[Block] = [
        Points(legend, "Policies"),
        means._replace(heads=["", *names.values()], caption=caption),
    ]
    if len(policies) > 1:
        changes = policy_changes(results.summary, headlines(runs, units), policies[0]["label"])
        blocks.append(change_grid(changes, names))
        if runs["seed"].nunique() > 1:
            blocks += interval_notes(changes)
    if len(results.days) and _settings(runs) == 1:
        blocks.append(day_table(results.days, names, units))
    if any(policy["oracle"] for policy in policies):
        blocks.append(_ORACLE)
    return [*blocks, *unproven_notes(runs["unproven_samples"].sum())]


def _starred(name: str, policy: PolicyEntry) -> str:
    return f"{name}*" if policy["oracle"] else name


def _settings(runs: pd.DataFrame) -> int:
    return runs["setting"].nunique() if "setting" in runs else 1


def _span(results: Comparison | Results, values: Sequence[ValueEntry]) -> str:
    """What the means are over, as in "20 days of 30 minutes in each of 4 settings"."""
    several_days, settings = len(results.days) > 0, _settings(results.runs)
    span = counted(results.runs["seed"].nunique(), "run" if several_days else "day")
    if not several_days and (length := day_length(values)):
        span += f" of {length}"
    if settings > 1:
        return f"{span} in each of {settings:,} settings"
    return f"{span} of {results.days['day'].max()} days" if several_days else span


def _means(results: Comparison | Results, names: Mapping[str, str], units: Units) -> Table:
    several_days = len(results.days) > 0
    means = results.summary.pivot(index="indicator", columns="policy", values="mean")
    cells = {
        indicator: alike(means.loc[[indicator], list(names)].to_numpy(float)[0].tolist())
        for indicator in rows_of_means(results.runs, units, several_days)
    }
    return Table(["", *names.values()], grouped(cells, units, several_days))
