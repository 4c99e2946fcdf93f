"""The standing pool of suppliers, whose chance of coming back follows their own experience."""

import numpy as np

from abm.records.events import Outcome, is_unhappy
from scenarios.market.draws import Bools, Ints, Stream, generator


class Attendance:
    """Everyone comes on the first day. A day at work moves a supplier's chance of coming towards
    that day's experience: their matches, as a share of their matches and unhappy menus."""

    def __init__(self, size: int, weight: float, seed: int) -> None:
        self.chance = np.ones(size)
        self.attending: Bools = np.zeros(size, bool)
        self.matches, self.unhappiness = np.zeros(size), np.zeros(size)
        self._weight, self._seed = weight, seed

    def add(self, drivers: Ints, outcome: Ints) -> None:
        """Count how a period went for those who were present."""
        self.matches[drivers] += outcome == Outcome.ASSIGNED
        self.unhappiness[drivers] += is_unhappy(outcome)

    def start_day(self, number: int) -> None:
        experience = self.matches / np.maximum(self.matches + self.unhappiness, 1)
        self.chance += self._weight * self.attending * (experience - self.chance)
        self.matches[:] = self.unhappiness[:] = 0
        draws = generator(self._seed, Stream.ATTENDANCE, number).random(len(self.chance))
        self.attending = draws < self.chance
