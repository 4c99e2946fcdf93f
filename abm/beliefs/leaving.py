"""What the platform expects of people's patience."""

from typing import NamedTuple

import numpy as np

from scenarios.market.draws import Floats, Ints

_TINY = 1e-300
"""It makes 0 over 0 come out as 0."""


class Leaving(NamedTuple):
    """How those who go unmatched come to leave. Requests have one segment."""

    patience: Ints
    """Segments × (least, most), in periods. It is uniform between the two."""
    chance: Floats
    """Per segment: of leaving in any period, whatever the patience."""

    def lasting(self, age: Ints) -> Floats:
        """For each age and segment, the chance that one who is unmatched gets that old."""
        waited = np.maximum(age, 0)[..., None]
        least, most = self.patience.T
        still_patient = np.clip((most - waited) / (most - least + 1), 0, 1)
        lasting: Floats = still_patient * (1 - self.chance) ** waited
        return lasting

    def staying(self, age: Ints, shares: Floats, ahead: int) -> Floats:
        """Agents × `ahead`: the chance that one who is unmatched that many periods from now is
        still there a period later. `shares` are each agent's chances of being in each segment."""
        lasting = self.lasting(age[:, None] + np.arange(ahead + 1))
        present = (shares[:, None, :] * lasting).sum(axis=2)
        staying: Floats = present[:, 1:] / np.maximum(present[:, :-1], _TINY)
        return staying
