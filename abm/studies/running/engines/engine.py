"""What an engine is, and the one that needs no workers."""

from typing import Protocol

from abm.studies.running.tasks import Answer, Task, run_task
from scenarios.cities.city import City

WAIT_SECONDS = 1
"""The longest that `take` waits, so that Ctrl-C and new workers are noticed."""


class Engine(Protocol):
    """Something that computes tasks, and gives them back in the order that they end."""

    batches: bool
    """Whether sending a task costs enough to be worth several runs."""

    def room(self) -> int:
        """How many tasks to have under way."""

    def submit(self, task: Task, city: City) -> None: ...

    def take(self) -> tuple[Task, Answer | None] | None:
        """A task that has ended, with no answer if its worker was lost. None after a wait."""

    def close(self) -> None:
        """Stop what is still under way."""


class Here:
    """The engine that computes each task in this process."""

    batches = False

    def room(self) -> int:
        return 1

    def submit(self, task: Task, city: City) -> None:
        self._next = task, city

    def take(self) -> tuple[Task, Answer]:
        task, city = self._next
        return task, run_task(task, city)

    def close(self) -> None:
        pass
