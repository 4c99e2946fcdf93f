"""The policy `erm`: its options, and how it meets a deadline."""

import time
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from platform_policies.erm.effort import GROWTH, Effort, efforts_for
from platform_policies.erm.fluid_model import WaitingValues
from platform_policies.erm.holding import holding_values
from platform_policies.erm.plan import plan_menus
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.problem import MOST_SAMPLES
from platform_policies.erm.waiting import arrivals_ahead, waiting_values
from platform_policies.errors import PolicyError
from platform_policies.policy import Cap, Menus
from platform_policies.values.using import ValuesDrivers
from platform_policies.view import MarketView


class ExpectedRevenueMenus(ValuesDrivers):
    """Builds the menus with the highest expected revenue.

    It chooses bonuses too, and takes off what waiting and a driver's time are worth.
    """

    menu: Cap = Field(3, description="Requests on a menu.")
    overlap: Cap | None = Field(None, description="Menus that one request may be on.")
    bonuses: Literal["per-offer", "per-request", "none"] = Field(
        "per-offer",
        description="A bonus for each offer, one for all who are shown a request, or none.",
    )
    match_value: float = Field(
        0.0, ge=0, le=1e12, description="What serving a request is worth beyond its reward."
    )
    failure_price: float = Field(
        0.0, ge=0, le=1e12, description="What a failed selection costs, in units of revenue."
    )
    waiting: float = Field(
        0.95, ge=0, le=1, description="Weight of waiting values. A lower one matches sooner."
    )
    learn: bool = Field(True, description="Whether beliefs follow suppliers' earlier answers.")
    samples: Annotated[int, Field(ge=1, le=MOST_SAMPLES, strict=True)] | None = Field(
        None, description="Guesses at each supplier. Unset, 128, and up to 1,024 in a small market."
    )

    @field_validator("bonuses", mode="before")
    @classmethod
    def _spell_none(cls, value: object) -> object:
        """A SPEC reads the word as Python's None."""
        return "none" if value is None else value

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        options = self._options_for(view)
        efforts = efforts_for(view, self.menu, self.samples)
        values = self.driver_values(self.match_value)
        # Each plan starts from the same seed, so the full one is the same with or without drafts.
        seed = int(rng.integers(2**63))
        if len(efforts) > 1 and view.beliefs.outlook().return_share:
            values.of_staying(
                view
            )  # They are worked out once, which mustn't look like a slow draft.

        started = time.perf_counter()
        menus = plan_menus(view, options, values, efforts[0], np.random.default_rng(seed))
        for effort, next_effort in pairwise(efforts):
            seconds = time.perf_counter() - started
            if view.seconds_left() < seconds * self._growth(view, effort, next_effort):
                self._cut_short = True
                return menus
            started = time.perf_counter()
            menus = plan_menus(view, options, values, next_effort, np.random.default_rng(seed))
        self._cut_short = view.seconds_left() < 0
        return menus

    def values_of_waiting(self, view: MarketView, rng: np.random.Generator) -> WaitingValues:
        """What a plan takes each supplier and each request to be worth if it isn't matched now."""
        options, values = self._options_for(view), self.driver_values(self.match_value)
        effort = efforts_for(view, self.menu, self.samples)[-1]
        return_share = view.beliefs.outlook().return_share
        futures = effort.most_futures if self.waiting else 0
        if_leaving = waiting_values(view, options, futures, rng)()
        suppliers = self.waiting * (1 - return_share) * if_leaving.suppliers
        requests = self.waiting * (1 - return_share) * if_leaving.requests
        if return_share:
            suppliers += return_share * values.of_staying(view)
            held = holding_values(view, values, options, effort.nearest, rng)
            requests += self.waiting * return_share * held
        return WaitingValues(suppliers, requests)

    def _options_for(self, view: MarketView) -> PlanOptions:
        bonus_limit = 0.0 if self.bonuses == "none" else view.bonus_limit
        if bonus_limit and not view.beliefs.utility_form.uses_pay:
            raise PolicyError(
                "it can't choose bonuses, as the 'pay' of 'believed_utility' is not above 0. "
                "Raise it, or use erm:bonuses=none."
            )
        return PlanOptions(
            menu_size=min(self.menu, len(view.requests)),
            match_value=self.match_value,
            bonus_limit=bonus_limit,
            shared_bonuses=self.bonuses == "per-request",
            overlap=self.overlap,
            failure_price=self.failure_price,
            waiting_weight=self.waiting,
            learn=self.learn,
            samples=self.samples,
        )

    def _growth(self, view: MarketView, effort: Effort, next_effort: Effort) -> float:
        """At most how many times as long as the last plan the next one should take."""
        if self.waiting and next_effort.most_futures and not effort.most_futures:
            # It is the first to look ahead, at arrivals that may outnumber those who are here.
            return GROWTH * (1 + float(arrivals_ahead(view).sum()) / max(sum(view.shape), 1))
        return GROWTH
