"""The report's last sections: what a study was, its methods and its provenance."""

import json
from collections.abc import Mapping
from typing import Any

from abm.studies.design.study import describe, plain
from abm.studies.statistics.grid import Grid
from abm.studies.storage.manifest import Header
from abm.studies.storage.versions import describe_versions
from scenarios.notes import is_warning
from scenarios.settings.scenario import Scenario
from viz.blocks import Block, Points, Table
from viz.style import ORACLE_NOTE, policy_label
from viz.verdict.assumptions import study_values, value_text


def overview(grid: Grid) -> list[Block]:
    """What was run, the sources of its values, and the runs that failed."""
    return [Points(study_facts(grid)), *_sources(grid), *_failures(grid)]


def study_facts(grid: Grid) -> list[str]:
    """A sentence each on the policies, the seeds, the factors and the keys, and then the notes."""
    results, manifest = grid.results, grid.results.manifest
    first_seed = manifest["seed"]
    seeds = f"seeds {first_seed} to {first_seed + grid.seeds - 1}."
    if grid.seeds == 1:
        seeds = f"seed {first_seed}. Intervals need two seeds."
    facts = [
        f"Policies: {'; '.join(map(policy_label, grid.oracle, grid.oracle.values()))}.",
        f"Runs: {len(results.runs):,}, on {seeds}",
    ]
    for factor, levels in grid.factors.items():
        facts.append(f"Varied: {factor} = {'; '.join(map(str, levels))}.")
    for key, (low, high) in results.ranges.items():
        facts.append(f"Sampled: {key} from {low:g} to {high:g}.")
    defaults = {key: plain(field.default) for key, field in Scenario.model_fields.items()}
    given = {
        key: value
        for key, value in manifest["scenario"].items()
        if value != defaults.get(key) and key != "sources"  # They get a table.
    }
    if given:
        facts.append(f"Keys not at their default: {keys_text(given)}.")
    if any(grid.oracle.values()):
        facts.append(ORACLE_NOTE)
    return [*facts, *(note for note in results.notes if not is_warning(note))]


def _sources(grid: Grid) -> list[Block]:
    rows = [
        (entry["key"], value_text(entry["value"]), entry["note"])
        for entry in study_values(grid.results.manifest)
        if entry["source"] == "cited"
    ]
    heads, caption = ["key", "value", "source"], "The values that have a source."
    return [Table(heads, rows, caption, labels=len(heads), name="sources")] if rows else []


def _failures(grid: Grid) -> list[Block]:
    failures = grid.results.failures
    if not len(failures):
        return []
    heads = [*grid.factors, *grid.results.ranges, "policy", "seed", "error"]
    columns = {head: [*map(str, failures[head])] for head in heads}
    caption = "Runs that failed."
    return [
        Table.of_columns(
            columns, name="failures", caption=caption, data=failures, labels=len(heads)
        )
    ]


def methods(grid: Grid) -> list[Block]:
    """How the first page and the changes were worked out."""
    if len(grid.policies) < 2 or not len(grid.results.runs):
        return []
    pooled = ""
    if grid.factors or grid.results.ranges:
        pooled = " A seed's runs in all settings count as one observation."
    return [
        "A change is the ratio of two means on the same days, less 1, with its sign turned if "
        "the baseline is negative. It has Fieller's 95% "
        "interval, and the p-value of a paired t-test. Holm's correction is over the rows of "
        f"each table; the intervals are not corrected.{pooled}",
        "The first page names a winner only if its interval against every other policy leaves "
        "out 0. Where no policy does that, a lead over some of them must pass Bonferroni's "
        "correction for all pairs of policies and for the indicators that are judged. "
        "Oracles are not ranked. Intervals cover the luck of the simulated days, and not "
        "errors in the assumed values. To split a gain, each day's extra matches are valued at "
        "the mean of the two policies' revenue per match, and the rest of the gain is per match.",
    ]


def keys_text(keys: Mapping[str, Any]) -> str:
    return describe({key: json.dumps(value, ensure_ascii=False) for key, value in keys.items()})


def provenance(manifest: Header, input_hashes: Mapping[str, str]) -> list[Block]:
    versions = ", ".join(f"{name} {version}" for name, version in manifest["versions"].items())
    blocks: list[Block] = [f"Run with {versions}. Every setting is in manifest.json."]
    for later in manifest.get("carried_on_with", ()):
        blocks.append(f"Carried on with {describe_versions(later, manifest['versions'])}.")
    if input_hashes:
        rows, caption = [*input_hashes.items()], "The files that were read."
        blocks.append(Table(["file", "SHA-256"], rows, caption, labels=2, name="inputs"))
    return blocks
