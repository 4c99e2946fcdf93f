"""A policy whose prices or drivers' values an agent shifts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from abm.plugins.part_checks import checked_prices
from abm.steering.controls import Controls, Observation
from platform_policies.errors import PolicyError
from platform_policies.parts import parts_of
from platform_policies.view import MarketView
from scenarios.market.draws import Floats, Ints

Agent = Callable[[Observation], Any]


class Steered:
    """A policy that a learning agent steers, area by area.

    With an `agent`, it asks that as each step starts. Without one, whoever plays the run calls
    `act` at the same moments. Other attributes are those of the inner policy.
    """

    def __init__(
        self, policy: Any, controls: Controls, agent: Agent | None = None, name: str | None = None
    ) -> None:
        self.policy, self.controls, self.agent, self.name = policy, controls, agent, name
        self._parts = parts_of(policy)
        self._quotes: list[Ints] = []
        """The origins of the step's requests, but for those of its latest period."""
        self.act(np.zeros(controls.area_count))

    def act(self, action: Any) -> None:
        setting = self.controls.setting(action)
        is_price = self.controls.lever == "prices"
        self.price_factors: Floats = setting if is_price else np.ones(len(setting))
        self._value_shift = None if is_price else setting

    def prices(self, view: MarketView, rng: np.random.Generator) -> Floats:
        if (view.period - 1) % self.controls.periods_per_step(view.period_minutes):
            self._quotes.append(view.last_quotes)
        else:
            self._start_step(view)
        if "prices" not in self._parts:
            return self.price_factors
        return self.price_factors * checked_prices(self._ask("prices", view, rng), view)

    def with_values(self, values: Any) -> "Steered":
        return Steered(self.policy.with_values(values), self.controls, self.agent, self.name)

    def _start_step(self, view: MarketView) -> None:
        if len(view.minutes) != (zones := len(self.controls.areas.of_zone)):
            raise PolicyError(
                f"its agent's areas are those of a city with {zones:,} zones, and this one has "
                f"{len(view.minutes):,}."
            )
        if self.agent is not None:
            earlier = self._quotes if view.period > 1 else []  # Or they are of the day before.
            quotes = np.concatenate([*earlier, view.last_quotes])
            self.act(self.agent(self.controls.observe(view, quotes)))
        self._quotes = []

    def _ask(self, part: str, view: MarketView, *more: Any) -> Any:
        if self._value_shift is not None:
            view = replace(view, value_shift=self._value_shift)
        return getattr(self.policy, part)(view, *more)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "policy" not in vars(self):  # As while it is copied.
            raise AttributeError(name)
        return partial(self._ask, name) if name in self._parts else getattr(self.policy, name)
