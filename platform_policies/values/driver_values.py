"""What a match is worth, once its driver's time is counted."""

from typing import Any

import numpy as np

from platform_policies.core.expectation import keep_chances
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats, Ints
from platform_policies.core.pricing import OfferTerms
from platform_policies.errors import PolicyError
from platform_policies.values.table import ValueTable, value_table
from platform_policies.view import MOST_DENSE_PAIRS, MarketView, check_size


class DriverValues:
    """What one more driver adds to the rest of the day, by where and when they are free.

    The values follow from the platform's beliefs alone, and are worked out on first use. A subclass
    may override `at`.

    Args:
        match_value: What serving a request is worth beyond its reward.
    """

    match_value = 0.0
    _table: ValueTable | None = None
    _beliefs: Any = None

    def __init__(self, match_value: float = 0.0) -> None:
        self.match_value = match_value

    def at(
        self, view: MarketView, zones: Ints, minutes: Floats, shift_ends: Floats, after_trip: bool
    ) -> Floats:
        """The values of some drivers, in the units of revenue.

        Args:
            view: The market.
            zones: Where each is free.
            minutes: When.
            shift_ends: When each stops work.
            after_trip: Whether they have just become free, and can choose among all who are waiting
                then. If not, they have passed those by.
        """
        if self._table is None or self._beliefs is not view.beliefs:
            self._table, self._beliefs = value_table(view, self.match_value), view.beliefs
        return self._table.look_up(zones, minutes, shift_ends, after_trip)

    def worth(self, view: MarketView) -> Floats:
        """What each match adds to the day, to use in place of `view.rewards()`.

        Returns:
            Suppliers × requests, with minus infinity for a pair that may not be offered. It is
            negative where the driver had better stay.

        Raises:
            PolicyError: If there are more than 25 million pairs.
        """
        check_size(*view.shape, MOST_DENSE_PAIRS)
        worth = view.rewards()
        pairs = Pairs.from_cells(np.flatnonzero(worth >= 0), *view.shape)
        worth[pairs.supplier, pairs.request] = self.worth_of(view, pairs, view.offers(pairs))
        return worth

    def worth_of(
        self, view: MarketView, pairs: Pairs, offers: OfferTerms, delay: Floats | None = None
    ) -> Floats:
        """The same for some eligible pairs, whose terms are `offers`.

        With `delay`, each of the view's suppliers is free only in so many minutes.
        """
        suppliers, requests = view.suppliers, view.requests
        if delay is None:
            delay = np.zeros(len(suppliers))
        staying = self.of_staying(view, delay)
        pair_delay = delay[pairs.supplier]
        # A driver gets offers again only as a period starts: half a period later, on average.
        free = view.free_minutes(pairs) + pair_delay + view.period_minutes / 2
        destinations = requests.destination[pairs.request]
        after = self._steered(view, destinations, free, suppliers.shift_end[pairs.supplier], True)

        change = view.beliefs.outlook().return_share * after - staying[pairs.supplier]
        earned = offers.reward + self.match_value * requests.orders[pairs.request]
        return keep_chances(view, pairs, offers, pair_delay) * (earned + change)

    def of_staying(self, view: MarketView, delay: Floats | float = 0.0) -> Floats:
        """What each of the view's suppliers is worth if this period leaves them unmatched."""
        suppliers = view.suppliers
        next_period = np.full(len(suppliers), view.minute + view.period_minutes) + delay
        staying = self._steered(view, suppliers.origin, next_period, suppliers.shift_end, False)
        if view.on_shift is not None:
            return staying
        stay_chances, _ = view.beliefs.stay_chances(view, ahead=1)
        return staying * stay_chances[:, 0]

    def _steered(
        self, view: MarketView, zones: Ints, minutes: Floats, shift_ends: Floats, after_trip: bool
    ) -> Floats:
        values = self.at(view, zones, minutes, shift_ends, after_trip)
        if np.shape(values) != zones.shape or np.isnan(values).any():
            raise PolicyError(
                f"{type(self).__name__}.at should return a number for each of its `zones`, and "
                f"returned {values!r:.60}."
            )
        return values if view.value_shift is None else values + view.value_shift[zones]
