"""How a scenario key is declared: once, on its field, with all that other code needs to know.

The verdict's assumptions, the report's what-ifs and the dashboard's controls read these
declarations, so a new key needs no line anywhere else.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, NamedTuple

from pydantic import BaseModel, Field


class Unit(Enum):
    """What a key's numbers count."""

    MONEY = auto()
    """In the scenario's `currency`. The label says if it is for each mile, minute or hour."""
    SHARE = auto()
    PERIODS = auto()
    MINUTES = auto()
    MILES = auto()


class Plausible(NamedTuple):
    """The values that are worth trying, and a step between them. A key may allow many more."""

    least: float
    most: float
    step: float


class Group(Enum):
    """The heading under which a key has a control in the dashboard."""

    MARKET = "City and market"
    BEHAVIOUR = "Behaviour"
    MONEY = "Fares and pay"
    WORKING_DAY = "The working day"
    MORE_MARKET = "More on the market"
    MORE_BEHAVIOUR = "More on behaviour"
    BELIEFS = "What the platform believes"


class Needs(Enum):
    """The only markets in which a key has a meaning."""

    SHIFTS = auto()
    NO_SHIFTS = auto()
    PAPER_UTILITY = auto()
    """Neither a `utility` nor shifts."""


class WhatIf(Enum):
    """When `what-if.toml` tries other values of a key."""

    ALWAYS = auto()
    UNLESS_CITED = auto()


def always(scenario: Any) -> bool:
    """For a key's `listed_if`, where its default shapes every market that has a use for it."""
    return True


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """What is known of a key besides its type, default, limits and description."""

    label: str
    """A few words, for readers who don't know the key."""
    unit: Unit | None = None
    plausible: Plausible | None = None
    group: Group | None = None
    """Unset, the key has no control."""
    rank: int = 100
    """Lower ranks come first in their group, and equal ones in the order of their fields."""
    example: str = ""
    """A value as one would type it, where the description can't show its form."""
    needs: Needs | None = None
    is_path: bool = False
    changes_figures: bool = True
    listed_if: Callable[[Any], Any] | None = None
    """Of a scenario: whether its results rest on this key even if it isn't set."""
    rule: str = ""
    """How the paper's market works out the value if the key isn't set."""
    what_if: WhatIf | None = None
    instead_of_zero: float | None = None
    """What `what-if.toml` tries where the value is 0, which doubling wouldn't change."""
    weight_label: str = ""
    """Of a table of weights: an entry's label, with {} for what it weighs."""
    weights: Mapping[str, Plausible] = field(default_factory=dict)
    """Of a table of weights: each entry's plausible values, if entries have controls."""


def key(default: Any, description: str, *, label: str, **details: Any) -> Any:
    """The field of a scenario key.

    Args:
        default: It must change no result of a scenario that was written without the key.
        description: The key's row in the manual.
        label: See `Declaration`.
        **details: Other attributes of `Declaration`, and Pydantic's limits, such as `ge`.
    """
    attributes = {attribute.name for attribute in fields(Declaration)}
    declared = {name: value for name, value in details.items() if name in attributes}
    limits = {name: value for name, value in details.items() if name not in attributes}
    key_field = Field(default, description=description, **limits)
    key_field.metadata.append(Declaration(label=label, **declared))
    return key_field


def declarations(model: type[BaseModel]) -> dict[str, Declaration]:
    """Each key's declaration, in the order of the fields."""
    return {
        name: item
        for name, key_field in model.model_fields.items()
        for item in key_field.metadata
        if isinstance(item, Declaration)
    }


def keys_that_need(model: type[BaseModel], *needs: Needs) -> tuple[str, ...]:
    """The keys that have a meaning only in one of these kinds of market."""
    return tuple(name for name, declared in declarations(model).items() if declared.needs in needs)


def path_keys(model: type[BaseModel]) -> tuple[str, ...]:
    """The keys that may hold a path, which a settings file gives relative to itself."""
    return tuple(name for name, declared in declarations(model).items() if declared.is_path)
