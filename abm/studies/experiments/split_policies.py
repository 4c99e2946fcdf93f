"""Two policies in one market: each with some of the drivers, or each in some of the periods."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from abm.plugins.policy_spec import PolicySpec
from platform_policies.errors import PolicyError
from platform_policies.fleet import Fleet
from platform_policies.offers import Offers
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Bools, Ints

A, B = 0, 1


def split_policy(
    splitter: type["_Split"], specs: Sequence[PolicySpec], arm_of: Ints, label: str
) -> PolicySpec:
    """The two `specs` as one policy. `arm_of` holds `A` or `B` for each driver, or each period."""
    return PolicySpec(
        label,
        partial(splitter, specs, arm_of),
        oracle=any(spec.oracle for spec in specs),
        parts=tuple(dict.fromkeys(part for spec in specs for part in spec.parts)),
        joined=tuple(piece for spec in specs for piece in spec.pieces),
    )


class _Split:
    def __init__(self, specs: Sequence[PolicySpec], arm_of: Ints) -> None:
        self._specs, self._arm_of = specs, arm_of
        self._policies = [spec.make() for spec in specs]
        self._last_offers: dict[int, Offers] = {}
        """Each arm's own, as a policy that learns must get all of those and none of the other's."""
        self._awaiting_answers: list[int] = []
        """The arms whose offers the next view's `last_offers` are."""

    def _ask(
        self, arm: int, part: str, view: MarketView, rng: Any, truth: Guess | None = None
    ) -> Any:
        """What an arm's policy says. Without that part, it leaves things as they are."""
        while self._awaiting_answers:
            answered = self._awaiting_answers.pop()
            self._last_offers[answered] = self._made_by(answered, view.last_offers)
        if part not in self._specs[arm].parts:
            return {"prices": 1.0, "bundles": [], "moves": view.suppliers.origin}[part]
        view = replace(view, last_offers=self._last_offers.get(arm) or Offers.none(view.pricing))
        method = getattr(self._policies[arm], part)
        if part == "menus" and self._specs[arm].oracle:
            return method(view, rng, truth)
        return method(view, rng)

    def _made_by(self, arm: int, offers: Offers) -> Offers:
        """Its own, among the offers of a period in which it was asked."""
        return offers


class TakingTurns(_Split):
    """The arm of the period decides everything in it."""

    def prices(self, view: MarketView, rng: np.random.Generator) -> Any:
        """Both are asked, so that a rule which follows recent demand is up to date on its turn."""
        of_each_arm = [self._ask(arm, "prices", view, rng) for arm in (A, B)]
        return of_each_arm[self._in_force(view)]

    def bundles(self, view: MarketView, rng: np.random.Generator) -> Any:
        return self._ask(self._in_force(view), "bundles", view, rng)

    def menus(self, view: MarketView, rng: np.random.Generator, truth: Guess | None = None) -> Any:
        menus = self._ask(self._in_force(view), "menus", view, rng, truth)
        self._awaiting_answers = [self._in_force(view)]
        return menus

    def moves(self, view: MarketView, rng: np.random.Generator) -> Any:
        return self._ask(self._in_force(view), "moves", view, rng)

    def _in_force(self, view: MarketView) -> int:
        return int(self._arm_of[view.period - 1])


class SharingDrivers(_Split):
    """Each arm sees its own drivers and all requests. Prices and bundles are the same in both."""

    def __init__(self, specs: Sequence[PolicySpec], arm_of: Ints) -> None:
        super().__init__(specs, arm_of)
        self._arm_of_stay: dict[int, int] = {}

    def prices(self, view: MarketView, rng: np.random.Generator) -> Any:
        return self._ask(A, "prices", view, rng)

    def bundles(self, view: MarketView, rng: np.random.Generator) -> Any:
        return self._ask(A, "bundles", view, rng)

    def menus(self, view: MarketView, rng: np.random.Generator, truth: Guess | None = None) -> Any:
        def ask(arm: int, rows: Ints) -> Any:
            known = truth and Guess(truth.utility[rows], truth.threshold[rows])
            return self._ask(arm, "menus", self._seen_by(arm, rows, view), rng, known)

        menus = self._for_each_supplier(view, ask)
        self._awaiting_answers = np.unique(self._arm_of[view.suppliers.driver]).tolist()
        return menus

    def moves(self, view: MarketView, rng: np.random.Generator) -> Any:
        def ask(arm: int, rows: Ints) -> Any:
            return self._ask(arm, "moves", self._seen_by(arm, rows, view), rng)

        return self._for_each_supplier(view, ask)

    def _for_each_supplier(self, view: MarketView, ask: Callable[[int, Ints], Any]) -> list[Any]:
        """Both arms' answers for their own suppliers, in the order of the whole view."""
        arms = self._arm_of[view.suppliers.driver]
        self._arm_of_stay.update(zip(view.suppliers.id.tolist(), arms.tolist(), strict=True))
        answers: list[Any] = [None] * len(arms)
        for arm in np.unique(arms).tolist():
            rows = np.flatnonzero(arms == arm)
            of_arm = list(ask(arm, rows))
            if len(of_arm) != len(rows):
                raise PolicyError(
                    f"'{self._specs[arm].label}' answered for {len(of_arm)} suppliers of "
                    f"{len(rows)}."
                )
            for row, answer in zip(rows.tolist(), of_arm, strict=True):
                answers[row] = answer
        return answers

    def _seen_by(self, arm: int, rows: Ints, view: MarketView) -> MarketView:
        in_arm: Bools = self._arm_of[view.fleet.driver] == arm
        fleet = Fleet(**{name: column[in_arm] for name, column in vars(view.fleet).items()})
        return replace(view.with_sides(view.suppliers.at(rows), view.requests), on_shift=fleet)

    def _made_by(self, arm: int, offers: Offers) -> Offers:
        arms = [self._arm_of_stay[stay] for stay in offers.supplier.tolist()]
        return offers.take(np.equal(arms, arm))
