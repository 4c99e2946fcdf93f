"""The indicators: what a run did for the platform, the suppliers and the requests.

Each is declared here once, with its formula and all that tables and charts say of it.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from abm.records.tally import Tally, ratio

Values = dict[str, float | None]
MORE, LESS, NEITHER = 1, -1, 0


class Indicator(NamedTuple):
    """Whom an indicator concerns, how it is worked out, and how to read it."""

    side: str
    better: int
    """`MORE`, `LESS` or `NEITHER`."""
    meaning: str
    label: str = ""
    formula: Callable[[Any], float | None] = lambda tally: None
    """Of a `Tally`, or of the kind of tally that the indicator's market has."""
    unit: Literal["", "money", "percent"] = ""
    """Money is in the scenario's currency. Any other unit is part of the label."""
    shown: Literal["headline", "always", "with money", "unless 0", "on request"] = "on request"
    """When a table of means has a row for it. Headlines are also in the tables of changes."""
    replaces: str | None = None
    """The indicator whose place in tables it takes, wherever it has a value."""
    by_segment: bool = False
    """Whether it is also given for the suppliers of each segment."""
    of_trips: bool = False
    """Whether, though not given by segment, it is of trips alone, and so of their drivers."""
    is_sum: bool = False
    """Whether it grows with the size of the day, as against a mean or a share."""


