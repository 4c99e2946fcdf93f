"""Units. Readers gather `Evidence`, `weigh` ranks its clues, and `settle` guesses what is left."""

from scenarios.cities.units.evidence import Clue, Evidence, Weight, certain, declared, stated
from scenarios.cities.units.names import (
    DEFAULT_MPH,
    MILES,
    MINUTES,
    MPH,
    PLURAL,
    SPELLINGS,
    unit_in,
)
from scenarios.cities.units.settling import complete, settle, settle_speed

__all__ = [
    "DEFAULT_MPH",
    "MILES",
    "MINUTES",
    "MPH",
    "PLURAL",
    "SPELLINGS",
    "Clue",
    "Evidence",
    "Weight",
    "certain",
    "complete",
    "declared",
    "settle",
    "settle_speed",
    "stated",
    "unit_in",
]
