"""What each policy is, for a reader who has not met it."""

import inspect
from collections.abc import Mapping

from abm.studies.storage.manifest import PolicyEntry
from platform_policies.catalogue import OTHER_PARTS, POLICIES

_BUILT_IN = POLICIES | OTHER_PARTS
_BONUSES = {
    "per-offer": "Adds a bonus to each offer where that pays.",
    "per-request": "Offers everybody the same bonus for a request.",
    "none": "Pays no bonuses.",
}
_OPTIONS = {
    "menu": "Menus hold at most {}.",
    "overlap": "A request is on at most {} of them.",
    "radius": "The radius is {} {radius_unit}.",
    "multiplier": "That is {}.",
    "match_value": "Counts each match as worth {} more.",
    "failure_price": "Counts each failed pick as a cost of {}.",
}
_RADIUS_UNITS = {"broadcast": "miles", "surge": "minutes of driving"}
_TOLD_IF_UNSET = ("menu", "radius")


def described(policy: PolicyEntry, bonuses: bool) -> str:
    """`in_words` for a policy that ran: with its default sizes, or in its author's own words."""
    label = policy["label"]
    if pieces := policy.get("joined"):
        return " ".join(described(piece, bonuses) for piece in pieces)
    if policy["built_in"] is None:
        return policy.get("description", "A policy of your own.")
    sizes = {key: f"{size:g}" for key in _TOLD_IF_UNSET if (size := policy["options"].get(key))}
    return in_words(label, bonuses, defaults=sizes)


def in_words(label: str, bonuses: bool = False, defaults: Mapping[str, str] | None = None) -> str:
    """A sentence or two on a policy: the first line of its docstring, and then its options.

    Args:
        label: Its SPEC, such as "msa:menu=5".
        bonuses: Whether the market allows bonuses.
        defaults: Options to speak of although the SPEC leaves them unset.
    """
    name, _, settings = (part.strip() for part in label.partition(":"))
    if name not in _BUILT_IN:
        return "A policy of your own."
    pairs = (setting.partition("=") for setting in settings.split(","))
    options = {**(defaults or {}), **{key.strip(): value.strip() for key, _, value in pairs}}
    sentences = [(inspect.getdoc(_BUILT_IN[name]) or "").partition("\n")[0]]
    if name == "erm" and bonuses:
        sentences.append(_BONUSES.get(options.get("bonuses", "per-offer").lower(), ""))
    sentences += [
        words.format(options[key], radius_unit=_RADIUS_UNITS.get(name))
        for key, words in _OPTIONS.items()
        if options.get(key, "").replace(".", "", 1).isdigit()
    ]
    return " ".join(filter(None, sentences))
