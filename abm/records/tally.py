"""The totals of a run as plain numbers, in the words that the indicators' formulas use."""

import numpy as np

from abm.records.totals import Counts, Totals
from scenarios.market.draws import Floats, Ints


class Tally:
    """What has happened in some days, to all suppliers or to those of one segment.

    Args:
        totals: Of those days.
        days: How many they are.
        period_minutes: The length of a period, if it has one.
        segment: The position of the segment, if not all suppliers count.
        bound: The sum of the days' upper bounds, if they are known.
        participation: The mean share of the pool that came to work.
    """

    def __init__(
        self,
        totals: Totals,
        days: int,
        period_minutes: float | None,
        *,
        segment: int | None = None,
        bound: float | None = None,
        participation: float | None = None,
    ) -> None:
        self.totals, self.days, self.period_minutes = totals.up_to_date(), days, period_minutes
        self.segment, self.bound, self.participation = segment, bound, participation
        self._segments = slice(None) if segment is None else slice(segment, segment + 1)

        self.suppliers = self.sum("suppliers")
        self.revenue, self.pay = self.sum("reward"), self.sum("pay")
        outcomes = totals.outcomes[self._segments].sum(axis=0).tolist()
        self.empty, self.ignored, self.rejected, self.failed, winning_picks = outcomes
        self.picks = self.failed + winning_picks
        self.matches, self.trips = self.sum("matches"), self.sum("trips")
        self.menus = self.ignored + self.rejected + self.picks
        """Those that weren't empty."""
        self.supplier_waits = self.empty + self.ignored + self.rejected + self.failed
        self.requests = float(totals.requests.sum())
        self.request_waits = float(totals.request_waits.sum())

    def sum(self, name: str) -> float:
        """One of the totals that are kept by segment."""
        return float(self.totals.by_segment[name][self._segments].sum())

    def per_day(self, amount: float) -> float | None:
        return ratio(amount, self.days)

    def count_per_day(self, count: float) -> float | None:
        """A whole number, if there is only one day."""
        return int(count) if self.days == 1 else self.per_day(count)

    def mean_minutes(self, periods: float, agents: float) -> float | None:
        return None if self.period_minutes is None else ratio(periods * self.period_minutes, agents)

    def pay_per_hour(self) -> float | None:
        """Each order of a bundle has the whole pickup on its record, but that is driven once."""
        pickup_minutes = self.sum("pickup_minutes") - self.sum("repeated_pickup_minutes")
        return ratio(60 * self.pay, pickup_minutes + self.sum("ride_minutes"))

    def gap(self) -> float | None:
        # Both are sums of the same rewards, so an optimal day may differ in the last digit.
        return round(100 * (1 - self.revenue / self.bound), 10) + 0.0 if self.bound else None

    def supplier_wait_gini(self) -> float | None:
        return _gini_of_histograms(self.totals.supplier_waits[self._segments])

    def request_wait_gini(self) -> float | None:
        return _gini_of_histograms([self.totals.left_after_waiting])

    def match_gini(self) -> float | None:
        drivers = self.totals.stays_of_driver.nonzero()
        drivers_by_matches = np.bincount(self.totals.matches_of_driver[drivers])
        return _gini(np.arange(len(drivers_by_matches)), drivers_by_matches)

    def zone_service_gini(self) -> float | None:
        requests, served = self.totals.requests, self.totals.served
        busy = requests > 0
        return _gini(served[busy] / requests[busy], requests[busy])


def ratio(part: float, whole: float) -> float | None:
    """None where there is nothing to divide by."""
    return float(part / whole) if whole else None


def _gini_of_histograms(histograms: list[Counts]) -> float | None:
    values = [histogram.nonzero() for histogram in histograms]
    weights = [histogram[seen] for histogram, seen in zip(histograms, values, strict=True)]
    return _gini(np.concatenate(values), np.concatenate(weights))


def _gini(values: Floats | Ints, weights: Floats | Ints) -> float | None:
    """1 less twice the area under the Lorenz curve."""
    order = np.argsort(values, kind="stable")
    people = weights[order].astype(np.float64)
    held = values[order] * people
    twice_area = ratio((people * (2 * held.cumsum() - held)).sum(), people.sum() * held.sum())
    return None if twice_area is None else round(1 - twice_area, 12) + 0.0
