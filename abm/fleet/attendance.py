"""The standing pool of drivers, whose chance of coming back follows their own experience."""

import numpy as np

from abm.records.events import Outcome, is_unhappy
from scenarios.market.draws import Bools, Floats, Ints, Stream, generator
from scenarios.settings.scenario import Scenario


class Attendance:
    """Everyone comes on the first day. A day at work moves a driver's chance of coming towards
    that day's experience."""

    def __init__(self, drivers: int, scenario: Scenario, seed: int) -> None:
        self.chance = np.ones(drivers)
        self.attending: Bools = np.zeros(drivers, bool)
        self._weight, self._seed = scenario.experience_weight, seed
        self._reservation_wage = scenario.reservation_wage
        self._has_next_day = scenario.days > 1
        self._forget_day()

    def add(self, drivers: Ints, outcome: Ints) -> None:
        """Count how a period went for those who were present."""
        if self._has_next_day:
            self._matches[drivers] += outcome == Outcome.ASSIGNED
            self._unhappy_menus[drivers] += is_unhappy(outcome)

    def add_shifts(self, drivers: Ints, pay: Floats, hours: Floats) -> None:
        self._pay[drivers] += pay
        self._hours[drivers] += hours

    def start_day(self, number: int) -> None:
        self.chance += self._weight * self.attending * (self._experience() - self.chance)
        self._forget_day()
        draws = generator(self._seed, Stream.ATTENDANCE, number).random(len(self.chance))
        self.attending = draws < self.chance

    def _experience(self) -> Floats:
        """From 0 to 1: pay per online hour over the reservation wage, if there is one. Otherwise
        their matches, as a share of their matches and unhappy menus."""
        if self._reservation_wage is None:
            return self._matches / np.maximum(self._matches + self._unhappy_menus, 1)
        wanted = self._reservation_wage * self._hours
        # A shift that lay wholly in the warm-up changes nothing.
        experience: Floats = np.divide(self._pay, wanted, out=self.chance.copy(), where=wanted > 0)
        return experience.clip(max=1)

    def _forget_day(self) -> None:
        drivers = len(self.chance)
        self._matches, self._unhappy_menus = np.zeros(drivers), np.zeros(drivers)
        self._pay, self._hours = np.zeros(drivers), np.zeros(drivers)
