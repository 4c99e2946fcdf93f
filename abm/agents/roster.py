"""One side of the market: who is present, and their state, held in arrays.

Agents read and write their own entries, so a period can deal with thousands of them at once and
still ask each one whatever it has to decide.
"""

from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from abm.plugins.scenario_code import AgentKind
from abm.records.events import Ending
from scenarios.errors import InputError
from scenarios.market.draws import Ints

STAYING = -1
"""In `ending`, for a stay that goes on."""


class Member(Protocol):
    """What a roster asks of its agents."""

    def checked_ending(self) -> Ending | None: ...

    def remove(self) -> None: ...


AgentType = TypeVar("AgentType", bound=Member)


class Roster(Generic[AgentType]):
    """The arrays have an entry for each *person*: each of the day's drivers, or of its riders."""

    def __init__(self, model: Any, kind: AgentKind, people: int) -> None:
        self.model, self.kind = model, kind
        self.agent_of: dict[int, AgentType] = {}
        self.present: Ints = np.empty(0, np.int64)
        """The people who may be matched in this period, by their row in its arrays."""
        self.id = np.zeros(people, np.int64)
        self.origin = np.zeros(people, np.int64)
        self.destination = np.zeros(people, np.int64)
        self.patience: NDArray[Any] = np.zeros(people, np.int64)
        self.waited = np.zeros(people, np.int64)
        self.ending = np.full(people, STAYING)

    def agents(self, people: Ints) -> list[AgentType]:
        return [self.agent_of[person] for person in people.tolist()]

    def trips(self, people: Ints) -> tuple[Ints, Ints]:
        """The origins and destinations of these people, which a subclass may have changed."""
        origin, destination = self.origin[people], self.destination[people]
        if self.kind.is_subclass:
            zones, ends = self.model.market.facts.zones, np.append(origin, destination)
            if ((ends < 0) | (ends >= zones)).any():
                name = type(self.agent_of[int(people[0])]).__name__
                raise InputError(
                    f"A {name} has an origin or a destination that is no zone. "
                    f"Expected a position from 0 to {zones - 1}."
                )
        return origin, destination

    def ask_to_stay(self, people: Ints) -> None:
        """Let each of these people decide whether to stay."""
        with self.kind.guard(self.model.period):
            for person in people.tolist():
                if (reason := self.agent_of[person].checked_ending()) is not None:
                    self.ending[person] = reason

    def end_period_unmatched(self, people: Ints, may_give_up: Any) -> None:
        """These people have waited one more period, and stay or leave.

        The built-in `stays` is true of all who have patience left and can't give up by chance,
        so those needn't be asked. `may_give_up` says who can: a flag for each, or one for all.
        """
        self.waited[people] += 1
        if not self.kind.is_subclass:
            people = people[may_give_up | (self.waited[people] >= self.patience[people])]
        self.ask_to_stay(people)
