"""Taking up a folder where it was left: after a stop, after damage, or after a change of code.

There is one way to do so. What is missing or in doubt is computed, compared with what the folder
still holds of it, and only then put in its place.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from abm.studies.design.plan import Plan
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.execution import Agenda, Progress
from abm.studies.running.repeating import (
    Columns,
    NotRepeatedError,
    check_against_table,
    repeat_sample,
    repeat_saved_runs,
)
from abm.studies.storage.claiming import DAMAGED, Claim, set_aside
from abm.studies.storage.journal import (
    JOURNAL,
    JOURNAL_FILES,
    DamagedJournalError,
    Journal,
    journal_copy,
    open_journal,
    remove_journal,
)
from abm.studies.storage.manifest import Manifest, read_manifest, write_manifest
from abm.studies.storage.saved import Saved
from abm.studies.storage.unfinished import setting_digests
from abm.studies.storage.writing import write_results
from scenarios.errors import InputError

_LOG = logging.getLogger("menumatch")


class HeldStudy(NamedTuple):
    """A study that has work left, and its folder."""

    claim: Claim[Manifest]
    plan: Plan


@contextmanager
def carrying_on(
    home: Claim[Any],
    studies: Sequence[HeldStudy],
    make_engine: EngineMaker,
    progress: Progress | None = None,
) -> Iterator[Journal]:
    """Yield the journal to fill, and afterwards write each study's tables from it.

    Args:
        home: The folder that holds the journal. A lone study's is its own.
        studies: Those that have work left.
        make_engine: Where saved runs are computed again.
        progress: Told how far that is.

    Raises:
        InputError: If the saved runs don't repeat. No result is changed then.
    """
    agenda = Agenda([study.plan for study in studies])
    had_journal = (home.folder / JOURNAL).exists()
    data_changed = any(study.claim.changed_data for study in studies)
    try:
        outdated = _outdated(home, agenda, make_engine) if home.other_code else set()
        _drop_damaged_runs(home.folder)
        with open_journal(home.folder) as journal:
            if data_changed or outdated:
                only = None if data_changed else outdated
                repeat_saved_runs(agenda, journal, make_engine, progress, only)
            if home is studies[0].claim:
                journal.save_settings(studies[0].plan.setting_digests)
            else:
                write_manifest(home.folder, home.manifest)
            for study in studies:
                _begin(study, journal)
            try:
                yield journal
            except (KeyboardInterrupt, InputError):
                for study in studies:
                    _note_data_after_runs(study)
                    _note_who_computes(study.claim)
                raise
            for study in studies:
                _write(study, journal)
    except NotRepeatedError as error:
        if not had_journal:
            remove_journal(home.folder)
        elif home is studies[0].claim:
            _let_the_report_place_runs(studies[0])
        raise _refusal(home, [study.claim for study in studies], error) from None


def _outdated(home: Claim[Any], agenda: Agenda, make_engine: EngineMaker) -> set[Columns]:
    """Try a sample on a copy, so that after a refusal the other code finds its journal intact."""
    with suppress(DamagedJournalError), journal_copy(home.folder) as journal:
        journal.drop_damaged()
        count, outdated = repeat_sample(agenda, journal, make_engine)
        if count:
            _LOG.warning(
                f"Other code ({home.other_code}) saved runs in {home.folder}. {count:,} of "
                "them were computed again and came out the same, so the study carries on."
            )
        if outdated:
            _LOG.warning("This code records more of a run, so the saved ones are computed again.")
        return outdated
    return set()


def _drop_damaged_runs(folder: Path) -> None:
    try:
        with open_journal(folder) as journal:
            count = journal.drop_damaged()
    except DamagedJournalError as error:
        set_aside(folder, JOURNAL_FILES)
        _LOG.warning(f"{error} It is kept in {folder / DAMAGED}, and its runs are computed again.")
        return
    if count:
        _LOG.warning(f"Damaged runs in {folder / JOURNAL}, to be computed again: {count:,}.")


def _begin(study: HeldStudy, journal: Journal) -> None:
    claim = study.claim
    for fault in claim.damage.values():
        _LOG.warning(f"{fault} Mending it from the study's runs.")
    if claim.runs_must_repeat:
        journal.checks.append(check_against_table(claim.folder / "runs.csv", study.plan))
    _note_who_computes(claim)


def _note_who_computes(claim: Claim[Manifest]) -> None:
    """Should the work stop, the folder still says which code and data its saved runs are from."""
    if claim.complete:
        return
    manifest = claim.manifest
    if (claim.folder / "runs.csv").exists():  # Some runs failed, and the old manifest lists files.
        manifest = read_manifest(claim.folder, Manifest)
        for field in ("carried_on_with", "data_hashes"):
            if field in claim.manifest:
                manifest[field] = claim.manifest[field]
    write_manifest(claim.folder, manifest)


def _note_data_after_runs(study: HeldStudy) -> None:
    """What the runs themselves did to the user's data, such as filling a cache, is no change."""
    known = study.claim.manifest.get("data_hashes", {})
    for name, digest in study.plan.data_digests().items():
        if digest not in known.get(name, [digest]):
            known[name].append(digest)


def _write(study: HeldStudy, journal: Journal) -> None:
    claim = study.claim
    _note_data_after_runs(study)
    set_aside(claim.folder, claim.files_to_keep)
    saved = Saved(study.plan.layout, journal)
    write_results(claim.folder, saved, claim.manifest, claim.tables_to_write)


def _let_the_report_place_runs(study: HeldStudy) -> None:
    """A journal of format 1 may not say which setting a saved run has. The plan does."""
    folder = study.claim.folder
    with journal_copy(folder) as journal:
        placed = setting_digests(journal, study.claim.manifest) is not None
    if not placed:
        with open_journal(folder, migrate=False) as journal:
            journal.save_settings(study.plan.setting_digests)


def _refusal(home: Claim[Any], claims: Sequence[Claim[Manifest]], error: Exception) -> InputError:
    causes = [fault for claim in claims for fault in claim.damage.values()]
    remedies = ["restore the folder from a copy"] if causes else []
    if changed := dict.fromkeys(name for claim in claims for name in claim.changed_data):
        causes.append(f"What your code reads has changed: {', '.join(changed)}.")
        remedies.append("undo that change")
    if home.other_code:
        causes.append(f"Other code ({home.other_code}) began the study.")
        remedies.append("use that code")
    advice = ", or ".join(["Choose a new folder", *remedies])
    return InputError(
        f"{' '.join(causes)} The runs that were saved in {home.folder} don't repeat: {error}. So "
        f"its results stay as they are. {advice}. `menumatch report {home.folder}` shows what was "
        "saved.".lstrip()
    )
