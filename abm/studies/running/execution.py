"""Computing the runs that a journal lacks, a few batches at a time."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import filterfalse, groupby, islice
from typing import NamedTuple

from abm.studies.design.identity import city_digest
from abm.studies.design.plan import Plan, Setting
from abm.studies.running.ctrl_c import heeding_ctrl_c
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.engines.engine import Engine
from abm.studies.running.tasks import BATCH_SECONDS, Answer, Run, Task
from abm.studies.storage.journal import Journal, Key, Outcome
from scenarios.cities.city import City
from scenarios.cities.loading import load_city
from scenarios.errors import InputError

Progress = Callable[[int, int], None]
"""Told the runs done and their total. An exception that it raises stops the work."""
Receiver = Callable[[Sequence[tuple[Key, Outcome]]], None]
LOST = "Its worker died each time that it was tried: a crash, or too little memory."
_LARGEST_BATCH = 200
_TRIES_ALONE = 2


class PlannedRun(NamedTuple):
    """A policy on one seed, in one setting."""

    setting: Setting
    run: Run

    @property
    def key(self) -> Key:
        return self.setting.key, self.run.policy, self.run.seed


class Agenda:
    """The runs of some plans, each once, with those on one city together."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._settings: dict[str, Setting] = {}
        self._plans: dict[str, list[Plan]] = {}
        # Plans with records come first, so that a run which several plans share keeps them.
        for plan in sorted(plans, key=lambda plan: not plan.study.records):
            for setting in plan.settings:
                self._settings.setdefault(setting.key, setting)
                self._plans.setdefault(setting.key, []).append(plan)

    def __iter__(self) -> Iterator[PlannedRun]:
        for setting in sorted(self._settings.values(), key=lambda setting: setting.city):
            plans = self._plans[setting.key]
            first_seed = min(plan.study.seeds.start for plan in plans)
            for seed in range(first_seed, max(plan.study.seeds.stop for plan in plans)):
                yield from (PlannedRun(setting, run) for run in _runs_on(seed, plans))


def _runs_on(seed: int, plans: Sequence[Plan]) -> Iterable[Run]:
    runs: dict[str, Run] = {}
    for plan in plans:
        study = plan.study
        if seed in study.seeds:
            for spec in study.policies:
                policy = plan.policies[spec.label]
                runs.setdefault(policy, Run(policy, spec, seed, study.records, study.bound))
    return runs.values()


def execute(
    plans: Sequence[Plan],
    journal: Journal,
    make_engine: EngineMaker,
    progress: Progress | None = None,
    strict: bool = False,
) -> None:
    """Every run ends in the journal, as a result or a failure. With `strict`, a failure raises."""

    def is_saved(planned: PlannedRun) -> bool:
        return journal.has(planned.key, planned.run.records)

    agenda = Agenda(plans)
    counts = Counter(map(is_saved, agenda))
    done, total = counts[True], counts.total()

    def save(outcomes: Sequence[tuple[Key, Outcome]]) -> None:
        nonlocal done
        journal.save(outcomes)
        done += len(outcomes)
        if progress is not None:
            progress(done, total)

    if progress is not None and done:
        progress(done, total)
    compute(filterfalse(is_saved, agenda), total - done, make_engine, save, strict)


def compute(
    runs: Iterable[PlannedRun],
    count: int,
    make_engine: EngineMaker,
    receive: Receiver,
    strict: bool = False,
) -> None:
    """Compute `count` runs, and hand their outcomes to `receive` as each batch ends."""
    if count:
        with heeding_ctrl_c() as check_ctrl_c, closing(make_engine(count)) as engine:
            compute_on(engine, check_ctrl_c, runs, count, receive, strict)


def compute_on(
    engine: Engine,
    check_ctrl_c: Callable[[], None],
    runs: Iterable[PlannedRun],
    count: int,
    receive: Receiver,
    strict: bool,
) -> None:
    """The same on an engine that stays open."""
    queue = _Queue(runs, strict)
    runs_left, tasks_under_way, batch_size = count, 0, 1
    while runs_left:
        room = engine.room()
        # Batches shrink towards the end, so that the workers finish together.
        batch_size = max(1, min(batch_size, runs_left // room))
        while tasks_under_way < room and (task := queue.next_task(batch_size)):
            engine.submit(task, _city_of(task.setting))
            tasks_under_way += 1
        ended = engine.take()
        check_ctrl_c()
        if ended is None:
            continue
        task, answer = ended
        tasks_under_way -= 1
        if answer is None:
            outcomes = queue.lost(task)
        else:
            outcomes = answer.outcomes
            queue.put_back(task, len(outcomes))
            batch_size = _next_batch_size(batch_size, answer) if engine.batches else 1
        keys = (PlannedRun(task.setting, run).key for run in task.runs)
        receive(list(zip(keys, outcomes, strict=False)))
        runs_left -= len(outcomes)


def _next_batch_size(size: int, answer: Answer) -> int:
    """As many runs as fit in a batch's time. It grows slowly, since the next may be slower."""
    largest = min(2 * size, _LARGEST_BATCH)
    if not answer.seconds:
        return largest
    return min(largest, int(BATCH_SECONDS * len(answer.outcomes) / answer.seconds))


class _Queue:
    """The runs that are still to be sent, with those that a worker gave back or lost."""

    def __init__(self, runs: Iterable[PlannedRun], strict: bool) -> None:
        self._by_setting = groupby(runs, key=lambda planned: planned.setting)
        self._of_this_setting: Iterator[PlannedRun] = iter(())
        self._again: deque[Task] = deque()
        self._losses: Counter[Key] = Counter()
        self._strict = strict

    def next_task(self, size: int) -> Task | None:
        if self._again:
            return self._again.popleft()
        while not (batch := list(islice(self._of_this_setting, size))):
            if (following := next(self._by_setting, None)) is None:
                return None
            _, self._of_this_setting = following
        return Task(batch[0].setting, [planned.run for planned in batch], self._strict)

    def put_back(self, task: Task, finished: int) -> None:
        """Queue the runs that a worker had no time for, in batches of the size that it managed."""
        for start in range(finished, len(task.runs), finished):
            self._again.append(replace(task, runs=task.runs[start : start + finished]))

    def lost(self, task: Task) -> list[Outcome]:
        """Try its runs one by one, so that only a run that kills its worker fails."""
        if len(task.runs) == 1:
            (run,) = task.runs
            key = PlannedRun(task.setting, run).key
            self._losses[key] += 1
            if self._losses[key] > _TRIES_ALONE:
                if self._strict:
                    raise InputError(f"The policy '{run.spec.label}', on seed {run.seed}: {LOST}")
                return [Outcome(error=LOST)]
        self._again += (replace(task, runs=[run]) for run in task.runs)
        return []


def _city_of(setting: Setting) -> City:
    city = load_city(setting.scenario)
    if city_digest(setting.scenario, city) != setting.city:
        raise InputError(f"The files of {city.name} changed while the study ran. Put them back.")
    return city
