"""One policy's day as a frame per period, so that a slider can go back through them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from abm import Supplier
from abm.agents.offers import PeriodOffers
from abm.agents.participant import Participant
from abm.agents.quoted_riders import QuotedRiders
from abm.model import MarketModel
from abm.plugins.policy_spec import PolicySpec
from abm.records.events import Ending, Event, Outcome
from abm.records.indicators import Values
from platform_policies.bundling import Bundles
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Ints
from platform_policies.core.pricing import OfferTerms
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.day_log import DayLog
from viz.dashboard.state.street import Street
from viz.units import Units

Side = Literal["supplier", "request"]
SIDES: tuple[Side, Side] = ("supplier", "request")


def other_side(side: Side) -> Side:
    return "request" if side == "supplier" else "supplier"


class Who(NamedTuple):
    """A supplier or a request, by the number that the page shows."""

    side: Side
    number: int
    """A request's id, or a supplier's `driver`. That is the same person under both policies, as
    the id of a stay may not be."""


class Pair(NamedTuple):
    """A supplier and a request, by their numbers."""

    supplier: int
    request: int

    def on(self, side: Side) -> Who:
        return Who(side, self.supplier if side == "supplier" else self.request)


class Person(NamedTuple):
    """A supplier or a request as a period ended. The last four are a supplier's alone."""

    row: int
    origin: int
    destination: int
    patience: float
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
    """One period under one policy. An offer is named by its index in the table `offers`."""

    day: int
    period: int
    suppliers: dict[int, Person]
    """By their numbers, as `requests` are."""
    requests: dict[int, Person]
    """The orders of a bundle have the same row."""
    bundles: dict[int, tuple[int, ...]]
    """For each order in a bundle, all of that bundle's. It is offered as the first of them."""
    offers: PeriodOffers
    view: MarketView
    values: Values
    """The indicators of the run so far."""
    street: Street | None
    """On a working day. `suppliers` then has only the idle, and `requests` the unmatched."""

    def total(self, indicator: str) -> float:
        """A sum over the run so far. The indicator itself is a mean per day."""
        return float(self.values[indicator] or 0) * self.day

    def people(self, side: Side) -> dict[int, Person]:
        return self.suppliers if side == "supplier" else self.requests

    def in_sight(self, side: Side) -> Collection[int]:
        """The numbers of all who are on the map."""
        if self.street is None:
            return self.people(side)
        return self.street.shift_ends if side == "supplier" else self.street.riders_in_sight()

    def has(self, who: Who) -> bool:
        return who.number in self.people(who.side)

    def person(self, who: Who) -> Person:
        return self.people(who.side)[who.number]

    def orders_of(self, request: int) -> tuple[int, ...]:
        """The requests that are offered together with this one, which is among them."""
        return self.bundles.get(request, (request,))

    def as_offered(self, who: Who) -> Who:
        """Who stands for them in the table of offers."""
        return who if who.side == "supplier" else Who("request", self.orders_of(who.number)[0])

    def offers_of(self, who: Who) -> list[int]:
        """A supplier's menu in the order shown, or the offers of a request or of its bundle."""
        numbers = self.offers.driver if who.side == "supplier" else self.offers.request
        return [int(offer) for offer in np.flatnonzero(numbers == self.as_offered(who).number)]

    def match_of(self, who: Who) -> int | None:
        """The offer that became their match, if one did."""
        return next((offer for offer in self.offers_of(who) if self.offers.assigned[offer]), None)

    def pair_of(self, offer: int) -> Pair:
        return Pair(self.offers.driver.item(offer), self.offers.request.item(offer))

    def terms_of(self, offer: int) -> OfferTerms:
        """An offer's lengths and money, in arrays of one."""
        return self.offers.terms.take([offer])

    def rows_of(self, pairs: Sequence[Pair]) -> Pairs:
        """The pairs as the view knows them."""
        supplier_rows = np.array([self.suppliers[pair.supplier].row for pair in pairs], np.int64)
        request_rows = np.array([self.requests[pair.request].row for pair in pairs], np.int64)
        return Pairs.of(supplier_rows, request_rows, len(self.suppliers))

    def plain_terms(self, pair: Pair) -> OfferTerms:
        """The terms of any pair, offered or not, without a bonus."""
        return self.view.offers(self.rows_of([pair]))

    def pickup_miles(self, pair: Pair) -> float:
        return float(self.plain_terms(pair).pickup_miles[0])

    def reward(self, pair: Pair) -> float:
        """Before any bonus, and minus infinity for a pair that may not be offered."""
        return float(self.plain_terms(pair).reward[0])


