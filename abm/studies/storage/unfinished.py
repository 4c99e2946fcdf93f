"""Tables from the journal of an unfinished study, without the study's files or its code."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from abm.studies.design.identity import digests_in_format_1
from abm.studies.storage.columns import FRAMES, SERIES
from abm.studies.storage.journal import JOURNAL, Journal, journal_copy
from abm.studies.storage.manifest import Manifest, run_count, seeds_of, settings_of
from abm.studies.storage.saved import Layout, Saved, SavedPolicy, SavedSetting
from abm.studies.storage.tables import read_tables
from abm.studies.storage.versions import versions
from abm.studies.storage.writing import write_tables
from scenarios.errors import InputError


def read_saved_runs(folder: Path, manifest: Manifest) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables of the runs that a folder has saved so far, and warnings about them.

    Raises:
        InputError: If no run is saved, or the journal can't be read.
    """
    with journal_copy(folder) as journal, TemporaryDirectory(prefix="menumatch-") as scratch:
        damaged = journal.drop_damaged()
        saved = Saved(_layout(folder, journal, manifest), journal)
        write_tables(Path(scratch), saved, [f"{name}.csv" for name in FRAMES])
        tables = read_tables(Path(scratch), manifest)
        if manifest["versions"] != versions() or manifest.get("carried_on_with"):
            _blank_newer_indicators(tables, saved)
    warnings = [
        f"The study isn't finished: these are {len(tables['runs']):,} of its "
        f"{run_count(manifest):,} runs, and whole settings may be missing. Means may rest on "
        "different days for different policies. Changes use only the days that both have."
    ]
    if damaged:
        warnings.append(f"Damaged runs in {folder / JOURNAL}, which are left out: {damaged:,}.")
    return tables, warnings


def setting_digests(journal: Journal, manifest: Manifest) -> list[str] | None:
    """Each setting's digest, or None if some saved runs can't be given to a setting."""
    saved = {setting for setting, _, _ in journal.succeeded()}
    settings = [keys for _, keys in settings_of(manifest)]
    digests = journal.settings() or digests_in_format_1(settings, manifest)
    if len(settings) == len(saved) == 1:
        return [*saved]
    return digests if len(digests) == len(settings) and saved <= set(digests) else None


def _layout(folder: Path, journal: Journal, manifest: Manifest) -> Layout:
    policy_digests = _policy_digests(journal)
    if not policy_digests:
        raise InputError(
            f"The study in {folder} isn't finished, and its {JOURNAL} holds no run. The "
            "command that began it carries it on."
        )
    digests = setting_digests(journal, manifest)
    if digests is None:
        raise InputError(
            f"The study in {folder} isn't finished, and its format doesn't say which setting "
            "each saved run has. Give the command that began it once, which writes that down."
        )
    settings = [
        SavedSetting(labels, digest)
        for (labels, _), digest in zip(settings_of(manifest), digests, strict=True)
    ]
    policies = [
        SavedPolicy(policy["label"], policy["oracle"], policy_digests.get(policy["label"], ""))
        for policy in manifest["policies"]
    ]
    return Layout(settings, policies, seeds_of(manifest))


def _policy_digests(journal: Journal) -> dict[str, str]:
    """By label, which a saved run holds. Two labels of one policy share their runs."""
    one_run_each = {
        policy: (setting, policy, seed) for setting, policy, seed in journal.succeeded()
    }
    return {
        json.loads(journal.get(key).row or "{}")["policy"]: policy
        for policy, key in one_run_each.items()
    }


def _blank_newer_indicators(tables: dict[str, pd.DataFrame], saved: Saved) -> None:
    """A mean over only the runs that a later release computed would pass for the study's."""
    column_sets = {frozenset(row) for row in saved.runs()}
    newer = frozenset.union(*column_sets) - frozenset.intersection(*column_sets)
    for table in (tables[name] for name in ("runs", *SERIES)):
        for column in table.columns:
            if column.rpartition(".")[2] in newer:  # A segment's goes with everybody's.
                table[column] = float("nan")
