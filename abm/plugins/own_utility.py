"""A user's own utility class, given flat arrays of offers, with its answers checked."""

import copy
import math
from typing import Any

import numpy as np

from abm.plugins.user_code import FileCode, check_method, label_of, users_fault
from scenarios.errors import InputError, unknown
from scenarios.market.draws import Floats
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.settings.utility_tables import LENGTHS

MOST_TASTES = 20
_OF_REQUEST = {"origin": "request_origin", "destination": "request_destination"}
_SHOWN = ("fare", "pay", "bonus", *LENGTHS, *_OF_REQUEST)


class FlatOffers:
    """Offers as a user's utility sees them: an array for each attribute, all of one length."""

    def __init__(self, offers: OfferTerms, shape: tuple[int, ...]) -> None:
        self._offers = offers
        self._shape = shape

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __getattr__(self, name: str) -> Any:
        if name not in _SHOWN:
            raise AttributeError(unknown("attribute of offers", name, _SHOWN))
        column = getattr(self._offers, _OF_REQUEST.get(name, name))
        # Kept as an attribute, so that the next look-up doesn't come here.
        vars(self)[name] = np.broadcast_to(column, self._shape).flatten()
        return vars(self)[name]


class OwnUtility:
    """The `UtilityRule` of a `utility` that is a class, an object, or a class in a file."""

    def __init__(self, source: Any) -> None:
        self._who = f"The utility '{label_of(source)}'"
        with users_fault(f"Making the utility '{label_of(source)}'"):
            if isinstance(source, FileCode):
                self._rule = source.code(**source.options)
            elif isinstance(source, type):
                self._rule = source()
            else:
                self._rule = copy.deepcopy(source)
        check_method(self._who, self._rule, "utilities", "offers", "tastes")
        self.tastes = getattr(self._rule, "tastes", 1)
        self.uses_destination = bool(getattr(self._rule, "uses_destination", True))
        if type(self.tastes) is not int or not 0 <= self.tastes <= MOST_TASTES:
            raise InputError(
                f"{self._who} has tastes = {self.tastes!r}. Expected how many numbers tell "
                f"suppliers apart, from 0 to {MOST_TASTES}."
            )

    def utilities(self, offers: OfferTerms, tastes: Floats) -> Floats:
        shape = np.broadcast_shapes(offers.shape, tastes.shape[:-1])
        flat = FlatOffers(offers, shape)
        if not len(flat):
            return np.empty(shape)
        by_offer = np.broadcast_to(tastes[..., : self.tastes], (*shape, self.tastes))
        flat_tastes = by_offer.reshape(len(flat), self.tastes).copy()
        with users_fault(self._who):
            values = np.asarray(self._rule.utilities(flat, flat_tastes), np.float64)
        if values.shape != (len(flat),):
            raise InputError(
                f"{self._who} returned an array of shape {values.shape} for {len(flat):,} offers. "
                "Expected one number for each."
            )
        values = values.reshape(shape)
        # An offer that can't be driven has infinite lengths, so its utility may be anything.
        faulty = np.isnan(values) | (values == np.inf)
        if faulty.any() and (faulty & np.isfinite(offers.detour_miles)).any():
            raise InputError(f"{self._who} returned NaN or infinity for an offer.")
        return values
