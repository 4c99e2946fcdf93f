"""`msa`: the multiple scenario approach."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, Ints, in_parallel
from platform_policies.market_side import MarketSide
from platform_policies.policy import Menus
from platform_policies.sample_program.consensus import Method, consensus
from platform_policies.sample_program.planner import Planner, planning_rewards
from platform_policies.sample_program.program import NextPeriod
from platform_policies.values.using import ValuesDrivers
from platform_policies.view import Guess, MarketView

_DRAWN_TOGETHER = 500_000
"""Pairs × samples. In a small market, drawing guesses one by one is mostly overhead."""
_ARRIVING_NEXT = -1
"""The age of one who arrives in the next period."""


class KnownSuppliers(NamedTuple):
    """Suppliers who have their true preferences in every sample."""

    rows: Ints
    truth: Guess


class Voting(Planner, ValuesDrivers):
    """Solve the sample program for many guesses, and offer the pairs that come up most."""

    samples: int = Field(20, ge=1, le=100_000, strict=True, description="Guesses in a period.")
    consensus: Literal["exact", "greedy"] = Field(
        "exact", description="The most votes in all, or only pairs in the top of both sides."
    )
    forecast: Literal[0, 1] = Field(0, description="1 plans for a sampled next period too.")
    values: bool = Field(False, description="Whether a match is charged for its driver's time.")

    @property
    def uses_values(self) -> bool:
        return self.values

    def _vote(
        self, view: MarketView, rng: np.random.Generator, known: KnownSuppliers | None = None
    ) -> Menus:
        suppliers, requests = view.shape
        reward = self._rewards(view)
        generators = rng.spawn(self.samples)
        guesses: Sequence[Guess | None] = [None] * self.samples
        if not self.forecast and reward.size * self.samples <= _DRAWN_TOGETHER:
            guesses = view.beliefs.samples(view, generators, self.menu)

        def ballot(sample: int) -> Ints:
            if sample > 0 and view.seconds_left() < 0:
                self._cut_short = True
                return np.empty(0, np.int64)
            return self._ballot(view, reward, guesses[sample], generators[sample], known)

        ballots = in_parallel(ballot, range(self.samples), work=reward.size * self.samples)
        cells, votes = np.unique(np.concatenate(ballots), return_counts=True)
        pairs = Pairs.from_cells(cells, suppliers, requests)
        by_cbc = self.solver == "cbc" and self.consensus == "exact"
        method: Method = "cbc" if by_cbc else self.consensus
        offers = pairs.where(consensus(pairs, votes, self.menu, self.overlap, method, rng))
        return offers.menus(view.rewards_of(offers))

    def _rewards(self, view: MarketView) -> Floats:
        return planning_rewards(view, self.driver_values() if self.values else None)

    def _ballot(
        self,
        view: MarketView,
        reward: Floats,
        guess: Guess | None,
        rng: np.random.Generator,
        known: KnownSuppliers | None,
    ) -> Ints:
        """The pairs that one sample's optimum offers, as cells of the flattened table."""
        requests, next_period = len(view.requests), None
        if self.forecast and view.period < view.periods:
            view, next_period = _with_next_period(view, rng)
            reward = self._rewards(view)
        guess = guess or view.sample(rng, self.menu)
        if known is not None:
            guess.utility[known.rows, :requests] = known.truth.utility[known.rows]
            guess.threshold[known.rows] = known.truth.threshold[known.rows]
        return np.flatnonzero(self._solve(view, reward, guess, rng, next_period).menus)


class MultipleScenarios(Voting):
    """Guesses suppliers' tastes many times, and offers what most guesses agree on.

    The multiple scenario approach of Ausseil, Pazour and Ulmer (2022).
    """

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        return self._vote(view, rng)


def _with_next_period(view: MarketView, rng: np.random.Generator) -> tuple[MarketView, NextPeriod]:
    """Draw who would stay for the next period, and who arrives in it."""
    beliefs = view.beliefs

    def arrivals(rate: float) -> MarketSide:
        return beliefs.newcomers(ages=np.full(rng.poisson(rate), _ARRIVING_NEXT), rng=rng)

    def present_then(stay_chance: Floats, newcomers: MarketSide) -> Bools:
        stays = rng.random(len(stay_chance)) < stay_chance[:, 0]
        return np.append(stays, np.ones(len(newcomers), bool))

    supplier_rate, request_rate = beliefs.arrival_rates(view.period + 1)
    new_suppliers, new_requests = arrivals(supplier_rate), arrivals(request_rate)
    supplier_stay_chance, request_stay_chance = beliefs.stay_chances(view, ahead=1)
    next_period = NextPeriod(
        suppliers_now=len(view.suppliers),
        requests_now=len(view.requests),
        suppliers=present_then(supplier_stay_chance, new_suppliers),
        requests=present_then(request_stay_chance, new_requests),
    )
    return view.with_newcomers(new_suppliers, new_requests), next_period
