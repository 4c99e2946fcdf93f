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
from scenarios.market.draws import Floats
from scenarios.market.fares_and_pay import Pricing, Rates, Tariff
from scenarios.market.linear_utility import LinearUtility
from scenarios.market.paper_utility import PaperUtility
from scenarios.market.traits import Traits, traits_of
from scenarios.market.utility import UtilityModel
from scenarios.settings.city_keys import replayed_keys
from scenarios.settings.scenario import MOST_PERIODS, Scenario

MOST_ARRIVALS_IN_A_RUN = 20_000_000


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
        self.periods = scenario.periods
        suppliers, requests = scenario.suppliers, scenario.requests
        if (replay := self.city.replay) is not None:
            self.periods = max(1, math.ceil(self.in_periods(replay.minutes)))
            self._check_replay(replay.suppliers is not None)
            requests = len(replay.requests.minute)
            suppliers = suppliers if replay.suppliers is None else len(replay.suppliers.minute)
        if (suppliers + requests) * scenario.days > MOST_ARRIVALS_IN_A_RUN:
            raise InputError(
                f"A run may hold {MOST_ARRIVALS_IN_A_RUN:,} arrivals. "
                "Lower 'days', 'suppliers' or 'requests'."
            )
        self.supplier_rate = suppliers * _spread(scenario.supplier_profile, self.periods)
        """Expected arrivals by period. For a replayed log it is flat: the platform can't know."""
        self.request_rate = requests * _spread(scenario.request_profile, self.periods)

    @cached_property
    def utility(self) -> UtilityModel:
        """How suppliers really value offers."""
        return self.utility_model(self.traits, believed=False)

    def utility_model(self, traits: Traits, *, believed: bool) -> UtilityModel:
        """A fresh model of the true utility, or of the one that the platform believes."""
        tables = self.scenario.utility_tables(believed=believed)
        if tables[0][0] is None:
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

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about the city, and a warning if the day leaves no time to come back."""
        city, day = self.city, self.periods * self.scenario.period_minutes
        notes = (*city.assumptions, *self.money_notes)
        if not self.traits.full_time_share.any():
            return notes
        trip = self.pricing.time[self.facts.draw_trips(np.arange(0.5, 10_000) / 10_000)].mean()
        short = (
            f"An average trip takes about {trip:,.0f} minutes without its pickup, and the day has "
            f"{day:,g}, so many full-time drivers can't come back in time. Check 'period_minutes', "
            "the length of the day and 'traffic'."
        )
        return (*notes, short) if 2 * trip > day else notes

    @property
    def money_notes(self) -> tuple[str, ...]:
        """Where fares come from, if that is a log."""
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
        flat = keys.fares != "log" and not any(by_ride)
        return Pricing(
            skims,
            tariff,
            Rates(skims, keys.pay_base, keys.pay_per_mile, keys.pay_per_minute),
            keys.pay_share,
            keys.pickup_cost,
            np.inf if keys.max_pickup is None else keys.max_pickup,
            keys.bonus_limit,
            self.facts.connected,
            closer_earns_more=not keys.has_money or (flat and keys.pickup_cost > 0),
            ties_go_to_closest=keys.has_money,
        )

    def _check_replay(self, with_suppliers: bool) -> None:
        for key in replayed_keys(True, with_suppliers):
            if key in self.scenario.model_fields_set and getattr(self.scenario, key) is not None:
                raise InputError(
                    f"'{key}' can't be set when a log is replayed: the log, its window and "
                    "'period_minutes' settle it."
                )
        if self.periods > MOST_PERIODS:
            raise InputError(
                f"The replayed window makes {self.periods:,} periods, and the limit is "
                f"{MOST_PERIODS:,}. Shorten the window, or raise 'period_minutes'."
            )


def _spread(profile: tuple[float, ...] | None, periods: int) -> Floats:
    """Each period's share of the day, when the profile's rates hold over equal parts of it."""
    area = np.concatenate([[0], np.cumsum(profile or (1.0,))])
    edges = np.interp(np.linspace(0, 1, periods + 1), np.linspace(0, 1, len(area)), area)
    shares: Floats = np.diff(edges) / area[-1]
    return shares
