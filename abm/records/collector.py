"""A DataCollector that gives `mesa.batch_run` the same rows on every supported Mesa."""

from collections.abc import Mapping
from enum import Enum
from functools import partial
from operator import getitem
from typing import Any

import mesa

_BATCH_RUN_COUNTS_FROM_0 = tuple(map(int, mesa.__version__.split(".")[:2])) < (3, 5)
_AGENT_STATES = ("origin", "destination", "waited", "outcome", "ending")


def _state(attribute: str, agent: Any) -> Any:
    value = getattr(agent, attribute, None)
    return value.name.lower() if isinstance(value, Enum) else value


def _stay_id(agent: Any) -> int | None:
    # From the roster, as a subclass may use the name `id` for something else.
    return agent._roster.id.item(agent._person) if hasattr(agent, "_roster") else None


def _class_name(agent: Any) -> str:
    return type(agent).__name__


class _Steps(list[float]):
    """The steps that were collected. Every k-th of them ends with the last.

    From Mesa 3.5, `batch_run` takes `[::data_collection_period]` of these. It would leave out the
    last row, which holds the run's result.
    """

    def __getitem__(self, index: Any) -> Any:
        steps = super().__getitem__(index)
        if isinstance(index, slice) and index.step and steps and steps[-1] != self[-1]:
            steps.append(self[-1])
        return steps


class Collector(mesa.DataCollector):  # type: ignore[misc]
    """One row at the end of each period, from the model's `latest` values. It can be pickled."""

    def __init__(self, first_values: Mapping[str, Any], agents: bool) -> None:
        self._values = dict(first_values)
        agent_reporters = {
            "number": _stay_id,
            **{state: partial(_state, state) for state in _AGENT_STATES},
            "kind": _class_name,
        }
        super().__init__(
            model_reporters={name: [getitem, [self._values, name]] for name in first_values},
            agent_reporters=agent_reporters if agents else None,
        )
        if hasattr(self, "_collection_steps"):  # From 3.4.1 on, batch_run finds model rows by it.
            self._collection_steps = _Steps()

    def collect(self, model: Any) -> None:
        """File the rows under the periods played, which Mesa counts only if `step` played them."""
        self._values.update(model.latest)
        step = model.steps - 1 if _BATCH_RUN_COUNTS_FROM_0 else float(model.steps)
        agent_rows: dict[float, list[tuple[Any, ...]]] = vars(self)["_agent_records"]
        self._agent_records: dict[float, list[tuple[Any, ...]]] = {}
        super().collect(model)
        for rows in self._agent_records.values():
            agent_rows[step] = [(type(step)(model.steps), *row[1:]) for row in rows]
        self._agent_records = agent_rows
        if hasattr(self, "_collection_steps"):
            self._collection_steps[-1] = step
