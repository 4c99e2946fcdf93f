"""What the drivers of any market do in a period: they answer their menus, and wait or leave."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from abm.agents.offers import OfferList, PeriodOffers, Turn
from abm.agents.roster import STAYING, Roster
from abm.agents.supplier import Supplier
from abm.fleet.attendance import Attendance
from abm.plugins.scenario_code import AgentKind, make_rule
from abm.records.events import Outcome, is_unhappy
from platform_policies.fleet import Fleet
from platform_policies.market_side import UNKNOWN, MarketSide
from scenarios.market.day import Day
from scenarios.market.draws import Bools, Ints

NO_OUTCOME = -1


class Drivers(Roster[Supplier], ABC):
    """The roster of a run's drivers. Its subclasses say when a stay begins and ends."""

    def __init__(self, model: Any, day: Day) -> None:
        scenario, people = model.market.scenario, len(day.segment)
        super().__init__(model, AgentKind.of(scenario, "supplier_class", Supplier), people)
        self.day = day
        self.attendance = Attendance(people, scenario, model.run_seed)
        self.driver = np.arange(people)
        self.segment = day.segment.copy()
        self.unhappiness = np.zeros(people, np.int64)
        self.outcome = np.full(people, NO_OUTCOME)
        self.answer_chances = model.market.traits.answer_chances(scenario.menu_limit).tolist()
        """By segment and size of menu."""
        self._choice_rules = [make_rule(choice) for choice in scenario.by_segment("choice")]
        self._may_quit = bool(model.market.traits.quit_chance.any())
        self._stays_begun = 0
        self._leaving: Ints = np.empty(0, np.int64)
        """The drivers whose stay ends with this period."""

    def start_day(self, day: Day, number: int) -> None:
        """`number` counts from 0."""
        self.day = day
        self.attendance.start_day(number)

    @abstractmethod
    def arrive(self) -> None:
        """Bring up to date who is present, as a period begins."""

    @abstractmethod
    def start_trips(self, offers: PeriodOffers) -> None:
        """Those who were assigned a request set off."""

    @abstractmethod
    def _end_stays(self) -> None:
        """Settle and record who is `_leaving` as a period ends."""

    def as_seen(self, **more_columns: Any) -> MarketSide:
        """What the platform knows of those present."""
        origin, destination = self.trips(self.present)
        known = self.model.market.scenario.segments_known
        return MarketSide(
            id=self.id[self.present],
            origin=origin,
            destination=destination,
            age=self.waited[self.present],
            segment=self.segment[self.present] if known else np.full(len(origin), UNKNOWN),
            driver=self.present,
            **more_columns,
        )

    def fleet(self) -> Fleet | None:
        """What it knows of all the drivers on shift, if they work shifts."""
        return None

    def move(self) -> None:
        """Those who are still idle may drive elsewhere to wait, if they work shifts."""

    def choose(self, offers: PeriodOffers) -> None:
        """Each supplier who has a menu answers it, which fills in `ignored` and `picked`."""
        first = offers.rows.first
        with_menu = np.flatnonzero(first[1:] > first[:-1])
        menus = map(range, first[with_menu].tolist(), first[with_menu + 1].tolist())
        picked: list[int] = []
        ignored: list[int] = []
        with self.kind.guard(self.model.period):
            for supplier, menu in zip(self.agents(self.present[with_menu]), menus, strict=True):
                positions = supplier.respond(OfferList(offers, menu))
                if positions is None:
                    ignored += menu
                else:
                    for position in positions:
                        picked.append(menu[position])
        offers.picked[picked] = True
        offers.ignored[ignored] = True

    def leave_or_wait(self, offers: PeriodOffers) -> Bools:
        """Note how the period went for those present, and let the unmatched decide whether to stay.

        Returns:
            Which of those present are still waiting.
        """
        outcome = self._outcomes(offers)
        self.attendance.add(self.present, outcome)
        if self.kind.is_subclass:
            self._add_to_histories(offers)
        is_unmatched = outcome != Outcome.ASSIGNED
        unmatched, outcome = self.present[is_unmatched], outcome[is_unmatched]
        unhappy = is_unhappy(outcome)
        self.unhappiness[unmatched] += unhappy
        self.end_period_unmatched(unmatched, may_give_up=unhappy & self._may_quit)
        self.model.record(
            "wait",
            supplier=self.id[unmatched],
            segment=self.day.segment[unmatched],
            outcome=outcome,
        )
        self._end_stays()
        return self._still_waiting()

    def remove_leavers(self) -> None:
        self.present = self.present[self._still_waiting()]
        for supplier in self.agents(self._leaving):
            supplier.remove()

    def _still_waiting(self) -> Bools:
        """Which of those present are neither leaving nor setting off."""
        waiting: Bools = self.ending[self.present] == STAYING
        return waiting

    def _begin_stays(self, drivers: Ints, origin: Ints, **more_columns: Any) -> None:
        """These drivers join those present. One who has been here before is the same agent."""
        self.id[drivers] = self._stays_begun + np.arange(len(drivers))
        self._stays_begun += len(drivers)
        self.origin[drivers] = origin
        self.waited[drivers] = self.unhappiness[drivers] = 0
        self.outcome[drivers], self.ending[drivers] = NO_OUTCOME, STAYING
        segments, thresholds = self.day.segment[drivers], self.day.preferences.threshold[drivers]
        self.model.record(
            "arrival",
            supplier=self.id[drivers],
            driver=drivers,
            origin=origin,
            segment=segments,
            threshold=thresholds,
            **more_columns,
        )
        newcomers = zip(drivers.tolist(), segments.tolist(), thresholds.tolist(), strict=True)
        with self.kind.guard(self.model.period):
            for driver, segment, threshold in newcomers:
                if driver in self.agent_of:
                    self._register_again(self.agent_of[driver])
                else:
                    rule = self._choice_rules[segment]
                    supplier = self.kind.make(self.model, self, driver, threshold, rule)
                    self.agent_of[driver] = supplier
        self.present = np.append(self.present, drivers)

    def _register_again(self, supplier: Supplier) -> None:
        unique_id = supplier.unique_id
        self.model.register_agent(supplier)
        supplier.unique_id = unique_id  # From Mesa 3.4.2, registering gives a new one.

    def _outcomes(self, offers: PeriodOffers) -> Ints:
        """Set the outcome of each of those present, and return them."""
        self.outcome[self.present] = Outcome.EMPTY_MENU
        self.outcome[offers.driver] = Outcome.REJECTED
        self.outcome[offers.driver[offers.ignored]] = Outcome.IGNORED
        self.outcome[offers.driver[offers.picked]] = Outcome.FAILED
        self.outcome[offers.driver[offers.assigned]] = Outcome.ASSIGNED
        outcome: Ints = self.outcome[self.present]
        return outcome

    def _add_to_histories(self, offers: PeriodOffers) -> None:
        first = offers.rows.first.tolist()
        picked, assigned = offers.picked.tolist(), offers.assigned.tolist()
        with self.kind.guard(self.model.period):
            for row, driver in enumerate(self.present.tolist()):
                indices = range(first[row], first[row + 1])
                menu = tuple(map(offers.offer, indices))
                picks = tuple(index - indices.start for index in indices if picked[index])
                turn = Turn(
                    day=self.model.day_number,
                    period=self.model.period,
                    menu=menu,
                    picked=picks,
                    outcome=Outcome(self.outcome.item(driver)).name.lower(),
                    match=next((menu[pick] for pick in picks if assigned[indices[pick]]), None),
                )
                self.agent_of[driver].history.append(turn)
