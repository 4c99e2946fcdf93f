"""Runs that give a few figures each and are not saved, as for a calibration or an experiment."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager

from abm.records.far_offers import far_notes, pooled
from abm.studies.running.ctrl_c import heeding_ctrl_c
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.execution import PlannedRun, compute_on
from abm.studies.running.tasks import Measured
from abm.studies.statistics.summary import unproven_notes
from abm.studies.storage.journal import Key, Outcome

Measurer = Callable[[Sequence[PlannedRun]], list[Measured]]
"""Computes runs that have a `measure`, and answers in their order. A run that fails raises."""


@contextmanager
def measuring(
    make_engine: EngineMaker, likely_runs: int, tell: Callable[[int], None]
) -> Iterator[Measurer]:
    """The workers outlast each call, as starting them takes longer than most calls.

    `tell` is told how many runs have ended in all.
    """
    done = 0

    def measure(runs: Sequence[PlannedRun]) -> list[Measured]:
        outcomes: dict[Key, Outcome] = {}

        def receive(ended: Sequence[tuple[Key, Outcome]]) -> None:
            nonlocal done
            outcomes.update(ended)
            done += len(ended)
            tell(done)

        compute_on(engine, check_ctrl_c, runs, len(runs), receive, strict=True)
        return [Measured(*json.loads(str(outcomes[run.key].row))) for run in runs]

    with heeding_ctrl_c() as check_ctrl_c, closing(make_engine(likely_runs)) as engine:
        yield measure


def doubts(runs: Sequence[Measured], policy: str) -> list[str]:
    """The warnings and notes that some runs of one policy give together."""
    far = far_notes(pooled(run.far_offers for run in runs), f"The offers of '{policy}'")
    return [*far, *unproven_notes(sum(run.unproven_samples for run in runs))]
