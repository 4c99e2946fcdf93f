"""Where and when the platform expects requests."""

import numpy as np

from platform_policies.areas import Areas, group_zones
from platform_policies.core.parallel import Floats
from platform_policies.errors import PolicyError


class ExpectedDemand:
    """The scenario's rates, and not the day that is drawn from them.

    Args:
        by_period: Expected requests for a quote.
        origin_shares: By zone, as `destination_shares` is.
        minutes: Zones × zones.
    """

    def __init__(
        self, by_period: Floats, origin_shares: Floats, destination_shares: Floats, minutes: Floats
    ) -> None:
        self._so_far = np.append(0, by_period.cumsum())
        self._periods_played = np.arange(len(self._so_far), dtype=float)
        self._origin_shares, self._minutes = origin_shares, minutes
        self._trip_ends = origin_shares + destination_shares
        self._areas: dict[int, Areas] = {}

    def after(self, period: int, periods: float) -> Floats:
        """By zone, the requests of so many periods after this one, up to the day's end."""
        ends = [period, period + max(periods, 0)]
        before, after = np.interp(ends, self._periods_played, self._so_far)
        requests: Floats = (after - before) * self._origin_shares
        return requests

    def areas(self, count: int) -> Areas:
        if not isinstance(count, int | np.integer) or count < 1:
            raise PolicyError(f"view.areas takes a whole number from 1, not {count!r}.")
        if count not in self._areas:
            self._areas[count] = group_zones(self._minutes, self._trip_ends, count)
        return self._areas[count]
