"""One policy's day as a frame per period, so that a slider can go back through them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from abm.agents.participant import Participant
from abm.model import MarketModel
from abm.plugins.policy_spec import PolicySpec
from abm.records.events import Ending, Outcome
from abm.records.indicators import Values
from platform_policies.core.pairs import Pairs
from platform_policies.core.pricing import OfferTerms
from platform_policies.view import MarketView
from scenarios.settings.scenario import Scenario


class Offer(NamedTuple):
    """One request on one supplier's menu, and what came of it."""

    supplier: int
    request: int
    picked: bool
    matched: bool
    reward: float
    """After the bonus."""
    bonus: float
    utility: float
    perceived: float
    """The utility with this period's choice errors: what the supplier went by."""


class Person(NamedTuple):
    """A supplier or a request as a period ended. The last four are a supplier's alone."""

    row: int
    """Their position in the platform's view."""
    origin: int
    destination: int
    patience: int
    waited: int
    ending: Ending | None
    outcome: Outcome | None = None
    threshold: float = 0.0
    unhappiness: int = 0
    segment: int = 0

    @property
    def state(self) -> Outcome | None:
        """The outcome, which a matched request has too. A request that waits has none."""
        return Outcome.ASSIGNED if self.ending == Ending.MATCHED else self.outcome


@dataclass(frozen=True)
class Frame:
    """One period under one policy."""

    day: int
    period: int
    suppliers: dict[int, Person]
    """By `driver`, which names the same person under both policies, as a stay's id may not."""
    requests: dict[int, Person]
    offers: list[Offer]
    view: MarketView
    values: Values
    """The indicators of the run so far."""

    @property
    def revenue(self) -> float:
        return sum(offer.reward for offer in self.offers if offer.matched)

    @property
    def fares(self) -> float:
        """Of the requests that were served."""
        served = [self.requests[offer.request].row for offer in self.offers if offer.matched]
        return float(self.view.fares[served].sum())

    @property
    def bonuses(self) -> float:
        """Those that were paid."""
        return sum(offer.bonus for offer in self.offers if offer.matched)

    def offers_of(self, kind: str, number: int) -> list[Offer]:
        return [offer for offer in self.offers if getattr(offer, kind) == number]

    def pairs(self, numbers: Sequence[tuple[int, int]]) -> Pairs:
        """Suppliers and requests by their positions in the view."""
        rows = np.array([self.suppliers[supplier].row for supplier, _ in numbers], np.int64)
        columns = np.array([self.requests[request].row for _, request in numbers], np.int64)
        return Pairs.of(rows, columns, len(self.suppliers))

    def terms(self, pair: tuple[int, int], bonus: float = 0.0) -> OfferTerms:
        """The lengths and money of a pair, whether it was offered or not, in arrays of one."""
        return self.view.offers(self.pairs([pair]), np.array([bonus]))

    def pickup(self, pair: tuple[int, int]) -> float:
        return float(self.view.pickups_of(self.pairs([pair]))[0])

    def reward(self, pair: tuple[int, int]) -> float:
        """Before any bonus, and minus infinity for a pair that may not be offered."""
        return float(self.terms(pair).reward[0])

    def side(self, kind: str) -> dict[int, Person]:
        return self.suppliers if kind == "supplier" else self.requests


class Playback:
    """A model under one policy, and a frame of each period that it has played."""

    def __init__(self, spec: PolicySpec, seed: int, scenario: Scenario) -> None:
        self.spec = spec
        self.model = MarketModel(spec, seed, scenario=scenario)
        self.frames: list[Frame] = []

    @property
    def learns(self) -> bool:
        """Whether the policy's beliefs follow the suppliers' earlier answers."""
        return bool(self.option("learn"))

    def option(self, name: str) -> Any:
        """A built-in policy's option, or None if it has no such one."""
        policy = self.model.platform.runner.policy
        return getattr(policy, name, None) if self.spec.built_in else None

    def step(self) -> None:
        model = self.model
        model.begin_period()
        suppliers, requests = model.suppliers, model.requests
        drivers, request_ids = model.drivers.present.tolist(), model.platform.view.requests.id
        model.finish_period(model.policy_menus())
        shown = model.offers
        assert shown is not None
        columns = (
            *(shown.driver, shown.request, shown.picked, shown.assigned),
            *(shown.reward, shown.bonus, shown.utility, shown.perceived),
        )
        offers = list(map(Offer, *(column.tolist() for column in columns)))
        people = {
            driver: Person(*_public(row, s), s.outcome, s.threshold, s.unhappiness, s.segment)
            for row, (driver, s) in enumerate(zip(drivers, suppliers, strict=True))
        }
        orders = {int(request_ids[row]): Person(*_public(row, r)) for row, r in enumerate(requests)}
        when = model.day_number, model.period
        self.frames.append(Frame(*when, people, orders, offers, model.platform.view, model.latest))


def _public(row: int, agent: Participant) -> tuple[int, int, int, int, int, Ending | None]:
    return row, agent.origin, agent.destination, int(agent.patience), agent.waited, agent.ending
