"""The keys and options that have a slider beside their box, and how far each slides."""

from contextlib import suppress
from math import isfinite

from scenarios.settings.declaration import Plausible
from scenarios.settings.scenario import DECLARATIONS
from viz.dashboard.state.setup import SLOTS
from viz.dashboard.views.words import View

_OF_POLICIES = {
    "match_value": Plausible(0, 20, 0.5),
    "overlap": Plausible(1, 10, 1),
    "radius": Plausible(0, 30, 0.5),
}


def slider(name: str, text: str, menu_limit: int) -> View | None:
    """The slider of a key or option, if it has one. It grows to hold a value that was typed.

    Args:
        name: The control, such as "suppliers", "utility.pay" or "a.menu".
        text: The value in force.
        menu_limit: The scenario's, at which a policy's `menu` ends.
    """
    plausible = _plausible(name, menu_limit)
    if plausible is None or text.startswith("["):  # A slider would turn a list into one number.
        return None
    least, most, step = plausible
    value = most  # Such as an overlap with no cap.
    with suppress(ValueError):
        value = float(text) if isfinite(float(text)) else most
    return {
        "min": min(least, value // step * step),
        "max": max(most, value),
        "step": step,
        "at": value,
    }


def _plausible(name: str, menu_limit: int) -> Plausible | None:
    owner, _, part = name.partition(".")
    if owner in SLOTS:
        return Plausible(1, menu_limit, 1) if part == "menu" else _OF_POLICIES.get(part)
    declared = DECLARATIONS[owner]
    return declared.weights.get(part) if part else declared.plausible
