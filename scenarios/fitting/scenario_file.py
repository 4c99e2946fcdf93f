"""A fit as a commented scenario file."""

import textwrap
from typing import Any

import tomli_w

from scenarios.fitting.behaviour import FittedBehaviour
from scenarios.fitting.estimation.choices import CONSTANT
from scenarios.fitting.estimation.intervals import Estimate

_TABLES = {
    "utility": "What an offer is worth to a supplier, for each unit of an attribute. Saying no is "
    "worth 0.",
    "utility_spread": "Standard deviations between suppliers. That of pay is lognormal.",
    "fitted": "The range of the log's offers and menus. A run warns if its own lie far outside. "
    "Bonuses are optimised only on a coefficient of pay above pay_margin, the reach of its 95% "
    "interval. Without that coefficient, a run warns if its rates of pay aren't the ones here.",
    "sources": "What reports say of where the values come from.",
}
_HEADINGS = {
    "protocol": "Suppliers ticked several offers of a menu.",
    "no_response": "The chance of ignoring a menu.",
    "fee": "Fares. A rate that the log gives no evidence for is 0.",
    "pay_base": "Pay, before any bonus. A rate that the log gives no evidence for is 0.",
}
"""The comment above each key that starts a group."""
_LINE_WIDTH, _ENTRY_WIDTH = 98, 32


def as_toml(behaviour: FittedBehaviour, name: str) -> str:
    """The text of the file.

    Args:
        behaviour: The fit.
        name: What the file will be called, for the commands in its comments.

    Returns:
        TOML that holds `behaviour.scenario_keys()`.
    """
    keys = behaviour.scenario_keys()
    lines = _introduction(behaviour, _printable(name))
    plain_estimates = behaviour.no_response | behaviour.rates
    for key, value in keys.items():
        if key in _TABLES:
            continue
        if key in _HEADINGS or key == "currency":
            lines += ["", *_comment(_HEADINGS.get(key, ""))]
        lines.append(_entry(key, value, plain_estimates.get(key)))
    for table, explanation in _TABLES.items():
        if table in keys:
            estimates = _estimates_in(behaviour, table)
            lines += ["", *_comment(explanation), f"[{table}]"]
            lines += [_entry(key, value, estimates.get(key)) for key, value in keys[table].items()]
    return "\n".join(lines) + "\n"


def _introduction(behaviour: FittedBehaviour, name: str) -> list[str]:
    to_whom = f" to {behaviour.suppliers:,} suppliers" if behaviour.suppliers else ""
    lines = _comment(
        f"Fitted by menumatch to {behaviour.log}: {behaviour.offers:,} offers in "
        f"{behaviour.menus:,} menus{to_whom}. Beside each estimate is its 95% interval."
    )
    lines += ["#", f"# As the truth:              menumatch compare {name} --city CITY"]
    lines += [f"# As the platform's beliefs: menumatch compare MARKET --set beliefs={name}"]
    for note in behaviour.notes:
        lines += ["#", *_comment(note)]
    return lines


def _estimates_in(behaviour: FittedBehaviour, table: str) -> dict[str, Estimate]:
    by_table = {"utility": behaviour.coefficients, "utility_spread": behaviour.spread}
    estimates = dict(by_table.get(table, {}))
    if estimates.keys() & behaviour.control_means.keys():
        estimates.pop(CONSTANT, None)  # Its interval is for another value than the folded one.
    return estimates


def _entry(key: str, value: Any, estimate: Estimate | None) -> str:
    line = f"{key} = {value}" if isinstance(value, list) else tomli_w.dumps({key: value}).strip()
    if estimate is None:
        return line
    is_narrow = estimate.high - estimate.low <= abs(estimate.estimate) / 100
    digits = 6 if is_narrow else 4
    return f"{line:<{_ENTRY_WIDTH}} # {estimate.low:.{digits}g} to {estimate.high:.{digits}g}"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        _printable(text),
        _LINE_WIDTH,
        initial_indent="# ",
        subsequent_indent="# ",
        break_on_hyphens=False,
    )


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
