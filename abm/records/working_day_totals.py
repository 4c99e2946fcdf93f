"""Running totals of a working day's records, within a window of each day."""

from collections.abc import Iterable

import numpy as np

from abm.records.events import Activity, Batch, Ending
from abm.records.totals import Columns, Counter, Counts, Kind, Totals, selected
from scenarios.market.draws import Floats
from scenarios.market.market import Market
from scenarios.market.window import SAME_MINUTE, Stretch

_OF_ACTIVITIES = ("day", "segment", "activity", "start_minute", "end_minute")


class WorkingDayTotals(Totals):
    """A request counts if it arrives in the window, and time and menus if they fall in it."""

    def __init__(
        self, market: Market, segments: int, window: Stretch, batches: Iterable[Batch] = ()
    ) -> None:
        self._market, self._window = market, window
        self.prices_matter = bool(market.rider_utility.surge or market.rider_utility.fare)
        self.quotes = self.late_cancels = 0
        self.door_minutes = self.surplus = 0.0
        self.waits = np.empty(0)
        """Of each trip's rider, in minutes."""
        self._busy_minutes = np.zeros((segments, len(Activity)))
        self._under_way: Columns = {name: np.empty(0, np.int64) for name in _OF_ACTIVITIES}
        """The activities that may not be over yet."""
        self._waits_of_stay, self._trips_of_stay = Counts(), Counts()
        self._top_choices_of_stay = Counts()
        super().__init__(market.facts.zones, segments, batches)

    def online_minutes(self, now: float) -> Floats:
        """By segment, up to this minute of the latest day."""
        open_shifts, starts = self.by_segment["open_shifts"], self.by_segment["open_starts"]
        so_far = np.where(open_shifts > 0, open_shifts * self._window.clip(now) - starts, 0)
        return self.by_segment["online_minutes"] + so_far

    def busy_minutes(self, today: int, now: float) -> Floats:
        """Segments × activities, up to this minute of that day, which may only move on."""
        under_way = self._under_way
        is_over = (under_way["day"] < today) | (under_way["end_minute"] <= now)
        minutes = self._window.overlap(
            under_way["start_minute"],
            np.where(is_over, under_way["end_minute"], now).clip(min=under_way["start_minute"]),
        )
        cell = under_way["segment"], under_way["activity"]
        so_far = self._busy_minutes.copy()
        np.add.at(so_far, cell, minutes)
        np.add.at(self._busy_minutes, cell, minutes * is_over)
        self._under_way = {name: column[~is_over] for name, column in under_way.items()}
        return so_far

    def _counters(self) -> dict[Kind, Counter]:
        counters = super()._counters()
        del counters["arrival", False]  # Those who don't book are no requests to serve.
        return counters | {
            ("quote", False): self._count_quotes,
            ("pickup", True): self._count_pickups,
            ("dropoff", True): self._count_dropoffs,
            ("activity", True): self._count_activities,
        }

    def _of_requests(self, records: Columns) -> Columns:
        return selected(records, self._window.holds(records["booked_minute"]))

    def _of_periods(self, records: Columns) -> Columns:
        return selected(records, self._window.holds(self._market.minute_of(records["period"])))

    def _count_supplier_arrivals(self, arrivals: Columns) -> None:
        super()._count_supplier_arrivals(arrivals)
        self._sum("open_shifts", arrivals["segment"], 1.0)
        self._sum("open_starts", arrivals["segment"], self._window.clip(arrivals["minute"]))

    def _count_quotes(self, quotes: Columns) -> None:
        quotes = self._of_requests(quotes)
        self.quotes += len(quotes["booked"])
        self._count_request_arrivals(selected(quotes, quotes["booked"]))

    def _count_offers(self, offers: Columns) -> None:
        super()._count_offers(self._of_periods(offers))

    def _count_assignments(self, matches: Columns) -> None:
        self._count_winning_picks(self._of_periods(selected(matches, matches["stands_for_offer"])))
        matches = self._of_requests(matches)
        self._sum("matches", matches["segment"], 1.0)
        self.late_cancels += int(matches["cancelled"].sum())
        trips = selected(matches, ~matches["cancelled"])
        self._count_trips(trips)
        self._sum("bundled", trips["segment"], trips["orders"] > 1)
        repeated = trips["pickup_minutes"] * (1 - 1 / trips["orders"])
        self._sum("repeated_pickup_minutes", trips["segment"], repeated)
        self._count_first("matched_suppliers", trips, self._trips_of_stay)
        top_choices = selected(trips, trips["top_choice"])
        self._count_first("top_choice_suppliers", top_choices, self._top_choices_of_stay)

    def _count_first(self, name: str, trips: Columns, so_far: Counts) -> None:
        """Count the shifts that have their first of these trips."""
        stays, first_trip = np.unique(trips["supplier"], return_index=True)
        self._sum(name, trips["segment"][first_trip], so_far[stays] == 0)
        so_far.add(stays)

    def _count_pickups(self, pickups: Columns) -> None:
        self.waits = np.append(self.waits, self._of_requests(pickups)["wait_minutes"])

    def _count_dropoffs(self, dropoffs: Columns) -> None:
        dropoffs = self._of_requests(dropoffs)
        self.door_minutes += float((dropoffs["minute"] - dropoffs["booked_minute"]).sum())
        self.surplus += float(dropoffs["surplus"].sum())

    def _count_activities(self, activities: Columns) -> None:
        self._under_way = {
            name: np.append(column, activities[name]) for name, column in self._under_way.items()
        }

    def _count_supplier_waits(self, waits: Columns) -> None:
        waits = self._of_periods(waits)
        super()._count_supplier_waits(waits)
        self._waits_of_stay.add(waits["supplier"])

    def _count_request_waits(self, waits: Columns) -> None:
        super()._count_request_waits(self._of_requests(waits))

    def _count_supplier_departures(self, departures: Columns) -> None:
        segment = departures["segment"]
        start, end = departures["start_minute"], departures["end_minute"]
        minutes = self._window.overlap(start, end)
        self._sum("open_shifts", segment, -1.0)
        self._sum("open_starts", segment, -self._window.clip(start))
        self._sum("online_minutes", segment, minutes)
        # A top-up is for all of a shift's counted time, of which the window may hold a part.
        share = minutes / self._market.counted.overlap(start, end).clip(min=SAME_MINUTE)
        self._sum("pay", segment, share * departures["top_up"])
        self._sum("reward", segment, -share * departures["top_up"])

        counts = minutes > 0
        self._sum("suppliers", segment[~counts], -1.0)
        self.stays_of_driver.add(self._driver_of_stay[departures["supplier"][~counts]], -1)
        shifts = selected(departures, counts)
        shifts["waited"] = self._waits_of_stay[shifts["supplier"]]
        super()._count_supplier_departures(shifts)

    def _count_request_departures(self, departures: Columns) -> None:
        departures = self._of_requests(departures)
        booked = selected(departures, departures["ending"] != Ending.NOT_BOOKED)
        super()._count_request_departures(booked)
