"""A scenario on its city, with every default worked out."""

import copy
import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from scenarios.cities.city import City
from scenarios.cities.loading import load_city
from scenarios.errors import InputError
from scenarios.market.attribute_utility import AttributeUtility, UtilityRule
from scenarios.market.city_facts import facts_of
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import Pricing, Rates, Tariff
from scenarios.market.linear_utility import LinearUtility
from scenarios.market.paper_utility import PaperUtility
from scenarios.market.rider_utility import RiderUtility
from scenarios.market.shifts import Shifts, shifts_for
from scenarios.market.traits import Traits, traits_of
from scenarios.market.utility import UtilityModel
from scenarios.market.window import SAME_MINUTE, Window
from scenarios.notes import WARNING
from scenarios.settings.city_keys import replayed_keys
from scenarios.settings.scenario import MOST_PERIODS, Scenario

MOST_ARRIVALS_IN_A_RUN = 20_000_000
_TRIPS_FOR_A_MEAN = 10_000
_RIDES_IN_A_SHORT_DAY = 6
"""In a day this long, about a tenth of an even demand's driving falls after the end."""
_LONG_WITHOUT_DRIVERS = 0.1
"""As a share of the day."""


class Market:
    """Everything that is the same on all days of a scenario.

    `own_utility` makes a fresh rule from a `utility` that names the user's code.
    """

    def __init__(
        self,
        scenario: Scenario,
        city: City | None = None,
        own_utility: Callable[[Any], UtilityRule] = copy.deepcopy,
    ) -> None:
        self.scenario, self._own_utility = scenario, own_utility
        self.city = load_city(scenario) if city is None else city
        self.facts = facts_of(self.city, scenario.intrazonal)
        self.fee = self.facts.longest_distance if scenario.fee is None else scenario.fee
        self.pricing = self._pricing()
        self.traits: Traits = traits_of(scenario, self.facts.default_noise, believed=False)
        self.rider_utility = RiderUtility.of(scenario.rider_utility)
        self.periods = self._count_periods()
        self.day_minutes: float = self.minute_of(self.periods + 1)
        self.counted = Window(scenario.warm_up_minutes, self.day_minutes)
        """The part of a working day that the indicators are of."""
        self.shifts, self._shift_notes = self._plan_shifts()
        """None unless it is a working day."""
        suppliers, requests = self._count_arrivals()
        self.request_rate = requests * _spread(scenario.request_profile, self.periods)
        """Expected arrivals by period. For a replayed log it is flat: the platform can't know."""
        self.supplier_rate = suppliers * _spread(scenario.supplier_profile, self.periods)
        if self.shifts is not None:
            first_periods = self.first_period_from(self.shifts.start)
            starts = np.bincount(first_periods - 1, minlength=self.periods)
            self.supplier_rate = starts.astype(np.float64)

    @cached_property
    def utility(self) -> UtilityModel:
        """How suppliers really value offers."""
        return self.utility_model(self.traits, believed=False)

    def utility_model(self, traits: Traits, *, believed: bool) -> UtilityModel:
        """A fresh model of the true utility, or of the one that the platform believes."""
        tables = self.scenario.utility_tables(believed=believed)
        first_utility, _ = tables[0]
        if first_utility is None and self.scenario.takes_first_offer:
            return AttributeUtility([LinearUtility({}, {})])  # All offers are alike, and will do.
        if first_utility is None:
            return PaperUtility(self.facts.onward, traits, self.scenario.delta_per_supplier)
        return AttributeUtility(
            [
                LinearUtility(utility, spread or {})
                if isinstance(utility, Mapping)
                else self._own_utility(utility)
                for utility, spread in tables
            ]
        )

    def in_periods(self, minutes: Floats | float) -> Any:
        """Rounded, so that a minute is 10 periods of 0.1 minutes, and not a hair more or less."""
        return np.round(minutes / self.scenario.period_minutes, 9)

    def whole_periods(self, minutes: Floats) -> Ints:
        """Rounded up."""
        periods: Ints = np.ceil(self.in_periods(minutes)).astype(np.int64)
        return periods

    def minute_of(self, period: Any) -> Any:
        """When a period starts, which is when it is decided."""
        return (period - 1) * self.scenario.period_minutes

    def first_period_from(self, minute: Floats) -> Ints:
        """The first period that starts at or after each minute."""
        return self.whole_periods(minute) + 1

    def period_of_logged(self, minute: Floats) -> Ints:
        """When logged trips appear. Only a working day keeps exact time, and so has to wait."""
        if self.scenario.is_working_day:
            return self.first_period_from(minute)
        period: Ints = np.minimum(self.in_periods(minute).astype(np.int64) + 1, self.periods)
        return period

    @property
    def service_rules(self) -> dict[str, Any]:
        """How long stops take, and any deadlines: the fields of the policies' `Service`."""
        keys = self.scenario
        return {
            "boarding_minutes": keys.boarding_minutes,
            "dropoff_minutes": keys.dropoff_minutes,
            "most_door_minutes": keys.max_door_minutes or math.inf,
            "pickup_within_shift": keys.strict_shifts,
        }

    @property
    def request_patience(self) -> tuple[int, int]:
        """The least and the most periods that a request stays."""
        if self.scenario.request_patience_minutes is None:
            return self.scenario.request_patience
        least, most = self.in_periods(np.array(self.scenario.request_patience_minutes)).tolist()
        longest = max(math.ceil(most), 1)
        # A draw from a range lies above its lower end, and is then rounded up.
        return min(math.floor(least) + 1, longest), longest

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about the city, the fares and the shifts."""
        of_the_day = (*self._shift_notes, *self._ready_notes(), *self._day_notes())
        return (*self.city.assumptions, *self.money_notes, *of_the_day)

    def _ready_notes(self) -> list[str]:
        """A word if the files say when orders are ready, and that isn't used."""
        if self.city.replay is None or self.city.replay.requests.ready_minute is None:
            return []
        if not self.scenario.is_working_day:
            return [
                "The orders' ready times count only on a working day: set `online` or `shifts`."
            ]
        if self.scenario.preparation_minutes is not None:
            return [
                f"{WARNING}`preparation_minutes` replaces the ready times in the files. To use "
                "those, set it to none."
            ]
        return []

    @cached_property
    def mean_ride_minutes(self) -> float:
        evenly = (np.arange(_TRIPS_FOR_A_MEAN) + 0.5) / _TRIPS_FOR_A_MEAN
        return float(self.pricing.time[self.facts.draw_trips(evenly)].mean())

    def _day_notes(self) -> list[str]:
        """A word if the day is short for its trips, where drivers come back after them."""
        keys = self.scenario
        if not (keys.is_working_day or self.traits.full_time_share.any()):
            return []
        trip_minutes = self.mean_ride_minutes
        lengths = (
            f"An average trip takes about {trip_minutes:,.0f} minutes without its pickup, and the "
            f"day has {self.day_minutes:,g}"
        )
        if not keys.is_working_day and 2 * trip_minutes > self.day_minutes:
            return [
                f"{lengths}, so many full-time drivers can't come back in time. "
                "Check 'period_minutes', the length of the day and 'traffic'."
            ]
        is_short = _RIDES_IN_A_SHORT_DAY * trip_minutes > self.day_minutes
        if keys.is_working_day and is_short and keys.warm_up_minutes < trip_minutes:
            return [
                f"{lengths}. Trips that end after the day count in full, so pay and trips per "
                "online hour are too high. Lengthen the day, and set `warm_up_minutes` to the "
                "length of a few trips."
            ]
        return []

    @property
    def money_notes(self) -> tuple[str, ...]:
        """Where fares come from, if that is a log or the city's own day."""
        if "fee" in self.scenario.keys_from_city and self.fee <= self.scenario.pay_base:
            return (
                f"The files give no fares, so each is {self.fee:g}, of which pay leaves nothing. "
                "Raise `fee` for a policy that seeks revenue, such as erm, or it may offer none.",
            )
        if self.scenario.fares != "log" or self.city.fares is None:
            return ()
        rates = ("fee", "fare_per_mile", "fare_per_minute")
        unused = ", ".join(f"`{key}`" for key in rates if getattr(self.scenario, key))
        replaced = f"The log's fares replace {unused}."
        return (self.city.fares.note, replaced) if unused else (self.city.fares.note,)

    def _pricing(self) -> Pricing:
        keys, skims = self.scenario, self.facts.skims
        tariff: Tariff = Rates(skims, self.fee, keys.fare_per_mile, keys.fare_per_minute)
        if keys.fares == "log":
            if self.city.fares is None:
                raise InputError(f"fares = 'log' needs a log with fares. {self.city.why_no_fares}")
            tariff = self.city.fares
        by_ride = keys.fare_per_mile, keys.fare_per_minute, keys.pay_per_mile, keys.pay_per_minute
        rides_earn_alike = keys.fares != "log" and not any(by_ride)
        return Pricing(
            skims=skims,
            tariff=tariff,
            pay_rates=Rates(skims, keys.pay_base, keys.pay_per_mile, keys.pay_per_minute),
            pay_share=keys.pay_share,
            pickup_cost=keys.pickup_cost,
            max_pickup=np.inf if keys.max_pickup is None else keys.max_pickup,
            bonus_limit=keys.bonus_limit,
            connected=self.facts.connected or keys.is_working_day,  # Nobody has to drive on.
            closer_earns_more=not keys.has_money or (rides_earn_alike and keys.pickup_cost > 0),
            ties_go_to_closest=keys.has_money,
            pickup_overhead_minutes=keys.pickup_overhead_minutes,
        )

    def _count_periods(self) -> int:
        if (replay := self.city.replay) is None:
            return self.scenario.periods
        for key in replayed_keys(True, replay.suppliers is not None):
            if key in self.scenario.model_fields_set and getattr(self.scenario, key) is not None:
                raise InputError(
                    f"'{key}' can't be set when a log is replayed: the log, its window and "
                    "'period_minutes' settle it. Remove it from your scenario."
                )
        periods = max(1, math.ceil(self.in_periods(replay.minutes)))
        if self.scenario.is_working_day:
            # A request from after the last period's start needs one more period to appear in.
            periods = int(self.first_period_from(replay.requests.minute).max(initial=periods))
        if periods > MOST_PERIODS:
            raise InputError(
                f"The replayed window makes {periods:,} periods, and the limit is "
                f"{MOST_PERIODS:,}. Shorten the window, or raise 'period_minutes'."
            )
        return periods

    def _plan_shifts(self) -> tuple[Shifts | None, tuple[str, ...]]:
        """The shifts, and what was assumed in reading them."""
        keys = self.scenario
        last_decision = self.minute_of(self.periods) + SAME_MINUTE
        # Nobody plans shifts for the period that a log's last requests may add to the day.
        planned_minutes = self.city.replay.minutes if self.city.replay else self.day_minutes
        if keys.online is not None:
            planned = shifts_for(keys.online, planned_minutes)
            return planned.within(self.day_minutes, last_decision), ()
        if keys.shifts is None:
            return None, ()
        from scenarios.formats.shift_tables import read_shifts  # The readers are slow to load.

        listed, notes = read_shifts(keys, self.city)
        shifts = listed.within(self.day_minutes, last_decision)
        day = f"the day's {self.day_minutes:,g} minutes"
        if not len(shifts.start):
            raise InputError(
                f"None of the `shifts` lies in {day}. Check their times, and the length of the day."
            )
        if left_out := len(listed.start) - len(shifts.start):
            notes += (f"{WARNING}{left_out:,} of the shifts lie outside {day}, and are left out.",)
        # Requests come all day, so a day that is too long would lose them without a sign.
        for first, last in (0, shifts.start.min()), (shifts.end.max(), planned_minutes):
            if last - first > _LONG_WITHOUT_DRIVERS * planned_minutes:
                notes += (
                    f"{WARNING}nobody is on shift from minute {first:,g} to {last:,g} of {day}. "
                    "Check the shifts' times, and the length of the day.",
                )
        return shifts, notes

    def _count_arrivals(self) -> tuple[int, int]:
        """Of suppliers and of requests, in a day."""
        keys, replay = self.scenario, self.city.replay
        suppliers = keys.suppliers if self.shifts is None else len(self.shifts.start)
        if replay and replay.suppliers:
            suppliers = len(replay.suppliers.minute)
        requests = len(replay.requests.minute) if replay else keys.requests
        if (suppliers + requests) * keys.days > MOST_ARRIVALS_IN_A_RUN:
            drivers_key = "online" if keys.is_working_day else "suppliers"
            raise InputError(
                f"A run may hold {MOST_ARRIVALS_IN_A_RUN:,} arrivals. "
                f"Lower 'days', '{drivers_key}' or 'requests'."
            )
        return suppliers, requests


def _spread(profile: tuple[float, ...] | None, periods: int) -> Floats:
    """Each period's share of the day, when the profile's rates hold over equal parts of it."""
    area = np.concatenate([[0], np.cumsum(profile or (1.0,))])
    edges = np.interp(np.linspace(0, 1, periods + 1), np.linspace(0, 1, len(area)), area)
    shares: Floats = np.diff(edges) / area[-1]
    return shares
