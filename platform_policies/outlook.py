"""What the platform expects of a whole day."""

from typing import NamedTuple

from platform_policies.core.parallel import Floats


class Outlook(NamedTuple):
    """It comes from plans and distributions alone, and is the same on every day of a run."""

    request_rate: Floats
    """Per period: expected requests for a quote."""
    supplier_rate: Floats
    """Per period: drivers who arrive, or start a shift."""
    shift_end_rate: Floats
    """Per period: drivers whose shift ends."""
    request_lasting: Floats
    """For ages from 0: the chance that a request that isn't matched gets that old."""
    idle_leaving: float
    """The chance that an idle driver runs out of patience in a period."""
    return_share: float
    """Of drivers: those who come back after a trip. It is 1 on a working day."""
