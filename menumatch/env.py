"""`menumatch.MarketEnv`. Importing this module registers it with Gymnasium."""

import math
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from abm.model import MarketModel
from abm.plugins.policy_runner import check_menu_limit
from abm.plugins.policy_spec import PolicyLike, PolicySpec, resolve_policy
from abm.plugins.scenario_code import market_of
from abm.runs import warm_up
from abm.seeds import checked_seed
from abm.steering.controls import LEVERS, Controls, Observation
from abm.steering.episode import Episode
from abm.steering.steered import Agent, Steered
from abm.whole_numbers import is_whole
from menumatch.arguments import Plugins, ScenarioLike, as_scenario
from platform_policies.areas import group_zones
from scenarios.errors import InputError, unknown
from scenarios.extras import require
from scenarios.market.draws import Ints
from scenarios.market.market import Market

ENV_ID = "menumatch/Market-v0"
_REWARDS = ("revenue", "trips")
Totals = dict[str, float]

if TYPE_CHECKING:
    import gymnasium

    _Env = gymnasium.Env[Observation, Any]
else:
    try:
        import gymnasium
    except ImportError:
        # `from menumatch import *` must work without the extra. Making an environment asks for it.
        _Env = object
    else:
        _Env = gymnasium.Env
        if ENV_ID not in gymnasium.registry:
            gymnasium.register(ENV_ID, entry_point="menumatch.env:MarketEnv")


class MarketEnv(_Env):
    """A working day as a Gymnasium environment, in which an agent steers a policy by area.

    An observation has the share of the day that has gone by. Then come each area's idle drivers,
    each area's drivers who will be free within a step, and each area's requests in the last step.
    A count of 1 is that of an average area: of its drivers on shift, or its requests in a step.

    An action has a number from -1 to 1 for each area. With 0, the policy runs as it is.

    Args:
        scenario: A working day, in any form that `run` takes.
        action: `prices` multiplies the area's fares by 2 to the power of the number. `values` adds
            the number, times what the platform keeps of an average trip, to the value of a driver
            who is free there.
        policy: What is steered: a SPEC, or your own class or object.
        areas: How many groups the zones are put in.
        step_minutes: How long an action holds, rounded up to whole periods.
        reward: `revenue`, `trips`, or a function of the step's `info`, which has those two,
            `rider_surplus` and the trips' total `wait_minutes`.
        plugins: The Python files whose classes a scenario file may name.
        render_mode: Gymnasium's. There is none to choose.
        **keys: Scenario keys, which override those of `scenario`.

    Attributes:
        area_of_zone: The area of each zone, by its position.
        notes: What was assumed about the city, the fares and the shifts.

    Raises:
        InputError: If an argument can't be used, or the extra `gymnasium` isn't installed.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "working-day",
        action: str = "prices",
        policy: PolicyLike = "sr",
        areas: int = 8,
        step_minutes: float = 10,
        *,
        reward: str | Callable[[Totals], float] = "revenue",
        plugins: Plugins = (),
        render_mode: None = None,
        **keys: Any,
    ) -> None:
        spaces = require("gymnasium", "gymnasium", "MarketEnv").spaces
        if render_mode is not None:
            # Libraries that try a mode first go on without one after this type of error.
            raise TypeError(f"MarketEnv draws nothing, so it has no render_mode {render_mode!r}.")
        if not callable(reward) and reward not in _REWARDS:
            raise InputError(f"{unknown('reward', str(reward), _REWARDS)} Or give a function.")
        self._reward, self._spec = reward, resolve_policy(policy)
        _check_action(action, self._spec)
        self._market = market = market_of(as_scenario(scenario, keys, plugins))
        _check_steps(market, areas, step_minutes)
        check_menu_limit(self._spec, market.scenario.menu_limit)

        trip_ends = market.facts.origin_shares + market.facts.destination_shares
        grouping = group_zones(market.pricing.time, trip_ends, areas)
        self._controls = Controls.of(market, action, grouping, step_minutes)
        self._episode: Episode | None = None
        self.area_of_zone: Ints = grouping.of_zone
        self.notes = market.notes

        highest = np.full(1 + 3 * areas, np.finfo(np.float32).max, np.float32)
        highest[0] = 1
        self.observation_space = spaces.Box(np.zeros_like(highest), highest)
        self.action_space = spaces.Box(-1, 1, (int(areas),), np.float32)

    @property
    def model(self) -> MarketModel | None:
        """The Mesa model of the latest episode. It holds the truth, so keep it from the agent."""
        return None if self._episode is None else self._episode.model

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start the day that `run` plays with this seed, or without one a random day."""
        if options:
            raise InputError(f"reset takes no options, and got {options!r}.")
        day_seed = None if seed is None else checked_seed(seed)
        super().reset(seed=day_seed)
        if day_seed is None:
            day_seed = int(self.np_random.integers(2**63))
        warm_up(self._spec)
        self._episode = Episode(self._market, self._spec, self._controls, day_seed)
        return self._episode.observe(), {"seed": day_seed}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Totals]:
        """Play a step's periods under this action. Numbers beyond -1 or 1 count as those."""
        if self._episode is None or not self._episode.model.running:
            raise InputError("step: no day is under way. Call reset() first.")
        observation, totals = self._episode.play_step(action)
        return observation, self._reward_of(totals), not self._episode.model.running, False, totals

    def as_policy(self, function: Agent, name: str | None = None) -> Any:
        """The policy under a trained agent's control, for `run`, `compare` or `sweep`.

        Args:
            function: Takes an observation, and returns an action.
            name: What results call it. Unset, the policy's name, a `+` and the function's.

        Returns:
            A policy that plays each day as stepping this environment with the function does.
        """
        if not callable(function):
            raise InputError(f"as_policy takes a function of an observation, not {function!r}.")
        function_name = getattr(function, "__name__", type(function).__name__)
        name = name or f"{self._spec.label}+{function_name.replace('<lambda>', 'agent')}"
        return Steered(self._spec.make(), self._controls, function, name)

    def _reward_of(self, totals: Totals) -> float:
        if isinstance(self._reward, str):
            return totals[self._reward]
        reward = self._reward(dict(totals))
        if isinstance(reward, Real) and math.isfinite(reward):
            return float(reward)
        raise InputError(f"The `reward` of a step with {totals} is {reward!r}: expected a number.")


def _check_action(action: str, spec: PolicySpec) -> None:
    if action not in LEVERS:
        raise InputError(unknown("action", str(action), LEVERS))
    if action == "values" and not getattr(spec.make(), "uses_values", False):
        raise InputError(
            f"The action 'values' would do nothing, as the policy '{spec.label}' uses no drivers' "
            "values. Use 'erm' or 'msa:values=true', or a policy of your own that reads "
            "`view.value_shift` and says so with `uses_values = True`."
        )


def _check_steps(market: Market, areas: Any, step_minutes: Any) -> None:
    if not market.scenario.is_working_day:
        raise InputError(
            "MarketEnv needs a working day. Set `online` or `shifts`, or use the preset "
            "working-day."
        )
    zones = market.facts.zones
    if not (is_whole(areas) and 1 <= areas <= zones):
        raise InputError(
            f"'areas' is {areas!r}: expected a whole number from 1 to the city's {zones:,} zones."
        )
    if not isinstance(step_minutes, Real) or not 0 < float(step_minutes) < math.inf:
        raise InputError(f"'step_minutes' is {step_minutes!r}: expected a number above 0.")