INDICATORS = {
    "revenue": Indicator(
        "platform",
        MORE,
        "Sum of rewards: `fares` less `supplier_pay`.",
        label="Revenue per day",
        formula=lambda tally: tally.per_day(tally.revenue),
        unit="money",
        shown="headline",
        by_segment=True,
        is_sum=True,
    ),
    "assignments": Indicator(
        "platform",
        MORE,
        "Number of matches.",
        label="Matches per day",
        formula=lambda tally: tally.count_per_day(tally.matches),
        shown="headline",
        by_segment=True,
        is_sum=True,
    ),
    "upper_bound": Indicator(
        "platform",
        NEITHER,
        "The best revenue with full knowledge of the day.",
        label="Upper bound on revenue per day",
        formula=lambda tally: None if tally.bound is None else tally.per_day(tally.bound),
        unit="money",
        shown="always",
        is_sum=True,
    ),
    "gap": Indicator(
        "platform",
        LESS,
        "1 − revenue / upper_bound, in percent.",
        label="Gap to the bound (%)",
        formula=Tally.gap,
        unit="percent",
        shown="always",
    ),
    "revenue_per_assignment": Indicator(
        "platform",
        MORE,
        "Mean reward of a match.",
        label="Revenue per match",
        formula=lambda tally: ratio(tally.revenue, tally.matches),
        unit="money",
        by_segment=True,
    ),
    "pickup_distance": Indicator(
        "platform",
        LESS,
        "Mean miles to a matched request's origin.",
        label="Pickup distance (miles)",
        formula=lambda tally: ratio(tally.sum("pickup"), tally.trips),
        by_segment=True,
    ),
    "menu_size": Indicator(
        "platform",
        NEITHER,
        "Mean length of the menus that weren't empty.",
        label="Menu size (requests)",
        formula=lambda tally: ratio(tally.totals.offers, tally.menus),
    ),
    "fares": Indicator(
        "platform",
        MORE,
        "Sum of the fares of the requests that were served.",
        label="Fares per day",
        formula=lambda tally: tally.per_day(tally.sum("fare")),
        unit="money",
        shown="with money",
        by_segment=True,
        is_sum=True,
    ),
    "bonuses": Indicator(
        "platform",
        NEITHER,
        "Sum of the bonuses that were paid.",
        label="Bonuses per day",
        formula=lambda tally: tally.per_day(tally.sum("bonus")),
        unit="money",
        shown="unless 0",
        by_segment=True,
        is_sum=True,
    ),
    "supplier_pay": Indicator(
        "suppliers",
        MORE,
        "Sum of suppliers' pay, with bonuses.",
        label="Suppliers' pay per day",
        formula=lambda tally: tally.per_day(tally.pay),
        unit="money",
        shown="with money",
        by_segment=True,
        is_sum=True,
    ),
    "pay_per_hour": Indicator(
        "suppliers",
        MORE,
        "That pay, per hour of pickups and rides.",
        label="Pay per hour",
        formula=Tally.pay_per_hour,
        unit="money",
        shown="with money",
        by_segment=True,
    ),
    "supplier_wait_minutes": Indicator(
        "suppliers",
        LESS,
        "`supplier_wait` × `period_minutes`.",
        label="Supplier wait (minutes)",
        formula=lambda tally: tally.mean_minutes(tally.supplier_waits, tally.suppliers),
        replaces="supplier_wait",
        by_segment=True,
    ),
    "supplier_wait": Indicator(
        "suppliers",
        LESS,
        "Periods ended unmatched, per supplier.",
        label="Supplier wait (periods)",
        formula=lambda tally: ratio(tally.supplier_waits, tally.suppliers),
        shown="headline",
        by_segment=True,
    ),
    "unhappiness": Indicator(
        "suppliers",
        LESS,
        "Rejections plus failed selections, per supplier.",
        label="Unhappiness (per supplier)",
        formula=lambda tally: ratio(tally.rejected + tally.failed, tally.suppliers),
        shown="headline",
        by_segment=True,
    ),
    "rejections": Indicator(
        "suppliers",
        LESS,
        "Rejected menus per supplier.",
        label="Rejected menus (per supplier)",
        formula=lambda tally: ratio(tally.rejected, tally.suppliers),
        shown="always",
        by_segment=True,
    ),
    "failed_selections": Indicator(
        "suppliers",
        LESS,
        "Picks that went to another, per supplier.",
        label="Failed selections (per supplier)",
        formula=lambda tally: ratio(tally.failed, tally.suppliers),
        shown="always",
        by_segment=True,
    ),
    "empty_menus": Indicator(
        "suppliers",
        LESS,
        "Periods without an offer, per supplier.",
        label="Empty menus (per supplier)",
        formula=lambda tally: ratio(tally.empty, tally.suppliers),
        by_segment=True,
    ),
    "ignored_menus": Indicator(
        "suppliers",
        LESS,
        "Menus left unanswered, per supplier.",
        label="Ignored menus (per supplier)",
        formula=lambda tally: ratio(tally.ignored, tally.suppliers),
        shown="unless 0",
        by_segment=True,
    ),
    "rejection_rate": Indicator(
        "suppliers",
        LESS,
        "Share of non-empty menus that were rejected.",
        label="Share of menus rejected",
        formula=lambda tally: ratio(tally.rejected, tally.menus),
        by_segment=True,
    ),
    "failure_rate": Indicator(
        "suppliers",
        LESS,
        "Share of selections that failed.",
        label="Share of selections that failed",
        formula=lambda tally: ratio(tally.failed, tally.picks),
        by_segment=True,
    ),
    "unhappy_rate": Indicator(
        "suppliers",
        LESS,
        "Share of non-empty menus that ended in either.",
        label="Share of menus rejected or failed",
        formula=lambda tally: ratio(tally.rejected + tally.failed, tally.menus),
        by_segment=True,
    ),
    "top_choice_rate": Indicator(
        "suppliers",
        MORE,
        "Share of matches that were the menu's best.",
        label="Share of matches that were top choices",
        formula=lambda tally: ratio(tally.sum("top_choices"), tally.trips),
        by_segment=True,
    ),
    "top_choice_share": Indicator(
        "suppliers",
        MORE,
        "The same count, as a share of all suppliers.",
        label="Share of suppliers with their top choice",
        formula=lambda tally: ratio(tally.sum("top_choice_suppliers"), tally.suppliers),
        by_segment=True,
    ),
    "matched_share": Indicator(
        "suppliers",
        MORE,
        "Share of suppliers who were matched.",
        label="Share of suppliers matched",
        formula=lambda tally: ratio(tally.sum("matched_suppliers"), tally.suppliers),
        by_segment=True,
    ),
    "quit_share": Indicator(
        "suppliers",
        LESS,
        "Share of suppliers who quit.",
        label="Share of suppliers who quit",
        formula=lambda tally: ratio(tally.sum("quits"), tally.suppliers),
        shown="unless 0",
        by_segment=True,
    ),
    "detour": Indicator(
        "suppliers",
        LESS,
        "Mean miles that a match adds to the supplier's trip.",
        label="Detour (miles)",
        formula=lambda tally: ratio(tally.sum("detour"), tally.sum("detours")),
        by_segment=True,
    ),
    "supplier_wait_gini": Indicator(
        "suppliers",
        LESS,
        "Gini coefficient of suppliers' waits.",
        label="Gini of supplier waits",
        formula=Tally.supplier_wait_gini,
        by_segment=True,
    ),
    "supplier_match_gini": Indicator(
        "suppliers",
        LESS,
        "Gini coefficient of matches per driver, over all their stays.",
        label="Gini of matches per driver",
        formula=Tally.match_gini,
    ),
    "participation": Indicator(
        "suppliers",
        MORE,
        "Share of the pool that came to work.",
        label="Share of the pool at work",
        formula=lambda tally: tally.participation,
    ),
    "request_wait": Indicator(
        "requests",
        LESS,
        "Periods ended unmatched, per request.",
        label="Request wait (periods)",
        formula=lambda tally: ratio(tally.request_waits, tally.requests),
        shown="headline",
    ),
    "request_wait_minutes": Indicator(
        "requests",
        LESS,
        "`request_wait` × `period_minutes`.",
        label="Request wait (minutes)",
        formula=lambda tally: tally.mean_minutes(tally.request_waits, tally.requests),
        replaces="request_wait",
    ),
    "pickup_minutes": Indicator(
        "requests",
        LESS,
        "Mean minutes to a matched request's origin.",
        label="Pickup time (minutes)",
        formula=lambda tally: ratio(tally.sum("pickup_minutes"), tally.trips),
        shown="with money",
        by_segment=True,
    ),
    "served_share": Indicator(
        "requests",
        MORE,
        "Share of requests that were served.",
        label="Share of requests served",
        formula=lambda tally: ratio(tally.trips, tally.requests),
        shown="always",
    ),
    "cancelled_share": Indicator(
        "requests",
        LESS,
        "Share of requests that cancelled.",
        label="Share of requests cancelled",
        formula=lambda tally: ratio(tally.totals.cancellations, tally.requests),
        shown="unless 0",
    ),
    "request_wait_gini": Indicator(
        "requests",
        LESS,
        "Gini coefficient of requests' waits.",
        label="Gini of request waits",
        formula=Tally.request_wait_gini,
    ),
    "zone_service_gini": Indicator(
        "requests",
        LESS,
        "Gini coefficient of the share served by zone, weighted by requests.",
        label="Gini of service by zone",
        formula=Tally.zone_service_gini,
    ),
}
IN_MINUTES = tuple(name for name, indicator in INDICATORS.items() if indicator.replaces)
"""Indicators that are None unless a period has a length."""

_OF_SEGMENTS = [name for name, indicator in INDICATORS.items() if indicator.by_segment]
# Stored tables have a segment's columns in this order.
_OF_SEGMENTS.remove("pickup_minutes")
_OF_SEGMENTS.insert(_OF_SEGMENTS.index("pay_per_hour") + 1, "pickup_minutes")


def indicators(tally: Tally) -> Values:
    """Every indicator, or a segment's. Over several days, sums are per day and the rest pooled."""
    names = INDICATORS if tally.segment is None else _OF_SEGMENTS
    return {name: INDICATORS[name].formula(tally) for name in names}
