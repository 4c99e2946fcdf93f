"""Everything that was estimated from a log, and the scenario keys that it comes to."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from scenarios.fitting.estimation.choices import CONSTANT
from scenarios.fitting.estimation.intervals import Estimate
from scenarios.fitting.estimation.validation import Validation
from scenarios.fitting.rates import RATES, Tariff
from scenarios.settings.fitted_table import FORCED_CHOICE, LARGEST_MENU, PAY_MARGIN

_SIGNIFICANT_DIGITS = 6
_LONGEST_NAME = 200
"""Of the log, where reports name it as a source."""


class PickupValue(NamedTuple):
    """The pay that makes up for a `minute` or a `mile` more of pickup."""

    unit: str
    pay: Estimate


@dataclass(frozen=True, repr=False)
class FittedBehaviour:
    """What a log of offers says of its suppliers.

    Attributes:
        log: The name of its file.
        offers: How many offers were used.
        menus: How many menus they made, ignored ones included.
        suppliers: How many suppliers answered, or None if the log doesn't say.
        ticks: Whether each offer was taken as a choice of its own.
        forced: Whether suppliers had to pick, so that the log says nothing of a constant.
        log_likelihood: Of the answered menus, at the estimates.
        coefficients: The mean coefficient of each attribute and control. The constant here is
            for controls of 0.
        spread: Standard deviations between suppliers.
        control_means: Each control's mean over the answered offers.
        no_response: The scenario keys for ignored menus, if the log shows those.
        tariffs: The rates of `fare` and of `pay`, where the log has them.
        pickup_value: None unless the coefficient of pay is clearly positive.
        validation: None if the log is too short to hold part of it out.
        ranges: The least and the most of each attribute, but for the rarest 0.1% at each end.
        largest_menu: The most offers on a menu, but for the rarest 0.1% of answered menus.
        currency: A label for money, which may be empty.
        notes: What was assumed or dropped, with the warnings first.
    """

    log: str
    offers: int
    menus: int
    suppliers: int | None
    ticks: bool
    forced: bool
    log_likelihood: float
    coefficients: dict[str, Estimate]
    spread: dict[str, Estimate]
    control_means: dict[str, float]
    no_response: dict[str, Estimate]
    tariffs: dict[str, Tariff]
    pickup_value: PickupValue | None
    validation: Validation | None
    ranges: dict[str, tuple[float, float]]
    largest_menu: int
    currency: str
    notes: tuple[str, ...]

    @property
    def rates(self) -> dict[str, Estimate]:
        """The rates of fares and pay that aren't 0, by their scenario keys."""
        return {key: rate for tariff in self.tariffs.values() for key, rate in tariff.rates.items()}

    def scenario_keys(self) -> dict[str, Any]:
        """The scenario that the estimates come to, with the controls folded into the constant."""
        keys: dict[str, Any] = {}
        if self.currency:
            keys["currency"] = self.currency
        if self.ticks:
            keys["protocol"] = "willingness"
        keys |= self._values(self.no_response) | self._rate_keys()
        keys["utility"], spread = self._folded_utility()
        if spread:
            keys["utility_spread"] = spread
        source = f"Fitted to {self.log[:_LONGEST_NAME]}"
        sources = {key: source for key in keys if key != "currency"}
        rounded: dict[str, Any] = _rounded(keys | {"fitted": self._limits(), "sources": sources})
        return rounded

    def _values(self, estimates: dict[str, Estimate]) -> dict[str, float]:
        """The estimates' values, but for the controls'."""
        names = [name for name in estimates if name not in self.control_means]
        return {name: estimates[name].estimate for name in names}

    def _rate_keys(self) -> dict[str, float]:
        """A rate of 0 is written too, since `fee` and `pickup_cost` have other defaults."""
        zeros = {key: 0.0 for amount in self.tariffs for key in RATES[amount]}
        return zeros | {key: rate.estimate for key, rate in self.rates.items()}

    def _folded_utility(self) -> tuple[dict[str, float], dict[str, float]]:
        """The mean coefficients and their spreads, with each control at its mean."""
        utility, spread = self._values(self.coefficients), self._values(self.spread)
        if self.forced:
            return utility, spread  # What adds the same to each offer of a menu is unknown.
        for name, mean in self.control_means.items():
            utility[CONSTANT] = utility.get(CONSTANT, 0) + self.coefficients[name].estimate * mean
            if name in self.spread:
                added_spread = self.spread[name].estimate * mean
                spread[CONSTANT] = math.hypot(spread.get(CONSTANT, 0), added_spread)
        return utility, spread

    def _limits(self) -> dict[str, Any]:
        """The table `fitted`, which says where the estimates hold."""
        limits: dict[str, Any] = {name: list(ends) for name, ends in self.ranges.items()}
        limits[LARGEST_MENU] = self.largest_menu
        if self.forced:
            limits[FORCED_CHOICE] = True
        if pay := self.coefficients.get("pay"):
            limits[PAY_MARGIN] = pay.estimate - pay.low
        elif "pay" in self.tariffs:
            # Without a weight of pay, the fit holds only under the rates that set the log's pay.
            rates = self._rate_keys()
            setting_pay = [*RATES["pay"], *(RATES["fare"] if "pay_share" in self.rates else ())]
            limits |= {key: rates[key] for key in setting_pay if key in rates}
        return limits


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_rounded(entry) for entry in value]
    return value if isinstance(value, str | int) else float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
