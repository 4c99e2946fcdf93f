"""The keys that describe a market's volumes and behaviour, with their defaults and ranges."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from scenarios.settings.city_keys import CitySettings
from scenarios.settings.declaration import Group, Needs, Plausible, Unit, WhatIf, always, key
from scenarios.settings.first_keys import FIRST_KEYS
from scenarios.settings.key_types import (
    BUILT_IN_CHOICES,
    AgentClass,
    Chance,
    Choice,
    Indicators,
    Patience,
    Profile,
    Share,
    Size,
    as_tables,
)
from scenarios.settings.segment import Segment

MOST_ARRIVALS = 2_000_000
MOST_PERIODS = 100_000
Count = Annotated[int, Field(ge=0, le=MOST_ARRIVALS)]
_TWO_SEGMENTS = '[{name = "busy", share = 0.4, no_response = 0.3}, {name = "rest", share = 0.6}]'


class MarketKeys(CitySettings):
    """The keys of the paper's market, of its variations, and those that name a user's code."""

    periods: int = key(
        9,
        "Periods of decisions in a day.",
        ge=1,
        le=MOST_PERIODS,
        label="Rounds of offers a day",
        plausible=Plausible(1, 36, 1),
        group=Group.MARKET,
        rank=5,
        listed_if=always,
    )
    suppliers: Count = key(
        90,
        "How many suppliers arrive in a day.",
        label="Suppliers a day",
        plausible=Plausible(10, 300, 10),
        group=Group.MARKET,
        rank=3,
        needs=Needs.NO_SHIFTS,
        listed_if=always,
        what_if=WhatIf.ALWAYS,
    )
    requests: Count = key(
        90,
        "How many requests arrive in a day.",
        label="Requests a day",
        plausible=Plausible(10, 300, 10),
        group=Group.MARKET,
        rank=4,
        listed_if=always,
        what_if=WhatIf.UNLESS_CITED,
    )
    supplier_patience: Patience = key(
        (3, 5),
        "Periods that a supplier stays, counting the first: a range, or one.",
        label="Rounds a supplier waits",
        unit=Unit.PERIODS,
        group=Group.BEHAVIOUR,
        needs=Needs.NO_SHIFTS,
        listed_if=always,
        what_if=WhatIf.ALWAYS,
    )
    request_patience: Patience = key(
        (3, 5),
        "Periods that a request stays, counting the first: a range, or one.",
        label="Rounds a request waits",
        unit=Unit.PERIODS,
        group=Group.BEHAVIOUR,
        listed_if=always,
        what_if=WhatIf.ALWAYS,
    )
    fee: Size | None = key(
        None,
        "The fixed part of a fare. Unset, the city's longest distance, or 0 beside "
        "another fare key.",
        label="Fixed part of a fare",
        unit=Unit.MONEY,
        plausible=Plausible(0, 20, 0.25),
        group=Group.MONEY,
        rank=3,
        listed_if=always,
        rule="the city's longest distance",
        what_if=WhatIf.ALWAYS,
    )
    pickup_cost: Size = key(
        1.0,
        "Pay for each mile driven to the pickup.",
        label="Pay a pickup mile",
        unit=Unit.MONEY,
        plausible=Plausible(0, 3, 0.05),
        group=Group.MONEY,
        rank=9,
        listed_if=always,
        what_if=WhatIf.UNLESS_CITED,
    )
    acceptance: Share = key(
        0.3,
        "Share of requests that an average supplier would serve.",
        label="Share of requests that a supplier likes",
        unit=Unit.SHARE,
        plausible=Plausible(0.05, 1, 0.05),
        group=Group.BEHAVIOUR,
        rank=1,
        needs=Needs.PAPER_UTILITY,
        listed_if=always,
        what_if=WhatIf.ALWAYS,
    )
    heterogeneity: Size = key(
        0.1,
        "How much suppliers differ in `acceptance`: its coefficient of variation.",
        label="How much suppliers differ",
        group=Group.MORE_BEHAVIOUR,
        needs=Needs.PAPER_UTILITY,
        listed_if=always,
        what_if=WhatIf.UNLESS_CITED,
    )
    noise: Size | None = key(
        None,
        "Deviation of the part of utility that nobody can predict. "
        "Unset, a third of the 60th percentile of travel times, or 0 beside `utility`.",
        label="Unpredictable part of tastes",
        group=Group.MORE_BEHAVIOUR,
        listed_if=always,
        rule="derived from the city's travel times",
        what_if=WhatIf.ALWAYS,
    )
    max_pickup: Size | None = key(
        None,
        "Longest pickup that may be offered, miles.",
        label="Longest pickup in miles",
        unit=Unit.MILES,
        group=Group.MORE_MARKET,
    )
    menu_limit: int = key(
        5,
        "Longest menu that a policy may show.",
        ge=1,
        le=1000,
        label="Longest menu",
        group=Group.MORE_MARKET,
    )
    choice: Choice = key(
        "rational",
        "How suppliers pick: `rational`, `logit`, `satisficing`, or a rule of "
        "your own. Beside `utility`, the default is `logit`.",
        label="How suppliers pick",
        group=Group.BEHAVIOUR,
        rank=2,
        listed_if=always,
    )
    protocol: Literal["top-choice", "willingness", "first-accept"] = key(
        "top-choice",
        "Suppliers pick one request and the closest gets it; tick all that they "
        "would serve; or pick one and the first to answer gets it.",
        label="How picks become matches",
        group=Group.MORE_BEHAVIOUR,
        listed_if=always,
    )

    temperature: Size | None = key(
        None,
        "Scale of `logit`'s randomness, in units of utility. Unset, `noise`, or 1 "
        "beside `utility`.",
        label="Randomness of picks",
        group=Group.MORE_BEHAVIOUR,
        rule="the same as noise",
    )
    no_response: Chance = key(
        0.0,
        "Chance of ignoring a menu of one request.",
        label="Chance of ignoring a menu",
        unit=Unit.SHARE,
        plausible=Plausible(0, 0.9, 0.05),
        group=Group.MORE_BEHAVIOUR,
        what_if=WhatIf.UNLESS_CITED,
    )
    no_response_growth: Chance = key(
        0.0,
        "Further chance of ignoring a menu, for each request after its first.",
        label="Further chance of ignoring a longer menu",
        unit=Unit.SHARE,
        group=Group.MORE_BEHAVIOUR,
        what_if=WhatIf.ALWAYS,
        instead_of_zero=0.15,
    )
    redraw_preferences: bool = key(
        False,
        "Draw each pair's utility anew every period. Thresholds stay.",
        label="Tastes change every round",
        group=Group.MORE_BEHAVIOUR,
    )
    delta_per_supplier: bool = key(
        False,
        "Draw the weight of distance against time once per supplier.",
        label="One weight of distance for each supplier",
        group=Group.MORE_BEHAVIOUR,
        needs=Needs.PAPER_UTILITY,
    )
    quit_chance: Chance = key(
        0.0,
        "Chance that a supplier leaves after a rejected menu or failed selection.",
        label="Chance that an unhappy supplier quits",
        unit=Unit.SHARE,
        group=Group.MORE_BEHAVIOUR,
        what_if=WhatIf.UNLESS_CITED,
    )
    cancel_chance: Chance = key(
        0.0,
        "Chance that a request leaves after each period of waiting.",
        label="Chance that a waiting request cancels",
        unit=Unit.SHARE,
        group=Group.MORE_BEHAVIOUR,
        what_if=WhatIf.UNLESS_CITED,
    )
    segments: Annotated[tuple[Segment, ...], BeforeValidator(as_tables)] = key(
        (),
        "Types of supplier: tables of name, share and behaviour.",
        max_length=20,
        label="Types of supplier",
        group=Group.MORE_BEHAVIOUR,
        example=_TWO_SEGMENTS,
    )
    segments_known: bool = key(
        False,
        "Whether the platform knows who is which type.",
        label="The platform knows who is which type",
        group=Group.BELIEFS,
        listed_if=lambda scenario: scenario.segments,
    )

    believed_acceptance: Share | None = key(
        None,
        "The `acceptance` that the platform believes. Unset, the true one.",
        label="Believed share of requests that a supplier likes",
        unit=Unit.SHARE,
        group=Group.BELIEFS,
        needs=Needs.PAPER_UTILITY,
    )
    believed_heterogeneity: Size | None = key(
        None,
        "The `heterogeneity` that the platform believes. Unset, the true one.",
        label="How much suppliers are believed to differ",
        group=Group.BELIEFS,
        needs=Needs.PAPER_UTILITY,
    )
    believed_noise: Size | None = key(
        None,
        "The `noise` that the platform believes. Unset, the true one.",
        label="Believed unpredictable part of tastes",
        group=Group.BELIEFS,
    )
    believed_choice: Literal["rational", "logit", "satisficing"] | None = key(
        None,
        "The `choice` that the platform believes. Unset, the true one, "
        "or `rational` for a rule of your own.",
        label="How suppliers are believed to pick",
        group=Group.BELIEFS,
    )
    believed_temperature: Size | None = key(
        None,
        "The `temperature` that the platform believes. Unset, the true one.",
        label="Believed randomness of picks",
        group=Group.BELIEFS,
    )
    believed_no_response: Chance | None = key(
        None,
        "The `no_response` that the platform believes. Unset, the true one.",
        label="Believed chance of ignoring a menu",
        unit=Unit.SHARE,
        group=Group.BELIEFS,
    )
    believed_no_response_growth: Chance | None = key(
        None,
        "The `no_response_growth` that it believes. Unset, the true one.",
        label="Believed further chance of ignoring a longer menu",
        unit=Unit.SHARE,
        group=Group.BELIEFS,
    )

    arrivals: Literal["fixed", "poisson"] = key(
        "fixed",
        "Whether `suppliers` and `requests` are exact, or Poisson means.",
        label="How many arrive",
        group=Group.MORE_MARKET,
    )
    supplier_profile: Profile | None = key(
        None,
        "Relative arrival rates of suppliers, over equal parts of the day.",
        label="Suppliers over the day",
        group=Group.MORE_MARKET,
        needs=Needs.NO_SHIFTS,
    )
    request_profile: Profile | None = key(
        None,
        "Relative arrival rates of requests, over equal parts of the day.",
        label="Requests over the day",
        group=Group.MORE_MARKET,
    )
    full_time_share: Chance = key(
        0.0,
        "Share of suppliers who come back at the drop-off after each trip.",
        label="Share of suppliers who come back",
        unit=Unit.SHARE,
        plausible=Plausible(0, 1, 0.05),
        group=Group.MORE_MARKET,
        needs=Needs.NO_SHIFTS,
        what_if=WhatIf.UNLESS_CITED,
    )
    period_minutes: float = key(
        10.0,
        "Minutes in a period. Setting it also gives waits in minutes.",
        ge=0.001,
        label="Minutes in a round",
        unit=Unit.MINUTES,
        group=Group.MORE_MARKET,
        listed_if=lambda scenario: scenario.has_period_length,
    )
    days: int = key(
        1,
        "Days in a row. The first day's suppliers are the pool.",
        ge=1,
        le=3650,
        label="Days in a row",
        group=Group.MORE_MARKET,
    )
    experience_weight: Chance = key(
        0.2,
        "Weight of a day's experience in a supplier's chance of coming back.",
        label="Weight of a day in the choice to return",
        group=Group.MORE_MARKET,
        listed_if=lambda scenario: scenario.days > 1,
        what_if=WhatIf.UNLESS_CITED,
    )

    supplier_class: AgentClass | None = key(
        None,
        "Your subclass of `Supplier`: the class, or `file.py:Name`.",
        label="Your suppliers",
        group=Group.MORE_BEHAVIOUR,
    )
    request_class: AgentClass | None = key(
        None, "Your subclass of `Request`.", label="Your requests", group=Group.MORE_BEHAVIOUR
    )
    platform_class: AgentClass | None = key(
        None, "Your subclass of `Platform`.", label="Your platform", group=Group.MORE_BEHAVIOUR
    )
    indicators: Indicators = key(
        (),
        "Your own indicators: functions of a run's records, or `file.py:name`.",
        label="Your indicators",
        group=Group.MORE_BEHAVIOUR,
        changes_figures=False,
    )

    def by_segment(self, key: str) -> list[Any]:
        """A behaviour key's value in each segment. Without segments there is one, of everybody."""
        values = [getattr(segment, key) for segment in self.segments] or [None]
        return [getattr(self, key) if value is None else value for value in values]

    @property
    def keys_of_every_segment(self) -> list[str]:
        """The keys that each segment sets, so that the scenario's value holds for nobody."""
        key_sets = [segment.keys_given for segment in self.segments]
        return sorted(set.intersection(*key_sets)) if key_sets else []

    @property
    def code_unknown_to_platform(self) -> list[str]:
        """The keys that name a user's code for behaviour which the platform's beliefs lack."""
        keys = [
            key for key in ("supplier_class", "request_class") if getattr(self, key) is not None
        ]
        if any(rule not in BUILT_IN_CHOICES for rule in self.by_segment("choice")):
            keys.append("choice")
        return keys

    def is_set(self, key: str) -> bool:
        """Whether the user chose a key's value, be it the default. A dump of all keys doesn't."""
        named = self.model_fields_set
        return (key in named and not named >= FIRST_KEYS) or self.is_changed(key)

    def is_changed(self, key: str) -> bool:
        """Whether a key has another value than its default."""
        return bool(getattr(self, key) != type(self).model_fields[key].default)
