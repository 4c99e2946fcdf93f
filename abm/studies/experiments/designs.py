"""The ways of splitting a market between two policies, and of measuring each arm."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from abm.plugins.policy_spec import PolicySpec
from abm.plugins.user_code import parse_spec
from abm.records.indicators import Values
from abm.records.working_day_indicators import declared_indicators
from abm.runs import RunResult
from abm.studies.design.identity import policy_digest
from abm.studies.experiments.split_policies import A, B, SharingDrivers, TakingTurns, split_policy
from scenarios.errors import InputError, explain, unknown
from scenarios.market.draws import Ints, Stream, generator
from scenarios.market.market import Market
from scenarios.market.window import SAME_MINUTE, Stretch, Window, Windows

_FOR_WHOLE_MARKET = ("prices", "bundles")
"""The parts that all drivers meet alike."""


class TrialDay(NamedTuple):
    """One simulated day of a test."""

    policy: PolicySpec
    arms: Callable[..., list[float | None]]
    """From the run and an indicator's name, the figures of A and of B that the test compares."""


class Design(BaseModel):
    """How a test makes its arms. The fields are the options of its SPEC."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @property
    def in_words(self) -> str:
        """What to do in the real test."""
        raise NotImplementedError

    def check(self, market: Market, specs: Sequence[PolicySpec], indicator: str) -> None:
        """Raise `InputError` if the design can't test this."""

    def trial_day(self, market: Market, specs: Sequence[PolicySpec], seed: int) -> TrialDay | None:
        """None if a day has only one arm, and so is a plain run."""
        return None


class ByDays(Design):
    @property
    def in_words(self) -> str:
        return "Gives each policy a random half of the test's days, each with its own demand."


class ByDrivers(Design):
    @property
    def in_words(self) -> str:
        return "Gives each policy a random half of the drivers, and all requests."

    def check(self, market: Market, specs: Sequence[PolicySpec], indicator: str) -> None:
        for part in _FOR_WHOLE_MARKET:
            of_a, of_b = (
                [policy_digest(piece) for piece in spec.pieces if part in piece.parts]
                for spec in specs
            )
            if of_a != of_b:
                raise InputError(
                    f"The design 'drivers' can't test `{part}`, which all drivers meet alike. "
                    "Use 'switchback' or 'days'."
                )
        declared = declared_indicators(True)[indicator]
        if not (declared.by_segment or declared.of_trips):
            raise InputError(
                f"The design 'drivers' can't measure '{indicator}', which belongs to no driver. "
                "Use 'switchback' or 'days'."
            )
        if _count_drivers(market) < 2:
            raise InputError("The design 'drivers' needs at least two drivers.")

    def trial_day(self, market: Market, specs: Sequence[PolicySpec], seed: int) -> TrialDay:
        arm_of_driver = generator(seed, Stream.ARMS).permutation(_count_drivers(market)) % 2
        policy = split_policy(SharingDrivers, specs, arm_of_driver, _label(specs))
        return TrialDay(policy, partial(_arms_of_drivers, market.counted, arm_of_driver))


class Switchback(Design):
    minutes: float = Field(60, gt=0, description="The length of a block.")
    washout: float = Field(0, ge=0, description="Minutes left out at the start of each block.")

    @property
    def in_words(self) -> str:
        blocks = f"Gives each policy a random one of every two blocks of {self.minutes:g} minutes."
        left_out = f" The first {self.washout:g} minutes of each don't count."
        return blocks + left_out if self.washout else blocks

    def check(self, market: Market, specs: Sequence[PolicySpec], indicator: str) -> None:
        period_minutes = market.scenario.period_minutes
        if self.minutes - self.washout < period_minutes:
            raise InputError(
                f"A switchback's `minutes`, less its `washout`, should hold a period, which is "
                f"{period_minutes:g} minutes."
            )
        counted_minutes = market.counted.end - market.counted.start
        if 2 * self.minutes > counted_minutes + SAME_MINUTE:
            raise InputError(
                f"A switchback needs two blocks in a day, which counts {counted_minutes:g} "
                f"minutes. Use switchback:minutes={counted_minutes / 2:g}, or less."
            )

    def trial_day(self, market: Market, specs: Sequence[PolicySpec], seed: int) -> TrialDay:
        counted = market.counted
        blocks = math.ceil((counted.end - counted.start) / self.minutes - SAME_MINUTE)
        starts = counted.start + self.minutes * np.arange(blocks)
        # Of each two blocks in a row, a random one is B's.
        first_of_pair = generator(seed, Stream.ARMS).integers(2, size=math.ceil(blocks / 2))
        arm_of_block = np.column_stack([first_of_pair, 1 - first_of_pair]).ravel()[:blocks]
        # The warm-up runs as the first block does.
        minute = market.minute_of(np.arange(1, market.periods + 1))
        block_of_period = (np.searchsorted(starts, minute + SAME_MINUTE) - 1).clip(min=0)
        measured = [
            Window(counted.clip(start + self.washout), counted.clip(start + self.minutes))
            for start in starts.tolist()
        ]
        times = [
            Windows(tuple(measured[block] for block in np.flatnonzero(arm_of_block == arm)))
            for arm in (A, B)
        ]
        policy = split_policy(TakingTurns, specs, arm_of_block[block_of_period], _label(specs))
        return TrialDay(policy, partial(_arms_of_times, times))


DESIGNS: dict[str, type[Design]] = {"drivers": ByDrivers, "switchback": Switchback, "days": ByDays}


def design_of(spec: str) -> Design:
    """From a SPEC such as "switchback:minutes=30"."""
    if not isinstance(spec, str) or spec.partition(":")[0].strip() not in DESIGNS:
        raise InputError(unknown("design", str(spec).partition(":")[0], DESIGNS))
    name, options = parse_spec("Design", spec)
    design_class = DESIGNS[str(name)]
    try:
        return design_class(**options)
    except ValidationError as error:
        reason = explain(error, "option", design_class.model_fields)
        raise InputError(f"Design '{spec}': {reason}") from None


def whole_day(counted: Window, result: RunResult, indicator: str) -> list[float | None]:
    """A plain run's figure: as it is, and as the design `days` compares it."""
    values = result._records.part_of_day(counted)
    return [values[indicator], _compared(values, indicator, per="quotes")]


def _arms_of_drivers(
    counted: Window, arm_of_driver: Ints, result: RunResult, indicator: str
) -> list[float | None]:
    drivers = (np.flatnonzero(arm_of_driver == arm) for arm in (A, B))
    parts = (result._records.part_of_day(counted, of_arm) for of_arm in drivers)
    return [_compared(values, indicator, per="online_hours") for values in parts]


def _arms_of_times(
    times: Sequence[Stretch], result: RunResult, indicator: str
) -> list[float | None]:
    parts = map(result._records.part_of_day, times)
    return [_compared(values, indicator, per="quotes") for values in parts]


def _compared(values: Values, indicator: str, per: str) -> float | None:
    """Arms differ in size, so a sum is divided by that."""
    figure, size = values[indicator], values[per]
    if figure is None or not declared_indicators(True)[indicator].is_sum:
        return figure
    return figure / size if size else None


def _count_drivers(market: Market) -> int:
    assert market.shifts is not None
    return int(market.shifts.driver.max(initial=-1)) + 1


def _label(specs: Sequence[PolicySpec]) -> str:
    return " beside ".join(spec.label for spec in specs)
