"""This process, with local workers that join in if the work lasts.

Starting a worker takes longer than all the runs of a small comparison, so nothing waits for one.
A forked copy of this process would be ready at once, but could deadlock: Arrow and the progress bar
have threads, and a copy inherits the locks that those hold without the threads to release them.
"""

from collections import deque

from abm.plugins.scenario_code import own_code
from abm.studies.design.plan import Plan
from abm.studies.running.engines.choosing import EngineMaker
from abm.studies.running.engines.engine import Engine, Here
from abm.studies.running.engines.local import TASKS_PER_WORKER, Local
from abm.studies.running.tasks import Answer, Task, run_task
from platform_policies.core.parallel import thread_count
from scenarios.cities.city import City
from scenarios.cities.loading import load_city

MOST_AGENTS = 5000
MOST_ZONES = 3000
"""Beyond these, a run takes so much memory that several at once should be the user's choice."""
SECONDS_ALONE = 0.5
"""Work that is over by then starts no worker."""
_SLOWEST_TO_COMPILE = "erm"


def automatic_engine(plan: Plan) -> EngineMaker:
    """For a command's comparison without `--jobs`: a process on each core, this one included.

    A user's own code stays in this process, where a debugger reaches it.
    """
    (setting,), specs = plan.settings, plan.study.policies
    scenario, city = setting.scenario, load_city(setting.scenario)
    replayed = 0 if city.replay is None else len(city.replay.requests.minute)
    agents = max(scenario.suppliers, scenario.requests, replayed)
    too_large = agents > MOST_AGENTS or len(city.zone_ids) > MOST_ZONES
    has_users_code = any(spec.has_users_code for spec in specs) or any(own_code(scenario))
    processes = 1 if too_large or has_users_code else thread_count()
    # On a first run the workers compile the slowest loops, while this process compiles the others.
    slowest_first = sorted(specs, key=lambda spec: spec.of_menus.built_in != _SLOWEST_TO_COMPILE)
    warm_up = Task(setting, runs=[], warm_up=slowest_first)

    def make(runs: int) -> Engine:
        workers = min(processes, runs) - 1
        return Helped(workers, warm_up, city) if workers else Here()

    return make


class Helped:
    """The engine that computes tasks in this process, and gives some to each worker that is ready.

    Args:
        workers: How many to start, once the work has lasted `SECONDS_ALONE`.
        warm_up: The task after which a worker is ready.
        city: That task's city.
    """

    batches = True

    def __init__(self, workers: int, warm_up: Task, city: City) -> None:
        self._local = Local(workers)
        self._starts = self._local.start_later(SECONDS_ALONE, warm_up, city)
        self._waiting: deque[tuple[Task, City]] = deque()
        self._with_workers = 0

    def room(self) -> int:
        return 1 + self._room_with_workers()

    def submit(self, task: Task, city: City) -> None:
        self._waiting.append((task, city))

    def take(self) -> tuple[Task, Answer | None] | None:
        # One task is kept back, as this process has nothing else to do.
        while len(self._waiting) > 1 and self._with_workers < self._room_with_workers():
            self._local.submit(*self._waiting.popleft())
            self._with_workers += 1
        if self._waiting and not self._local.has_answer():
            task, city = self._waiting.popleft()
            return task, run_task(task, city)
        if (ended := self._local.take()) is not None:
            self._with_workers -= 1
        return ended

    def close(self) -> None:
        self._local.close()

    def _room_with_workers(self) -> int:
        """A worker that fails to start is done without."""
        ended = (start for start in self._starts if start.done() and not start.exception())
        return TASKS_PER_WORKER * sum(start.result() is not None for start in ended)
