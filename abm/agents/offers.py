"""A period's table of offers, and the ways in which agents see its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np

from abm.agents.participant import Participant
from abm.agents.request import Request
from platform_policies.core.pairs import Pairs
from platform_policies.offers import Offers
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.settings.utility_tables import LENGTHS

_TERMS_OF_OFFER = ("reward", "fare", "pay", "bonus", *LENGTHS)


@dataclass(frozen=True)
class Offer:
    """One request on one supplier's menu.

    Attributes:
        utility: What it is worth to the supplier in this period, a logit's errors included. It is
            acceptable if that reaches their `threshold`.
        answer_time: When in the period the supplier answers, from 0 to 1.
        reward: The fare less the pay.
        pay: What the supplier would get, with the `bonus`.
        onward_miles: From the drop-off to the supplier's own destination.
        detour_miles: What the request adds to the supplier's own trip.
    """

    supplier: Participant = field(repr=False)
    request: Request = field(repr=False)
    utility: float
    answer_time: float
    reward: float
    fare: float
    pay: float
    bonus: float
    pickup_miles: float
    pickup_minutes: float
    ride_miles: float
    ride_minutes: float
    onward_miles: float
    onward_minutes: float
    detour_miles: float
    detour_minutes: float


@dataclass(frozen=True, eq=False)
class PeriodOffers(Offers):
    """The offers of one period, with the columns that only the simulation knows.

    `ignored`, `picked` and `assigned` are filled in as the period goes on.
    """

    terms: OfferTerms
    rows: Pairs
    """Of each offer's supplier and request, in the period's view."""
    driver: Ints
    rider: Ints
    """The request's position among the day's. A bundle goes by its first drop-off."""
    utility: Floats
    """What lasts of each offer's utility."""
    perceived: Floats
    """That, with this period's choice errors: what the supplier goes by."""
    answer_time: Floats
    supplier_of: dict[int, Any] = field(repr=False)
    """The agents, by driver, as `request_of` has them by rider."""
    request_of: dict[int, Request] = field(repr=False)

    def offer(self, index: int) -> Offer:
        return Offer(
            supplier=self.supplier_of[self.driver.item(index)],
            request=self.request_of[self.rider.item(index)],
            utility=self.perceived.item(index),
            answer_time=self.answer_time.item(index),
            **dict(zip(_TERMS_OF_OFFER, self._terms_by_offer[index].tolist(), strict=True)),
        )

    @cached_property
    def _terms_by_offer(self) -> Floats:
        return np.column_stack([getattr(self.terms, name) for name in _TERMS_OF_OFFER])


class OfferList(Sequence[Offer]):
    """Some rows of the table: a supplier's menu, or the picks that the platform has got."""

    __slots__ = ("indices", "table")

    def __init__(self, table: PeriodOffers, indices: range | Ints) -> None:
        self.table, self.indices = table, indices

    def __len__(self) -> int:
        return len(self.indices)

    @overload
    def __getitem__(self, position: int) -> Offer: ...

    @overload
    def __getitem__(self, position: slice) -> Sequence[Offer]: ...

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self.table.offer(index) for index in self.indices[position]]
        return self.table.offer(self.indices[position])

    def __repr__(self) -> str:
        return repr(list(self))

    @property
    def utilities(self) -> list[float]:
        """Each offer's `utility`."""
        indices = self.indices
        wanted = slice(indices.start, indices.stop) if type(indices) is range else indices
        utilities: list[float] = self.table.perceived[wanted].tolist()
        return utilities


class Turn(NamedTuple):
    """One period of a supplier's history."""

    day: int
    period: int
    menu: tuple[Offer, ...]
    picked: tuple[int, ...]
    """Positions in the menu."""
    outcome: str
    """`empty_menu`, `ignored`, `rejected`, `failed` or `assigned`."""
    match: Offer | None
