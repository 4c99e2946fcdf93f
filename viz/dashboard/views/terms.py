"""An offer's lengths and money, as the columns of a table."""

from collections.abc import Mapping
from math import isfinite

from platform_policies.core.pricing import OfferTerms
from scenarios.settings.scenario import Scenario
from scenarios.settings.utility_tables import LENGTHS
from viz.dashboard.views.words import View, reworded

_MOST_LENGTHS = 3
_HINTS = {
    "pickup": "From the supplier to the request.",
    "ride": "The request’s own trip.",
    "onward": "From the drop-off to the supplier’s own destination.",
    "detour": "What the request adds to the supplier’s own trip.",
    "fare": "What the request pays.",
    "pay": "What the supplier would get, with any bonus.",
    "bonus": "The part of the pay that the policy added.",
    "reward": "What the platform earns from the match: the fare less the pay.",
}


class Terms:
    """The terms that bear on a question, in one market.

    Args:
        scenario: The market.
        question: "answer" for what suppliers weigh, or "menu" for what the platform does.
    """

    def __init__(self, scenario: Scenario, question: str) -> None:
        self._scenario = scenario
        pay = ["pay", "bonus"] if scenario.bonus_limit else ["pay"]
        if not scenario.has_money:
            self._names = ["pickup_miles", "reward"]
        elif question == "menu":
            self._names = ["pickup_miles", "fare", *pay, "reward"]
        else:
            self._names = [*_weighed_lengths(scenario), *pay]

    @property
    def heads(self) -> list[View]:
        """Each column's title, unit and explanation."""
        heads = []
        for name in self._names:
            word, _, unit = name.partition("_")
            unit = unit.replace("minutes", "min") or self._scenario.currency or ""
            in_brackets = f"({unit})" if unit else ""
            hint = reworded(_HINTS[word], self._scenario.is_working_day)
            heads.append({"title": word.capitalize(), "unit": in_brackets, "hint": hint})
        return heads

    def cells(self, terms: OfferTerms) -> list[str]:
        """The row of one offer."""
        return [self._cell(name, float(getattr(terms, name)[0])) for name in self._names]

    def amount(self, value: float) -> str:
        """Money, to the cent where the market has real fares."""
        decimals = 2 if self._scenario.has_money else 1
        return f"{value:z,.{decimals}f}"

    def money(self, value: float) -> str:
        """The same with its currency, for a sentence."""
        return f"{self.amount(value)} {self._scenario.currency or ''}".rstrip()

    def _cell(self, name: str, value: float) -> str:
        if not isfinite(value):
            return "-"
        return f"{value:z.1f}" if name in LENGTHS else self.amount(value)


def _weighed_lengths(scenario: Scenario) -> list[str]:
    """The first few that some supplier cares about, or else the usual ones."""
    tables = [table for table in scenario.by_segment("utility") if isinstance(table, Mapping)]
    weighed = [name for name in LENGTHS if any(table.get(name) for table in tables)]
    return weighed[:_MOST_LENGTHS] or ["pickup_miles", "ride_miles"]
