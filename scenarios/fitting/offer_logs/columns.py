"""The roles that an offer log's columns can have, and the names and units that are recognised."""

from collections.abc import Mapping

from scenarios.cities.units import MILES, MINUTES, SPELLINGS

LEGS = {
    "pickup": ("supplier_origin", "origin"),
    "ride": ("origin", "destination"),
    "onward": ("destination", "supplier_destination"),
    "detour": ("supplier_origin", "origin", "destination", "supplier_destination"),
}
"""The places that each length needs."""
LENGTHS = tuple(f"{leg}_{unit}" for unit in ("minutes", "miles") for leg in LEGS)
ATTRIBUTES = ("pay", *LENGTHS)
MONEY = ("pay", "fare", "bonus")

_PLACE_NAMES = {
    "supplier_origin": "supplier_origin driver_origin supplier driver",
    "origin": "origin request_origin pickup pu",
    "destination": "destination request_destination dropoff do",
    "supplier_destination": "supplier_destination driver_destination",
}
_AXIS_NAMES = {"": "zone zone_id location_id", "_x": "x lon lng longitude", "_y": "y lat latitude"}
PLACE_ROLES = tuple(place + axis for place in _PLACE_NAMES for axis in _AXIS_NAMES)


def units_of(role: str) -> Mapping[str, float]:
    """The units that a role may come in, and what turns each into the model's."""
    if role in LENGTHS:
        return MILES if role.endswith("_miles") else MINUTES
    return {"cent": 0.01} if role in MONEY else {}


def _length_names(role: str) -> list[str]:
    leg = role.partition("_")[0]
    quantities = ("distance",) if role.endswith("_miles") else ("time", "duration")
    units = [word for unit in units_of(role) for word in SPELLINGS[unit].split()]
    return [
        role,
        # A bare m could be metres, miles or minutes.
        *(f"{leg}_{unit}" for unit in units if unit != "m"),
        *(f"{leg}_{quantity}_{unit}" for quantity in quantities for unit in units),
    ]


def _place_names(place: str, axis: str) -> list[str]:
    stems = _PLACE_NAMES[place].split()
    names = [f"{stem}_{ending}" for stem in stems for ending in _AXIS_NAMES[axis].split()]
    if axis:
        return names
    # `origin` alone is a zone, but `driver` alone is a person.
    return [*(stem for stem in stems if stem.endswith(("origin", "destination"))), *names]


def _with_ids(*names: str) -> list[str]:
    return [name + ending for name in names for ending in ("", "_id")]


NAMES = {
    "picked": ["picked", "accepted", "chosen", "selected", "choice"],
    "menu": [*_with_ids("menu", "choice_set", "choice_situation", "offer_set"), "chid"],
    "supplier": _with_ids("supplier", "driver", "courier", "respondent"),
    "ignored": ["ignored", "no_response", "timed_out"],
    "available": ["available", "is_available", "availability", "avail", "av", "offered", "shown"],
    "pay": ["pay", "driver_pay", "supplier_pay"],
    "fare": ["fare"],
    "bonus": ["bonus"],
    **{role: _length_names(role) for role in LENGTHS},
    **{place + axis: _place_names(place, axis) for place in _PLACE_NAMES for axis in _AXIS_NAMES},
}
"""For each role, the names that are recognised, in order of preference."""
