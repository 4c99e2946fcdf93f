"""What policies may ask about money. The market computes it, in its file `fares_and_pay.py`."""

from typing import Any, Protocol, Self

from platform_policies.core.parallel import Bools, Floats, Ints

Ride = tuple[Floats, Floats, Ints]
"""The miles, the minutes and the number of orders of routes that may have several stops."""


class OfferTerms(Protocol):
    """The lengths of some offers, and what each pays and earns, as arrays.

    They have the `_miles` and `_minutes` of each leg: `pickup`, `ride`, `onward` and `detour`.
    """

    @property
    def request_origin(self) -> Ints: ...

    @property
    def request_destination(self) -> Ints: ...

    @property
    def fare(self) -> Floats: ...

    @property
    def bonus(self) -> Floats: ...

    @property
    def pay(self) -> Floats:
        """With the bonus."""

    @property
    def pickup_miles(self) -> Floats: ...

    @property
    def pickup_minutes(self) -> Floats: ...

    @property
    def ride_minutes(self) -> Floats: ...

    @property
    def reward(self) -> Floats:
        """After the bonus, and minus infinity for a pair that may not be offered."""

    @property
    def precedence(self) -> Floats:
        """Of offers of one request, the highest wins it: the reward, and then the pickup."""

    def take(self, index: Any) -> Self:
        """Some of the offers, indexed as an array would be."""

    def with_given(self, pickup_minutes: Floats | None, pay: Floats) -> Self:
        """The offers with a live platform's own terms, where those aren't NaN."""

    def joined(self, other: Any) -> Self:
        """These offers, and then the other's."""


class Pricing(Protocol):
    """A market's rules for money: reward = fare − base pay − pickup_cost × pickup − bonus."""

    @property
    def distance(self) -> Floats: ...

    @property
    def time(self) -> Floats: ...

    @property
    def pickup_cost(self) -> float: ...

    @property
    def pickup_overhead_minutes(self) -> float: ...

    @property
    def max_pickup(self) -> float: ...

    @property
    def bonus_limit(self) -> float: ...

    @property
    def connected(self) -> bool:
        """Whether any supplier can drive on from any drop-off, which saves looking."""

    @property
    def closer_earns_more(self) -> bool:
        """Whether, at the usual fares, the best rewards are simply the closest pairs."""

    @property
    def ties_go_to_closest(self) -> bool:
        """Whether, of two equal rewards, the one with the shorter pickup comes first."""

    def fares(self, origin: Ints, destination: Ints) -> Floats:
        """The fares of requests that bring none of their own."""

    def base_pay(
        self, origin: Ints, destination: Ints, fare: Floats, ride: Ride | None = None
    ) -> Floats:
        """What a supplier gets for a request, before its pickup and any bonus."""

    def offers(
        self,
        supplier_origin: Ints,
        supplier_destination: Ints,
        request_origin: Ints,
        request_destination: Ints,
        fare: Floats,
        bonus: Floats | None = None,
        barred: Bools | None = None,
        ride: Ride | None = None,
    ) -> OfferTerms:
        """The terms on which these requests would be offered to these suppliers."""

    def reward_table(
        self,
        supplier_origin: Ints,
        supplier_destination: Ints,
        request_origin: Ints,
        request_destination: Ints,
        margin: Floats,
    ) -> Floats:
        """Every supplier's reward with every request. `margin` is the fare less the base pay."""
