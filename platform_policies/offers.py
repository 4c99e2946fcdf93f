"""The table of offers that were made, and what came of them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from platform_policies.core.parallel import Bools, Ints
from platform_policies.core.pricing import OfferTerms, Pricing


@dataclass(frozen=True, eq=False)
class Offers:
    """Arrays with an entry for each offer. A menu's offers lie together, in the order shown.

    The `terms` are columns too: `fare`, `pay`, `bonus`, `reward`, and the `_miles` and `_minutes`
    of each leg.
    """

    period: Ints
    supplier: Ints
    """An id, as `request` is."""
    request: Ints
    position: Ints
    """On the menu, from 1."""
    ignored: Bools
    """Whether the supplier left the whole menu unanswered."""
    picked: Bools
    assigned: Bools
    terms: OfferTerms

    @staticmethod
    def none(pricing: Pricing) -> "Offers":
        numbers, flags = np.empty(0, np.int64), np.empty(0, bool)
        return Offers(
            period=numbers,
            supplier=numbers,
            request=numbers,
            position=numbers,
            ignored=flags,
            picked=flags,
            assigned=flags,
            terms=pricing.offers(numbers, numbers, numbers, numbers, fare=np.empty(0)),
        )

    def __len__(self) -> int:
        return len(self.supplier)

    def __getattr__(self, name: str) -> Any:
        if name == "terms" or name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.terms, name)

    def take(self, index: Ints | Bools) -> "Offers":
        """A copy of some of the offers, with only the columns that the platform knows."""
        columns = {name: getattr(self, name)[index] for name in _COLUMNS}
        return Offers(**columns, terms=self.terms.take(index))

    def joined(self, later: "Offers") -> "Offers":
        columns = {
            name: np.concatenate([getattr(self, name), getattr(later, name)]) for name in _COLUMNS
        }
        return Offers(**columns, terms=self.terms.joined(later.terms))


_COLUMNS = [column.name for column in fields(Offers) if column.name != "terms"]


class Answer(NamedTuple):
    """A menu that a supplier answered earlier in this stay, without being matched."""

    period: int
    requests: tuple[int, ...]
    """Ids, in the order shown."""
    destinations: tuple[int, ...]
    picked: tuple[int, ...]
    """Positions in the menu: none for a rejection, and all that were ticked under willingness."""
    origins: tuple[int, ...]
    fares: tuple[float, ...]
    bonuses: tuple[float, ...]


class Answers(Sequence[tuple[Answer, ...]]):
    """The table of `answered` offers, seen as a tuple of `Answer` for each of some suppliers."""

    def __init__(self, answered: Offers, supplier_ids: Ints) -> None:
        self.answered = answered
        self._supplier_ids = supplier_ids

    def __len__(self) -> int:
        return len(self._supplier_ids)

    def __getitem__(self, row: Any) -> Any:
        return self._tuples[row]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._tuples == tuple(other)

    def __hash__(self) -> int:
        return hash(self._tuples)

    def __repr__(self) -> str:
        return repr(self._tuples)

    def forgotten(self) -> "Answers":
        """The same suppliers, as if they had answered nothing."""
        return Answers(self.answered, np.full(len(self), -1))

    @cached_property
    def by_supplier(self) -> tuple[Ints, Offers]:
        """The suppliers' offers, oldest first. Row r has those from `first[r]` to `first[r + 1]`.

        Returns:
            `first`, and the offers.
        """
        by_id = np.argsort(self.answered.supplier, kind="stable")
        sorted_ids = self.answered.supplier[by_id]
        starts = np.searchsorted(sorted_ids, self._supplier_ids, side="left")
        counts = np.searchsorted(sorted_ids, self._supplier_ids, side="right") - starts
        first = np.append(0, counts.cumsum())
        wanted = np.arange(first[-1]) + np.repeat(starts - first[:-1], counts)
        return first, self.answered.take(by_id[wanted])

    @cached_property
    def _tuples(self) -> tuple[tuple[Answer, ...], ...]:
        first, offers = self.by_supplier
        menu_starts = np.flatnonzero(offers.position == 1)
        rows = np.searchsorted(first, menu_starts, side="right") - 1
        menus = map(slice, menu_starts.tolist(), [*menu_starts[1:].tolist(), len(offers)])
        answers: list[tuple[Answer, ...]] = [()] * len(self)
        for row, of_row in groupby(zip(rows.tolist(), menus, strict=True), lambda pair: pair[0]):
            answers[row] = tuple(_answer(offers, menu) for _, menu in of_row)
        return tuple(answers)


def _answer(offers: Offers, menu: slice) -> Answer:
    terms = offers.terms
    return Answer(
        period=int(offers.period[menu.start]),
        requests=tuple(offers.request[menu].tolist()),
        destinations=tuple(terms.request_destination[menu].tolist()),
        picked=tuple(offers.picked[menu].nonzero()[0].tolist()),
        origins=tuple(terms.request_origin[menu].tolist()),
        fares=tuple(terms.fare[menu].tolist()),
        bonuses=tuple(terms.bonus[menu].tolist()),
    )
