"""Where and when the platform expects requests."""

from platform_policies.areas import Areas, group_zones
from platform_policies.core.parallel import Floats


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
        self._by_period, self._origin_shares, self._minutes = by_period, origin_shares, minutes
        self._trip_ends = origin_shares + destination_shares
        self._areas: dict[int, Areas] = {}

    def after(self, period: int, periods: int) -> Floats:
        """By zone, the requests of so many periods after this one, up to the day's end."""
        requests: Floats = self._by_period[period : period + periods].sum() * self._origin_shares
        return requests

    def areas(self, count: int) -> Areas:
        if count not in self._areas:
            self._areas[count] = group_zones(self._minutes, self._trip_ends, count)
        return self._areas[count]
