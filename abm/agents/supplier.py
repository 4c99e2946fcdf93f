"""The Supplier agent: a driver who chooses from a menu, and decides to stay or go."""

from collections.abc import Sequence
from typing import Any

import mesa
import numpy as np

from abm.agents.offers import OfferList, Turn
from abm.agents.participant import Fact, Participant, State
from abm.records.events import UNHAPPY, Ending, Outcome
from abm.whole_numbers import is_whole
from scenarios.market.draws import Stream
from scenarios.settings.key_types import ChoiceRule


class Supplier(Participant):
    """A driver, whose stay ends with their first trip, or on a working day with their shift.

    A subclass, named by `supplier_class`, may override `choose`, `stays` and `where_to_wait`.
    A driver who comes back, after a trip or on another day, is the same object, and keeps what
    a subclass stored.

    Attributes:
        driver: The same number in every stay of the same person.
        origin: The position of the zone where they are, as `destination` is where they are bound.
        threshold: The least utility that they accept.
        patience: The most periods that they stay.
        waited: Periods that have ended with them unmatched, since they came or made a trip.
        unhappiness: Their rejected menus and failed selections in this stay.
        segment: The position of their segment.
        history: A `Turn` for each of their periods in the run. It is kept for subclasses only.
        shift_start: On a working day, the minute at which this shift began. They also have
            `shift_end`, and so far `shift_trips` and `shift_pay`.
    """

    driver = Fact()
    segment = State()
    unhappiness = State()
    shift_start = Fact()
    shift_end = Fact()
    shift_trips = Fact()
    shift_pay = Fact()

    def __init__(
        self, model: mesa.Model, roster: Any, driver: int, threshold: float, rule: ChoiceRule
    ) -> None:
        super().__init__(model, roster, driver)
        self.threshold = threshold
        self.rule = rule
        self.history: list[Turn] = []

    @property
    def outcome(self) -> Outcome | None:
        """How their latest period went."""
        code = self._roster.outcome.item(self._person)
        return None if code < 0 else Outcome(code)

    def choose(self, menu: OfferList) -> int | Sequence[int] | None:
        """Answer a menu, by the scenario's `choice`.

        Args:
            menu: At least one `Offer`, in the order shown.

        Returns:
            The position of the pick, or None to reject the menu. Under the protocol
            `willingness`, a list of the positions that they tick.
        """
        if self._may_tick_several():
            utilities = enumerate(menu.utilities)
            return [position for position, utility in utilities if utility >= self.threshold]
        return self.rule.choose(menu.utilities, self.threshold, self.model.choice_rng)

    def where_to_wait(self, suggestion: int | None) -> int | None:
        """Where to drive, empty. Asked of a driver on a shift who ends a period idle.

        Args:
            suggestion: The zone that the platform suggests, if it does.

        Returns:
            The position of a zone, or None to stay.
        """
        draw = self.model.draw(Stream.FOLLOWING, self._person)
        return suggestion if draw < self.model.market.scenario.follow_chance else None

    def checked_zone_to_wait(self, suggestion: int | None) -> int:
        """What `where_to_wait` says, checked."""
        zone, minutes = self.where_to_wait(suggestion), self.model.market.pricing.time[self.origin]
        if zone is None:
            return int(self.origin)
        if not (is_whole(zone) and 0 <= zone < len(minutes) and minutes[zone] < np.inf):
            expected = f"a zone from 0 to {len(minutes) - 1} that can be reached, or None"
            raise self._refusal("where_to_wait", zone, expected)
        return int(zone)

    def respond(self, menu: OfferList) -> tuple[int, ...] | None:
        """The positions that they pick or tick, or None if they ignore the menu."""
        if self._ignores(menu):
            return None
        return self._checked(self.choose(menu), len(menu))

    def _may_tick_several(self) -> bool:
        return bool(self.model.market.scenario.protocol == "willingness")

    def _ignores(self, menu: OfferList) -> bool:
        answers = self._roster.answer_chances[self.segment][len(menu)]
        return bool(answers < 1 and self.model.draw(Stream.NO_RESPONSE, self._person) >= answers)

    def _gives_up(self) -> Ending | None:
        chance = self.model.market.traits.quit_chance.item(self.segment)
        if not chance or self.outcome not in UNHAPPY:
            return None
        return Ending.QUIT if self.model.draw(Stream.QUITTING, self._person) < chance else None

    def _checked(self, answer: Any, menu_size: int) -> tuple[int, ...]:
        if answer is None:
            return ()
        if type(answer) is int and 0 <= answer < menu_size:
            return (answer,)
        is_list = isinstance(answer, list | tuple | range | np.ndarray)
        picks = list(answer) if is_list and self._may_tick_several() else [answer]
        on_menu = all(is_whole(pick) and 0 <= pick < menu_size for pick in picks)
        if not on_menu or len(set(picks)) < len(picks):
            or_list = ", a list of different ones" if self._may_tick_several() else ""
            expected = f"a position from 0 to {menu_size - 1}{or_list}, or None"
            raise self._refusal("choose", answer, expected)
        return tuple(sorted(map(int, picks)))