class _LoggedModel(MarketModel):
    """The model, which on a working day also hands its records to a log of each day."""

    @cached_property
    def logs(self) -> dict[int, DayLog]:
        return defaultdict(DayLog)

    def record(self, event: Event, **columns: Any) -> None:
        super().record(event, **columns)
        if isinstance(self.riders, QuotedRiders):
            if event == "quote":  # No record has what the trip is worth to its rider.
                columns["appeal"] = self.riders.appeal[columns["request"] - self.riders.id[0]]
            self.logs[self.day_number].add(self.period, event, columns)


class Playback:
    """A model under one policy, and a frame of each period that it has played."""

    def __init__(self, spec: PolicySpec, seed: int, scenario: Scenario) -> None:
        self.spec = spec
        self.model = _LoggedModel(spec, seed, scenario=scenario)
        self.units = Units.of(self.scenario)
        self.frames: list[Frame] = []

    @property
    def scenario(self) -> Scenario:
        return self.model.market.scenario

    @property
    def menu_policy(self) -> str | None:
        """The name of the built-in policy that makes the menus, or None if it is the user's."""
        return self.spec.of_menus.built_in

    @property
    def learns(self) -> bool:
        """Whether the policy's beliefs follow the suppliers' earlier answers."""
        return bool(self.option("learn"))

    def option(self, name: str) -> Any:
        """A built-in policy's option, or None if it has no such one."""
        policy = self.model.platform.runner.policy
        return getattr(policy, name, None) if self.menu_policy else None

    def step(self) -> None:
        model = self.model
        view = model.begin_period()
        # Asked for in mid-period, while those who will leave are still among them.
        suppliers = list(zip(model.drivers.present.tolist(), model.suppliers, strict=True))
        request_ids = model.riders.id[model.riders.present]
        requests = dict(zip(request_ids.tolist(), model.requests, strict=True))
        orders_by_row = _orders_by_row(request_ids, model.platform.period_bundles)
        model.finish_period(model.policy_menus())
        assert model.offers is not None
        frame = Frame(
            day=model.day_number,
            period=model.period,
            suppliers={
                driver: _supplier(view.suppliers, row, supplier)
                for row, (driver, supplier) in enumerate(suppliers)
            },
            requests={
                number: _person(view.requests, row, requests[number])
                for row, orders in enumerate(orders_by_row)
                for number in orders
            },
            bundles={
                number: orders for orders in orders_by_row if len(orders) > 1 for number in orders
            },
            offers=model.offers,
            view=view,
            values=model.latest,
            street=self._street(view) if self.scenario.is_working_day else None,
        )
        self.frames.append(frame)

    def _street(self, view: MarketView) -> Street:
        model, fleet = self.model, view.fleet
        return Street(
            log=model.logs[model.day_number],
            period=model.period,
            period_minutes=self.scenario.period_minutes,
            shift_ends=dict(zip(fleet.driver.tolist(), fleet.shift_end.tolist(), strict=True)),
            multipliers=model.platform.period_multipliers,
            is_delivery=self.units.delivery,
        )


def _orders_by_row(request_ids: Ints, bundles: Bundles | None) -> list[tuple[int, ...]]:
    """The orders that each of the view's requests stands for."""
    if bundles is None:
        return [(number,) for number in request_ids.tolist()]
    ids = request_ids[bundles.order].tolist()
    return [tuple(ids[first:end]) for first, end in pairwise(bundles.first.tolist())]


def _person(seen: MarketSide, row: int, agent: Participant) -> Person:
    """Their zones are those that the platform saw, as a driver on a shift may have moved on."""
    return Person(
        row=row,
        origin=seen.origin.item(row),
        destination=seen.destination.item(row),
        patience=agent.patience,
        waited=agent.waited,
        ending=agent.ending,
    )


def _supplier(seen: MarketSide, row: int, supplier: Supplier) -> Person:
    return _person(seen, row, supplier)._replace(
        outcome=supplier.outcome,
        threshold=supplier.threshold,
        unhappiness=supplier.unhappiness,
        segment=supplier.segment,
    )
