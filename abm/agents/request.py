"""The Request agent: a ride or a parcel that waits to be served, or cancels."""

from typing import NamedTuple

from abm.agents.participant import Fact, Participant
from abm.records.events import Ending
from scenarios.market.draws import Stream


class Quote(NamedTuple):
    """What a rider is told before they book."""

    fare: float
    wait_minutes: float
    multiplier: float
    """The price multiplier that is part of the fare."""


class Request(Participant):
    """A ride or a parcel.

    A subclass, named by `request_class`, may override `stays`, and on a working day `books` and
    `cancels`.

    Attributes:
        origin: The position of the zone where it starts, as `destination` is where it ends.
        fare: What it pays if it is served.
        patience: The most periods that it stays.
        waited: Periods that have ended with it unmatched.
    """

    fare = Fact()

    def books(self, quote: Quote) -> bool:
        """Whether to book. Asked once, on arrival."""
        return self.trip_utility(quote.wait_minutes) >= 0

    def cancels(self, wait_minutes: float) -> bool:
        """Whether to cancel a match, with which the wait since booking would be so long."""
        return self.trip_utility(wait_minutes) < 0

    def trip_utility(self, wait_minutes: float) -> float:
        """What the trip is worth to this rider, by `rider_utility`. Not going is worth 0."""
        appeal = self._roster.appeal.item(self._person)
        return float(self.model.market.rider_utility.after_waiting(appeal, wait_minutes))

    def checked_booking(self, quote: Quote) -> bool:
        """What `books` says, checked."""
        return self._yes_or_no("books", self.books(quote))

    def checked_cancelling(self, wait_minutes: float) -> bool:
        """What `cancels` says, checked."""
        return self._yes_or_no("cancels", self.cancels(wait_minutes))

    def _gives_up(self) -> Ending | None:
        chance = self.model.market.scenario.cancel_chance
        if chance and self.model.draw(Stream.CANCELLING, self._person) < chance:
            return Ending.CANCELLED
        return None
