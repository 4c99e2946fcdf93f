"""Running a study into a folder, or carrying on with the one that is there."""

from pathlib import Path

from abm.studies.design.plan import Plan
from abm.studies.running.carrying_on import HeldStudy, carrying_on
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.execution import Progress, execute
from abm.studies.storage.claiming import claim
from abm.studies.storage.journal import remove_journal
from abm.studies.storage.manifest import Manifest


def sweep_into(
    folder: Path,
    plan: Plan,
    make_engine: EngineMaker,
    progress: Progress | None = None,
) -> None:
    """Compute the runs that a folder lacks, and write its tables, or mend them.

    Args:
        folder: A new folder, or one that holds the same study.
        plan: The study.
        make_engine: Where runs are computed.
        progress: Told how far the work is.

    Raises:
        InputError: If the folder holds something else, or runs that this code doesn't repeat.
    """
    with claim(folder, plan.manifest("sweep"), Manifest) as claimed:
        if not claimed.finished:
            with carrying_on(claimed, [HeldStudy(claimed, plan)], make_engine, progress) as journal:
                execute([plan], journal, make_engine, progress)
        if not (folder / "failures.csv").exists():
            remove_journal(folder)
