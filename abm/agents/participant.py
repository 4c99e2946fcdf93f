"""What suppliers and requests have in common: a stay in the market, which ends."""

from collections.abc import Iterator
from typing import Any

import mesa
import numpy as np

from abm.records.events import Ending
from scenarios.errors import InputError

_LONGEST_SHOWN = 60


class _IdsKeptByModel:
    """Stands in for Mesa 3.3's table of counters, which keeps every model alive, and which a
    pickled model would leave behind."""

    def __getitem__(self, model: Any) -> Iterator[int]:
        model._agents_made = getattr(model, "_agents_made", 0) + 1
        return iter([model._agents_made])


class Agent(mesa.Agent):  # type: ignore[misc]
    """A Mesa agent whose model is freed when its run is over."""

    _ids = _IdsKeptByModel()

    def _refusal(self, method: str, returned: Any, expected: str) -> InputError:
        """The error for a subclass whose method returned something unusable."""
        shown = repr(returned)
        if len(shown) > _LONGEST_SHOWN:
            shown = shown[: _LONGEST_SHOWN - len("...")] + "..."
        return InputError(
            f"{type(self).__name__}.{method}, in period {self.model.period}, returned {shown}. "
            f"Expected {expected}."
        )

    def _yes_or_no(self, method: str, returned: Any) -> bool:
        if type(returned) not in (bool, np.bool_):
            raise self._refusal(method, returned, "True or False")
        return bool(returned)


class Fact:
    """An attribute of an agent that its roster holds, in an array of the same name.

    The model never reads it from the agent, so a subclass may use the name for something else.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        if agent is None:
            return self
        if (column := getattr(agent._roster, self.name, None)) is None:
            raise AttributeError(f"'{self.name}' needs a working day: set 'online' or 'shifts'")
        return column.item(agent._person)


class State(Fact):
    """The same for an attribute that a subclass may also set, with effect on the market."""

    def __set__(self, agent: Any, value: Any) -> None:
        getattr(agent._roster, self.name)[agent._person] = value


class Participant(Agent):
    """A supplier or a request, with the private state that a policy never sees."""

    id = Fact()
    """Of this stay, in views and records. Ids count up in order of arrival."""
    origin = State()
    destination = State()
    waited = State()

    def __init__(self, model: mesa.Model, roster: Any, person: int) -> None:
        super().__init__(model)
        self._roster, self._person = roster, person
        self.patience: float = roster.patience.item(person)

    @property
    def ending(self) -> Ending | None:
        """How their stay ended, if it has."""
        code = self._roster.ending.item(self._person)
        return None if code < 0 else Ending(code)

    def stays(self) -> bool:
        """Whether to wait for another period. Asked after each period without a match, and of a
        driver on a shift also after each trip."""
        return self.waited < self.patience and self._gives_up() is None

    def checked_ending(self) -> Ending | None:
        """What `stays` says, checked: None if they stay."""
        if self._yes_or_no("stays", self.stays()):
            return None
        return self._gives_up() or Ending.OUT_OF_PATIENCE

    def _gives_up(self) -> Ending | None:
        """How they leave by chance in this period, if they do."""
        raise NotImplementedError
