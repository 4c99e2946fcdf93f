"""One setting's runs, for `run` and `compare`, which write a folder only if asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from abm.plugins.policy_spec import PolicyLike, resolve_policy
from abm.records.solution_files import write_solution
from abm.runs import RunResult, Watcher, simulate
from abm.studies.design.idle_keys import bonus_notes
from abm.studies.design.plan import Plan, plan_of
from abm.studies.design.study import Study, checked_seeds
from abm.studies.design.study_file import given_keys
from abm.studies.running.carrying_on import HeldStudy, carrying_on
from abm.studies.running.ctrl_c import heeding_ctrl_c
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.tasks import outcome_of
from abm.studies.storage.claiming import claim
from abm.studies.storage.journal import Journal, open_journal, remove_journal
from abm.studies.storage.manifest import MANIFEST, Kind, Manifest
from scenarios.errors import InputError
from scenarios.settings.scenario import Scenario


@contextmanager
def journal_for(plan: Plan, kind: Kind, folder: Path | None) -> Iterator[Journal]:
    """A journal to fill, whose runs then go to the folder, if there is one."""
    if folder is None:
        with open_journal(None) as journal:
            yield journal
        return
    with claim(folder, plan.manifest(kind), Manifest) as claimed:
        if claimed.finished:
            raise InputError(f"{folder} holds these results already. Choose another folder.")
        nothing_saved = False
        try:
            with carrying_on(claimed, [HeldStudy(claimed, plan)], choose_engine(1)) as journal:
                try:
                    yield journal
                except InputError:
                    nothing_saved = not claimed.complete and not any(journal.succeeded())
                    raise
        finally:
            if nothing_saved:  # Then the mended command may have the folder.
                remove_journal(folder)
                (folder / MANIFEST).unlink()
        remove_journal(folder)


@heeding_ctrl_c()
def run_one(
    scenario: Scenario,
    policy: PolicyLike,
    seed: int,
    bound: bool,
    folder: Path | None,
    watcher: Watcher | None = None,
) -> RunResult:
    spec = resolve_policy(policy)
    if folder is None:
        result = simulate(scenario, spec, seed, bound, watcher=watcher)
    else:
        seeds = checked_seeds(seed, replications=1)
        keys = given_keys(scenario)
        plan = plan_of(
            Study(keys, factors={}, policies=[spec], seeds=seeds, records=True, bound=bound)
        )
        with journal_for(plan, "run", folder) as journal:
            result = simulate(scenario, spec, seed, bound, watcher=watcher)
            key = plan.settings[0].key, plan.policies[spec.label], seeds[0]
            journal.save([(key, outcome_of(result, scenario, records=True))])
            if scenario.has_own_day:
                notes = write_solution(folder, scenario, result.records)
                result = replace(result, notes=(*result.notes, *notes))
    return replace(result, notes=(*result.notes, *bonus_notes([scenario], [spec])))
