"""What counts as a whole number, in what users pass and in what their code returns."""

from typing import Any

import numpy as np


def is_whole(number: Any) -> bool:
    """Python's or NumPy's. True and False aren't, though Python would let them pass for 1 and 0."""
    return isinstance(number, int | np.integer) and not isinstance(number, bool)
