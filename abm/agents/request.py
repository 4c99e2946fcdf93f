"""The Request agent: a ride or a parcel that waits to be served, or cancels."""

from abm.agents.participant import Fact, Participant
from abm.records.events import Ending
from scenarios.market.draws import Stream


class Request(Participant):
    """A ride or a parcel. A subclass, named by `request_class`, may override `stays`.

    Attributes:
        origin: The position of the zone where it starts, as `destination` is where it ends.
        fare: What it pays if it is served.
        patience: The most periods that it stays.
        waited: Periods that have ended with it unmatched.
    """

    fare = Fact()

    def _gives_up(self) -> Ending | None:
        chance = self.model.market.scenario.cancel_chance
        if chance and self.model.draw(Stream.CANCELLING, self._person) < chance:
            return Ending.CANCELLED
        return None
