"""A fit's tables and sentences, the same on the terminal and in the report."""

import math

from scenarios.fitting.behaviour import FittedBehaviour
from scenarios.fitting.estimation.intervals import Estimate

GROUPS = {
    "coefficients": "Utility",
    "spread": "Spread between suppliers",
    "no_response": "Ignored menus",
    "rates": "Fares and pay",
}
"""The attributes of a fit that hold estimates, and their headings."""
COLUMNS = ("estimate", "standard error", "95% interval")
_MOST_DECIMALS = 12


def estimates_by_group(fit: FittedBehaviour) -> dict[str, dict[str, Estimate]]:
    """The groups that have any."""
    return {group: getattr(fit, group) for group in GROUPS if getattr(fit, group)}


def cells(estimate: Estimate) -> tuple[str, str, str]:
    """The texts for `COLUMNS`: two digits of the error, and at most five of the estimate."""
    precision = max(estimate.standard_error, abs(estimate.estimate) / 1000) or estimate.high or 1
    decimals = min(max(1 - math.floor(math.log10(precision)), 0), _MOST_DECIMALS)
    value, error, low, high = (f"{number:z,.{decimals}f}" for number in estimate)
    return value, error, f"{low} to {high}"


def what_was_fitted(fit: FittedBehaviour) -> str:
    """A sentence on the size of the log, and one on the likelihood."""
    offers = "single offers" if fit.menus == fit.offers else f"offers in {fit.menus:,} menus"
    by_whom = "" if fit.suppliers is None else f", answered by {fit.suppliers:,} suppliers"
    return (
        f"{fit.log}: {fit.offers:,} {offers}{by_whom}. Log-likelihood: {fit.log_likelihood:,.3f}."
    )


def findings(fit: FittedBehaviour) -> list[str]:
    """What a pickup is worth, how well the fit predicts, and how well the rates hold."""
    lines = []
    if fit.pickup_value is not None:
        value, _, interval = cells(fit.pickup_value.pay)
        money = f"{value} {fit.currency}".rstrip()
        weights_differ = fit.spread.keys() - {"constant"}
        to_whom = "a supplier with the mean coefficients" if weights_differ else "a supplier"
        lines.append(
            f"A {fit.pickup_value.unit} of pickup is worth {money} in pay to {to_whom} "
            f"(95% interval: {interval})."
        )
    if (held_out := fit.validation) is not None:
        groups = "menus" if fit.suppliers is None else "suppliers"
        gain, _, interval = cells(held_out.gain)
        lines.append(
            f"On {held_out.groups:,} held-out {groups}, the log loss is {held_out.log_loss:.4f} a "
            f"choice, against {held_out.constant_log_loss:.4f} for a constant chance. Lower is "
            f"better, and the gain is {gain} (95% interval: {interval})."
        )
    if shares := [f"{tariff.explained:.1%} in {amount}" for amount, tariff in fit.tariffs.items()]:
        lines.append(f"Of the variation between offers, the rates explain {' and '.join(shares)}.")
    return lines
