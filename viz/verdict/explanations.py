"""What a bare value, such as a weight of utility, comes to in everyday terms."""

import math
from collections.abc import Iterable
from typing import Any

from abm.studies.design.assumptions import is_number
from abm.studies.storage.manifest import ValueEntry
from viz.numbers import NO_DECIMALS, TWO_DECIMALS
from viz.units import Units

_WORDS: dict[str, dict[Any, str]] = {
    "choice": {
        "rational": "always the best offer, if it is good enough",
        "logit": "better offers more often, but not always",
        "satisficing": "the first offer that is good enough",
    },
    "protocol": {
        "top-choice": "each picks one, and the closest gets it",
        "willingness": "each ticks all that they would serve",
        "first-accept": "the first to answer gets it",
    },
    "noise": {0: "none"},
}
_TRAFFIC = ((2, "light"), (4, "medium"), (math.inf, "heavy"))
"""The word for a built-in city's traffic below each level."""
_LEAST_IN_CENTS = 0.05
"""A smaller amount needs a third decimal."""


def explanations(values: Iterable[ValueEntry], units: Units) -> dict[str, str]:
    """By key, a few words to follow the value. A value that was varied has none."""
    fixed = {entry["key"]: entry for entry in values if entry["source"] != "varied"}
    given = {key: entry["value"] for key, entry in fixed.items()}
    explained = {key: words.get(given.get(key), "") for key, words in _WORDS.items()}
    if "traffic" in given and "city" in fixed:
        if fixed["city"]["source"] != "data":
            explained["traffic"] = next(
                word for below, word in _TRAFFIC if given["traffic"] < below
            )
        elif given["traffic"] == 1:
            explained["traffic"] = "as in your files"
    if "heterogeneity" in given:
        explained["heterogeneity"] = (
            f"the share they like varies by about {given['heterogeneity']:.0%} of itself"
        )
    for key, value in given.items():
        if is_number(value) and value and (words := _of_utility(key, value, given, units)):
            explained[key] = words
    return {key: words for key, words in explained.items() if words}


def _of_utility(key: str, value: float, given: dict[str, Any], units: Units) -> str:
    """Weights, their spreads, noise and temperature are all in units of utility."""
    table, _, attribute = key.partition(".")
    pay = given.get("believed_utility.pay" if key.startswith("believed_") else "utility.pay", 0)
    worth = ""
    if pay > 0:
        amount = abs(value) / pay
        scale = max(amount, TWO_DECIMALS) if amount >= _LEAST_IN_CENTS else None
        worth = f"{units.money(amount, scale)} of pay"
    if key in ("noise", "temperature"):
        if "acceptance" in given:  # The paper's utility, which is roughly in minutes.
            worth = f"{value:.3g} minutes of driving"
        if key == "noise":
            return f"worth about {worth}" if worth else ""
        return f"an offer better by {worth or 'this much'} is picked {math.e:.1f} times as often"
    if table in ("utility_spread", "believed_utility_spread"):
        if worth and attribute != "pay":
            return f"suppliers differ by about {worth}"
        return "suppliers differ by about this much"
    if table not in ("utility", "believed_utility") or not attribute:
        return ""
    if worth and attribute != "pay":
        return f"as {'good as getting' if value > 0 else 'bad as losing'} {worth}"
    if table == "utility" and attribute != "constant" and (chance := _chance(value, given)):
        more = f"{units.money(1, NO_DECIMALS)} more" if attribute == "pay" else "one more"
        return f"{more} turns a 50% chance of a yes into {chance:.0%}"
    return "it draws suppliers" if value > 0 else "it puts suppliers off"


def _chance(utility: float, given: dict[str, Any]) -> float | None:
    """That a lone offer of this utility is accepted, where all suppliers follow one plain logit."""
    plain = given.get("choice") == "logit" and given.get("noise") == 0 and "segments" not in given
    if not plain or not given.get("temperature"):
        return None
    return (1 + math.tanh(utility / given["temperature"] / 2)) / 2
