"""What a scenario's figures are measured in, and what to call them."""

import unicodedata
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from abm.records.indicators import Indicator
from abm.records.working_day_indicators import declared_indicators
from abm.studies.statistics.grid import Grid
from abm.studies.storage.manifest import Manifest
from scenarios.settings.scenario import Scenario
from viz.numbers import number
from viz.style import indicator_label

_PAY_RATES = ("pay_base", "pay_share", "pay_per_mile", "pay_per_minute")
_PAY_KEYS = (*_PAY_RATES, "bonus_limit", "min_pay_per_hour")
_SHIFT_KEYS = ("online", "shifts")
_DELIVERY_KEYS = ("preparation_minutes", "max_door_minutes")
_FARE_KEYS = ("fare_per_mile", "fare_per_minute")


class Units(NamedTuple):
    """How to speak of a scenario's figures."""

    currency: str = ""
    paid: bool = False
    """Whether suppliers earn more than the cost of their pickups."""
    priced: bool = False
    """Whether fares or pay go beyond the paper's one fee."""
    bonuses: bool = False
    """Whether a policy may offer bonuses."""
    working_day: bool = False
    """Whether drivers work shifts, which brings indicators of its own."""
    leaving: Literal["none", "some", "all"] = "none"
    """How many of the drivers leave after one trip."""
    delivery: bool = False
    """Whether a working day's requests are orders, whose customers wait at the door."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Units":
        """The units of one scenario."""
        return cls._of([vars(scenario)])

    @classmethod
    def of_study(cls, manifest: Manifest) -> "Units":
        """The units of a study. It has a currency only if all its settings have the same."""
        return cls._of(_key_tables(manifest))

    @classmethod
    def _of(cls, tables: list[Mapping[str, Any]]) -> "Units":
        currencies = _currencies(tables)

        def any_set(*names: str) -> bool:
            return any(keys.get(name) for keys in tables for name in names)

        paid, logged_fares = any_set(*_PAY_KEYS), any(keys.get("fares") == "log" for keys in tables)
        working_day = any(keys.get(name) is not None for keys in tables for name in _SHIFT_KEYS)
        return cls(
            currency=currencies.pop() if len(currencies) == 1 else "",
            paid=paid,
            priced=paid or logged_fares or any_set(*_FARE_KEYS),
            bonuses=any_set("bonus_limit"),
            working_day=working_day,
            leaving="none" if working_day else _leaving(tables),
            delivery=any_set(*_DELIVERY_KEYS),
        )

    @property
    def indicators(self) -> Mapping[str, Indicator]:
        """The built-in ones of such a market."""
        declared = declared_indicators(self.working_day)
        if not self.delivery:
            return declared
        return declared | {"door_minutes": declared["door_minutes"]._replace(shown="headline")}

    def declared(self, column: str) -> Indicator | None:
        """The indicator in a column, of everybody or of a segment. A user's own is None."""
        return self.indicators.get(column.rpartition(".")[2])

    def is_money(self, column: str) -> bool:
        declared = self.declared(column)
        return declared is not None and declared.unit == "money"

    def label(self, column: str) -> str:
        """The indicator in words, with its unit."""
        return indicator_label(column, self.currency, self.working_day)

    def label_of_change(self, column: str) -> str:
        """Without the currency, as a change is in percent."""
        return indicator_label(column, working_day=self.working_day)

    def money(self, amount: float, scale: float | None = None) -> str:
        """An amount with its currency, and with the decimals that suit `scale`."""
        text = number(float(amount), scale)
        if self.currency and unicodedata.category(self.currency[-1]) == "Sc":  # A sign such as $.
            sign = "-" if text.startswith("-") else ""
            return f"{sign}{self.currency}{text.removeprefix('-')}"
        return f"{text} {self.currency}".rstrip()


def _key_tables(manifest: Manifest) -> list[Mapping[str, Any]]:
    levels = [level["keys"] for factor in manifest["vary"] for level in factor["levels"]]
    # A level's city may bring shifts of its own, which only the values tell.
    shifts = [{"shifts": True} for value in manifest.get("values", ()) if value["key"] == "shifts"]
    return [manifest["scenario"], *levels, manifest.get("ranges", {}), *shifts]


def _leaving(tables: list[Mapping[str, Any]]) -> Literal["none", "some", "all"]:
    """A segment may have its own share of drivers who come back, and a range has two ends."""
    segments = [dict(segment) for keys in tables for segment in keys.get("segments") or ()]
    given = [keys.get("full_time_share") for keys in (*tables, *segments)]
    shares = np.hstack([[], *(share for share in given if share is not None)])
    if not shares.any():
        return "all"
    return "none" if shares.min() == 1 else "some"


def _currencies(tables: list[Mapping[str, Any]]) -> set[str]:
    return {keys["currency"] or "" for keys in tables if "currency" in keys}


def currency_notes(manifest: Manifest) -> list[str]:
    """A word of caution if a study's settings differ in their currency."""
    names = sorted(currency or "none" for currency in _currencies(_key_tables(manifest)))
    note = (
        f"The settings differ in currency ({', '.join(names)}), and means over all of them add "
        "these up as if they were one. Read money setting by setting."
    )
    return [note] if len(names) > 1 else []


def grid_units(grid: Grid) -> Units:
    """The units of the grid's study."""
    return Units.of_study(grid.results.manifest)
