"""A run that is played a step at a time, with an action from outside for each."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.model import MarketModel
from abm.plugins.policy_spec import PolicySpec
from abm.records.events import Event
from abm.steering.controls import Controls, Observation
from abm.steering.steered import Steered
from platform_policies.errors import PolicyError
from scenarios.errors import InputError
from scenarios.market.draws import Ints
from scenarios.market.market import Market


class Episode:
    """One run. It waits where a step's first prices are due, before its riders arrive."""

    def __init__(self, market: Market, spec: PolicySpec, controls: Controls, seed: int) -> None:
        self.model = _SummingModel(
            replace(spec, make=partial(_steered, spec, controls)),
            seed,
            scenario=market.scenario,
            bound=False,
            _city=market.city,
            _each_period=False,
        )
        self._policy: Steered = self.model.platform.runner.policy
        self._controls = controls
        self._quotes: Ints = np.empty(0, np.int64)
        """The origins of the latest step's requests."""
        self._periods_per_step = controls.periods_per_step(market.scenario.period_minutes)

    def observe(self) -> Observation:
        if not self.model.running:
            return self._controls.observe(self.model.platform.view, self._quotes, time=1.0)
        view = self.model.preview_period()
        return self._controls.observe(view, self._quotes if view.period > 1 else view.last_quotes)

    def play_step(self, action: Any) -> tuple[Observation, dict[str, float]]:
        """What the agent sees after the step, and its totals."""
        try:
            self._policy.act(action)
        except PolicyError as error:
            raise InputError(f"step: {error}") from None
        # Without `prices` these stand. Asking for them in every period would cost a tenth more.
        self.model.platform.period_multipliers = self._policy.price_factors
        quotes = []
        for _ in range(self._periods_per_step):
            self.model.step()
            quotes.append(self.model.riders.last_quotes)
            if self.model.is_last_period:
                break
        self._quotes = np.concatenate(quotes)
        # Observing ends the shifts that are over, whose top-ups thus belong to this step.
        return self.observe(), self.model.take_totals()


def _steered(spec: PolicySpec, controls: Controls) -> Steered:
    return Steered(spec.make(), controls)


class _SummingModel(MarketModel):
    """Sums a few columns of its records, as all indicators would cost too much in every step."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self._unsummed: dict[Event, list[dict[str, NDArray[Any]]]] = {
            event: [] for event in ("assignment", "pickup", "dropoff", "departure")
        }
        super().__init__(*arguments, **keywords)

    def record(self, event: Event, **columns: NDArray[Any]) -> None:
        super().record(event, **columns)
        if event in self._unsummed and "supplier" in columns:
            self._unsummed[event].append(columns)

    def take_totals(self) -> dict[str, float]:
        """What has come in since the last call. Like a run's sums, it is per day."""
        waits = self._counted("pickup", "wait_minutes")
        top_ups = self._column("departure", "top_up")
        totals = {
            "revenue": self._counted("assignment", "reward").sum() - top_ups.sum(),
            "trips": len(waits),
            "rider_surplus": self._counted("dropoff", "surplus").sum(),
            "wait_minutes": waits.sum(),
        }
        for batches in self._unsummed.values():
            batches.clear()
        return {name: float(total) / self.market.scenario.days for name, total in totals.items()}

    def _counted(self, event: Event, name: str) -> NDArray[Any]:
        """Of the requests that came after the warm-up."""
        counts = self.market.counted.holds(self._column(event, "booked_minute"))
        column: NDArray[Any] = self._column(event, name)[counts]
        return column

    def _column(self, event: Event, name: str) -> NDArray[Any]:
        return np.concatenate([[], *(columns[name] for columns in self._unsummed[event])])
