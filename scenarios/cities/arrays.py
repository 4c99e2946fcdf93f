"""Short names for the arrays that cities are made of, and arithmetic that passes over blanks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ratios(top: Floats, bottom: Floats) -> Floats:
    """One over the other, with no complaint about zeros and blanks."""
    with np.errstate(all="ignore"):
        return top / bottom


def positive(values: Floats) -> Floats:
    """The values that are finite and above 0."""
    return values[np.isfinite(values) & (values > 0)]


def median(values: Floats) -> float | None:
    """The median of the `positive` values, if there are any."""
    usable = positive(values)
    return float(np.median(usable)) if len(usable) else None
