"""Offers that lie far outside the log that suppliers' behaviour was fitted to."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.notes import WARNING
from scenarios.settings.fitted_table import FORCED_CHOICE, LARGEST_MENU, RATES
from scenarios.settings.scenario import Scenario

ROW_KEY = "far_offers"
"""Under this name a saved run holds its counts, beside its indicators."""
_FAR = 0.25
"""How far beyond a range is far, as a share of its width."""
_MANY = 0.05
"""The share of a policy's offers that must be far for a warning."""
_SAME_RATE, _HALF_A_CENT = 0.01, 0.005
"""A rate is the log's if it is within this share of it, or this amount."""
_FITTED_KEY = {"utility": "fitted", "believed_utility": "believed_fitted"}


class FarCount(NamedTuple):
    """How many offers lay far outside a log in one respect. Saved runs hold it as a list.

    Attributes:
        table: `utility` or `believed_utility`, whichever was fitted to the log.
        attribute: An attribute of the offers, or `largest_menu` for the size of each one's menu.
            Or what makes every offer far: a rate of pay that differs from the log's, or
            `forced_choice` if nobody has given such a fit a constant.
        low: The least in the log.
        high: The most in the log.
        offers: How many were counted.
        far: How many of those were far.
        least: The least among the offers.
        most: The most among the offers.
    """

    table: str
    attribute: str
    low: float
    high: float
    offers: int = 0
    far: int = 0
    least: float = np.inf
    most: float = -np.inf

    def plus(self, offers: int, far: int, least: float, most: float) -> "FarCount":
        """The count with further offers, whose values run from `least` to `most`."""
        return self._replace(
            offers=self.offers + offers,
            far=self.far + far,
            least=min(self.least, least),
            most=max(self.most, most),
        )

    def with_values(self, values: Floats | Ints) -> "FarCount":
        """The count with further offers, which have these `values` of the attribute."""
        values = values[np.isfinite(values)]
        if not len(values):
            return self
        slack = _FAR * (self.high - self.low or abs(self.high))
        far = int(((values < self.low - slack) | (values > self.high + slack)).sum())
        return self.plus(len(values), far, least=float(values.min()), most=float(values.max()))


class FarOffers:
    """Counts them for one run. Without a `fitted` table it does nothing."""

    def __init__(self, scenario: Scenario) -> None:
        self.counts = [count for table in _FITTED_KEY for count in _empty_counts(scenario, table)]

    def add(self, offers: Any, menu_sizes: Ints) -> None:
        """Count a period's `offers`, which have an array for each attribute.

        `menu_sizes` holds the number of offers on each supplier's menu.
        """
        for index, count in enumerate(self.counts):
            if count.attribute in (*RATES, FORCED_CHOICE):
                made = len(offers.pay)
                self.counts[index] = count.plus(made, far=made, least=count.least, most=count.most)
            elif count.attribute == LARGEST_MENU:
                self.counts[index] = count.with_values(np.repeat(menu_sizes, menu_sizes))
            else:
                self.counts[index] = count.with_values(getattr(offers, count.attribute))


def _empty_counts(scenario: Scenario, table: str) -> Iterator[FarCount]:
    fitted, weights = getattr(scenario, _FITTED_KEY[table]), getattr(scenario, table)
    if not fitted:
        return
    for attribute, (low, high) in fitted.ranges.items():
        yield FarCount(table, attribute, low, high)
    if LARGEST_MENU in fitted:
        yield FarCount(table, LARGEST_MENU, low=1, high=fitted[LARGEST_MENU])
    if isinstance(weights, Mapping) and fitted.get(FORCED_CHOICE) and "constant" not in weights:
        yield FarCount(table, FORCED_CHOICE, low=0, high=0, least=0, most=0)
    if isinstance(weights, Mapping) and not weights.get("pay"):
        for key, logged in fitted.rates.items():
            rate = getattr(scenario, key) or 0.0
            if not math.isclose(rate, logged, rel_tol=_SAME_RATE, abs_tol=_HALF_A_CENT):
                yield FarCount(table, key, low=logged, high=logged, least=rate, most=rate)


def pooled(runs: Iterable[Sequence[Sequence[Any]]]) -> list[FarCount]:
    """The counts of several runs of one setting, added up. Each count may be a saved list."""
    totals: dict[FarCount, FarCount] = {}
    for counts in runs:
        for count in map(FarCount._make, counts):
            empty = FarCount(count.table, count.attribute, count.low, count.high)
            total = totals.get(empty, empty)
            totals[empty] = total.plus(count.offers, count.far, count.least, count.most)
    return list(totals.values())


def far_share(counts: Iterable[FarCount]) -> float:
    """The largest share of far offers in any respect, or 0 if that is too small for a warning."""
    share = max((count.far / max(count.offers, 1) for count in counts), default=0.0)
    return share if share >= _MANY else 0.0


def far_notes(counts: Sequence[FarCount], whose: str = "The offers") -> list[str]:
    """Warnings for each table that many of the offers lie far outside of."""
    notes = []
    for table in _FITTED_KEY:
        log = f"the log that `{table}` was fitted to"
        far = [count for count in counts if count.table == table and far_share([count])]
        rates = [count for count in far if count.attribute in RATES]
        menus = [count for count in far if count.attribute == LARGEST_MENU]
        forced = [count for count in far if count.attribute == FORCED_CHOICE]
        attributes = [count for count in far if count not in (*rates, *menus, *forced)]
        if forced:
            notes.append(
                f"{WARNING}{whose} may be declined, but nobody could say no in {log}. That fit "
                f"has no constant, so how often suppliers accept is arbitrary. Set "
                f"`{table}.constant` from other evidence."
            )
        if rates:
            notes.append(
                f"{WARNING}{whose} pay by other rates than {log}: "
                f"{'; '.join(map(_of_a_rate, rates))}. That fit has no weight of pay, so its "
                "suppliers answer as if pay hadn't changed. Don't use it to compare levels of pay."
            )
        if attributes:
            notes.append(
                f"{WARNING}{whose} lie far outside {log}: "
                f"{'; '.join(map(_of_an_attribute, attributes))}. The log doesn't show how "
                "suppliers answer such offers."
            )
        notes += [
            f"{WARNING}{whose} come in larger menus than {log}: {_of_menus(count)}. The log "
            "doesn't show how suppliers treat such a list, so what these menus gain is assumed."
            for count in menus
        ]
    return notes


def _of_a_rate(count: FarCount) -> str:
    return f"`{count.attribute}` is {count.least:.4g} here and {count.low:.4g} in the log"


def _of_an_attribute(count: FarCount) -> str:
    return (
        f"{count.far / count.offers:.0%} in `{count.attribute}`, which runs from "
        f"{count.least:,.1f} to {count.most:,.1f} here and from {count.low:,.1f} to "
        f"{count.high:,.1f} in the log"
    )


def _of_menus(count: FarCount) -> str:
    logged = "single offers" if count.high == 1 else f"menus of up to {count.high:,.0f}"
    return (
        f"{count.far / count.offers:.0%} are on menus of up to {count.most:,.0f} offers, and the "
        f"log has {logged}"
    )
