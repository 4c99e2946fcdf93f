"""The units that files may be in, their sizes, and how people spell them."""

import re
from collections.abc import Mapping

MILES = {"mile": 1.0, "km": 1 / 1.609344, "m": 1 / 1609.344, "foot": 1 / 5280}
MINUTES = {"minute": 1.0, "hour": 60.0, "second": 1 / 60}
MPH = {"mph": 1.0, "km/h": MILES["km"], "m/s": 3600 * MILES["m"]}
SIZES = {"distance": MILES, "time": MINUTES, "speed": MPH}
"""The units of each quantity, with the conventional one first."""
DEFAULT_MPH = 20.0

PLURAL = {"mile": "miles", "km": "kilometres", "m": "metres", "foot": "feet"}
PLURAL |= {unit: f"{unit}s" for unit in MINUTES} | {unit: unit for unit in MPH}

SPELLINGS = {
    "mile": "mi mile miles",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "m": "m meter meters metre metres",
    "foot": "ft foot feet",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "second": "s sec secs second seconds",
    "mph": "mph mih milehour mileshour mileperhour milesperhour",
    "km/h": "kph kmh kmph kmhr kilometerperhour kilometersperhour kilometresperhour",
    "m/s": "ms mps meterspersecond metrespersecond",
}


def unit_in(name: str, among: Mapping[str, float]) -> str | None:
    """The unit that a name such as `Length (ft)` or `tripMiles` ends in. `S000` ends in none."""
    words = re.findall(r"[a-z]\d+|[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    last = words[-1] if words else ""
    return next((unit for unit in among if last in SPELLINGS[unit].split()), None)
