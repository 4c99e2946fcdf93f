"""The keys for fares, pay, and how suppliers respond to them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from scenarios.settings.declaration import Group, Plausible, Unit, WhatIf, key
from scenarios.settings.fitted_table import Fitted
from scenarios.settings.key_types import Chance, Size
from scenarios.settings.market_keys import MarketKeys
from scenarios.settings.utility_tables import LENGTHS, Spread, Utility

_FARE_RATES = ("fare_per_mile", "fare_per_minute")
_PAY_RATES = ("pay_base", "pay_share", "pay_per_mile", "pay_per_minute")
_PLAUSIBLE_WEIGHTS = {
    "constant": Plausible(-5, 5, 0.1),
    "pay": Plausible(0, 2, 0.05),
    **dict.fromkeys(LENGTHS, Plausible(-1, 0, 0.025)),
}
_PLAUSIBLE_SPREADS = {
    "constant": Plausible(0, 3, 0.1),
    **dict.fromkeys(("pay", *LENGTHS), Plausible(0, 0.5, 0.025)),
}
Currency = Annotated[str, Field(pattern=r"^[\p{L}\p{Sc}][\p{L}\p{Sc}\p{M}\p{N} .]{0,11}$")]


class MoneyKeys(MarketKeys):
    """The keys of a market with money. With none of them set, the market is the paper's."""

    currency: Currency | None = key(
        None,
        "A label for money in tables and charts, such as `USD`.",
        label="Currency",
        group=Group.MONEY,
        rank=11,
        changes_figures=False,
    )
    fares: Literal["rates", "log"] = key(
        "rates",
        "Whether fares follow `fee` and the two rates, or the trip log's own.",
        label="Fares",
        group=Group.MONEY,
        rank=10,
    )
    fare_per_mile: Size = key(
        0.0,
        "Fare for each mile of the ride.",
        label="Fare a mile",
        unit=Unit.MONEY,
        plausible=Plausible(0, 5, 0.05),
        group=Group.MONEY,
        rank=5,
        what_if=WhatIf.UNLESS_CITED,
    )
    fare_per_minute: Size = key(
        0.0,
        "Fare for each minute of the ride.",
        label="Fare a minute",
        unit=Unit.MONEY,
        plausible=Plausible(0, 2, 0.05),
        group=Group.MONEY,
        rank=7,
        what_if=WhatIf.UNLESS_CITED,
    )
    pay_base: Size = key(
        0.0,
        "The fixed part of a supplier's pay.",
        label="Fixed part of pay",
        unit=Unit.MONEY,
        plausible=Plausible(0, 15, 0.25),
        group=Group.MONEY,
        rank=4,
        what_if=WhatIf.UNLESS_CITED,
    )
    pay_share: Chance = key(
        0.0,
        "Share of the fare that the supplier gets.",
        label="Suppliers' share of a fare",
        unit=Unit.SHARE,
        plausible=Plausible(0, 1, 0.05),
        group=Group.MONEY,
        rank=1,
        listed_if=lambda scenario: scenario.has_money,
        what_if=WhatIf.ALWAYS,
    )
    pay_per_mile: Size = key(
        0.0,
        "Pay for each mile of the ride.",
        label="Pay a mile",
        unit=Unit.MONEY,
        plausible=Plausible(0, 3, 0.05),
        group=Group.MONEY,
        rank=6,
        what_if=WhatIf.UNLESS_CITED,
    )
    pay_per_minute: Size = key(
        0.0,
        "Pay for each minute of the ride.",
        label="Pay a minute",
        unit=Unit.MONEY,
        plausible=Plausible(0, 1, 0.05),
        group=Group.MONEY,
        rank=8,
        what_if=WhatIf.UNLESS_CITED,
    )
    bonus_limit: Size = key(
        0.0,
        "Largest bonus that a policy may put on an offer.",
        label="Largest bonus",
        unit=Unit.MONEY,
        plausible=Plausible(0, 30, 1),
        group=Group.MONEY,
        rank=2,
    )
    intrazonal: bool = key(
        False,
        "Count a trip within a zone as half the way to the nearest other zone.",
        label="Trips within a zone take time",
        group=Group.MORE_MARKET,
    )
    utility: Utility | None = key(
        None,
        "What an offer is worth to a supplier: a table of weights, or a class of your "
        "own. Unset, the paper's formula.",
        label="What offers are worth to suppliers",
        group=Group.MORE_BEHAVIOUR,
        example="{constant = -1, pay = 0.3, pickup_miles = -0.2}",
        what_if=WhatIf.ALWAYS,
        weight_label="Appeal of {}",
        weights=_PLAUSIBLE_WEIGHTS,
    )
    utility_spread: Spread | None = key(
        None,
        "How much those weights differ between suppliers: standard deviations.",
        label="How much suppliers differ in that",
        group=Group.MORE_BEHAVIOUR,
        what_if=WhatIf.ALWAYS,
        weight_label="Spread in the appeal of {}",
        weights=_PLAUSIBLE_SPREADS,
    )
    believed_utility: Utility | None = key(
        None,
        "The `utility` that the platform believes. Unset, the true one.",
        label="What offers are believed to be worth",
        group=Group.BELIEFS,
        weight_label="Believed appeal of {}",
    )
    believed_utility_spread: Spread | None = key(
        None,
        "The `utility_spread` that the platform believes. Unset, the true one.",
        label="Believed spread in that",
        group=Group.BELIEFS,
        weight_label="Believed spread in the appeal of {}",
    )
    fitted: Fitted | None = key(
        None,
        "The ranges of the log that `utility` was fitted to. `fit` writes it.",
        label="Offers that the utility was fitted to",
        changes_figures=False,
    )
    believed_fitted: Fitted | None = key(
        None,
        "The same for `believed_utility`. `beliefs` sets it.",
        label="Offers that the believed utility was fitted to",
        changes_figures=False,
    )

    @property
    def has_utility(self) -> bool:
        """Whether suppliers follow `utility`, and not the paper's formula."""
        return any(utility is not None for utility in self.by_segment("utility"))

    @property
    def has_other_fares(self) -> bool:
        """Whether a fare key other than `fee` is set."""
        return self.fares == "log" or any(map(self.is_set, _FARE_RATES))

    @property
    def has_money(self) -> bool:
        """Whether fares, pay or utility go beyond the paper's. A `currency` alone is no change."""
        has_rates = any(getattr(self, key) for key in (*_FARE_RATES, *_PAY_RATES))
        return has_rates or self.fares == "log" or self.has_utility

    @property
    def has_period_length(self) -> bool:
        """Whether `period_minutes` is set, or its default has an effect."""
        in_use = self.replay_start or any(self.by_segment("full_time_share"))
        return self.is_set("period_minutes") or bool(in_use)

    @property
    def believed_choices(self) -> list[Any]:
        """Each segment's `choice`, as the platform believes it."""
        choices = self.by_segment("choice")
        if self.believed_choice is not None:
            return [self.believed_choice] * len(choices)
        only_believed_utility = self.believed_utility is not None and not self.has_utility
        return ["logit"] * len(choices) if only_believed_utility else choices

    def utility_tables(self, *, believed: bool) -> list[tuple[Any, Mapping[str, float] | None]]:
        """Each segment's `utility` and `utility_spread`: the true ones, or the believed ones."""
        spreads = [segment.utility_spread for segment in self.segments] or [self.utility_spread]
        tables = []
        for utility, spread in zip(self.by_segment("utility"), spreads, strict=True):
            if believed and self.believed_utility is not None:
                utility = self.believed_utility
                if not _is_table(utility):
                    spread = None
            if spread is None and _is_table(utility):
                spread = self.utility_spread
            if believed and self.believed_utility_spread is not None:
                spread = self.believed_utility_spread
            tables.append((utility, spread))
        return tables


def _is_table(utility: Any) -> bool:
    return isinstance(utility, Mapping)
