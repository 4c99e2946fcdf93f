"""The built-in rules by which a supplier picks from a menu."""

from collections.abc import Sequence

import numpy as np


class Rational:
    """The best request, if it is acceptable. With choice errors added, this is logit."""

    def choose(
        self, utilities: Sequence[float], threshold: float, rng: np.random.Generator
    ) -> int | None:
        best = max(utilities)
        return utilities.index(best) if best >= threshold else None


class Satisficing:
    """The first acceptable request, in the order shown."""

    def choose(
        self, utilities: Sequence[float], threshold: float, rng: np.random.Generator
    ) -> int | None:
        for position, utility in enumerate(utilities):
            if utility >= threshold:
                return position
        return None
